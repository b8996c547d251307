"""Putting a group in the middle of the box, and every other molecule as near to it as can be."""

from __future__ import annotations

import numpy as np
from scipy.sparse import csr_matrix

from ..model.system import Floats, Ints
from .gathering import Gathering
from .lattice import Lattice, axes_mask
from .rows import translate

_BATCH = 32


class Centring:
    """The plan for centring `atoms` along `axes`.

    `labels` and `residues` have each atom's molecule and residue. The `endless` molecules, which
    are bonded to their own image, get no shift of their own.
    """

    def __init__(self, labels: Ints, residues: Ints, atoms: Ints, axes: str) -> None:
        self._centre = _GroupCentre(labels, atoms)
        self._axes, self._is_centred = axes, axes_mask(axes)
        self.molecules = self._centre.molecules
        self._gathering = Gathering(labels, residues, self.molecules)

    def gather(self, positions: Floats, centres: Floats, lattice: Lattice, endless: Ints) -> Floats:
        """Return the shifts that bring the group's `molecules` together."""
        own_centres = centres[self.molecules].astype(np.float64)
        shifts = self._gathering.shifts(positions, own_centres, lattice, self._axes == "xyz")
        if len(endless) and (stays := np.isin(self.molecules, endless)).any():
            shifts[stays] = 0
        elif self._axes not in ("", "xyz"):
            # No translation will bring it into the box along the other axes.
            shifts += lattice.shifts_into_cell(self._centre.of(positions, shifts)[None])
        return shifts

    def translation(self, positions: Floats, gathered: Floats, target: Floats) -> Floats:
        """Return what moves the group to `target`, once its molecules have had these shifts."""
        return (target - self._centre.of(positions, gathered)) * self._is_centred

    def surround(
        self, centres: Floats, gathered: Floats, middle: Floats, lattice: Lattice, endless: Ints
    ) -> Floats:
        """Return the shifts of all molecules: the others' take them nearest to `middle`."""
        offsets = centres.copy(order="K")
        translate(offsets, -middle)
        shifts = lattice.shifts(offsets)
        shifts[endless] = 0
        shifts[self.molecules] = gathered
        return shifts


class _GroupCentre:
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
        # BLAS would add in an order that depends on its threads, and so would the last bits.
        return total / self._summing.nnz + np.einsum("i,ij->j", self._shares, shifts)
