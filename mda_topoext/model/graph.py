"""Look-ups in a table of bonds, angles or dihedrals: by atom, and by connected fragment."""

from __future__ import annotations

from functools import cached_property

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components, minimum_spanning_tree

from .arrays import changes, first_of_each_row, ranges
from .system import Ints

# With more than this share of the rows' count in atoms, one pass over all rows beats the index.
_SCAN_SHARE = 1 / 32


class Members:
    """Which items carry each label from 0 to `n_labels` - 1."""

    def __init__(self, labels: Ints, n_labels: int) -> None:
        self._items = np.argsort(labels, kind="stable")
        self._bounds = np.concatenate([[0], np.cumsum(np.bincount(labels, minlength=n_labels))])

    def of_any(self, labels: Ints) -> Ints:
        firsts = self._bounds[labels]
        return self._items[ranges(firsts, self._bounds[labels + 1] - firsts)]

    def of_each(self, labels: Ints) -> list[Ints]:
        bounds = zip(self._bounds[labels].tolist(), self._bounds[labels + 1].tolist(), strict=True)
        return [self._items[first:end] for first, end in bounds]


class RowIndex:
    """Finds the rows that touch given atoms."""

    def __init__(self, rows: Ints) -> None:
        self.rows = rows
        self._n_atoms = int(rows.max(initial=-1)) + 1

    @cached_property
    def _cells(self) -> Members:
        return Members(self.rows.ravel(), self._n_atoms)

    def touching(self, atoms: Ints) -> Ints:
        """Return the numbers, ascending, of the rows that hold any of `atoms`."""
        atoms = atoms[atoms < self._n_atoms]
        if len(atoms) <= _SCAN_SHARE * len(self.rows):
            found = np.sort(self._cells.of_any(atoms) // self.rows.shape[1])
            return found[changes(found)]
        chosen = np.zeros(self._n_atoms, dtype=bool)
        chosen[atoms] = True
        return np.flatnonzero(np.logical_or.reduce([chosen[column] for column in self.rows.T]))

    def inside(self, atoms: Ints) -> Ints:
        """Return the numbers, ascending, of the rows that hold none but `atoms`."""
        found = self.touching(atoms)
        return found[np.isin(self.rows[found], atoms).all(axis=1)]


def fragment_labels(bonds: Ints, n_atoms: int) -> tuple[Ints, int]:
    """Return each atom's fragment and their count. They are numbered by their first atoms."""
    links = np.ones(len(bonds), dtype=bool)
    graph = coo_matrix((links, (bonds[:, 0], bonds[:, 1])), shape=(n_atoms, n_atoms))
    count, labels = connected_components(graph, directed=False)
    return labels.astype(np.intp), count


def joining_links(bonds: Ints, links: Ints, n_atoms: int) -> Ints:
    """Take `links` in order, and return those that join two fragments when their turn comes."""
    if not len(links):
        return links
    labels, count = fragment_labels(bonds, n_atoms)
    links = links[np.not_equal(*labels[links].T)]
    ends = np.sort(labels[links], axis=1)
    turns = first_of_each_row(ends)
    # With the turn as the weight, that is the lightest spanning forest.
    graph = coo_matrix((turns + 1.0, tuple(ends[turns].T.astype(np.int32))), shape=(count, count))
    return links[np.sort(minimum_spanning_tree(graph).data).astype(np.intp) - 1]
