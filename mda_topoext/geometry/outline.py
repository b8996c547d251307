"""Bringing an assembly of many small molecules together, by its outline on a grid."""

from __future__ import annotations

from collections import Counter
from itertools import repeat

import numpy as np
from scipy import ndimage

from ..model.arrays import starts
from ..model.system import Floats, Ints
from .lattice import Lattice

_VOXEL = 6.0  # Å
_MOST_VOXELS_PER_EDGE = 48
_POINTS_PER_VOXEL = 4
_GOLDEN_RATIO = 1.618034
# A plane with less than this share of the mean density is outside the assembly.
_GAP_DENSITY = 0.4
# With less of its cross-section against its own image, an assembly only brushes that.
_ENDLESS_SHARE = 0.2


class Outline:
    """The `atoms` of some molecules, one molecule after the other, and their `sizes`."""

    def __init__(self, atoms: Ints, sizes: Ints) -> None:
        self._atoms = atoms
        # An atom, unlike the centre of a bent molecule, is sure to lie inside the assembly.
        self._anchors = atoms[starts(sizes) + sizes // 2]
        self._latest_sample = 0, atoms

    def shifts(
        self, positions: Floats, centres: Floats, lattice: Lattice, middle: Floats | None
    ) -> Floats:
        """Return what to add to each molecule. A membrane is laid around `middle`."""
        grid = _Grid(lattice)
        sample = self._sample(_POINTS_PER_VOXEL * int(grid.shape.prod()))
        sampled, anchors = (positions.take(atoms, axis=0) for atoms in (sample, self._anchors))
        return _by_outline(grid, sampled, anchors, centres, middle)

    def _sample(self, count: int) -> Ints:
        if len(self._atoms) < 2 * count:
            return self._atoms
        if self._latest_sample[0] != count:
            # A fixed stride could hit the same atom of every molecule.
            jittered = np.arange(count) + np.arange(count) * _GOLDEN_RATIO % 1
            chosen = (jittered * (len(self._atoms) / count)).astype(np.intp)
            self._latest_sample = count, self._atoms[chosen]
        return self._latest_sample[1]


class _Grid:
    """Voxels along the cell vectors."""

    def __init__(self, lattice: Lattice) -> None:
        self.lattice, cell = lattice, lattice.cell
        lengths = np.linalg.norm(cell, axis=1)
        self.shape = np.clip(lengths // _VOXEL, 1, _MOST_VOXELS_PER_EDGE).astype(np.intp)
        self._scale = (np.linalg.inv(cell) * self.shape).T.astype(np.float32)

    def voxels(self, points: Floats) -> Ints:
        """Return a row for each axis. The numbers run on outside the box."""
        return np.floor(self._scale @ points.T).astype(np.int32)

    def counts(self, points: Floats) -> Ints:
        flat = np.ravel_multi_index(tuple(self.voxels(points)), tuple(self.shape), mode="wrap")
        return np.bincount(flat, minlength=self.shape.prod()).reshape(self.shape)


def _by_outline(
    grid: _Grid, points: Floats, anchors: Floats, centres: Floats, middle: Floats | None
) -> Floats:
    """Cut the box where it is emptiest, and put back what that cuts off.

    Where the density is even, the cut is opposite `middle`, or else at the face of the box. One
    that followed the noise would make the system jump between frames.
    """
    counts, shape = grid.counts(points), grid.shape[:, None]
    usual = [0, 0, 0] if middle is None else (grid.voxels(middle[None]) + shape // 2) % shape
    profiles = (counts.sum(axis=others) for others in ((1, 2), (0, 2), (0, 1)))
    cuts = list(map(_emptiest, profiles, np.ravel(usual).tolist()))
    pieces, n_pieces = ndimage.label(np.roll(counts, np.negative(cuts), axis=(0, 1, 2)))
    assembly = _Assembly(pieces, n_pieces)
    is_endless, origin = assembly.is_endless, np.array(cuts)[:, None]
    cells, voxels = np.divmod(grid.voxels(anchors) - origin, shape)
    own_pieces = pieces[tuple(voxels)]
    # Along a membrane, a molecule belongs to the side of the cut that holds most of it.
    cells[is_endless] = ((grid.voxels(centres) - origin) // shape)[is_endless]
    steps = assembly.steps[own_pieces] * ~is_endless - cells.T
    shifts = steps * grid.lattice.is_periodic @ grid.lattice.cell
    is_joined = assembly.is_joined[own_pieces]
    if not is_endless.any() and 0.5 < is_joined.mean() < 1:
        centre = (centres + shifts)[is_joined].mean(axis=0)
        shifts[~is_joined] = grid.lattice.shifts(centres[~is_joined] - centre)
    return shifts


def _emptiest(profile: Ints, usual: int) -> int:
    """Return the middle of the widest thin stretch, or `usual` if the density is about even."""
    if profile.min() >= _GAP_DENSITY * profile.mean():
        return usual
    is_thin = profile <= profile.min() + 0.02 * profile.mean()
    start = int(profile.argmax())
    edges = np.flatnonzero(np.diff(np.roll(is_thin, -start), prepend=False, append=False))
    first, end = edges.reshape(-1, 2)[np.argmax(edges[1::2] - edges[::2])]
    return int(start + (first + end) // 2) % len(profile)


class _Assembly:
    """The largest of the pieces in a grid, and those that join it across the faces of the box.

    Attributes
    ----------
    is_joined, steps
        Per piece: whether it belongs, and the cell vectors that bring it to its place.
    is_endless
        Per axis, whether the assembly runs into its own image there.
    """

    def __init__(self, pieces: Ints, n_pieces: int) -> None:
        self.steps = np.zeros((n_pieces + 1, 3), dtype=np.intp)
        joined = {int(np.bincount(pieces.ravel(), minlength=2)[1:].argmax()) + 1}
        touches = _touches(pieces)
        ranked = [touch for touch, _ in touches.most_common()]
        while touch := next((t for t in ranked if (t[0] in joined) != (t[1] in joined)), None):
            below, above, axis = touch
            old, new, step = (below, above, 1) if below in joined else (above, below, -1)
            self.steps[new] = self.steps[old]
            self.steps[new, axis] += step
            joined.add(new)
        self.is_joined = np.isin(np.arange(n_pieces + 1), list(joined))
        areas = np.zeros((2, 3))
        for (below, above, axis), area in touches.items():
            if below in joined:
                is_open = self.steps[above, axis] - self.steps[below, axis] != 1
                areas[int(is_open), axis] += area
        self.is_endless = areas[1] > _ENDLESS_SHARE * areas.sum(axis=0)


def _touches(pieces: Ints) -> Counter[tuple[int, int, int]]:
    """Count the voxels in which a piece below a face meets one above it, by pieces and axis."""
    touches: Counter[tuple[int, int, int]] = Counter()
    for axis in range(3):
        below, above = np.moveaxis(pieces, axis, 0)[[-1, 0]]
        both = (below > 0) & (above > 0)
        touches.update(zip(below[both].tolist(), above[both].tolist(), repeat(axis)))
    return touches
