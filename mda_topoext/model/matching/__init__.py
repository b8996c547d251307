"""Bonds by name: molecule types laid over a structure by their residue and atom names."""

from .bonds import match_bonds
from .catalogue import Library
from .structure import Structure

__all__ = ["Library", "Structure", "match_bonds"]
