"""MDAnalysis's rules for unwrapping compounds, which are runs of atoms here."""

from __future__ import annotations

import numpy as np
from scipy.sparse import csr_matrix

from ..model.arrays import changes, ranges, starts
from ..model.system import Floats, Ints, Mask
from .forest import Forest
from .lattice import Lattice
from .rows import add_rows
from .whole import Crossings, Moves

_SPARSE_FROM = 700  # atoms, from which a sparse matrix repays its setting up


class Compounds:
    """The plan for compounds with these `sizes`, whose `bonds` stay inside them."""

    def __init__(self, sizes: Ints, bonds: Ints, are_connected: bool = False) -> None:
        self.sizes, self._firsts = sizes, starts(sizes)
        self._labels = np.repeat(np.arange(len(sizes)), sizes)
        self._forest = Forest(bonds, len(self._labels), self._labels if are_connected else None)
        self._in_pieces = np.flatnonzero(np.bincount(self._labels[self._forest.roots]) > 1)

    def unwrap(self, positions: Floats, lattice: Lattice) -> Ints:
        """Unwrap in place. Return the compounds that need it, but are not connected."""
        crossings = Crossings.find(positions, self._forest, lattice)
        failed = self._in_pieces
        if lattice.is_rectangular:
            failed = failed[self._reach_half_a_box(positions, failed, lattice)]
            cut = self._labels[crossings.atoms]
            is_first = changes(cut)
            reach = self._reach_half_a_box(positions, cut[is_first], lattice)
            crossings = crossings.where(reach[np.cumsum(is_first) - 1])
        if len(crossings.atoms):
            Moves(crossings, self._forest, lattice).apply(positions)
        return failed

    def _reach_half_a_box(self, positions: Floats, compounds: Ints, lattice: Lattice) -> Mask:
        """MDAnalysis takes any other compound for whole, without a look at its bonds."""
        if not len(compounds):
            return np.zeros(0, dtype=bool)
        firsts, sizes = self._firsts[compounds], self.sizes[compounds]
        offsets = positions.take(ranges(firsts, sizes), axis=0)
        offsets -= positions.take(np.repeat(firsts, sizes), axis=0)
        is_far = np.abs(offsets) >= (lattice.cell.diagonal() / 2).astype(np.float32)
        return np.logical_or.reduceat(is_far.ravel(), 3 * starts(sizes))

    def totals(self, values: Floats) -> Floats:
        return np.add.reduceat(values, self._firsts, dtype=np.float64)

    def centres(self, positions: Floats, masses: Floats | None, totals: Floats | Ints) -> Floats:
        weights = np.ones(len(positions)) if masses is None else masses
        if len(positions) < _SPARSE_FROM:
            return self.totals(positions * weights[:, None]) / totals[:, None]
        bounds = np.append(self._firsts, len(positions)).astype(np.int32)
        summing = csr_matrix((weights, np.arange(len(positions), dtype=np.int32), bounds))
        return summing @ positions / totals[:, None]

    def translate(self, positions: Floats, shifts: Floats) -> None:
        add_rows(positions, shifts, self._labels)
