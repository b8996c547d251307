"""A spanning forest of bonds, laid out so that the atoms behind each bond are one run."""

from __future__ import annotations

from functools import cached_property

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import breadth_first_order

from ..model.arrays import changes, places_in
from ..model.graph import fragment_labels
from ..model.system import Ints

_NEAR = 3  # enough for four-site water and for CH2 chains


class Forest:
    """One tree for each fragment, grown from its first atom.

    An atom's parent is its first neighbour among those one bond nearer to the root. That is
    MDAnalysis's choice, which shows in a molecule that is bonded to its own image.

    Attributes
    ----------
    trees, parents
        Per atom. Trees are numbered by their roots, and a root is its own parent.
    order, places, spans
        The atoms depth first, and each one's place among them. ``order[slice(*spans[i])]`` are
        atom ``i`` and those behind it.
    near, far_links, lags
        A parent is at most `near` atoms before its child, but for these children and parents. For
        the others, `lags` says how many.
    is_spanned
        Per coordinate, whether such a near link passes from before its atom to it or beyond.
    """

    def __init__(self, links: Ints, n_atoms: int, trees: Ints | None = None) -> None:
        """`trees` spares the search for fragments, if their labels are at hand."""
        self._links = links
        self.trees = fragment_labels(links, n_atoms)[0] if trees is None else trees
        self.roots = np.flatnonzero(changes(np.maximum.accumulate(self.trees)))
        self.parents, self.order, self.places, ends = _grow(links, self.trees, self.roots)
        self.spans = np.column_stack([self.places, ends])
        self.places = self.spans[:, 0]
        self.is_in_order = bool((self.order[1:] > self.order[:-1]).all())
        atoms = np.arange(n_atoms)
        lags = atoms - self.parents
        is_near = (lags >= 0) & (lags <= _NEAR)
        self.near = int(lags[is_near].max(initial=1))
        self.lags = np.where(is_near, lags, 0).astype(np.int8)
        self.far_links = atoms[~is_near], self.parents[~is_near]
        reach = np.minimum.accumulate(np.where(is_near, self.parents, atoms)[::-1])[::-1]
        self.is_spanned = np.repeat(reach < atoms, 3)

    @cached_property
    def ring_closures(self) -> tuple[Ints, Ints]:
        """The atoms of the links that are in no tree, a row for each end, and their places."""
        atoms = np.ascontiguousarray(_outside_trees(self._links, self.parents).T, dtype=np.intp)
        return atoms, self.places[atoms]


def _outside_trees(links: Ints, parents: Ints) -> Ints:
    first, second = links.T
    return links[(parents[first] != second) & (parents[second] != first)]


def _grow(links: Ints, trees: Ints, roots: Ints) -> tuple[Ints, Ints, Ints, Ints]:
    """Return the parents, order, places and ends.

    Most atoms are in trees like water's, a root and its children in a row, which need no search.
    """
    n_atoms, parents = len(trees), roots[trees]
    is_searched = np.full(len(roots), (trees[1:] < trees[:-1]).any())
    lower = np.minimum(*links.T)
    is_searched[trees[lower[parents[lower] != lower]]] = True
    order = np.arange(n_atoms, dtype=np.int32)
    places, ends = order.copy(), order + 1
    ends[roots] = np.append(roots[1:], n_atoms)
    if len(atoms := np.flatnonzero(is_searched[trees])):
        own_roots = np.searchsorted(atoms, roots[is_searched])
        own_links = places_in(atoms, links[np.flatnonzero(is_searched[trees[lower]])])
        own_parents = _parents(own_links, own_roots, len(atoms))
        own_order, own_places, own_ends = _depth_first(own_parents, own_roots)
        parents[atoms], order[atoms] = atoms[own_parents], atoms[own_order]
        places[atoms], ends[atoms] = atoms[own_places], atoms[own_ends - 1] + 1
    return parents, order, places, ends


def _parents(links: Ints, roots: Ints, n_atoms: int) -> Ints:
    # One search serves all trees, from an extra node that is linked to every root.
    tails = np.concatenate([links[:, 0], links[:, 1], np.full(len(roots), n_atoms)], dtype=np.int32)
    heads = np.concatenate([links[:, 1], links[:, 0], roots], dtype=np.int32)
    graph = csr_matrix((np.ones(len(tails)), (tails, heads)), shape=(n_atoms + 1, n_atoms + 1))
    parents = breadth_first_order(graph, n_atoms)[1][:-1].astype(np.intp)
    parents[roots] = roots
    if len(closures := _outside_trees(links, parents)):
        depths = _depths(parents)
        for upper, lower in (closures.T, closures.T[::-1]):
            is_rival = depths[upper] + 1 == depths[lower]
            np.minimum.at(parents, lower[is_rival], upper[is_rival])
    return parents


def _depths(parents: Ints) -> Ints:
    """Count the links from each atom to its root, in jumps that double in length."""
    depths = (parents != np.arange(len(parents))).astype(np.intp)
    above = parents.copy()
    climbing = np.flatnonzero(depths[parents])
    while len(climbing):
        reached = above[climbing]
        depths[climbing] += depths[reached]
        above[climbing] = reached = above[reached]
        climbing = climbing[depths[reached] > 0]
    return depths


def _depth_first(parents: Ints, roots: Ints) -> tuple[Ints, Ints, Ints]:
    """Walk around all trees: node ``i`` is entering atom ``i``, and ``n + i`` is leaving it."""
    n = len(parents)
    above = parents.copy()
    above[roots] = -1
    siblings = np.argsort(above, kind="stable")
    above = above[siblings]
    is_eldest = changes(above)
    following = np.empty(2 * n, dtype=np.int32)
    following[:n] = np.arange(n, 2 * n)
    following[n + siblings[:-1]] = siblings[1:]
    eldest = np.flatnonzero(is_eldest)[1:]
    following[above[eldest]] = siblings[eldest]
    youngest = np.append(eldest, n) - 1
    following[n + siblings[youngest]] = n + above[youngest]
    following[n + roots[-1]] = 0
    path = (np.ones(2 * n), following, np.arange(2 * n + 1, dtype=np.int32))
    tour = breadth_first_order(csr_matrix(path, shape=(2 * n, 2 * n)), 0, return_predecessors=False)
    is_entry = tour < n
    entered = np.empty(2 * n, dtype=np.int32)
    entered[tour] = np.cumsum(is_entry, dtype=np.int32)
    return tour[is_entry], entered[:n] - 1, entered[n:]
