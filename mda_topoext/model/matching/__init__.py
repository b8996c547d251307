"""Molecule types laid over a structure by their residue and atom names."""

from .catalogue import Library
from .match import Match, match
from .structure import Structure

__all__ = ["Library", "Match", "Structure", "match"]
