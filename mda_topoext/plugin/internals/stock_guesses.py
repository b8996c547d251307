"""MDAnalysis's element tables and its guess of atom types, wherever its version keeps them."""

from __future__ import annotations

try:
    from MDAnalysis.guesser import DefaultGuesser, tables
except ImportError:  # before 2.8
    from MDAnalysis.topology import tables
    from MDAnalysis.topology.guessers import get_atom_mass, guess_atom_element
else:
    _guesser = DefaultGuesser(None)
    get_atom_mass, guess_atom_element = _guesser.get_atom_mass, _guesser.guess_atom_element

__all__ = ["get_atom_mass", "guess_atom_element", "tables"]
