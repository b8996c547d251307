"""``[ atomtypes ]``: the mass, charge and element that an atom takes from its type."""

from __future__ import annotations

import math
from typing import NamedTuple

from ...model.system import Labels
from .grammar import INTEGER, NUMBER, atomtype_layout
from .passages import Rows

_PARTICLE_TYPES = ("A", "N", "S", "B", "V", "D")
_NO_ELEMENT = -1


class AtomType(NamedTuple):
    mass: float
    charge: float
    atomic_number: int


UNDEFINED = AtomType(math.nan, math.nan, _NO_ELEMENT)


class AtomTypes:
    """A force field's atom types. A row is parsed when its type is first used, as few are."""

    def __init__(self) -> None:
        #: Whether there is a whole force field. Without, as in a lone ITP, any type may be used.
        self.complete = False
        self._rows: dict[str, tuple[Rows, int]] = {}
        self._parsed: dict[str, AtomType] = {}

    def add(self, rows: Rows) -> None:
        for row, line in enumerate(rows.lines):
            self._rows[line.split(maxsplit=1)[0]] = rows, row  # the last definition holds

    def get(self, name: str) -> AtomType | None:
        """Return the type called `name`, or None if it should be defined and is not."""
        if name not in self._rows:
            return None if self.complete else UNDEFINED
        if name not in self._parsed:
            self._parsed[name] = _parse(*self._rows[name])
        return self._parsed[name]

    def bonded_type(self, name: str) -> str:
        """Return the name by which ``[ bondtypes ]`` knows the type `name`."""
        if name not in self._rows:
            return name
        rows, row = self._rows[name]
        words = rows.lines[row].split()
        return words[1] if atomtype_layout(words)[0] else name

    def bonded_types(self, types: Labels) -> Labels:
        return Labels(types.codes, tuple(map(self.bonded_type, types.words)))


def _parse(rows: Rows, row: int) -> AtomType:
    words = rows.lines[row].split()
    has_bonded_type, has_number = atomtype_layout(words)
    first = 1 + has_bonded_type + has_number
    if len(words) >= first + 5:
        mass, charge, particle = words[first : first + 3]
        number = words[first - 1] if has_number else str(_NO_ELEMENT)
        if (
            all(NUMBER.fullmatch(word) and math.isfinite(float(word)) for word in (mass, charge))
            and particle.upper() in _PARTICLE_TYPES
            and INTEGER.fullmatch(number)
        ):
            return AtomType(float(mass), float(charge), int(number))
    raise rows.error(
        row,
        "the atom type cannot be read; give its name, an optional bonded type and atomic number, "
        "mass, charge, particle type (A, S, V or D) and non-bonded parameters",
    )
