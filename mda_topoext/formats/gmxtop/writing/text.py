"""Numbers, names and sections as grompp reads them."""

from __future__ import annotations

import re
from collections.abc import Container, Iterable, Iterator, Sequence
from itertools import count
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ....errors import quoted
from ....model.system import Floats

# grompp reads some names into 80 bytes, and a line into 4096.
_LONGEST_NAME = 70
_LONGEST_TITLE = 1000
_MOST_LISTED = 5
# What would end a word or a line, start a comment, or join the next line.
_UNSAFE = re.compile(r"[\s;\\]")


def numbers(values: NDArray[Any]) -> list[str]:
    """Spell each number with the fewest digits that give it back in its own precision."""
    distinct, inverse = np.unique(values, return_inverse=True)
    if values.dtype.kind == "f":
        shortest = (float(np.format_float_scientific(value)) + 0.0 for value in distinct)
        words = [repr(value).removesuffix(".0") for value in shortest]
    else:
        words = list(map(str, distinct.tolist()))
    return np.array(words, dtype=object)[inverse].tolist()


def simplest(values: Floats, margins: Floats | float) -> Floats:
    """Round each value to the fewest digits within its margin, as its author will have typed it."""

    def rounded(value: float, margin: float) -> float:
        candidates = (0.0, *(float(f"{value:.{digits}e}") for digits in range(16)))
        return next((each for each in candidates if abs(each - value) <= margin), value)

    pairs = np.ravel(values + 1j * np.asarray(margins, dtype=np.float64))
    distinct, inverse = np.unique(pairs, return_inverse=True)
    results = np.array([rounded(pair.real, pair.imag) for pair in distinct.tolist()])
    return results[inverse].reshape(values.shape)


def section(directive: str, heading: str, columns: Sequence[Sequence[str]]) -> Iterator[str]:
    """Yield the lines of a section; `heading` has a word for each column."""
    titles = heading.split()
    widths = [
        max(len(title), max(map(len, column), default=0))
        for title, column in zip(titles, columns, strict=True)
    ]
    template = " ".join(f"%{width + 1}s" for width in widths)
    yield f"\n[ {directive} ]"
    yield ";" + template % tuple(titles)
    for row in zip(*columns, strict=True):
        yield (" " + template % row).rstrip()


def continued(words: Sequence[str], per_line: int) -> str:
    """Join the words of one long entry over several lines."""
    firsts = range(0, len(words), per_line)
    return " \\\n".join("  " + " ".join(words[first : first + per_line]) for first in firsts)


def listed(items: Iterable[str]) -> str:
    items = list(dict.fromkeys(items))
    more = f" and {len(items) - _MOST_LISTED} more" if len(items) > _MOST_LISTED else ""
    return ", ".join(items[:_MOST_LISTED]) + more


def unused_name(name: str, taken: Container[str]) -> str:
    if name not in taken:
        return name
    return next(each for number in count(2) if (each := f"{name}_{number}") not in taken)


class Notices:
    """What the TOP does not say, or says otherwise than its source."""

    def __init__(self) -> None:
        self._items: dict[str, list[str]] = {}

    def add(self, remark: str, *items: str) -> None:
        """Note `items`, which take the place of "{}" in the one message of their `remark`."""
        self._items.setdefault(remark, []).extend(items)

    def messages(self) -> list[str]:
        return [remark.replace("{}", listed(items)) for remark, items in self._items.items()]

    def word(self, name: str, starts_line: bool = False) -> str:
        """Return a name that stays one word."""
        word = _UNSAFE.sub("_", _printable(name, _LONGEST_NAME)) or "_"
        return self.changed(name, _no_directive(word) if starts_line else word)

    def title(self, text: str) -> str:
        line = re.sub(r"[;\\]", "_", _printable(text.strip(), _LONGEST_TITLE))
        return self.changed(text.strip(), _no_directive(line))

    def changed(self, old: str, new: str) -> str:
        if new != old:
            self.add(
                "a TOP cannot hold some names, so it has {}", f"{quoted(new)} for {quoted(old)}"
            )
        return new


def _printable(text: str, most_bytes: int) -> str:
    printable = "".join(letter if letter.isprintable() else "_" for letter in text)
    return printable.encode()[:most_bytes].decode(errors="ignore")


def _no_directive(text: str) -> str:
    return re.sub(r"^[#\[]", "_", text)
