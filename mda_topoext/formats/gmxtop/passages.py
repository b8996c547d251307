"""Runs of lines that know where they came from, so that errors can name the place."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

from ...errors import DoubtWarning, FormatError, located, quoted, warn

_COMMENT = re.compile(r";[^\n]*")
_LONGEST_CHAIN = 8


@dataclass(frozen=True)
class Place:
    """A line of a file, and the ``#include`` line that led to that file."""

    filename: str
    line: int = 1
    included_from: Place | None = None

    def below(self, n_lines: int) -> Place:
        return Place(self.filename, self.line + n_lines, self.included_from)

    def error(self, cause: str) -> FormatError:
        return FormatError(self._message(cause))

    def warn(self, cause: str) -> None:
        warn(DoubtWarning, self._message(cause))

    def _message(self, cause: str) -> str:
        chain = []
        place = self.included_from
        while place is not None:
            chain.append(f"\n  included from {place.filename}, line {place.line}")
            place = place.included_from
        if len(chain) > _LONGEST_CHAIN:
            chain[3:-3] = [f"\n  ... {len(chain) - 6} more"]
        return located(self.filename, self.line, cause) + "".join(chain)


@dataclass(frozen=True)
class Passage:
    """Consecutive lines of one file, each ending in LF. `place` is the first of them."""

    text: str
    place: Place

    def place_at(self, offset: int) -> Place:
        return self.place.below(self.text.count("\n", 0, offset))

    def split_at(self, mark: str) -> Iterator[tuple[Passage, str, Place]]:
        """Split at the lines that start with `mark`.

        Yield the passage before each, the rest of the line and its place. The last item has what
        follows them all, and a line break in place of the rest of a line.
        """
        text, start, place = self.text, 0, self.place
        found = text.find(mark)
        while found >= 0:
            begin, end = text.rfind("\n", 0, found) + 1, text.index("\n", found)
            if not text[begin:found].strip():
                marked = place.below(text.count("\n", start, begin))
                yield Passage(text[start:begin], place), text[found + 1 : end], marked
                start, place = end + 1, marked.below(1)
            found = text.find(mark, end)
        yield Passage(text[start:], place), "\n", place

    def pieces(self, size: int) -> Iterator[Passage]:
        """Cut into whole lines of about `size` characters, to bound the memory of later steps."""
        start, place = 0, self.place
        while start < len(self.text):
            end = self.text.find("\n", start + size) + 1 or len(self.text)
            text = self.text[start:end]
            yield Passage(text, place)
            start, place = end, place.below(text.count("\n"))


def data_lines(text: str) -> list[str]:
    return list(filter(None, _stripped(text)))


def _stripped(text: str) -> Iterator[str]:
    return map(str.strip, _COMMENT.sub("", text).split("\n"))


class Rows:
    """The lines of a passage that hold data, without their comments."""

    def __init__(self, passage: Passage) -> None:
        self.passage = passage
        self.lines = data_lines(passage.text)

    def place(self, row: int) -> Place:
        """Find the line of a row. This takes time, so it is for messages only."""
        offsets = (offset for offset, line in enumerate(_stripped(self.passage.text)) if line)
        return self.passage.place.below(next(islice(offsets, row, None)))

    def error(self, row: int, cause: str) -> FormatError:
        return self.place(row).error(self._quoting(row, cause))

    def warn(self, row: int, cause: str) -> None:
        self.place(row).warn(self._quoting(row, cause))

    def _quoting(self, row: int, cause: str) -> str:
        return f"in {quoted(' '.join(self.lines[row].split()))}, {cause}"
