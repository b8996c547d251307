"""The rest length and stiffness of each bond, read from the text only when they are asked for."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ...model.system import Floats, Ints, Labels
from ..interactions import Function, Kind
from .grammar import INTEGER, INTERACTIONS, leading_numbers
from .passages import data_lines

_UNKNOWN = (math.nan, math.nan)
_TYPE_SECTIONS = {"bondtypes": "bonds", "constrainttypes": "constraints"}


def _constraint(length: float) -> tuple[float, float]:
    return (length, math.inf) if length else _UNKNOWN  # 0 makes it flexible


# Function -> how many parameters a state has, and from those the rest length and curvature.
_SPRINGS: dict[str, tuple[int, Callable[..., tuple[float, float]]]] = {
    "BONDS": (2, lambda length, k: (length, k)),
    "HARMONIC": (2, lambda length, k: (length, k)),
    "G96BONDS": (2, lambda length, k: (length, 2 * k * length * length)),
    "MORSE": (3, lambda length, depth, beta: (length, 2 * depth * beta * beta)),
    "CUBICBONDS": (3, lambda length, k, _: (length, 2 * k)),
    "CONSTR": (1, _constraint),
    "CONSTRNC": (1, _constraint),
    "SETTLE": (2, lambda length, _: (length, math.inf)),
}


@dataclass(frozen=True, eq=False)
class BondLines:
    """Those rows of a passage that have one function."""

    function: Function
    text: str
    rows: Ints


@dataclass(frozen=True, eq=False)
class Springs:
    """Decodes `Terms.springs`. The `lines` are in the order of the `bonds`."""

    lines: Sequence[BondLines]
    bonds: Ints
    #: Each atom's name in the tables of types; None between molecules.
    bonded_types: Labels | None
    #: The section and the text of each such table.
    tables: Sequence[tuple[str, str]]

    def __call__(self) -> Floats:
        by_type = _by_type(self.tables)
        springs: list[tuple[float, float]] = []
        for part in self.lines:
            lines, is_settle = data_lines(part.text), part.function.kind is Kind.SETTLE
            for row in part.rows.tolist():
                words = lines[row].split()[2 if is_settle else 3 :]
                if not words:
                    words = self._from_types(by_type, part.function, len(springs))
                springs += [_spring(part.function, words)] * (1 + is_settle)
        return np.array(springs, dtype=np.float64).reshape(-1, 2)

    def _from_types(self, by_type: _ByType, function: Function, bond: int) -> list[str]:
        if (types := self.bonded_types) is None:
            return []
        ends = frozenset(map(types.at, self.bonds[bond]))
        return by_type.get((function.name, ends), [])


_ByType = Mapping[tuple[str, frozenset[str]], list[str]]


def _by_type(tables: Sequence[tuple[str, str]]) -> _ByType:
    """Return the parameters by function and pair of types. The last definition holds."""
    found = {}
    for section, text in tables:
        functions = INTERACTIONS[_TYPE_SECTIONS[section]]
        for words in map(str.split, data_lines(text)):
            if len(words) > 3 and INTEGER.fullmatch(words[2]) and int(words[2]) in functions:
                found[functions[int(words[2])].name, frozenset(words[:2])] = words[3:]
    return found


def _spring(function: Function, words: list[str]) -> tuple[float, float]:
    """As from a TPR, a perturbed bond has its lower stiffness, and no length if it has two."""
    if function.name not in _SPRINGS:
        return _UNKNOWN
    size, spring = _SPRINGS[function.name]
    numbers = leading_numbers(words)
    if len(numbers) < size:
        return _UNKNOWN
    state_a, state_b = numbers[:size], numbers[size : 2 * size]
    length, stiffness = spring(*state_a)
    length_b, stiffness_b = spring(*(state_b if len(state_b) == size else state_a))
    return length if length == length_b else math.nan, float(np.minimum(stiffness, stiffness_b))
