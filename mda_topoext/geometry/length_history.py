"""What is kept of the bond lengths of a trajectory, frame by frame."""

from __future__ import annotations

import numpy as np

from ..model.system import Floats, Ints, Mask
from .bond_limits import Springs

# A bond is rigid, or else flexible, if its thermal width is below this share of its rest length.
# A still softer one has no typical length, and is not judged here.
_RIGID, _FLEXIBLE = 0.03, 0.2
# Most bonds lie in this range, in rest lengths. Membrane builders squeeze Martini lipids to 0.64.
_RIGID_RANGE, _FLEXIBLE_RANGE = (0.7, 1.15), (0.5, 1.25)
# Among fewer bonds than this, most can be out of range by chance.
_FEWEST_FOR_A_MAJORITY = 20
# The lower end in Å where no rest lengths are known. Coordinates in nm, read as Å, fall below it.
_SHORTEST_TYPICAL = 0.5


class LengthHistory:
    """Each bond's least, greatest and last length, and whether the coordinates seem scaled.

    One flexible bond may be far from its rest length. If most rigid or most flexible bonds of a
    molecule type are so in one frame, they are marked as `swollen` or `shrunk`.
    """

    def __init__(self, n_bonds: int, springs: Springs | None) -> None:
        self.n_frames = 0
        self.greatest, self.last = np.zeros(n_bonds), np.zeros(n_bonds)
        self.least = np.full(n_bonds, np.inf)
        #: The first frame in which each bond has its greatest length.
        self.worst_frames = np.zeros(n_bonds, dtype=int)
        self.swollen, self.shrunk = np.zeros((2, n_bonds), dtype=bool)
        self.low, self.high = np.full((2, n_bonds), np.nan)
        self._classes: Ints = np.zeros(n_bonds, dtype=np.intp)
        if springs is None:
            self.low[:] = _SHORTEST_TYPICAL
        else:
            self._set_ranges(springs)
        self._class_sizes = np.bincount(self._classes, weights=~np.isnan(self.low))

    def _set_ranges(self, springs: Springs) -> None:
        is_rigid = springs.width < _RIGID * springs.rest
        rest = np.where(springs.width < _FLEXIBLE * springs.rest, springs.rest, np.nan)
        self.low, self.high = rest * np.where(is_rigid[:, None], _RIGID_RANGE, _FLEXIBLE_RANGE).T
        self._classes = 2 * springs.molecules + is_rigid

    def add(self, lengths: Floats) -> None:
        self.worst_frames[lengths > self.greatest] = self.n_frames
        np.maximum(self.greatest, lengths, out=self.greatest)
        np.minimum(self.least, lengths, out=self.least)
        self.last[:] = lengths
        self._mark_majorities(lengths > self.high, self.swollen)
        self._mark_majorities(lengths < self.low, self.shrunk)
        self.n_frames += 1

    def _mark_majorities(self, is_outside: Mask, marks: Mask) -> None:
        counts = np.bincount(self._classes[is_outside], minlength=len(self._class_sizes))
        is_majority = (2 * counts > self._class_sizes) & (
            self._class_sizes >= _FEWEST_FOR_A_MAJORITY
        )
        if is_majority.any():
            marks |= is_outside & is_majority[self._classes]
