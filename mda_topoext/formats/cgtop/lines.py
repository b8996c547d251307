"""A cursor over the lines of a CGTOP file, whose words are found and converted all at once."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np

from ...errors import DoubtWarning, FormatError, located, quoted, warn
from ...model.system import Ints

COMMENT = re.compile(r"#.*|//.*")
NOT_A_NUMBER = -1

_KEYWORDS = frozenset(
    {"cgsites", "cgtypes", "threebody", "density_nonbonded", "density_weights", "moltypes"}
    | {"mol", "sitetypes", "bonds", "angles", "dihedrals", "system"}
)
_MOST_DIGITS = 18  # what always fits in 64 bits
_COUNT = re.compile(rf"\+?[0-9]{{1,{_MOST_DIGITS}}}")
_WIDE_SPACE = re.compile(r"[^\S\x00-\x7f]")


@dataclass(frozen=True)
class Header:
    """A line that opens a block. `index` counts the lines that have words, from 0."""

    index: int
    keyword: str
    count: int
    #: The word after the count, or "".
    option: str


class Lines:
    """The lines that have words, without comments. Words after those that are due are skipped."""

    def __init__(self, text: str, filename: str) -> None:
        self.filename = filename
        self.position = 0
        self._ends_in_mid_line = not text.endswith("\n")
        self._last_header: Header | None = None
        self._warned_of_surplus = False
        if "#" in text or "//" in text:
            text = COMMENT.sub("", text)
        if not text.isascii():
            text = _WIDE_SPACE.sub(" ", text)
        self._data = f"\n{text}\n".encode()

        characters = np.frombuffer(self._data, dtype=np.uint8)
        blank = (characters == ord(" ")) | ((characters >= ord("\t")) & (characters <= ord("\r")))
        edges = np.flatnonzero(blank[1:] != blank[:-1]) + 1
        self._starts, self._ends = edges[0::2], edges[1::2]
        self._values = _whole_numbers(characters, self._starts, self._ends)

        words_before = np.searchsorted(self._starts, np.flatnonzero(characters == ord("\n")))
        n_words = np.diff(words_before)
        filled = np.flatnonzero(n_words)
        self._line_numbers = filled + 1
        self._first_word = words_before[filled]
        self._n_words = n_words[filled]

    def __len__(self) -> int:
        return len(self._first_word)

    def words(self, index: int) -> list[str]:
        """Return the words of a line; past the end there are none."""
        if index >= len(self):
            return []
        first = self._first_word[index]
        last = first + self._n_words[index] - 1
        return [
            word.decode() for word in self._data[self._starts[first] : self._ends[last]].split()
        ]

    def first_words(self, indices: Ints) -> list[bytes]:
        first = self._first_word[indices]
        spans = map(slice, self._starts[first].tolist(), self._ends[first].tolist())
        return list(map(self._data.__getitem__, spans))

    def comes(self, keyword: str, ahead: int = 0) -> bool:
        return self.words(self.position + ahead)[:1] == [keyword]

    def header(self, keyword: str, at_least: int = 0) -> Header:
        """Read ``keyword count [option]``."""
        index = self.keyword(keyword)
        count, option = [*self.words(index), "", ""][1:3]
        if not _COUNT.fullmatch(count) or int(count) < at_least:
            due = f"a whole number from {at_least} to 2147483647"
            raise self.error(index, f"{self.shown(index)} needs {due} after '{keyword}'")
        self._last_header = Header(index, keyword, int(count), option)
        return self._last_header

    def keyword(self, keyword: str) -> int:
        """Step over a line that starts with `keyword`, and return its index."""
        index = self.position
        if index == len(self):
            raise self._truncated(f"'{keyword}' should follow")
        if not self.comes(keyword):
            advice = self._advice(self.words(index)[0], keyword)
            raise self.error(index, f"expected '{keyword}' but found {self.shown(index)}; {advice}")
        self.position += 1
        return index

    def _advice(self, found: str, due: str) -> str:
        if found.lower() == due:
            return "keywords are in lower case"
        if self._last_header is None:
            return "a CGTOP file starts with it, and comments start with // or #"
        if found in ("angles", "dihedrals") and due in ("mol", "system"):
            return "only a molecule of style -1 lists angles and dihedrals, once each"
        if {found, due} == {"mol", "system"}:
            return "check the count after 'moltypes'"
        if found in _KEYWORDS and due in ("bonds", "angles", "dihedrals"):
            return f"write '{due} 0' if there are none"
        return f"check its spelling, and the count in {self.cited(self._last_header)}"

    def numbers(self, header: Header, width: int) -> tuple[range, Ints]:
        """Read the rows of a block as whole numbers, with NOT_A_NUMBER for any other word."""
        span = self.rows(header, width)
        lines = slice(span.start, span.stop)
        first = self._first_word[lines]
        longer = np.flatnonzero(self._n_words[lines] > width)
        numeric = self._values[first[longer]] != NOT_A_NUMBER
        surplus = longer[numeric & (self._values[first[longer] + width] != NOT_A_NUMBER)]
        if len(surplus) and not self._warned_of_surplus:
            self._warned_of_surplus = True
            index = span[surplus[0]]
            self.warn(
                index,
                f"{self.shown(index)} has more than the {width} number(s) that belong there; "
                "like MSCG, this reader skips the rest of every such line",
            )
        return span, self._values[first[:, np.newaxis] + np.arange(width)]

    def rows(self, header: Header, width: int) -> range:
        """Step over the rows that `header` announces, each of `width` words or more."""
        span = range(self.position, min(self.position + header.count, len(self)))
        short = np.flatnonzero(self._n_words[span.start : span.stop] < width)
        if len(short):
            index = span[short[0]]
            self.check_no_keyword(header, span[: short[0] + 1])
            raise self.error(
                index,
                f"{self.shown(index)} is too short: each line under {self.cited(header)} "
                f"needs {width} values, with spaces between them",
            )
        if len(span) < header.count:
            self.check_no_keyword(header, span)
            due = f"the {header.count} lines that {self.cited(header)} announces"
            raise self._truncated(f"it has {len(span)} of {due}")
        self.position = span.stop
        return span

    def check_no_keyword(self, header: Header, span: range) -> None:
        """Blame the count if the next block starts among the lines `span` of a faulty one."""
        named = self._values[self._first_word[span.start : span.stop]] == NOT_A_NUMBER
        offsets = np.flatnonzero(named)
        for offset, word in zip(offsets, self.first_words(offsets + span.start), strict=True):
            if word.decode() in _KEYWORDS:
                raise self.block_too_short(header, span[offset], int(offset))

    def block_too_short(self, header: Header, index: int, n_found: int) -> FormatError:
        return self.error(
            index,
            f"{self.shown(index)} comes after {n_found} of the {header.count} lines that "
            f"{self.cited(header)} announces; correct the count or add the missing lines",
        )

    def shown(self, index: int) -> str:
        return quoted(" ".join(self.words(index)))

    def cited(self, header: Header) -> str:
        return f"'{header.keyword} {header.count}' (line {self._line_numbers[header.index]})"

    def error(self, index: int, cause: str) -> FormatError:
        if self._ends_in_mid_line and index == len(self) - 1:
            cause += ". The file stops in this line, so it may be truncated"
        return FormatError(self._located(index, cause))

    def warn(self, index: int, cause: str) -> None:
        warn(DoubtWarning, self._located(index, cause))

    def _truncated(self, lack: str) -> FormatError:
        cause = f"the file is truncated: {lack}; copy or write it again"
        return FormatError(self._located(len(self) - 1, cause))

    def _located(self, index: int, cause: str) -> str:
        return located(self.filename, int(self._line_numbers[index]), cause)


def _whole_numbers(characters: Ints, starts: Ints, ends: Ints) -> Ints:
    """Return the value of each word that is a whole number, and NOT_A_NUMBER for the others."""
    at = starts + (characters[starts] == ord("+"))
    lengths = np.minimum(ends - at, _MOST_DIGITS + 1).astype(np.uint8)
    values = np.full(len(starts), NOT_A_NUMBER, dtype=np.int64)
    for length in range(1, min(int(lengths.max(initial=0)), _MOST_DIGITS) + 1):
        words = np.flatnonzero(lengths == length)
        first = at[words]
        total = np.zeros(len(words), dtype=np.int64)
        numeric = np.ones(len(words), dtype=bool)
        for place in range(length):
            digits = characters[place:][first] - np.uint8(ord("0"))  # others wrap to above 9
            numeric &= digits <= 9
            total *= 10
            total += digits
        values[words[numeric]] = total[numeric]
    return values
