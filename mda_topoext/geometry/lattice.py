"""The periodic images of a box, and which of them is nearest."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property
from itertools import combinations, product

import numpy as np

from ..model.system import Floats, Mask
from .rows import CHUNK

Vector = Sequence[float]

# In a reduced basis, these steps and their opposites give all faces of the compact cell.
_FACES = np.array([step for step in product((0, 1), repeat=3) if any(step)], dtype=np.float64)
_STEPS = np.stack([_FACES, -_FACES], axis=1).reshape(-1, 3).T.astype(np.float32)
_STEP_NUMBERS = np.arange(0, 2 * len(_FACES), 2, dtype=np.uint8)[:, None]
_NEIGHBOURS = np.array(list(product((0, -1, 1), repeat=3)), dtype=np.float64)
_PAIRS = list(combinations(range(4), 2))
# Rounding must not send a point on a face back and forth.
_BEYOND_FACE = 0.5 + 1e-5
_ROUNDING = 1e-6
# In Å: how far away the images are taken to be in a direction that has none.
_OUT_OF_REACH = 1e7


class Lattice:
    """All whole multiples of the cell vectors, the rows of `cell`, which must have a volume.

    Only those count that `periodic` names: x is the first vector, y the second and z the third.
    Under pressure coupling each frame needs a new one, so what few frames use is made on demand.
    """

    def __init__(self, cell: Floats | Sequence[Vector], periodic: str = "xyz") -> None:
        self._cell = vectors = cell.tolist() if isinstance(cell, np.ndarray) else cell
        self._periodic = periodic
        if len(periodic) < 3:
            vectors = _opened(self.cell, self.is_periodic).tolist()
        (_, ay, az), (bx, _, bz), (cx, cy, _) = vectors
        self.is_rectangular = not (ay or az or bx or bz or cx or cy)
        a, b, c = duals = _duals(vectors)
        thickness = 1 / max(math.hypot(*a), math.hypot(*b), math.hypot(*c))
        #: A vector whose components are all smaller than this is its own nearest image.
        self.safe_component = thickness / (2 if self.is_rectangular else math.sqrt(12))
        self._vectors = vectors
        matrices = np.array([*vectors, *duals], dtype=np.float32)
        #: Those of `cell`, as exact as positions are, and very long where they do not count.
        self.vectors, self._duals = matrices[:3], matrices[3:]

    @cached_property
    def cell(self) -> Floats:
        return np.array(self._cell, dtype=np.float64)

    @cached_property
    def basis(self) -> Floats:
        """Vectors of the same lattice that are short, however skewed the box is."""
        return np.array(self._vectors if self.is_rectangular else _reduced(self._vectors))

    @cached_property
    def _duals_of_basis(self) -> Floats:
        return np.array(_duals(self.basis.tolist()))

    @cached_property
    def is_periodic(self) -> Mask:
        return axes_mask(self._periodic)

    @cached_property
    def middle(self) -> Floats:
        return np.array([sum(column) / 2 for column in zip(*self._cell, strict=True)])

    @cached_property
    def _towards_faces(self) -> Floats:
        faces = _FACES @ self.basis
        return faces @ self.basis.T / (faces * faces).sum(axis=1, keepdims=True)

    def neighbours(self) -> Floats:
        """Return the vectors to the cell itself and to the 26 around it."""
        return _NEIGHBOURS @ self.basis

    def shifts(self, vectors: Floats) -> Floats:
        """Return what to add to each vector to get its shortest image; zeros if it is no number."""
        basis, shifts = self.basis.T.astype(vectors.dtype), np.empty_like(vectors, order="F")
        for first in range(0, len(vectors), CHUNK):
            chunk = slice(first, first + CHUNK)
            np.matmul(basis, self._steps(vectors[chunk].T), out=shifts[chunk].T)
        return shifts

    def shorten(self, vectors: Floats) -> tuple[Floats, float]:
        """Return columns that count the `self.vectors` to subtract, and the largest component left.

        This is quick if all the shortest images are short, as bonds are.
        """
        steps = np.rint(self._duals.dot(vectors.T))
        images = steps.T.dot(self.vectors)
        images -= vectors
        largest = float(np.maximum.reduce(np.abs(images, out=images), axis=None, initial=0))
        if not largest < self.safe_component:
            shifts = self.shifts(vectors)
            steps = np.rint(-self._duals @ shifts.T)
            largest = float(np.abs(vectors + shifts).max()) if math.isfinite(largest) else math.nan
        return steps, largest

    def fractions(self, points: Floats) -> Floats:
        """Return columns that say how many of each of `self.vectors` make up the points."""
        fractions = np.empty((3, len(points)), dtype=points.dtype)
        for first in range(0, len(points), CHUNK):
            chunk = slice(first, first + CHUNK)
            np.matmul(self._duals, points[chunk].T, out=fractions[:, chunk])
        return fractions

    def shifts_into_cell(self, points: Floats) -> Floats:
        """Return what to add to each point to bring it between the faces of the box."""
        duals = self._duals if len(self._periodic) == 3 else self._duals * self.is_periodic[:, None]
        own, shifts = -self.vectors.T, np.empty_like(points, order="F")
        for first in range(0, len(points), CHUNK):
            chunk = slice(first, first + CHUNK)
            np.matmul(own, np.floor(duals @ points[chunk].T), out=shifts[chunk].T)
        return shifts

    def reach(self, vectors: Floats) -> Floats:
        """Return how far each vector goes towards an image: at 0.5 another is as short."""
        return np.abs(self._towards_faces @ self._duals_of_basis @ vectors.T).max(axis=0)

    def _steps(self, columns: Floats) -> Floats:
        """Return how many of each vector of the basis to add."""
        if not np.isfinite(columns).all():
            columns = np.where(np.isfinite(columns).all(axis=0), columns, np.zeros_like(columns))
        fractions = -self._duals_of_basis.astype(columns.dtype) @ columns
        steps = np.rint(fractions)
        if self.is_rectangular:
            return steps
        # That image lies in a parallelepiped, whose corners are outside the compact cell.
        fractions -= steps
        towards_faces = self._towards_faces.astype(columns.dtype)
        which = None
        while True:
            heights = towards_faces.dot(fractions)
            greatest = np.maximum.reduce(np.abs(heights, out=heights))
            outside = (greatest > _BEYOND_FACE).nonzero()[0]
            if not len(outside):
                return steps
            which = outside if which is None else which[outside]
            fractions = fractions.take(outside, axis=1)
            heights = towards_faces.dot(fractions)
            sizes = np.abs(heights)
            # The number of the step through the farthest face; argmax is slow on so few rows.
            numbers = (sizes == np.maximum.reduce(sizes)) * (_STEP_NUMBERS + (heights < 0))
            step = _STEPS.take(np.asarray(np.maximum.reduce(numbers)), axis=1)
            fractions -= step
            for row, more in zip(steps, step, strict=True):
                row[which] += more


def axes_mask(axes: str) -> Mask:
    return np.array([axis in axes for axis in "xyz"])


def _opened(cell: Floats, is_periodic: Mask) -> Floats:
    """Replace the vectors that do not count by very long ones, at right angles to the others."""
    order = np.argsort(~is_periodic, kind="stable")
    normals = np.linalg.qr(cell[order].T)[0].T[np.argsort(order)]
    return np.where(is_periodic[:, None], cell, _OUT_OF_REACH * normals)


def _dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


def _sum(a: Vector, b: Vector) -> Vector:
    return a[0] + b[0], a[1] + b[1], a[2] + b[2]


def _duals(vectors: Sequence[Vector]) -> list[Vector]:
    """Return the vectors whose products with a point say how many of each of these it takes."""
    (ax, ay, az), (bx, by, bz), (cx, cy, cz) = vectors
    volume = ax * (by * cz - bz * cy) + ay * (bz * cx - bx * cz) + az * (bx * cy - by * cx)
    return [
        ((by * cz - bz * cy) / volume, (bz * cx - bx * cz) / volume, (bx * cy - by * cx) / volume),
        ((cy * az - cz * ay) / volume, (cz * ax - cx * az) / volume, (cx * ay - cy * ax) / volume),
        ((ay * bz - az * by) / volume, (az * bx - ax * bz) / volume, (ax * by - ay * bx) / volume),
    ]


def _reduced(cell: Sequence[Vector]) -> list[Vector]:
    """Selling's reduction: four vectors that add up to zero and make no acute angle."""
    x, y, z = _sum(_sum(cell[0], cell[1]), cell[2])
    vectors = [*cell, (-x, -y, -z)]
    while True:
        dot, first, second = max([(_dot(vectors[i], vectors[j]), i, j) for i, j in _PAIRS])
        pivot, kept = vectors[first], vectors[second]
        if not dot > _ROUNDING * min(_dot(pivot, pivot), _dot(kept, kept)):
            return sorted(vectors, key=lambda each: _dot(each, each))[:3]
        vectors = [_sum(each, pivot) for each in vectors]
        vectors[first], vectors[second] = (-pivot[0], -pivot[1], -pivot[2]), kept
