"""Bringing any number of parts together, by their contacts.

Each of three searches takes over what the one before has left apart. Atoms that share a voxel show
the interfaces of a complex at almost no cost. Neighbours within a growing distance join many
loose parts, or beads. The closest contacts of the last few are worked out exactly.
"""

from __future__ import annotations

import math
from itertools import product

import numpy as np
from scipy.spatial import cKDTree

from ..model.arrays import changes, packed, ranges, starts
from ..model.system import Floats, Ints
from .closest import TOUCHING, join_closest
from .clusters import Clusters
from .lattice import Lattice

#: In Å. Beads this close touch too.
NEIGHBOURING = 8.0
_VOXEL = 6.0
# The exact search takes each pair of clusters in turn.
_FEW = 12
# Of a large part, every second to fourth atom is enough to find its interfaces.
_ATOMS_PER_STRIDE, _LONGEST_STRIDE = 500, 4
_VOXELS_PER_RADIUS = 2.5
_PRIMES = (73_856_093, 19_349_663, 83_492_791)


class Contacts:
    """The `atoms` of some parts, one part after the other, and the parts' `sizes`."""

    def __init__(self, atoms: Ints, sizes: Ints) -> None:
        self._atoms, self._sizes, self._firsts = atoms, sizes, starts(sizes)
        self._parts = np.repeat(np.arange(len(sizes)), sizes)
        strides = np.clip(sizes // _ATOMS_PER_STRIDE, 1, _LONGEST_STRIDE)
        is_sampled = np.arange(len(atoms)) % strides[self._parts] == 0
        self._sample, self._sampled_parts = atoms[is_sampled], self._parts[is_sampled]

    def clusters(self, positions: Floats, lattice: Lattice, reach: float = np.inf) -> Clusters:
        """Join the parts that are within `reach` of each other. Their positions must be finite."""
        clusters = Clusters(len(self._sizes))
        if len(clusters) > 1:
            self._join_in_voxels(clusters, positions, lattice)
        radius = NEIGHBOURING
        while len(clusters) > _FEW and radius <= reach and not clusters.is_endless:
            self._join_neighbours(clusters, positions, lattice, radius)
            radius *= 2
        if 1 < len(clusters) <= _FEW and not clusters.is_endless:
            points = {
                leader: self._points(np.array(parts), clusters, positions)
                for leader, parts in clusters.members.items()
            }
            join_closest(clusters, points, lattice, reach)
        return clusters

    def _points(self, parts: Ints, clusters: Clusters, positions: Floats) -> Floats:
        sizes = self._sizes[parts]
        points = positions.take(self._atoms.take(ranges(self._firsts[parts], sizes)), axis=0)
        return points + clusters.shifts[parts].repeat(sizes, axis=0)

    def _join_in_voxels(self, clusters: Clusters, positions: Floats, lattice: Lattice) -> None:
        points, parts = positions.take(self._sample, axis=0), self._sampled_parts
        others = _one_of_each(_voxels(points, lattice, _VOXEL))
        ones = (parts != parts.take(others)).nonzero()[0]
        others = others.take(ones)
        lines = points.take(others, axis=0) - points.take(ones, axis=0)
        steps = np.rint(lattice.fractions(lines))
        lines -= steps.T @ lattice.vectors
        close = ((lines * lines) @ np.ones(3, lines.dtype) <= TOUCHING**2).nonzero()[0]
        firsts, seconds = parts.take(ones.take(close)), parts.take(others.take(close))
        steps = steps.take(close, axis=1)
        keys = _keys(firsts, seconds, steps)
        order = keys.argsort(kind="stable")
        bounds = np.append(changes(keys.take(order)).nonzero()[0], len(keys))
        # Where a part touches two images of another, the larger interface wins.
        chosen = order.take(bounds.take((bounds[:-1] - bounds[1:]).argsort(kind="stable")))
        _join(clusters, firsts[chosen], seconds[chosen], steps[:, chosen], lattice, are_close=True)

    def _join_neighbours(
        self, clusters: Clusters, positions: Floats, lattice: Lattice, radius: float
    ) -> None:
        points = positions.take(self._atoms, axis=0)
        leaders = np.array(clusters.leaders)[self._parts]
        # Thinned out as the radius grows, each point keeps about as many neighbours.
        voxels = _voxels(points, lattice, radius / _VOXELS_PER_RADIUS)
        kept = np.unique(packed(leaders, voxels & 0x7FFFFFFF), return_index=True)[1]
        points, parts, leaders = points[kept].astype(np.float64), self._parts[kept], leaders[kept]
        ones, others, distances = _neighbours(points, lattice, radius)
        apart = np.flatnonzero(leaders[ones] != leaders[others])
        apart = apart[np.argsort(distances[apart], kind="stable")]
        ones, others = ones[apart], others[apart]
        steps = lattice.shorten(points[others] - points[ones])[0]
        firsts, seconds = parts[ones], parts[others]
        chosen = np.sort(np.unique(_keys(firsts, seconds, steps), return_index=True)[1])
        are_close = radius <= NEIGHBOURING
        _join(clusters, firsts[chosen], seconds[chosen], steps[:, chosen], lattice, are_close)


def _join(
    clusters: Clusters,
    firsts: Ints,
    seconds: Ints,
    steps: Floats,
    lattice: Lattice,
    are_close: bool,
) -> None:
    shifts = -steps.T.astype(np.float64) @ lattice.vectors
    clusters.join_in_order(firsts, seconds, shifts)
    if are_close and (n_parts := len(clusters.leaders)) > _FEW:
        left = np.abs(clusters.shifts[firsts] + shifts - clusters.shifts[seconds]).max(axis=1)
        # The edge of a sheet has about this many parts. A complex only brushes its image.
        clusters.is_endless = bool((left > lattice.safe_component).sum() >= math.sqrt(n_parts))


def _keys(firsts: Ints, seconds: Ints, steps: Floats) -> Ints:
    """Return numbers that are equal for contacts of the same parts in the same images."""
    images = (np.array([1, 16, 256], steps.dtype) @ steps).astype(np.int64) & 4095
    return (firsts.astype(np.int64) << 25 | seconds) << 12 | images


def _voxels(points: Floats, lattice: Lattice, edge: float) -> Ints:
    """Return a hash of each point's voxel, which is the same for its images."""
    fractions = lattice.fractions(points)
    fractions -= np.floor(fractions)
    fractions *= np.array(
        [[max(math.hypot(*vector) // edge, 1)] for vector in lattice.vectors.tolist()], points.dtype
    )
    x, y, z = fractions.astype(np.int32) * np.array(_PRIMES, dtype=np.int32)[:, None]
    return x ^ y ^ z


def _one_of_each(hashes: Ints) -> Ints:
    """Return for each item the last one with its hash, or rarely one with another."""
    table = np.empty(4 << len(hashes).bit_length(), dtype=np.int32)
    slots = (hashes & (len(table) - 1)).astype(np.intp)
    table.put(slots, np.arange(len(slots), dtype=np.int32))
    return table.take(slots)


def _neighbours(points: Floats, lattice: Lattice, radius: float) -> tuple[Ints, Ints, Floats]:
    """Return the pairs that are within `radius` of each other in some image, and how far."""
    duals = np.linalg.inv(lattice.basis)
    fractions = points @ duals
    fractions -= np.floor(fractions)
    margins = radius * np.linalg.norm(duals, axis=0)
    is_copied = [np.ones_like(fractions, bool), fractions < margins, fractions > 1 - margins]
    # A pair needs a copy of only one of its points, so half of the images will do.
    images = [each for each in product((0, 1, -1), repeat=3) if each >= (0, 0, 0)]
    copied = [
        np.flatnonzero(is_copied[i][:, 0] & is_copied[j][:, 1] & is_copied[k][:, 2])
        for i, j, k in images
    ]
    owners = np.concatenate(copied)
    copies = (fractions[owners] + np.repeat(images, list(map(len, copied)), axis=0)) @ lattice.basis
    tree = cKDTree(copies, balanced_tree=False, compact_nodes=False)
    ones, others = tree.query_pairs(radius, output_type="ndarray").T
    ones, others = ones[is_own := ones < len(points)], others[is_own]
    lines = copies.take(others, axis=0) - copies.take(ones, axis=0)
    return ones, owners[others], np.sqrt(np.einsum("ij,ij->i", lines, lines))
