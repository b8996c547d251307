"""Writing the force field of a TPR file as one text topology."""

from .file import compose_top
from .molecules import Edits

__all__ = ["Edits", "compose_top"]
