"""Putting a group in the middle of the box, and every other molecule as near to it as can be."""

from __future__ import annotations

import numpy as np
from scipy.sparse import csr_matrix

from ..model.system import Floats, Ints
from .gathering import Gathering
from .lattice import Lattice
from .whole import add_rows

_BATCH = 32


class Centring:
    """The plan for centring the atoms `center`. `labels` has each atom's molecule.

    A molecule's place is its centre of mass, or of geometry if it has no mass.
    """

    def __init__(self, labels: Ints, masses: Floats, center: Ints) -> None:
        self._labels = labels
        totals = np.bincount(labels, masses)
        weights = np.where((totals > 0)[labels], masses, 1.0)
        weights /= np.bincount(labels, weights)[labels]
        entries = (weights.astype(np.float32), (labels, np.arange(len(labels))))
        self._averaging = csr_matrix(entries, shape=(len(totals), len(labels)))
        # Single precision is exact enough for the sum over a batch, but not over all.
        batches = (np.ones(len(center), np.float32), (np.arange(len(center)) // _BATCH, center))
        self._summing = csr_matrix(batches, shape=(-(-len(center) // _BATCH), len(labels)))
        self._molecules, counts = np.unique(labels[center], return_counts=True)
        self._shares = counts / len(center)
        self._gathering = Gathering(labels, self._molecules)

    def apply(self, positions: Floats, lattice: Lattice, periodic: Ints) -> Floats:
        """Move whole molecules in place, and return the translation that all of them share.

        The `periodic` ones get only that.
        """
        centres = self._averaging @ positions
        gathered = self._gathering.shifts(
            positions, centres[self._molecules].astype(np.float64), lattice
        )
        gathered[np.isin(self._molecules, periodic)] = 0
        total = (self._summing @ positions).sum(axis=0, dtype=np.float64)
        centre = total / self._summing.nnz + self._shares @ gathered
        translation = lattice.cell.sum(axis=0) / 2 - centre
        _add_to_each(centres, -centre)
        shifts = lattice.shifts(centres)
        shifts[periodic] = 0
        shifts[self._molecules] = gathered
        _add_to_each(shifts, translation)
        add_rows(positions, shifts, self._labels)
        return translation


def _add_to_each(rows: Floats, vector: Floats) -> None:
    """Broadcasting over rows of three is several times slower than this."""
    for column, value in zip(rows.T, vector.tolist(), strict=True):
        column += value
