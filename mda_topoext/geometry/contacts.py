"""Bringing the few parts of a complex together, by their closest contacts."""

from __future__ import annotations

import heapq
from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np
from scipy.spatial import cKDTree

from ..model.system import Floats, Ints
from .lattice import Lattice

# In Å. Parts this close touch, so no other image need be tried.
_TOUCHING = 5.0
_MOST_POINTS = 10_000
_FRONT_POINTS = 48


def by_contacts(positions: Floats, groups: Sequence[Ints], lattice: Lattice) -> Floats:
    """Return the shifts that join groups of atoms to the first, the closest pair first.

    A distance is worked out only once it may win.
    """
    points = [
        positions.take(atoms[:: -(-len(atoms) // _MOST_POINTS)], axis=0).astype(np.float64)
        for atoms in groups
    ]
    centres = np.array([each.mean(axis=0) for each in points])
    if len(groups) == 1 or not np.isfinite(centres).all():
        return np.zeros_like(centres)
    radii = [
        np.linalg.norm(each - centre, axis=1).max()
        for each, centre in zip(points, centres, strict=True)
    ]
    trees: dict[int, cKDTree] = {}

    def refinements(a: int, b: int, shift: Floats) -> Iterator[float]:
        """Yield rising lower bounds of the distance, the last of which is the distance."""
        line = centres[b] + shift - centres[a]
        line /= max(np.linalg.norm(line), 1e-6)
        heights = points[b] @ line
        yield heights.min() + shift @ line - (points[a] @ line).max()
        if a not in trees:
            trees[a] = cKDTree(points[a], balanced_tree=False, compact_nodes=False)
        front = points[b][np.argsort(heights)[:_FRONT_POINTS]]
        distance = trees[a].query(front + shift)[0].min()
        if distance > _TOUCHING:
            rest = trees[a].query(points[b] + shift, distance_upper_bound=distance)[0]
            distance = min(distance, rest.min())
        yield distance if distance > _TOUCHING else -np.inf

    pairs = np.array(list(combinations(range(len(points)), 2)))
    lines = centres[pairs[:, 1]] - centres[pairs[:, 0]]
    images = lattice.shifts(lines)[:, None] + lattice.neighbours()
    bounds = np.linalg.norm(lines[:, None] + images, axis=2) - np.take(radii, pairs).sum(1)[:, None]
    queue = [(bound, *place) for place, bound in np.ndenumerate(bounds)]
    heapq.heapify(queue)
    started: dict[tuple[int, int], Iterator[float]] = {}
    cluster, shifts = np.arange(len(points)), np.zeros((len(points), 3))
    while cluster.any():
        _, pair, image = heapq.heappop(queue)
        a, b = pairs[pair].tolist()
        if cluster[a] == cluster[b]:
            continue
        steps = started.setdefault((pair, image), refinements(a, b, images[pair, image]))
        if (bound := next(steps, None)) is not None:
            heapq.heappush(queue, (bound, pair, image))
            continue
        joining = cluster == cluster[b]
        shifts[joining] += shifts[a] + images[pair, image] - shifts[b]
        cluster[joining | (cluster == cluster[a])] = min(cluster[a], cluster[b])
    return shifts - shifts[0]
