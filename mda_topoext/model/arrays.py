"""Small array operations that NumPy lacks, or does slowly on rows."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .system import Ints, Mask

_KEYS_SAMPLED = 4096


def starts(sizes: Ints) -> Ints:
    """Return where each of several adjacent runs begins."""
    return np.cumsum(sizes, dtype=np.intp) - sizes


def ranges(firsts: Ints, sizes: Ints) -> Ints:
    """Join ``arange(first, first + size)`` for every pair."""
    joined = np.repeat(firsts - starts(sizes), sizes)
    joined += np.arange(len(joined))
    return joined


def changes(*columns: NDArray[Any]) -> Mask:
    """Mark the first item, and each that differs from the one before it in any column."""
    changed = np.zeros(len(columns[0]), dtype=bool)
    changed[:1] = True
    for column in columns:
        changed[1:] |= column[1:] != column[:-1]
    return changed


def packed(high: Ints, low: Ints) -> Ints:
    """Return one sort key for each two values, which must lie between 0 and 2**31."""
    return high.astype(np.int64) << 32 | low


def pair_keys(pairs: Ints) -> Ints:
    """Return one sort key for each pair, which is the same for its reverse."""
    return packed(np.minimum(*pairs.T), np.maximum(*pairs.T))


def first_of_each_row(rows: Ints) -> Ints:
    """Return the index of each distinct row's first occurrence, in the rows' sorted order."""
    keys = [
        packed(rows[:, i], rows[:, min(i + 1, rows.shape[1] - 1)])
        for i in range(0, rows.shape[1], 2)
    ]
    order = np.lexsort(keys[::-1])
    return order[changes(*(key[order] for key in keys))]


def lower_end_first(rows: Ints) -> Ints:
    """Reverse, in place, each term whose first atom is above its last."""
    backwards = np.flatnonzero(rows[:, 0] > rows[:, -1])
    rows[backwards] = rows[backwards, ::-1]
    return rows


def unique_terms(rows: Ints) -> Ints:
    """Sort rows of atom indices and drop repeats, counting a row and its reverse as one."""
    rows = lower_end_first(rows.astype(np.int32))
    return rows.take(first_of_each_row(rows), axis=0)


def places_in(atoms: Ints, rows: Ints) -> Ints:
    """Keep the rows that hold only some of the distinct `atoms`, and number them by place there."""
    if not len(rows) or not len(atoms):
        return rows[:0]
    lowest, highest = int(atoms.min()), int(atoms.max())
    # The table's two ends stand for all atoms beyond them.
    places = np.full(highest - lowest + 3, -1, dtype=np.int32)
    places[atoms - (lowest - 1)] = np.arange(len(atoms))
    found = places.take(rows - (lowest - 1), mode="clip")
    is_inside = np.logical_and.reduce([column >= 0 for column in found.T])
    return found if is_inside.all() else found[is_inside]


def classify(keys: NDArray[Any]) -> tuple[Ints, Ints]:
    """Return a class number per key, and the index of one key of each class."""
    run_starts = np.flatnonzero(changes(keys))
    if 4 * len(run_starts) > len(keys):  # too short to be worth repeating afterwards
        run_starts = np.arange(len(keys))
    runs = keys if len(run_starts) == len(keys) else keys[run_starts]
    # A few names make up most of a system, so only the keys that a sample lacks need sorting.
    distinct = np.unique(runs[:: len(runs) // _KEYS_SAMPLED + 1])
    classes = np.searchsorted(distinct, runs)
    if len(missed := np.flatnonzero(distinct.take(classes, mode="clip") != runs)):
        others, more = np.unique(runs[missed], return_inverse=True)
        classes[missed] = more + len(distinct)
        distinct = np.r_[distinct, others]
    examples = np.empty(len(distinct), dtype=np.intp)
    examples[classes] = run_starts
    if len(runs) < len(keys):
        classes = np.repeat(classes, np.diff(run_starts, append=len(keys)))
    return classes, examples
