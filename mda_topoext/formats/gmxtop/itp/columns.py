"""The columns of each section, and how words become values and values words."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from enum import Enum
from numbers import Integral, Real
from typing import NoReturn

from ....errors import quoted
from ..grammar import INTEGER, INTERACTIONS, NUMBER, atomtype_layout, n_listed_atoms

Value = int | float | str | None

_FIXED_POINT = re.compile(r"[+-]?[0-9]*(?:\.([0-9]{1,30}))?")
_NUMBER_LIKE = re.compile(r"[+-]?[.,]?[0-9][0-9.,eE+-]*(?<![eE])|[+-]?(?:nan|inf)")
_ATOM_COLUMNS = ("ai", "aj", "ak", "al", "am")


class BadValue(Exception):
    """A value cannot be written; the argument says why."""


class Numeral(str):
    """A parameter that is shown as text. Doubling "180" must not give "180180"."""

    __slots__ = ()

    def __mul__(self, other: object) -> NoReturn:
        raise TypeError(f"the parameter {self!r} is text; use float() or astype(float) first")

    __rmul__ = __mul__


class Type(Enum):
    """What a column holds. Any column may hold a macro's name in place of a number."""

    WHOLE = "whole"
    REAL = "real"
    NUMBER = "number"  # whole numbers and reals, mixed
    NUMERAL = "numeral"  # numbers, shown as text
    TEXT = "text"

    @property
    def dtype(self) -> str:
        return {Type.WHOLE: "i4", Type.REAL: "f8"}.get(self, "O")

    def parsed(self, word: str | None) -> Value:
        if word is None or self is Type.TEXT:
            return word
        if self is Type.NUMERAL:
            return Numeral(word)
        if self is not Type.REAL and INTEGER.fullmatch(word):
            return int(word)
        return float(word) if NUMBER.fullmatch(word) else word

    def word(self, value: object, like: str | None) -> str:
        """Spell a value in full, with as many decimals as the word `like` if that loses none."""
        if isinstance(value, str):
            return self._checked(checked_word(value))
        if isinstance(value, bool) or not isinstance(value, Real) or math.isinf(value):
            raise BadValue(f"{value!r} is neither a finite number nor text; give one of those")
        number = float(str(value))  # through text, or a float32 gains digits that it never had
        if self is Type.WHOLE and not number.is_integer():
            raise BadValue(f"{number} is no whole number; round it")
        if self in (Type.WHOLE, Type.NUMBER) and number.is_integer():
            return str(int(number))
        if like and (fixed := _FIXED_POINT.fullmatch(like)):
            word = f"{number:.{len(fixed[1] or '')}f}"
            if float(word) == number and abs(number) < 1e15:
                return word
        return str(value) if isinstance(value, Integral) else repr(number)

    def _checked(self, word: str) -> str:
        """Text among numbers passes for a macro, unless it is a number gone wrong."""
        spelling = INTEGER if self is Type.WHOLE else NUMBER
        if self is not Type.TEXT and _NUMBER_LIKE.fullmatch(word) and not spelling.fullmatch(word):
            kind = "whole number" if self is Type.WHOLE else "number"
            raise BadValue(f"{quoted(word)} is no {kind}; give one, or the name of a macro")
        return word


def as_text(value: object) -> str:
    """Take bytes as well as strings, since scripts for GromacsWrapper have them."""
    if isinstance(value, bytes):
        with suppress(UnicodeDecodeError):
            return value.decode()
    if not isinstance(value, str):
        raise BadValue(f"{value!r} is no text; give a string")
    return value


def checked_word(value: object) -> str:
    word = as_text(value)
    if word.split() != [word] or re.search("[;\0\ufeff\x1a]", word) or word.endswith("\\"):
        raise BadValue(
            f"{quoted(word)} would break the line; give one word, without ';' or a final backslash"
        )
    return word


def checked_comment(value: object) -> str:
    comment = as_text(value)
    if re.search("[\r\n\0]", comment) or comment.rstrip().endswith("\\"):
        raise BadValue(
            f"{quoted(comment)} would break the line; give one line, without a final backslash"
        )
    return comment


def _nothing_absent(words: Sequence[str]) -> tuple[int, ...]:
    return ()


