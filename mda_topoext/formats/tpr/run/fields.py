"""Reading the fields of the run parameters, and keeping them under their ``.mdp`` names."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ....model.system import Groups
from ..cursor import Cursor
from .spellings import SPELLINGS

Value = int | float | str | tuple[int, ...] | tuple[float, ...] | tuple[str, ...]


class Fields:
    """A cursor in the run parameters, and the settings that it has passed.

    A code stands for a field's type: ``i`` integer, ``l`` long integer, ``b`` flag, ``r`` real in
    the file's precision, ``f`` float, ``d`` double.
    """

    def __init__(self, cursor: Cursor, version: int, groups: Mapping[str, Groups]) -> None:
        self.cursor, self.version, self.groups = cursor, version, groups
        self.values: dict[str, Value] = {}
        self.types: dict[str, np.dtype[Any]] = {"b": cursor.byte_type, "r": cursor.real_type}
        for code, name in {"i": "i4", "l": "i8", "f": "f4", "d": "f8"}.items():
            self.types[code] = np.dtype(cursor.int_type.byteorder + name)

    def has(self, change: int, until: int | None = None) -> bool:
        return self.version >= change and (until is None or self.version < until)

    def skip(self, codes: str, times: int = 1) -> None:
        self.cursor.advance(times * sum(self.types[code].itemsize for code in codes))

    def skip_list(self, code: str, what: str) -> None:
        """Move past a count, and so many values."""
        self.skip(code, self.cursor.count(what))

    def numbers(self, code: str, count: int, what: str) -> tuple[Any, ...]:
        values = self.cursor.array(self.types[code], count)
        if not np.isfinite(values).all():
            raise self.cursor.mismatch(f"{what} is not a number")
        return tuple(values.tolist() if values.dtype.kind != "f" else _as_typed(values))

    def keep(self, code: str, *names: str) -> None:
        """Read one number for each of `names`."""
        for name in names:
            (self.values[name],) = self.numbers(code, 1, name)

    def spelling(self, name: str) -> str:
        number, words = self.cursor.integer(), SPELLINGS[name]
        if number not in range(len(words)):
            raise self.cursor.mismatch(f"{name} is choice number {number}, which is not known")
        return words[number]

    def choose(self, *names: str) -> None:
        for name in names:
            self.values[name] = self.spelling(name)

    def switch(self, name: str) -> bool:
        is_on = self.cursor.flag(name)
        self.values[name] = yes_or_no(is_on)
        return is_on


def yes_or_no(is_on: object) -> str:
    return "yes" if is_on else "no"


def _as_typed(values: NDArray[Any]) -> list[float]:
    """Give the shortest decimals that make these numbers: 0.9, and not 0.899999976."""
    shortest = values.astype(str).astype(float)
    # GROMACS also keeps numbers of single precision in doubles, which then have many digits.
    with np.errstate(over="ignore"):
        narrow = values.astype(np.float32)
    has_noise = (narrow == values) & (np.char.mod("%.12g", shortest).astype(float) != shortest)
    return np.where(has_noise, narrow.astype(str).astype(float), shortest).tolist()
