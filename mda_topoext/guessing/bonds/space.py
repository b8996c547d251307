"""Distances and close pairs in a few frames, across any periodic box or without one."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import compress, product

import numpy as np
from scipy.spatial import cKDTree

from ...geometry.lattice import Lattice
from ...model.arrays import lower_end_first, pair_keys, unique_terms
from ...model.system import Floats, Ints, Mask, no_rows

#: The length of a pair with an atom that has no position. Lengths are in Å.
FAR = 1e6
# Two frames that agree this well are one, written with different precision.
_SAME_PLACE = 0.02
_ATOMS_COMPARED = 1000
_CHUNK = 65_536
_FEW_PAIRS, _MOST_NEIGHBOURS, _PROBES = 2_000_000, 200, 250


class Frame:
    """Positions, and the three vectors of the box as rows, or None."""

    def __init__(self, positions: Floats, cell: Floats | None = None) -> None:
        self.positions = positions
        self.cell = cell
        self._lattice = None if cell is None else Lattice(cell)

    def vectors(self, pairs: Ints) -> Floats:
        """Return the shortest vector from the first atom of each pair to the second."""
        with np.errstate(invalid="ignore", over="ignore"):
            vectors = self.positions.take(pairs[:, 1], axis=0)
            vectors -= self.positions.take(pairs[:, 0], axis=0)
            if self._lattice is not None:
                squares = np.einsum("ij,ij->i", vectors, vectors)
                far = np.flatnonzero(squares > self._lattice.safe_component**2)
                vectors[far] += self._lattice.shifts(vectors[far])
        return vectors

    def lengths(self, pairs: Ints) -> Floats:
        lengths = np.empty(len(pairs), dtype=np.float32)
        for first in range(0, len(pairs), _CHUNK):
            vectors = self.vectors(pairs[first : first + _CHUNK])
            lengths[first : first + _CHUNK] = np.einsum("ij,ij->i", vectors, vectors)
        return np.fmin(np.sqrt(lengths, out=lengths), np.float32(FAR), out=lengths)

    def close_pairs(
        self, atoms: Ints, reach: float, among: Mask | None = None, usual_reach: float = 0
    ) -> Ints:
        """Return each pair of `atoms` within `reach` once, with the lower index first.

        With `among`, which is per item of `atoms`, pairs without such an atom have `usual_reach`.
        """
        if among is None:
            among, usual_reach = np.zeros(len(atoms), dtype=bool), reach
        if len(atoms) < 2 or not (usual_reach or among.any()):
            return no_rows(2)
        points, owners, n_own = self._with_images(atoms, reach)
        tree, found = _tree(points), [no_rows(2)]
        if usual_reach:
            _refuse_heaps(tree, points, usual_reach)
            found.append(owners[tree.query_pairs(usual_reach, output_type="ndarray")])
        if len(few := np.flatnonzero(among[owners])):
            _refuse_heaps(tree, points[few], reach)
            near = _tree(points[few]).sparse_distance_matrix(tree, reach, output_type="ndarray")
            found.append(owners[np.stack([few[near["i"]], near["j"]], axis=1)])
        is_found_twice = among.copy()
        is_found_twice[owners[n_own:]] = True
        may_repeat = either(is_found_twice, places := np.concatenate(found))
        pairs = lower_end_first(atoms.astype(np.int32)[places])
        repeats = unique_terms(pairs[may_repeat])
        return np.concatenate([pairs[~may_repeat], repeats[repeats[:, 0] != repeats[:, 1]]])

    def nearest(self, atoms: Ints, others: Ints, reach: float) -> Ints:
        """Pair each of `atoms` with the nearest of `others`, where one is within `reach`."""
        if not len(atoms) or not len(others):
            return no_rows(2)
        points, owners, _ = self._with_images(others, reach)
        own_points, own, _ = self._with_images(atoms, reach)
        distances, found = _tree(points).query(own_points, distance_upper_bound=reach)
        order = np.flatnonzero(np.isfinite(distances))
        order = order[np.argsort(distances[order], kind="stable")]
        best = order[np.unique(own[order], return_index=True)[1]]
        return np.stack([atoms[own[best]], others[owners[found[best]]]], axis=1).astype(np.int32)

    def _with_images(self, atoms: Ints, reach: float) -> tuple[Floats, Ints, int]:
        """Return points in the box and just beyond its upper faces, and whose each one is."""
        points = self.positions.take(atoms, axis=0).astype(np.float64)
        owners: Ints = np.arange(len(atoms), dtype=np.int32)
        if not np.abs(points).max() < FAR:
            owners = np.flatnonzero((np.abs(points) < FAR).all(axis=1))
            points = points[owners]
        n_own = len(points)
        if self._lattice is None:
            return points, owners, n_own
        basis, inverse = self._lattice.basis, np.linalg.inv(self._lattice.basis)
        fractions = _times(points, inverse)
        fractions -= np.floor(fractions)
        margins = reach * np.linalg.norm(inverse, axis=0)
        is_low = [fractions[:, axis] < margin for axis, margin in enumerate(margins)]
        at_faces = np.flatnonzero(is_low[0] | is_low[1] | is_low[2])
        parts, whose = [_times(fractions, basis)], [owners]
        for shift in list(product((0, 1), repeat=3))[1:]:
            moved = at_faces
            for is_so in compress(is_low, shift):
                moved = moved[is_so[moved]]
            parts.append(parts[0][moved] + shift @ basis)
            whose.append(owners[moved])
        return np.concatenate(parts), np.concatenate(whose), n_own


def _times(rows: Floats, matrix: Floats) -> Floats:
    is_diagonal = np.count_nonzero(matrix) == np.count_nonzero(matrix.diagonal())
    return rows * matrix.diagonal() if is_diagonal else rows @ matrix


def _tree(points: Floats) -> cKDTree:
    return cKDTree(points, balanced_tree=False, compact_nodes=False)


def _refuse_heaps(tree: cKDTree, points: Floats, reach: float) -> None:
    """Atoms on a heap have so many neighbours that listing them would fill the memory."""
    if len(points) * tree.n <= _FEW_PAIRS:
        return
    probes = points[:: len(points) // _PROBES + 1]
    usual = tree.query_ball_point(probes, reach, return_length=True).mean()
    if usual * len(points) > max(_FEW_PAIRS, _MOST_NEIGHBOURS * tree.n):
        raise ValueError(
            f"bonds cannot be guessed, since atoms have {usual:.0f} others within {reach:.1f} Å "
            "on average: the coordinates are placeholders or in another unit, or the box is wrong"
        )


def are_among(pairs: Ints, others: Ints) -> Mask:
    if not len(others):
        return np.zeros(len(pairs), dtype=bool)
    wanted, keys = pair_keys(pairs), np.sort(pair_keys(others))
    return keys.take(np.searchsorted(keys, wanted), mode="clip") == wanted


def both(is_so: Mask, pairs: Ints) -> Mask:
    return is_so[pairs[:, 0]] & is_so[pairs[:, 1]]


def either(is_so: Mask, pairs: Ints) -> Mask:
    return is_so[pairs[:, 0]] | is_so[pairs[:, 1]]


class Sample:
    """The distinct frames among some, of which the earlier ones are trusted more."""

    def __init__(self, frames: Sequence[Frame]) -> None:
        counts: dict[Frame, int] = {}
        for frame in frames:
            first = next((other for other in counts if _are_alike(frame, other)), frame)
            counts[first] = counts.get(first, 0) + 1
        # Twice is a structure and the first frame of its run. More often, nothing moves.
        self.frames = sorted(counts, key=lambda frame: counts[frame] <= 2)
        # An odd number has a majority.
        del self.frames[len(self.frames) - 1 + len(self.frames) % 2 :]
        #: Where neighbours are looked for. A run may start with clashes and end in a crash.
        self.main = self.frames[len(self.frames) // 2]

    def __len__(self) -> int:
        return len(self.frames)

    def all_lengths(self, pairs: Ints) -> Floats:
        """Return a row per pair and a column per frame."""
        return np.stack([frame.lengths(pairs) for frame in self.frames], axis=1)

    def lengths(self, pairs: Ints) -> Floats:
        return median(self.all_lengths(pairs))


def median(rows: Floats) -> Floats:
    """Return the median of each row; of two middle values, the greater."""
    return rows[:, 0] if rows.shape[1] == 1 else np.sort(rows, axis=1)[:, rows.shape[1] // 2]


def spread(rows: Floats) -> Floats:
    """Return how far from its median most of a row lies: about one standard deviation."""
    deviations = np.sort(np.abs(rows - median(rows)[:, None]), axis=1)
    return deviations[:, 2 * rows.shape[1] // 3]


def _are_alike(one: Frame, other: Frame) -> bool:
    step = len(one.positions) // _ATOMS_COMPARED + 1
    return bool(np.allclose(one.positions[::step], other.positions[::step], 0, _SAME_PLACE))
