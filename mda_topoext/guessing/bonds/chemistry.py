"""What each element can bond to, and at which distances. Lengths are in Å."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property

import numpy as np

from ...model.arrays import changes
from ...model.system import Floats, Ints, Labels, Mask
from ..elements.names import words
from .space import Frame, both, either

#: The covalent radius, and the most bonds to atoms other than metals. "" is an unknown atom.
_NONMETALS = {
    "": (0.76, 4),
    "H": (0.31, 1),
    "B": (0.84, 6),
    "C": (0.76, 4),
    "N": (0.71, 4),
    "O": (0.66, 3),
    "F": (0.60, 1),
    "Si": (1.11, 6),
    "P": (1.07, 6),
    "S": (1.05, 6),
    "Cl": (1.02, 4),
    "Ge": (1.20, 6),
    "As": (1.19, 6),
    "Se": (1.20, 6),
    "Br": (1.20, 4),
    "Te": (1.38, 6),
    "I": (1.39, 6),
}
_METAL = (1.40, 12)
#: Force fields leave these unbonded wherever they are.
FREE = words("He Ne Ar Kr Xe Rn Li Na K Rb Cs Ca Sr Ba")
#: Alone in a residue, these are ordinary ions, whatever they touch.
SALTS = FREE | words("Mg F Cl Br I")
#: Alone in a residue, these may be part of a molecule. Any other element is an ion.
BUILDERS = words("H B C N O Si P S Se") | {""}
LIGANDS = words("N O S Se")

# How far a distance exceeds the sum of the two radii:
#: a triple bond is not as short as this,
SQUEEZED = -0.48
#: heat takes a bond up to this,
USUAL = 0.3
#: this is the longest bond,
LIMIT = 0.45
#: and beyond this there is no doubt.
CLEAR = 0.6

_LARGEST_SMALL_RADIUS = _NONMETALS["C"][0]


class Atoms:
    """The elements of a system. Beads and virtual sites are not `is_atom`.

    `conformers` are a crystal's alternate locations, which are blank for most atoms.
    """

    def __init__(self, elements: Labels, is_atom: Mask, conformers: Labels | None = None) -> None:
        self._elements, self.is_atom, self._conformers = elements, is_atom, conformers
        rows = np.array([_NONMETALS.get(word, _METAL) for word in elements.words])
        self.radii = rows[:, 0].astype(np.float32)[elements.codes]
        self.valences = rows[:, 1].astype(np.int8)[elements.codes]

    def __len__(self) -> int:
        return len(self.is_atom)

    def are(self, symbols: Iterable[str]) -> Mask:
        is_wanted = np.isin(self._elements.words, list(symbols))
        if not is_wanted.any():
            return np.zeros(len(self), dtype=bool)
        return is_wanted.take(self._elements.codes) & self.is_atom

    @cached_property
    def is_hydrogen(self) -> Mask:
        return self.are("H")

    @cached_property
    def is_metal(self) -> Mask:
        return self.is_atom & ~self.are(_NONMETALS)

    def excess(self, pairs: Ints, lengths: Floats) -> Floats:
        return lengths - self.radii[pairs[:, 0]] - self.radii[pairs[:, 1]]

    def neighbours(self, frame: Frame, atoms: Ints) -> Ints:
        """Return the pairs among `atoms` that are not clearly too far apart for a bond."""
        # The few large atoms would make the search for all others several times wider.
        is_large = self.radii[atoms] > np.float32(_LARGEST_SMALL_RADIUS)
        reach = 2 * float(self.radii[atoms].max(initial=0)) + CLEAR
        usual_reach = min(2 * _LARGEST_SMALL_RADIUS + CLEAR, reach)
        pairs = frame.close_pairs(atoms, reach, is_large, usual_reach)
        if self._conformers is not None:
            differ = np.not_equal(*self._conformers.codes[pairs].T)
            pairs = pairs[~(differ & both(self._conformers.is_filled(), pairs))]
        return pairs[self.excess(pairs, frame.lengths(pairs)) < CLEAR]

    def degrees(self, bonds: Ints) -> Ints:
        """Count the bonds that use up an atom's valence."""
        if self.is_metal.any():
            bonds = bonds[~either(self.is_metal, bonds) | both(self.is_metal, bonds)]
        return np.bincount(bonds.ravel(), minlength=len(self))


def best_within(pairs: Ints, excess: Floats, room: Ints) -> Mask:
    """Mark the pairs that both of their atoms have `room` for, the most bond-like first."""
    is_kept = np.ones(len(pairs), dtype=bool)
    ends = pairs.ravel()
    crowded = np.flatnonzero((np.bincount(ends, minlength=len(room)) > room)[ends])
    # A double bond is shorter than the sum of the radii, so the best fit lies below that.
    crowded = crowded[np.lexsort([np.abs(excess[crowded // 2] + 0.05), ends[crowded]])]
    places = np.arange(len(crowded))
    ranks = places - np.maximum.accumulate(np.where(changes(ends[crowded]), places, 0))
    is_kept[crowded[ranks >= room[ends[crowded]]] // 2] = False
    return is_kept
