"""Lines or words of a text, whose columns are read for all of them at once."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cache, cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...errors import FormatError, located, quoted
from ...model.arrays import classify
from ...model.system import Floats, Ints, Labels, Mask
from .numbers import NEWLINE, SPACE, Characters, count_decimals, read_floats, read_integers
from .text import Text

_ROWS_PER_CHUNK = 1 << 14  # so that a chunk's columns stay in the processor's cache
_BYTES_PER_CHUNK = 1 << 18
_KEY_WIDTH = 8


@dataclass(frozen=True, eq=False)
class Spans:
    """Span ``i`` is ``data[starts[i]:stops[i]]``. Beyond its end it reads as blank.

    Columns count from 0. Without `stop`, they reach to the end of the longest span.
    """

    text: Text
    data: Characters
    #: The number of the line that `data` starts with.
    first_line: int
    starts: Ints
    stops: Ints

    @classmethod
    def lines(cls, text: Text, data: Characters, first_line: int) -> Spans:
        stops = line_ends(data)
        return cls(text, data, first_line, np.r_[0, stops + 1][:-1], stops)

    def __len__(self) -> int:
        return len(self.starts)

    def take(self, rows: Ints | Mask | slice) -> Spans:
        return replace(self, starts=self.starts[rows], stops=self.stops[rows])

    def string(self, row: int) -> str:
        return self.text.decode(self.data[self.starts[row] : self.stops[row]].tobytes())

    def is_cut_short(self, needed: int | None = None) -> bool:
        """Whether the file ends in the last line, which is shorter than `needed` or the first."""
        length = self.stops[-1] - self.starts[-1]
        is_open = self.stops[-1] == len(self.data)
        return bool(is_open and length < (needed or self.stops[0] - self.starts[0]))

    def ends_in_cut_number(self) -> bool:
        """Whether the file ends in the last span, with fewer decimals than all others have."""
        if len(self) < 2 or self.stops[-1] < len(self.data):
            return False
        others = set(map(count_decimals, self.take(slice(-1)).words().words))
        return len(others) == 1 and count_decimals(self.string(-1)) < others.pop()

    def line_number(self, row: int) -> int:
        return self.first_line + int(np.count_nonzero(self.data[: self.starts[row]] == NEWLINE))

    def message(self, row: int, cause: str) -> str:
        return located(self.text.name, self.line_number(row), cause)

    def complaint(self, is_bad: Mask, cause: str, start: int = 0, stop: int | None = None) -> str:
        """Word a message on the first bad row. `cause` gets its columns in the place of {}."""
        row = int(np.nonzero(is_bad)[0][0])
        return self.message(row, cause.format(quoted(self.string(row)[start:stop].strip())))

    def refuse(self, is_bad: Mask, cause: str, start: int = 0, stop: int | None = None) -> None:
        if is_bad.any():
            raise FormatError(self.complaint(is_bad, cause, start, stop))

    @cached_property
    def _chunks(self) -> list[_Chunk]:
        firsts = range(0, len(self), _ROWS_PER_CHUNK)
        return [_Chunk(self, slice(first, first + _ROWS_PER_CHUNK)) for first in firsts]

    def tables(self, start: int, width: int) -> Iterator[tuple[slice, Characters]]:
        """Yield some rows at a time, and a new table of their characters."""
        return ((chunk.rows, chunk.table(start, width)) for chunk in self._chunks)

    def _width(self, start: int, stop: int | None) -> int:
        return (stop or int((self.stops - self.starts).max(initial=1))) - start

    def table(self, start: int = 0, stop: int | None = None) -> Characters:
        table = np.empty((len(self), self._width(start, stop)), dtype=np.uint8)
        for rows, part in self.tables(start, table.shape[1]):
            table[rows] = part
        return table

    def keys(self, start: int = 0, width: int = _KEY_WIDTH) -> NDArray[np.uint64]:
        """Pack up to eight columns into a number, with the first in its lowest byte."""
        keys = np.empty(len(self), dtype="<u8")
        for rows, table in self.tables(start, _KEY_WIDTH):
            np.bitwise_and(table.view("<u8")[:, 0], np.uint64(256**width - 1), out=keys[rows])
        return keys

    def words(self, start: int = 0, stop: int | None = None) -> Labels:
        """Return the columns without the blanks around them. Each word is listed once."""
        return self.adjacent_words(start, start + self._width(start, stop))[0]

    def adjacent_words(self, *bounds: int) -> list[Labels]:
        """Do as `words` for the columns between each bound and the next, in one pass."""
        start, stop = bounds[0], bounds[-1]
        codes, examples = classify(self.keys(start, min(stop - start, _KEY_WIDTH)))
        for column in range(start + _KEY_WIDTH, stop, _KEY_WIDTH):
            more, others = classify(self.keys(column, min(stop - column, _KEY_WIDTH)))
            codes, examples = classify(codes * len(others) + more)
        spellings = self.take(examples).table(start, stop).view(f"V{stop - start}")[:, 0].tolist()
        texts = list(map(self.text.decode, spellings))
        columns = (
            Labels.of(text[first - start : last - start].strip() for text in texts)
            for first, last in pairwise(bounds)
        )
        return [_spread(column, codes) for column in columns]

    def integers(self, start: int = 0, stop: int | None = None) -> tuple[Ints, Mask]:
        """Return the values, and which of them were whole numbers of 32 bits."""
        values, is_read = self._numbers(read_integers, start, self._width(start, stop), 1, float)
        is_read &= np.abs(values) < 2**31
        return np.where(is_read, values, 0)[:, 0].astype(np.int64), is_read[:, 0]

    def floats(
        self, start: int = 0, stop: int | None = None, count: int = 1, dtype: type = np.float32
    ) -> tuple[Floats, Mask]:
        """Read `count` fields of equal width per row, and tell which of them were numbers."""
        return self._numbers(read_floats, start, self._width(start, stop), count, dtype)

    def _numbers(
        self,
        read: Callable[[Characters], tuple[Floats, Mask]],
        start: int,
        width: int,
        count: int,
        dtype: type,
    ) -> tuple[Floats, Mask]:
        values: Floats = np.empty((len(self), count), dtype=dtype)
        is_read = np.empty(values.shape, dtype=bool)
        with np.errstate(over="ignore"):
            for rows, table in self.tables(start, width):
                found = read(table.reshape(-1, width // count))
                values[rows], is_read[rows] = (each.reshape(-1, count) for each in found)
        return values, is_read


class _Chunk:
    """Some spans, with what can be known of them before the columns are."""

    def __init__(self, spans: Spans, rows: slice) -> None:
        self.rows, self._data = rows, spans.data
        self._starts, self._stops = spans.starts[rows], spans.stops[rows]
        self._first, self._last = int(self._starts.min()), int(self._starts.max())
        self._shortest = int((self._stops - self._starts).min())
        steps = np.diff(self._starts)
        self._step = int(steps[0]) if len(steps) and 0 < steps.min() == steps.max() else None

    def table(self, start: int, width: int) -> Characters:
        data = self._data[self._first + start : self._last + start + width]
        n_windows = self._last - self._first + 1
        if len(data) < n_windows + width - 1:
            data = np.r_[data, np.zeros(n_windows + width - 1 - len(data), dtype=np.uint8)]
        windows: Any = np.ndarray(n_windows, f"V{width}", data.data, strides=(1,))
        rows = windows[:: self._step].copy() if self._step else windows[self._starts - self._first]
        table = rows.view(np.uint8)
        if self._shortest < start + width:
            lengths = self._stops - self._starts - start
            inside = _masks(width).take(lengths, mode="clip").view(np.uint8)
            table = (table & inside) | (np.uint8(SPACE) & ~inside)
        return table.reshape(-1, width)


@cache
def _masks(width: int) -> NDArray[Any]:
    """Return, for each length up to `width`, a row whose bytes are full that far and then 0."""
    return (np.tri(width + 1, width, -1, dtype=np.uint8) * np.uint8(255)).view(f"V{width}")[:, 0]


def _spread(words: Labels, codes: Ints) -> Labels:
    if len(words.words) == 1:  # zeros cost neither time nor memory until they are written to
        return Labels(np.zeros(len(codes), dtype=np.intp), words.words)
    return Labels(words.codes.astype(np.intp)[codes], words.words)


def line_ends(data: Characters) -> Ints:
    """Return the place of each line break, and the text's end if its last line has none."""
    ends = [
        np.flatnonzero(data[start : start + _BYTES_PER_CHUNK] == NEWLINE) + start
        for start in range(0, len(data), _BYTES_PER_CHUNK)
    ]
    is_open = len(data) and data[-1] != NEWLINE
    return np.concatenate([*ends, np.full(int(is_open), len(data))])
