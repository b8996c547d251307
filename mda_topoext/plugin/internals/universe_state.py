"""What a Universe keeps under private names."""

from __future__ import annotations

from typing import Any

from MDAnalysis import Universe
from MDAnalysis.core.topology import Topology


def topology_of(universe: Universe) -> Topology:
    return universe._topology


def keywords_of(universe: Universe) -> dict[str, Any]:
    """Return the keywords that a Universe keeps, and copies or pickles along with itself."""
    return getattr(universe, "_kwargs", {})
