"""GROMACS run input (TPR) files: a header, the box, the topology, coordinates, run parameters."""

from .file import Tpr, read_header, read_tpr
from .header import Header
from .run.settings import run_settings

__all__ = ["Header", "Tpr", "read_header", "read_tpr", "run_settings"]
