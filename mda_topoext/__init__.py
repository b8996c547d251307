"""Bonds for MDAnalysis from TPR, GROMACS TOP, CGTOP and bonds files.

Importing the package registers its formats with MDAnalysis. Only the names here are public.
"""

from .errors import FormatError
from .plugin.bonds import BONDSParser, add_bonds_file
from .plugin.elements import guess_elements

__all__ = ["BONDSParser", "FormatError", "add_bonds_file", "guess_elements"]
