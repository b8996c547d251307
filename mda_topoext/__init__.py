"""Bonds and whole molecules for MDAnalysis, from topologies of all kinds or from none.

Importing the package registers its formats with MDAnalysis. Only the names here are public.
"""

from .errors import DoubtWarning, FormatError, LossWarning, TopologyWarning
from .formats.gmxtop import ITP
from .formats.tpr import run_settings
from .plugin.add_bonds import add_bonds_file
from .plugin.bond_guess import guess_bonds
from .plugin.check import check_bonds
from .plugin.elements import guess_elements
from .plugin.formats import gmxtop_writer as _gmxtop_writer  # noqa: F401  (registers the writer)
from .plugin.formats import guesser as _guesser  # noqa: F401  (registers the guesser)
from .plugin.formats import psf as _psf  # noqa: F401  (registers the writer)
from .plugin.formats.bonds import BONDSParser
from .plugin.formats.cgtop import CGTOPParser
from .plugin.formats.gmxtop import GMXTOPParser
from .plugin.formats.tpr import TPRParser, TPRReader
from .plugin.index_groups import index_groups
from .plugin.internals.registry import ask_hints_first as _ask_hints_first
from .plugin.make_whole import MakeWhole
from .plugin.parameters import parameters

_ask_hints_first("TPR", "CGTOP", "GMXTOP")

__version__ = "0.3.0"

__all__ = [
    "ITP",
    "BONDSParser",
    "CGTOPParser",
    "DoubtWarning",
    "FormatError",
    "GMXTOPParser",
    "LossWarning",
    "MakeWhole",
    "TPRParser",
    "TPRReader",
    "TopologyWarning",
    "add_bonds_file",
    "check_bonds",
    "guess_bonds",
    "guess_elements",
    "index_groups",
    "parameters",
    "run_settings",
]
