"""The periodic images of a box, and which of them is nearest."""

from __future__ import annotations

from itertools import combinations, product

import numpy as np

from ..model.system import Floats, Mask

# In a reduced basis, these steps and their opposites give all faces of the compact cell.
_FACES = np.array([step for step in product((0, 1), repeat=3) if any(step)], dtype=np.float64)
_NEIGHBOURS = np.array(list(product((0, -1, 1), repeat=3)), dtype=np.float64)
# Rounding must not send a point on a face back and forth.
_BEYOND_FACE = 0.5 + 1e-5
_ROUNDING = 1e-6
_CHUNK = 16_384
# In Å: how far away the images are taken to be in a direction that has none.
_OUT_OF_REACH = 1e7


class Lattice:
    """All whole multiples of the cell vectors, the rows of `cell`, which must have a volume.

    Only those count that `periodic` names: x is the first vector, y the second and z the third.
    """

    def __init__(self, cell: Floats, periodic: str = "xyz") -> None:
        self.cell = np.asarray(cell, dtype=np.float64)
        self.is_periodic = axes_mask(periodic)
        self.middle = self.cell.sum(axis=0) / 2
        basis = self.cell if len(periodic) == 3 else _opened(self.cell, self.is_periodic)
        self.is_rectangular = np.count_nonzero(basis) == np.count_nonzero(basis.diagonal())
        #: Vectors of the same lattice that are short, however skewed the box is. Steps count these.
        self.basis = basis if self.is_rectangular else _reduced(basis)
        self._inverse = np.linalg.inv(self.basis)
        faces = _FACES @ self.basis
        squares = (faces * faces).sum(axis=1)
        self._towards_faces = faces @ self.basis.T / squares[:, None]
        #: A vector whose components are all smaller than this is its own nearest image.
        self.safe_component = float(np.sqrt(squares.min() / (4 if self.is_rectangular else 12)))

    def neighbours(self) -> Floats:
        """Return the vectors to the cell itself and to the 26 around it."""
        return _NEIGHBOURS @ self.basis

    def steps(self, vectors: Floats) -> Floats:
        """Return the whole numbers that make ``vectors + steps @ basis`` shortest.

        A vector that is not finite gets zeros.
        """
        steps = np.empty((3, len(vectors)), dtype=vectors.dtype)
        for first in range(0, len(vectors), _CHUNK):
            chunk = slice(first, first + _CHUNK)
            steps[:, chunk] = self._steps(vectors[chunk].T)
        return steps.T

    def shifts(self, vectors: Floats) -> Floats:
        """Return what to add to each vector to get its shortest image."""
        return self.steps(vectors) @ self.basis.astype(vectors.dtype)

    def shifts_into_cell(self, points: Floats) -> Floats:
        """Return what to add to each point to bring it between the faces of the box."""
        inverse = (np.linalg.inv(self.cell) * self.is_periodic).astype(points.dtype)
        return np.floor(points @ inverse) @ -self.cell.astype(points.dtype)

    def reach(self, vectors: Floats) -> Floats:
        """Return how far each vector goes towards an image: at 0.5 another is as short."""
        return np.abs(self._towards_faces @ self._inverse.T @ vectors.T).max(axis=0)

    def _steps(self, columns: Floats) -> Floats:
        if not np.isfinite(columns).all():
            columns = np.where(np.isfinite(columns).all(axis=0), columns, np.zeros_like(columns))
        fractions = self._inverse.T.astype(columns.dtype) @ columns
        steps = -np.rint(fractions)
        if self.is_rectangular:
            return steps
        # That image lies in a parallelepiped, whose corners are outside the compact cell.
        fractions += steps
        towards_faces = self._towards_faces.astype(columns.dtype)
        faces = _FACES.T.astype(columns.dtype)
        which = np.arange(len(fractions[0]))
        while True:
            heights = towards_faces @ fractions
            greatest = np.abs(heights).max(axis=0)
            outside = np.flatnonzero(greatest > _BEYOND_FACE)
            if not len(outside):
                return steps
            which, heights = which[outside], heights.take(outside, axis=1)
            face = np.abs(heights).argmax(axis=0)
            step = faces.take(face, axis=1) * -np.sign(heights[face, np.arange(len(face))])
            fractions = fractions.take(outside, axis=1) + step
            for row, more in zip(steps, step, strict=True):
                row[which] += more


def axes_mask(axes: str) -> Mask:
    return np.array([axis in axes for axis in "xyz"])


def _opened(cell: Floats, is_periodic: Mask) -> Floats:
    """Replace the vectors that do not count by very long ones, at right angles to the others."""
    order = np.argsort(~is_periodic, kind="stable")
    normals = np.linalg.qr(cell[order].T)[0].T[np.argsort(order)]
    return np.where(is_periodic[:, None], cell, _OUT_OF_REACH * normals)


def _reduced(cell: Floats) -> Floats:
    """Selling's reduction: four vectors that add up to zero and make no acute angle."""
    vectors = np.vstack([cell, -cell.sum(axis=0)])
    while True:
        dots = (vectors @ vectors.T).tolist()
        dot, first, second = max((dots[i][j], i, j) for i, j in combinations(range(4), 2))
        if not dot > _ROUNDING * min(dots[first][first], dots[second][second]):
            shortest = sorted(range(4), key=lambda i: dots[i][i])[:3]
            return vectors[shortest]
        pivot, kept = vectors[first].copy(), vectors[second].copy()
        vectors += pivot
        vectors[first], vectors[second] = -pivot, kept
