"""Laying a group on a reference, by the rotation that leaves the least squares."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..model.system import Floats
from .lattice import Lattice

_CUT_RATIO = 4
# A group that is thinner than this share of its length is a line, which has no orientation.
_THINNEST = 1e-3


@dataclass(frozen=True, eq=False)
class Motion:
    """Takes a position ``x`` to ``x @ rotation + translation``."""

    rotation: Floats
    translation: Floats


class Fitting:
    """Fits on `reference` by mass, or evenly if the group has no mass."""

    def __init__(self, reference: Floats, masses: Floats) -> None:
        self._reference = reference = reference.astype(np.float64)
        weights = masses if masses.sum() > 0 else np.ones(len(masses))
        self._weights = weights / weights.sum()
        self._centre = np.einsum("i,ij->j", self._weights, reference)
        weighted = (reference - self._centre) * self._weights[:, None]
        self._factors = np.ascontiguousarray(np.vstack([weighted.T, self._weights]))
        *_, width, length = np.linalg.eigvalsh(weighted.T @ (reference - self._centre))
        self.is_line = bool(width <= _THINNEST**2 * length)
        # Of the rotations that fit a line equally well, this makes the smallest one win.
        self._bias = _THINNEST**2 * length * np.eye(3) if self.is_line else 0

    def motion(self, positions: Floats) -> Motion:
        """Return Kabsch's solution for these finite positions of the group."""
        # BLAS would add in an order that depends on its threads, and so would the last bits.
        sums = np.einsum("ji,ki->jk", np.ascontiguousarray(positions.T), self._factors)
        centre, (left, _, right) = sums[:, 3], np.linalg.svd(sums[:, :3] + self._bias)
        if np.linalg.det(left @ right) < 0:  # the best match would be a mirror image
            left[:, 2] *= -1
        rotation = left @ right
        return Motion(rotation, self._centre - centre @ rotation)

    def cut_in_reference(self, positions: Floats, lattice: Lattice) -> dict[str, float] | None:
        """Describe two successive atoms that are much farther apart there than in `positions`."""
        theirs, ours = (
            np.linalg.norm(np.diff(each, axis=0), axis=1) for each in (self._reference, positions)
        )
        # Atoms that are far apart in both may be of two molecules, which are free to move.
        is_cut = (theirs - ours > lattice.safe_component) & (theirs > _CUT_RATIO * ours)
        if not is_cut.any():
            return None
        i = int(is_cut.argmax())
        return {"first": i + 1, "second": i + 2, "length": theirs[i], "own": ours[i]}
