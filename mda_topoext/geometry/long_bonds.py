"""Noticing a bond that is still too long when its molecule should be whole.

The bonds are measured in one frame. After that the few will do that the box may have cut, whose
largest component is at hand.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..model.system import Floats, Ints
from .forest import Forest
from .lattice import Lattice
from .whole import Crossings

# In Å. No bond between atoms is this long, nor any between beads, even in an elastic network.
_AMONG_ATOMS, _AMONG_BEADS = 6.0, 20.0
_USUAL_BOND_OF_ATOMS = 1.7
_HYDROGEN_MASSES = 0.9, 4.5
# Among beads, the one elastic bond of a molecule may be the one that is cut.
_CUT_AMONG_BEADS = 10.0
# Coarser beads are judged by their usual bond, and a cut bond also by the longest uncut one.
_TIMES_USUAL, _TIMES_UNCUT = 5, 2
_SAMPLED = 2000


@dataclass(frozen=True)
class LongBond:
    atoms: tuple[int, int]
    length: float
    #: Whether the bonds that the box did not cut are plausible. Then the box is to blame.
    is_only_across_box: bool


class LongBonds:
    """Judges the links of a forest, but for these `others`, which are no chemical bonds."""

    def __init__(self, forest: Forest, others: Ints, masses: Floats) -> None:
        self._parents = forest.parents
        self._has_bond_to_parent = forest.parents != np.arange(len(masses))
        for child, parent in (others.T, others.T[::-1]):
            self._has_bond_to_parent[child[forest.parents[child] == parent]] = False
        lightest, heaviest = _HYDROGEN_MASSES
        is_heavy = masses > heaviest
        self._has_hydrogen = bool(is_heavy.any() and ((masses > lightest) & ~is_heavy).any())
        self._limit: float | None = None

    def find(self, positions: Floats, lattice: Lattice, crossings: Crossings) -> LongBond | None:
        """Return the longest bond of these mended positions, if it is too long."""
        if self._limit is None:
            self._limit, wrong = self._measure_all(positions, lattice, crossings)
            if wrong:
                return wrong
        if crossings.largest * math.sqrt(3) <= self._limit:
            return None
        atoms = crossings.suspects[self._has_bond_to_parent[crossings.suspects]]
        return self._longest(atoms, self._lengths(atoms, positions, lattice), self._limit, True)

    def _measure_all(
        self, positions: Floats, lattice: Lattice, crossings: Crossings
    ) -> tuple[float, LongBond | None]:
        """Return the limit for bonds that the box cuts, and any other that is too long."""
        is_uncut = self._has_bond_to_parent.copy()
        is_uncut[crossings.atoms] = False
        if not len(atoms := np.flatnonzero(is_uncut)):
            return _AMONG_ATOMS, None
        lengths = self._lengths(atoms, positions, lattice)
        usual = float(np.median(lengths[:: len(lengths) // _SAMPLED + 1]))
        limit = max(_AMONG_BEADS, _TIMES_USUAL * usual)
        if self._has_hydrogen and usual < _USUAL_BOND_OF_ATOMS:
            limit = _AMONG_ATOMS
        least = _AMONG_ATOMS if usual < _USUAL_BOND_OF_ATOMS else _CUT_AMONG_BEADS
        across = min(limit, max(least, _TIMES_UNCUT * float(lengths.max())))
        return across, self._longest(atoms, lengths, limit, False)

    def _lengths(self, atoms: Ints, positions: Floats, lattice: Lattice) -> Floats:
        """Measure each atom's bond to its parent. One that is no number has length zero."""
        lines = positions.take(atoms, axis=0) - positions.take(self._parents[atoms], axis=0)
        squares = np.einsum("ij,ij->i", lines, lines)
        # An endless molecule has not been mended.
        far = np.flatnonzero(squares > lattice.safe_component**2)
        squares[far] = np.square(lines[far] + lattice.shifts(lines[far])).sum(axis=1)
        return np.sqrt(np.where(np.isfinite(squares), squares, 0))

    def _longest(
        self, atoms: Ints, lengths: Floats, limit: float, is_across: bool
    ) -> LongBond | None:
        if not lengths.max(initial=0) > limit:
            return None
        atom = int(atoms[lengths.argmax()])
        return LongBond((int(self._parents[atom]), atom), float(lengths.max()), is_across)
