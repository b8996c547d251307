"""Following molecules out of the box, by the toroidal scheme of Bullerjahn et al.

A molecule's centre is put into the box, and the shortest steps of that point are added up, each in
the later frame's box (J. Chem. Theory Comput. 19, 3406, 2023). Counting crossings instead would
multiply each change of the box by their number.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..model.system import Floats, Ints
from .lattice import Lattice

# At half a box, a step cannot be told from one in the opposite direction.
_DOUBTFUL_REACH = 0.4


@dataclass(frozen=True, eq=False)
class Paths:
    """How far the molecules have come by one frame. A later frame needs nothing else."""

    #: Each centre in the box, what took it there, and what takes it from there to its path.
    inside: Floats
    inwards: Floats
    offsets: Floats
    #: The middle of the first frame's box. Following the box would shake all molecules.
    middle: Floats
    #: The molecules whose last step came near half a box.
    doubtful: Ints

    @classmethod
    def start(cls, centres: Floats, shifts: Floats, lattice: Lattice) -> Paths:
        """Begin where these `shifts` take the molecules."""
        inwards = np.nan_to_num(lattice.shifts_into_cell(centres), posinf=0, neginf=0)
        offsets = np.nan_to_num(shifts.astype(np.float64), posinf=0, neginf=0) - inwards
        return cls(centres + inwards, inwards, offsets, lattice.middle, np.empty(0, dtype=np.intp))

    def continued(self, centres: Floats, lattice: Lattice) -> Paths:
        inwards = lattice.shifts_into_cell(centres)
        inside = centres + inwards
        if not np.isfinite(inside).all():  # such a molecule goes on from where it was last seen
            is_lost = ~np.isfinite(inside).all(axis=1)
            inside[is_lost], inwards[is_lost] = self.inside[is_lost], 0
        steps = inside - self.inside
        safe = 2 * _DOUBTFUL_REACH * lattice.safe_component
        far = (np.abs(steps.T).max(axis=0) >= safe).nonzero()[0]
        steps = steps.T.take(far, axis=1).T.astype(np.float64)
        counts, largest = lattice.shorten(steps)
        crossings = -lattice.vectors.T @ counts
        offsets = self.offsets.copy(order="K")
        offsets.T[:, far] += crossings
        doubtful = far[:0]
        if largest >= safe:
            doubtful = far[lattice.reach(steps + crossings.T) > _DOUBTFUL_REACH]
        return Paths(inside, inwards, offsets, self.middle, doubtful)

    def shifts(self) -> Floats:
        """Return what takes each molecule from where the frame has it to its path."""
        return self.offsets.astype(self.inwards.dtype) + self.inwards

    @property
    def nbytes(self) -> int:
        return self.inside.nbytes + self.offsets.nbytes + self.inwards.nbytes
