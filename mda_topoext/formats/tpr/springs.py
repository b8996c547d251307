"""The rest length and the stiffness of each bond, whatever its function."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from ...model.system import Floats
from ..interactions import BOND_KINDS, BY_NAME, Kind
from .parameters import Records


def _harmonic(terms: Records, state: str) -> tuple[Any, Any]:
    return terms["b0" + state], terms["cb" + state]


def _gromos(terms: Records, state: str) -> tuple[Any, Any]:
    square, constant = _harmonic(terms, state)
    return np.sqrt(square), 2 * constant * square


def _morse(terms: Records, state: str) -> tuple[Any, Any]:
    length, depth = _harmonic(terms, state)
    return length, 2 * depth * terms["beta" + state] ** 2


def _constraint(terms: Records, state: str) -> tuple[Any, Any]:
    lengths = terms["d" + state]  # 0 makes a constraint flexible
    return np.where(lengths == 0, np.nan, lengths), np.where(lengths == 0, np.nan, np.inf)


# The place of a potential's minimum and its curvature there. The other functions have no potential
# (CONNBONDS), a table, a flat bottom, or leave the length to the non-bonded repulsion (FENEBONDS).
_SPRINGS: dict[str, Callable[[Records, str], tuple[Any, Any]]] = {
    "BONDS": _harmonic,
    "G96BONDS": _gromos,
    "MORSE": _morse,
    "CUBICBONDS": lambda terms, _state: (terms["b0"], 2 * terms["kb"]),
    "HARMONIC": _harmonic,
    "CONSTR": _constraint,
    "CONSTRNC": _constraint,
    "SETTLE": lambda terms, _state: (terms["doh"], np.inf),
}


def decode_springs(counts: Mapping[str, int], decode: Callable[[str], Records]) -> Floats:
    """Return `Terms.springs`, given each function's number of terms and their parameters.

    A perturbed bond has the lower of its stiffnesses, and no length if it has two.
    """
    parts = [np.empty((0, 2))]
    for name, count in counts.items():
        kind = BY_NAME[name].kind
        if kind not in BOND_KINDS:
            continue
        springs = np.full((count, 2), np.nan)
        if name in _SPRINGS:
            terms = decode(name)
            with np.errstate(invalid="ignore", over="ignore"):
                (length, stiffness), (length_b, stiffness_b) = (
                    _SPRINGS[name](terms, state) for state in "AB"
                )
            springs[:, 0] = np.where(length == length_b, length, np.nan)
            springs[:, 1] = np.minimum(stiffness, stiffness_b)
        parts.append(springs.repeat(2, axis=0) if kind is Kind.SETTLE else springs)
    return np.concatenate(parts)
