"""Putting a group in the middle of the box, and every other molecule as near to it as can be."""

from __future__ import annotations

import numpy as np

from ..model.system import Floats, Ints
from .centres import GroupCentre
from .gathering import Gathering
from .lattice import Lattice, axes_mask
from .rows import translate


class Centring:
    """The plan for centring `atoms` along `axes`. `labels` has each atom's molecule.

    Molecules are given by their `centres`. The `endless` ones, which are bonded to their own
    image, get no shift of their own.
    """

    def __init__(self, labels: Ints, atoms: Ints, axes: str) -> None:
        self._centre = GroupCentre(labels, atoms)
        self._is_centred = axes_mask(axes)
        self.molecules = self._centre.molecules
        self._gathering = Gathering(labels, self.molecules)

    def gather(self, positions: Floats, centres: Floats, lattice: Lattice, endless: Ints) -> Floats:
        """Return the shifts that bring the group's `molecules` together."""
        own_centres = centres[self.molecules].astype(np.float64)
        shifts = self._gathering.shifts(positions, own_centres, lattice)
        if len(endless) and (stays := np.isin(self.molecules, endless)).any():
            shifts[stays] = 0
        elif self._is_centred.any() and not self._is_centred.all():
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
        offsets = centres.copy()
        translate(offsets, -middle)
        shifts = lattice.shifts(offsets)
        shifts[endless] = 0
        shifts[self.molecules] = gathered
        return shifts
