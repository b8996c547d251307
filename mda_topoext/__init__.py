"""Bonds for MDAnalysis from TPR, GROMACS TOP, CGTOP and bonds files.

Importing the package registers its formats with MDAnalysis. Only the names here are public.
"""

from .errors import FormatError
from .formats.gmxtop import ITP
from .plugin import private as _private
from .plugin import psf as _psf  # noqa: F401  (registers the writer)
from .plugin.bonds import BONDSParser, add_bonds_file
from .plugin.cgtop import CGTOPParser
from .plugin.elements import guess_elements
from .plugin.gmxtop import GMXTOPParser
from .plugin.tpr import TPRParser, TPRReader

_private.ask_hints_first("TPR", "CGTOP", "GMXTOP")

__version__ = "0.1.0"

__all__ = [
    "ITP",
    "BONDSParser",
    "CGTOPParser",
    "FormatError",
    "GMXTOPParser",
    "TPRParser",
    "TPRReader",
    "add_bonds_file",
    "guess_elements",
]
