"""GROMACS text topologies: read as a system, or edited as a document."""

from .itp import ITP
from .library import read_libraries
from .options import reading_options
from .recognise import is_topology, is_topology_or_part
from .system import read_system

__all__ = [
    "ITP",
    "is_topology",
    "is_topology_or_part",
    "read_libraries",
    "read_system",
    "reading_options",
]
