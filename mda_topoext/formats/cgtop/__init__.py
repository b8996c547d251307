"""CGTOP, the ``top.in`` of MSCG and OpenMSCG."""

from .nonbonded import Nonbonded
from .reading import looks_like_cgtop, read_nonbonded, read_system
from .site_types import check_rule
from .writing import write_system

__all__ = [
    "Nonbonded",
    "check_rule",
    "looks_like_cgtop",
    "read_nonbonded",
    "read_system",
    "write_system",
]
