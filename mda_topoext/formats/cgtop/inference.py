"""The angles and dihedrals that bonds imply: paths of two and three bonds."""

from __future__ import annotations

import numpy as np

from ...model.arrays import starts
from ...model.system import Ints

# The second number after "mol"
LISTED, BONDS_ONLY, INFER_ANGLES, INFER_DIHEDRALS = -1, 1, 2, 3


def repeats_a_site(rows: Ints) -> Ints:
    """Return the positions of the rows that name one site twice."""
    repeats = np.zeros(len(rows), dtype=bool)
    for column in range(1, rows.shape[1]):
        for earlier in range(column):
            repeats |= rows[:, earlier] == rows[:, column]
    return np.flatnonzero(repeats)


class BondGraph:
    """The neighbours of each site of one molecule. `bonds` holds every bond once."""

    def __init__(self, n_sites: int, bonds: Ints) -> None:
        self._bonds = bonds
        ends = bonds.ravel()
        self._degrees = np.bincount(ends, minlength=n_sites)
        # A site's neighbours fill the slots from its start on; a bond has one slot at either end.
        self._starts = starts(self._degrees)
        order = np.argsort(ends, kind="stable")
        self._owners = ends[order]
        self._neighbours = bonds[:, ::-1].ravel()[order]
        slots = np.empty_like(order)
        slots[order] = np.arange(len(order))
        self._slots = slots.reshape(-1, 2)

    def count_angles(self) -> int:
        degrees = self._degrees.astype(float)  # cannot overflow
        return int((degrees * (degrees - 1)).sum() / 2)

    def count_paths(self) -> int:
        """Count the dihedrals without building them, with three too many for each three-ring."""
        others = self._degrees[self._bonds] - 1.0
        return int((others[:, 0] * others[:, 1]).sum())

    def angles(self) -> Ints:
        earlier_slots = np.arange(len(self._owners)) - self._starts[self._owners]
        slot, earlier = _expand(earlier_slots)
        centres = self._owners[slot]
        firsts = self._neighbours[self._starts[centres] + earlier]
        return np.column_stack([firsts, centres, self._neighbours[slot]])

    def dihedrals(self) -> Ints:
        others = self._degrees[self._bonds] - 1
        bond, choice = _expand(others[:, 0] * others[:, 1])
        rows = np.empty((len(bond), 4), dtype=np.int32)
        rows[:, 1:3] = self._bonds[bond]
        rows[:, 0] = self._other_neighbour(bond, 0, choice // others[bond, 1])
        choice %= others[bond, 1]
        rows[:, 3] = self._other_neighbour(bond, 1, choice)
        del bond, choice
        return rows[rows[:, 0] != rows[:, 3]]  # around a three-ring is no dihedral

    def _other_neighbour(self, bond: Ints, end: int, choice: Ints) -> Ints:
        """Pick among the neighbours of one end of a bond, skipping the bond's other end."""
        slot = self._starts[self._bonds[:, end]][bond]
        slot += choice
        slot += slot >= self._slots[bond, end]
        return self._neighbours[slot]


def _expand(counts: Ints) -> tuple[Ints, Ints]:
    """Return every pair ``(i, j)`` with ``j < counts[i]``, as two arrays."""
    owners = np.repeat(np.arange(len(counts)), counts)
    return owners, np.arange(len(owners)) - starts(counts)[owners]