@dataclass(frozen=True)
class Columns:
    """The named columns of a section, then any number of them called ``c0``, ``c1``, ..."""

    named: tuple[tuple[str, Type], ...]
    n_required: int
    further: Type = Type.REAL
    first_further: int = 0
    #: The columns that a row may leave out in its middle, and which of them given words do.
    optional: tuple[int, ...] = ()
    absent: Callable[[Sequence[str]], tuple[int, ...]] = _nothing_absent

    @property
    def n_always_shown(self) -> int:
        """The required columns, and the function number even if no row has one."""
        return self.n_required + (self.name(self.n_required) == "func")

    def name(self, column: int) -> str:
        if column < len(self.named):
            return self.named[column][0]
        return f"c{column - len(self.named) + self.first_further}"

    def type(self, column: int) -> Type:
        return self.named[column][1] if column < len(self.named) else self.further

    def index(self, name: str) -> int:
        names = [name for name, _ in self.named]
        if name in names:
            return names.index(name)
        further = re.fullmatch(r"c(0|[1-9][0-9]{0,4})", name)
        if further is None or int(further[1]) < self.first_further:
            known = ", ".join([*names, self.name(len(names))])
            raise BadValue(f"there is no column {name!r}; use {known}, ... or comment")
        return len(names) + int(further[1]) - self.first_further

    def spread(self, words: Sequence[str]) -> list[str | None]:
        """Put a row's words in their columns."""
        spread: list[str | None] = list(words)
        for column in self.absent(words):
            spread.insert(column, None)
        return spread

    def packed(self, spread: list[str | None]) -> list[str]:
        """Undo :meth:`spread`, if the words would be read back into the same columns."""
        last = max([self.n_required - 1, *(i for i, word in enumerate(spread) if word)])
        spread = (spread + [None] * self.n_required)[: last + 1]
        for column, word in enumerate(spread):
            if word is None and self.name(column) == "func":
                spread[column] = "1"
            elif word is None and column not in self.optional:
                raise BadValue(
                    f"{self.name(column)} has no value; give one, since only the last columns "
                    "of a row can be left out"
                )
        words = [word for word in spread if word is not None]
        if words[0].startswith(("#", "[")):
            raise BadValue(f"{quoted(words[0])} would start a directive or heading; rename it")
        if self.spread(words) != spread:
            raise BadValue(
                f"GROMACS would read {quoted(' '.join(words))} into other columns; check the values"
            )
        return words


def _of(kind: Type, names: str | Sequence[str]) -> tuple[tuple[str, Type], ...]:
    return tuple((name, kind) for name in (names.split() if isinstance(names, str) else names))


def _terms(n_atoms: int, atom: Type, parameters: str = "", further: Type = Type.REAL) -> Columns:
    named = _of(atom, _ATOM_COLUMNS[:n_atoms]) + _of(Type.WHOLE, "func")
    return Columns(named + _of(Type.REAL, parameters), n_atoms, further, len(parameters.split()))


def _absent_from_atomtype(words: Sequence[str]) -> tuple[int, ...]:
    return tuple(column for column, has in enumerate(atomtype_layout(words), 1) if not has)


def _absent_from_dihedraltype(words: Sequence[str]) -> tuple[int, ...]:
    """Old force fields name two atoms, which shows in a function number in third place."""
    return (2, 3) if len(words) > 2 and len(words[2]) == 1 and words[2].isdigit() else ()


_WHOLE, _REAL, _TEXT = Type.WHOLE, Type.REAL, Type.TEXT
_WORDS = Columns((), 1, _TEXT)
_COLUMNS = {section: _terms(n_listed_atoms(section), _WHOLE) for section in INTERACTIONS} | {
    "defaults": Columns(
        _of(Type.NUMBER, "nbfunc comb_rule")
        + _of(_TEXT, "gen_pairs")
        + _of(_REAL, "fudgeLJ fudgeQQ"),
        2,
    ),
    "atomtypes": Columns(
        _of(_TEXT, "name bond_type")
        + _of(_WHOLE, "atnum")
        + _of(_REAL, "mass charge")
        + _of(_TEXT, "ptype")
        + _of(_REAL, "sigma epsilon"),
        n_required=8,
        first_further=2,
        optional=(1, 2),
        absent=_absent_from_atomtype,
    ),
    "bondtypes": _terms(2, _TEXT, "b0 kb"),
    "constrainttypes": _terms(2, _TEXT, "b0"),
    "pairtypes": _terms(2, _TEXT),
    "nonbond_params": _terms(2, _TEXT),
    "angletypes": _terms(3, _TEXT, "theta0 cth"),
    "dihedraltypes": Columns(
        _terms(4, _TEXT).named, n_required=5, optional=(2, 3), absent=_absent_from_dihedraltype
    ),
    "cmaptypes": _terms(5, _TEXT),
    "moleculetype": Columns((("name", _TEXT), ("nrexcl", _WHOLE)), 2, _TEXT),
    "atoms": Columns(
        _of(_WHOLE, "atomnr")
        + _of(_TEXT, "atomtype")
        + _of(_WHOLE, "resnr")
        + _of(_TEXT, "resname atomname")
        + _of(_WHOLE, "chargegrp")
        + _of(_REAL, "charge mass")
        + _of(_TEXT, "atomtypeB")
        + _of(_REAL, "chargeB massB"),
        n_required=6,
        further=_TEXT,
    ),
    "bonds": _terms(2, _WHOLE, "b0 kb"),
    "constraints": _terms(2, _WHOLE, "b0"),
    "angles": _terms(3, _WHOLE, "theta0 cth"),
    "dihedrals": _terms(4, _WHOLE, further=Type.NUMERAL),  # as GromacsWrapper had them
    "settles": _terms(1, _WHOLE, "doh dhh"),
    "virtual_sitesn": _terms(1, _WHOLE, further=Type.NUMBER),
    "exclusions": Columns((("ai", _WHOLE),), 1, _WHOLE),
    "molecules": Columns((("name", _TEXT), ("nmol", _WHOLE)), 2, _TEXT),
}


def columns_of(section: str) -> Columns:
    return _COLUMNS.get(section, _WORDS)
