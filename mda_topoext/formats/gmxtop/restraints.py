"""Bonds of type 10, the only ones that grompp drops if their parameters are all zero."""

from __future__ import annotations

from collections.abc import Sequence

from .atomtypes import AtomTypes
from .grammar import leading_numbers
from .passages import Rows

_N_PARAMETERS = 4  # per state
_TYPE_COLUMN, _TYPE_B_COLUMN = 1, 8


class RestraintTypes:
    """The rows of ``[ bondtypes ]`` that have function 10."""

    def __init__(self, atomtypes: AtomTypes) -> None:
        self._atomtypes = atomtypes
        self._parameters: dict[frozenset[str], list[float]] = {}

    def __bool__(self) -> bool:
        return bool(self._parameters)

    def add(self, rows: Rows) -> None:
        for words in map(str.split, rows.lines):
            if words[2:3] == ["10"]:
                self._parameters[frozenset(words[:2])] = _parameters(words)

    def are_zero(self, atoms: Sequence[str]) -> bool:
        """Tell whether the parameters between two rows of ``[ atoms ]`` are zero in both states."""
        state_a = self._between(atoms, _TYPE_COLUMN)
        state_b = self._between(atoms, _TYPE_B_COLUMN) or state_a
        return bool(state_a) and not any(state_a[:_N_PARAMETERS] + state_b[-_N_PARAMETERS:])

    def _between(self, atoms: Sequence[str], column: int) -> list[float]:
        names = (
            row[column if column < len(row) else _TYPE_COLUMN] for row in map(str.split, atoms)
        )
        return self._parameters.get(frozenset(map(self._atomtypes.bonded_type, names)), [])


def own_parameters_are_zero(bond: str) -> bool | None:
    """Tell whether a row of ``[ bonds ]`` has only zeros, or None if it has no parameters."""
    parameters = _parameters(bond.split())
    return not any(parameters) if parameters else None


def _parameters(words: list[str]) -> list[float]:
    return leading_numbers(words[3:])
