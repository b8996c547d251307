"""Macros as grompp expands them.

It tries each macro once, in the order of definition, on whole words. So a value is itself expanded
only by macros defined later, and a macro without a value leaves the text alone.
"""

from __future__ import annotations

import re
from collections.abc import Mapping
from numbers import Real

import numpy as np

from .passages import Passage, Place

MAX_LINE = 2**20
# Macros may lengthen a passage by this factor: far more than parameters do, far less than a bomb.
_MAX_GROWTH = 64
# And all passages together by this many bytes, and this factor.
_MAX_ADDED, _MAX_TOTAL_GROWTH = 2**24, 8

# The look-behind follows the first letter, so that the search skips numbers at full speed.
_WORD = re.compile(r"([A-Za-z_](?<!\w.)\w*)", re.ASCII)


def checked_defines(defines: Mapping[str, object] | None) -> dict[str, str]:
    """Turn a user's mapping into names and values, as ``-DNAME=value`` gives them."""
    if defines is None:
        return {}
    if not isinstance(defines, Mapping):
        raise TypeError(f"defines must be a mapping such as {{'POSRES': True}}, not {defines!r}")
    checked = {}
    for name, value in defines.items():
        if not isinstance(name, str) or name.split() != [name] or name.startswith("-D"):
            raise ValueError(f"{name!r} is no macro name; give one word, such as 'POSRES'")
        if value is None or isinstance(value, bool | np.bool_):
            if value:
                checked[name] = ""
        elif not isinstance(value, str | Real):
            raise TypeError(f"the macro {name} must be True, False, text or a number: {value!r}")
        elif re.search(r"[\r\n]", str(value)):
            raise ValueError(f"the value of the macro {name} must be one line: {value!r}")
        else:
            checked[name] = str(value)
    return checked


class Macros:
    """The macros that are defined at one point of a topology."""

    def __init__(self, defines: Mapping[str, str]) -> None:
        self._ranks: dict[str, int] = {}
        self._values: dict[str, str] = {}
        # Names such as "k-1", which a search for words does not find.
        self._irregular: set[str] = set()
        #: How often the set of names has changed. It also ranks them in the order of definition.
        self.n_changes = 0
        self._room = _MAX_ADDED
        for name, value in defines.items():
            self.define(name, value)

    def __contains__(self, name: str) -> bool:
        return name in self._ranks

    def as_defines(self) -> dict[str, str]:
        """Return the names and their values, in the order of definition."""
        return {name: self._values.get(name, "") for name in self._ranks}

    def define(self, name: str, value: str) -> None:
        if name not in self._ranks:
            self.n_changes += 1
            self._ranks[name] = self.n_changes
        self._forget_value(name)
        if value:
            self._values[name] = value
            if not _WORD.fullmatch(name):
                self._irregular.add(name)

    def undefine(self, name: str) -> None:
        if self._ranks.pop(name, None):
            self.n_changes += 1
        self._forget_value(name)

    def _forget_value(self, name: str) -> None:
        self._values.pop(name, None)
        self._irregular.discard(name)

    def expand(self, passage: Passage) -> Passage:
        """Replace the macros in a passage. Its lines keep their numbers."""
        self._room += _MAX_TOTAL_GROWTH * len(passage.text)
        if self._values:
            parts = _WORD.split(passage.text)
            names = self._reachable(parts[1::2])
            if any(names or name in passage.text for name in self._irregular):
                passage = self._expand_in_turn(passage)
            elif names:
                passage = self._expand_at_once(parts, names, passage.place)
        check_line_lengths(passage)
        self._room -= len(passage.text)
        if self._room < 0:
            raise passage.place.error(
                f"by here the macros expand to more than {_MAX_ADDED // 2**20} MB plus "
                f"{_MAX_TOTAL_GROWTH} times the text, which is the limit; check their #define lines"
            )
        return passage

    def _reachable(self, words: list[str]) -> set[str]:
        """Return the macros among `words`, and those in their values."""
        names = set(filter(self._values.__contains__, words))
        pending = list(names)
        while pending:
            for word in _WORD.findall(self._values[pending.pop()]):
                if word in self._values and word not in names:
                    names.add(word)
                    pending.append(word)
        return names

    def _expand_at_once(self, parts: list[str], names: set[str], place: Place) -> Passage:
        expanded: dict[str, str | None] = {}  # None: too long for a line
        for name in sorted(names, key=self._ranks.__getitem__, reverse=True):
            pieces = _substituted(_WORD.split(self._values[name]), expanded)
            fits = None not in pieces and sum(len(piece or "") for piece in pieces) <= MAX_LINE
            expanded[name] = "".join(filter(None, pieces)) if fits else None
        return _joined(parts, _substituted(parts, expanded), place)

    def _expand_in_turn(self, passage: Passage) -> Passage:
        limit = _growth_limit(len(passage.text))
        for name in sorted(self._values, key=self._ranks.__getitem__):
            if name in passage.text:
                parts = re.split(rf"(?<!\w)({re.escape(name)})(?!\w)", passage.text, flags=re.ASCII)
                pieces = _substituted(parts, {name: self._values[name]})
                passage = _joined(parts, pieces, passage.place, limit)
        return passage


def _substituted(parts: list[str], values: Mapping[str, str | None]) -> list[str | None]:
    """Replace the words in the result of a split that kept them."""
    pieces: list[str | None] = list(parts)
    pieces[1::2] = map(values.get, parts[1::2], parts[1::2])
    return pieces


def _growth_limit(size: int) -> int:
    return size * _MAX_GROWTH + MAX_LINE


def _joined(parts: list[str], pieces: list[str | None], place: Place, limit: int = 0) -> Passage:
    """Join `pieces`, which replace `parts`, unless that takes too much memory."""
    limit = limit or _growth_limit(sum(map(len, parts)))
    if None in pieces or sum(map(len, filter(None, pieces))) > limit:
        sizes = [np.inf if piece is None else len(piece) for piece in pieces]
        culprit = int(np.argmax(np.cumsum(sizes) > limit))
        raise place.below("".join(parts[:culprit]).count("\n")).error(
            "the macros here expand to more than 1 MB; check their #define lines"
        )
    return Passage("".join(filter(None, pieces)), place)


def check_line_lengths(passage: Passage) -> None:
    start = 0
    while len(passage.text) - start > MAX_LINE:
        end = passage.text.rfind("\n", start, start + MAX_LINE + 1)
        if end < 0:
            raise passage.place_at(start).error(
                "the line is longer than 1 MB once its macros are expanded; "
                "check the file's line ends and its #define lines"
            )
        start = end + 1
