"""A flat list of sites and terms, folded into distinct molecule types and their runs."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...model.arrays import changes
from ...model.graph import fragment_labels
from ...model.system import Ints

#: Bonds, angles and dihedrals
Rows = tuple[Ints, ...]


@dataclass(frozen=True, eq=False)
class Template:
    """One molecule type, with sites numbered from 0 within it."""

    site_types: Ints
    rows: Rows


def label_molecules(
    n_sites: int, rows: Rows, molnums: Ints | None, resindices: Ints | None
) -> Ints:
    """Give all sites of a molecule one label.

    Terms join sites. So that virtual sites stay with their molecule, neighbours in the list are
    joined too if they have one `molnums` or, without those, one residue.
    """
    links = [part[:, i : i + 2] for part in rows for i in range(part.shape[1] - 1)]
    fragments, n_fragments = fragment_labels(np.concatenate(links), n_sites)
    if molnums is not None:
        joined = molnums[1:] == molnums[:-1]
    elif resindices is not None:
        joined = _joined_by_residue(resindices, fragments)
    else:
        return fragments
    pairs = np.column_stack([fragments[:-1][joined], fragments[1:][joined]])
    return fragment_labels(pairs, n_fragments)[0][fragments]


def _joined_by_residue(resindices: Ints, fragments: Ints) -> Ints:
    """Tell which neighbours share a residue, unless it is a bag of several bonded molecules."""
    same = resindices[1:] == resindices[:-1]
    residues = np.concatenate([[0], np.cumsum(~same)])
    bonded = np.flatnonzero(np.bincount(fragments)[fragments] > 1)
    mixed = (np.diff(residues[bonded]) == 0) & (np.diff(fragments[bonded]) != 0)
    is_bag = np.zeros(residues[-1] + 1, dtype=bool)
    is_bag[residues[bonded[1:][mixed]]] = True
    return same & ~is_bag[residues[1:]]


def first_gap(labels: Ints) -> tuple[int, int] | None:
    """Return two sites of one molecule with only other molecules between them, if there are any."""
    starts = _run_starts(labels)
    if len(starts) == labels.max() + 1:
        return None
    resumed = np.ones(len(starts), dtype=bool)
    resumed[np.unique(labels[starts], return_index=True)[1]] = False
    after = int(starts[resumed][0])
    return int(np.flatnonzero(labels[:after] == labels[after])[-1]), after


def fold(site_types: Ints, rows: Rows, labels: Ints) -> tuple[list[Template], Ints]:
    """Return the molecule types in order of appearance, and their runs as (type, count).

    The molecules that `labels` marks are contiguous, and `rows` are sorted and unique.
    """
    starts = _run_starts(labels)
    bounds = np.append(starts, len(labels))
    # Sites, bonds, angles and dihedrals each as a table, and where each molecule begins in it
    tables = [site_types[:, np.newaxis]]
    edges = [bounds]
    for part in rows:
        edges.append(np.searchsorted(part[:, 0], bounds))
        tables.append(part - np.repeat(starts, np.diff(edges[-1]))[:, np.newaxis].astype(np.int32))

    # Molecules of one shape (numbers of sites and terms) make rows of equal length to compare.
    shapes = np.column_stack([np.diff(edge) for edge in edges])
    first_of_shape = _first_equal_row(shapes)
    by_shape = np.argsort(first_of_shape, kind="stable")
    first_equal = np.arange(len(starts))
    for members in np.split(by_shape, _run_starts(first_of_shape[by_shape])[1:]):
        if len(members) > 1:
            contents = [
                table[edge[members, np.newaxis] + np.arange(length)].reshape(len(members), -1)
                for table, edge, length in zip(tables, edges, shapes[members[0]], strict=True)
            ]
            first_equal[members] = members[_first_equal_row(np.hstack(contents))]

    run_starts = _run_starts(first_equal)
    examples, run_types = np.unique(first_equal[run_starts], return_inverse=True)
    templates = []
    for example in examples:
        sites, *terms = (
            table[edge[example] : edge[example + 1]]
            for table, edge in zip(tables, edges, strict=True)
        )
        templates.append(Template(sites[:, 0], tuple(terms)))
    return templates, np.column_stack([run_types, np.diff(run_starts, append=len(starts))])


def _run_starts(values: Ints) -> Ints:
    return np.flatnonzero(changes(values))


def _first_equal_row(matrix: Ints) -> Ints:
    """Return, for each row, the position of the first row that equals it."""
    # Most molecules equal the one before, which leaves few to sort.
    starts = np.flatnonzero(np.append(True, (matrix[1:] != matrix[:-1]).any(axis=1)))
    as_bytes = np.ascontiguousarray(matrix[starts]).view(f"V{matrix.itemsize * matrix.shape[1]}")
    _, firsts, classes = np.unique(as_bytes.ravel(), return_index=True, return_inverse=True)
    return np.repeat(starts[firsts][classes], np.diff(starts, append=len(matrix)))
