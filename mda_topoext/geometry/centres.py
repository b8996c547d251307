"""Where molecules and groups are."""

from __future__ import annotations

import numpy as np
from scipy.sparse import csr_matrix

from ..model.system import Floats, Ints

_BATCH = 32


class MoleculeCentres:
    """Each molecule's centre of mass, or of geometry if it has no mass."""

    def __init__(self, labels: Ints, masses: Floats) -> None:
        totals = np.bincount(labels, masses)
        weights = np.where((totals > 0)[labels], masses, 1.0)
        weights /= np.bincount(labels, weights)[labels]
        entries = (weights.astype(np.float32), (labels, np.arange(len(labels))))
        self._averaging = csr_matrix(entries, shape=(len(totals), len(labels)))

    def of(self, positions: Floats) -> Floats:
        return self._averaging @ positions


class GroupCentre:
    """The centre of geometry of some `atoms`. `labels` has each atom's molecule."""

    def __init__(self, labels: Ints, atoms: Ints) -> None:
        # Single precision is exact enough for the sum over a batch, but not over all.
        batches = (np.ones(len(atoms), np.float32), (np.arange(len(atoms)) // _BATCH, atoms))
        self._summing = csr_matrix(batches, shape=(-(-len(atoms) // _BATCH), len(labels)))
        self.molecules, counts = np.unique(labels[atoms], return_counts=True)
        self._shares = counts / len(atoms)

    def of(self, positions: Floats, shifts: Floats) -> Floats:
        """Return where it is once each of its `molecules` has moved by its shift."""
        total = (self._summing @ positions).sum(axis=0, dtype=np.float64)
        return total / self._summing.nnz + self._shares @ shifts
