"""Working out which line of the file each row of edited data stands for."""

from __future__ import annotations

from bisect import bisect_left
from collections import defaultdict, deque
from collections.abc import Callable, Hashable, Iterable, Sequence
from itertools import pairwise

from .records import NewComment, Record


def match_rows(
    old: Sequence[Record], new: Sequence[Record], n_key_columns: int
) -> tuple[dict[int, int], set[int]]:
    """Return the old row of each new row that has one, and the new rows that stay in place."""
    origins: dict[int, int] = {}

    def pair(key: Callable[[Record], Hashable], olds: Iterable[int], news: Iterable[int]) -> None:
        waiting: defaultdict[Hashable, deque[int]] = defaultdict(deque)
        for row in olds:
            if row not in taken:
                waiting[key(old[row])].append(row)
        for row in news:
            if row not in origins and (candidates := waiting.get(key(new[row]))):
                origins[row] = candidates.popleft()
                taken.add(origins[row])

    taken: set[int] = set()
    everything = range(len(old)), range(len(new))
    pair(lambda record: (id(record.comment), record.values), *everything)
    pair(lambda record: id(record.comment), *everything)
    has_old_rows = bool(origins)
    pair(lambda record: record.values, *everything)

    # Between rows that are known, the others were edited if their number is the same.
    # If it is not, or if some were made from scratch beside rows from the data, go by the columns
    # that say which atoms a row is about: a new row must not inherit a comment or an #ifdef.
    known = [(-1, -1), *((origins[row], row) for row in _in_order(origins)), (len(old), len(new))]
    for (old_before, new_before), (old_after, new_after) in pairwise(known):
        olds = [row for row in range(old_before + 1, old_after) if row not in taken]
        news = [row for row in range(new_before + 1, new_after) if row not in origins]
        some_are_new = has_old_rows and any(
            isinstance(new[row].comment, NewComment | None) for row in news
        )
        if len(olds) == len(news) and not some_are_new:
            origins.update(zip(news, olds, strict=True))
            taken.update(olds)
        else:
            pair(lambda record: record.values[:n_key_columns], olds, news)
    return origins, set(_in_order(origins))


def _in_order(origins: dict[int, int]) -> list[int]:
    """Return the longest run of new rows whose old rows are in the same order."""
    ends: list[int] = []  # per length, the run's last row
    previous: dict[int, int | None] = {}
    for row in sorted(origins):
        length = bisect_left(ends, origins[row], key=origins.__getitem__)
        previous[row] = ends[length - 1] if length else None
        ends[length : length + 1] = [row]
    run = []
    last = ends[-1] if ends else None
    while last is not None:
        run.append(last)
        last = previous[last]
    return run[::-1]
