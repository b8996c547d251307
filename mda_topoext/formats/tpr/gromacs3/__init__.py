"""TPR files from before GROMACS 4.0: release 3.3, and the development builds around it.

Up to version 56 they have no molecule types. `topology.py` reads the whole system as one
molecule, and `splitting.py` finds the types in that.
"""

from .body import read_body
from .settings import BLOCKS, check_start
from .versions import layout_of

__all__ = ["BLOCKS", "check_start", "layout_of", "read_body"]
