"""CGTOP, the ``top.in`` of MSCG and OpenMSCG."""

from .nonbonded import Nonbonded
from .reading import looks_like_cgtop, read_nonbonded, read_system
from .writing import write_system

__all__ = ["Nonbonded", "looks_like_cgtop", "read_nonbonded", "read_system", "write_system"]
