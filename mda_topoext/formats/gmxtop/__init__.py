"""GROMACS text topologies: read as a system, or edited as a document."""

from .itp import ITP
from .options import reading_options
from .recognise import is_topology
from .system import read_system

__all__ = ["ITP", "is_topology", "read_system", "reading_options"]
