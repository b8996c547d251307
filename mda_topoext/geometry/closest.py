"""Joining a few clusters by their closest contacts, however far apart they are."""

from __future__ import annotations

import heapq
from collections.abc import Iterator
from itertools import combinations

import numpy as np
from scipy.spatial import cKDTree
from scipy.spatial.distance import cdist

from ..model.system import Floats
from .clusters import Clusters
from .lattice import Lattice

#: In Å. Parts this close touch, so no other image need be tried.
TOUCHING = 5.0
_MOST_POINTS = 10_000
_PAIRS_WITHOUT_TREE, _SCOUTS = 200_000, 48


class _Cloud:
    def __init__(self, points: Floats) -> None:
        self.points = points = np.asfortranarray(points[:: -(-len(points) // _MOST_POINTS)])
        self.centre = points.mean(axis=0)
        self.radius = float(self.distances_to(self.centre).max())

    def distances_to(self, point: Floats) -> Floats:
        return np.sqrt(np.square(self.points - point).sum(axis=1))


def join_closest(
    clusters: Clusters, points: dict[int, Floats], lattice: Lattice, reach: float
) -> None:
    """Join the closest pair first, while that is within `reach`. The `points` are by leader.

    A distance is worked out only once it may win.
    """
    leaders, clouds = list(points), list(map(_Cloud, points.values()))
    before = clusters.shifts[leaders]
    centres, radii = np.array([each.centre for each in clouds]), [each.radius for each in clouds]
    pairs = np.array(list(combinations(range(len(clouds)), 2)))
    lines = centres[pairs[:, 1]] - centres[pairs[:, 0]]
    images = lattice.shifts(lines)[:, None] + lattice.neighbours()
    bounds = np.linalg.norm(lines[:, None] + images, axis=2) - np.take(radii, pairs).sum(1)[:, None]
    queue = list(zip(bounds.ravel().tolist(), range(bounds.size), strict=True))
    heapq.heapify(queue)
    started: dict[int, Iterator[float]] = {}
    while len(clusters) > 1 and queue[0][0] <= reach:
        _, number = heapq.heappop(queue)
        pair, image = divmod(number, bounds.shape[1])
        a, b = pairs[pair].tolist()
        if clusters.leaders[leaders[a]] == clusters.leaders[leaders[b]]:
            continue
        shift = images[pair, image]
        steps = started.setdefault(number, _refinements(clouds[a], clouds[b], shift, queue))
        if (bound := next(steps, None)) is not None:
            heapq.heappush(queue, (bound, number))
        else:
            clusters.join(leaders[a], leaders[b], shift + before[b] - before[a])


def _refinements(
    a: _Cloud, b: _Cloud, shift: Floats, rivals: list[tuple[float, int]]
) -> Iterator[float]:
    """Yield rising lower bounds of the distance, and last one that ranks as the distance does."""
    if len(a.points) < len(b.points):
        a, b, shift = b, a, -shift
    line = b.centre + shift - a.centre
    line /= max(np.linalg.norm(line), 1e-6)
    lower, upper = a.points @ line, b.points @ line + shift @ line
    top, bottom = lower.max(), upper.min()
    yield bottom - top
    # Each point's nearest in the other cloud leads quickly to a close pair.
    point = a.points[a.distances_to(b.points[upper.argmin()] + shift).argmin()]
    distance = b.distances_to(point - shift).min()
    if distance > max(TOUCHING, rivals[0][0]):  # else it has won already
        front, other = a.points[lower >= bottom - distance], b.points[upper <= top + distance]
        distance = min(distance, _distance(front, other + shift, distance))
    yield distance if distance > TOUCHING else -np.inf


def _distance(ones: Floats, others: Floats, limit: float) -> float:
    """Return the least distance between two sets of points, if that is below `limit`."""
    if len(ones) * len(others) <= _PAIRS_WITHOUT_TREE:
        return float(cdist(ones, others).min(initial=limit))
    tree = cKDTree(ones, balanced_tree=False)
    limit = min(limit, tree.query(others[:: len(others) // _SCOUTS + 1])[0].min())
    return float(min(limit, tree.query(others, distance_upper_bound=limit)[0].min()))
