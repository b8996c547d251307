"""Writing the force field of a TPR file as one text topology, or its molecule types alone."""

from .file import compose_top
from .include import compose_itp
from .molecules import Edits

__all__ = ["Edits", "compose_itp", "compose_top"]
