"""The lines of one interaction list: stored parameters back into those that grompp reads."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ....model.system import Floats, Ints, Mask
from ...interactions import BY_NAME
from ...tpr.parameters import Records
from ...tpr.selection import fourier
from .nonbonded import PAIR_FIELDS, Rule
from .text import continued, numbers, section, simplest

Columns = dict[str, NDArray[Any]]

_TABLE = ("tab kA", "tab kB")
_PERIODIC = ("phiA cpA mult", "phiB cpB mult")
# function -> the fields of a line for the states A and B, where they are not the stored ones
_ORDER = {
    **dict.fromkeys(("TABBONDS", "TABBONDSNC", "TABANGLES", "TABDIHS"), _TABLE),
    **dict.fromkeys(("PDIHS", "PIDIHS", "ANGRES", "ANGRESZ"), _PERIODIC),
    "LINEAR_ANGLES": ("aA klinA", "aB klinB"),
    "CMAP": ("", ""),
    "POSRES": ("fcA", "fcB"),
    "FBPOSRES": ("geometry r k", ""),
}
_SITE_WORDS_PER_LINE = 40


def term_lines(
    name: str, atoms: Ints, terms: Records, rule: Rule, perturbed: Mask, bare: Mask | None = None
) -> Iterator[str]:
    """Yield a section. Terms of `perturbed` atoms state their B state, and `bare` ones nothing."""
    if name == "VSITEN":
        yield from _site_lines(atoms, terms)
        return
    if name == "FOURDIHS" and not _is_fourier_series(terms):
        name = "RBDIHS"  # which is what mdrun computes in any case
    function = BY_NAME[name]
    state_a, state_b = _states(name, terms, rule)
    with_a = np.ones(len(atoms), dtype=bool) if bare is None else ~bare
    with_b = perturbed[atoms].any(axis=1)
    for (_, column_a), (_, column_b) in zip(state_a, state_b, strict=False):
        with_b |= column_a != column_b
    listed = atoms[:, :1] if name == "SETTLE" else atoms
    titles = [f"a{letter}" for letter in "ijklm"[: listed.shape[1]]] + ["funct"]
    columns = [*map(numbers, listed.T + 1), [str(function.numbers[0])] * len(atoms)]
    for state, shown in (state_a, with_a), (state_b, with_a & with_b):
        for title, values in state if shown.any() else ():
            titles.append(title)
            columns.append(np.where(shown, numbers(values), "").tolist())
    yield from section(function.directive, " ".join(titles), columns)


def _states(name: str, terms: Records, rule: Rule) -> list[list[tuple[str, NDArray[Any]]]]:
    """Return the titles and values of the columns, for the states A and B."""
    columns = _as_typed(name, {field: terms[field] for field in terms.dtype.names or ()}, rule)
    usual = [[field for field in columns if field.endswith("B") == is_b] for is_b in (False, True)]
    states = [fields.split() for fields in _ORDER[name]] if name in _ORDER else usual
    return [
        [
            (field if columns[field].ndim == 1 else f"{field}[{place}]", column)
            for field in fields
            for place, column in enumerate(columns[field].reshape(len(terms), -1).T)
        ]
        for fields in states
    ]


def _as_typed(name: str, stored: Columns, rule: Rule) -> Columns:
    """Undo what grompp computes from the numbers of a line."""
    if name == "G96BONDS":
        return stored | {field: _root(stored[field]) for field in ("b0A", "b0B")}
    if name == "G96ANGLES":
        return stored | {field: _angle(stored[field]) for field in ("thA", "thB")}
    if name == "FOURDIHS":
        return {f"Four{state}": _series(stored[f"rbc{state}"]) for state in "AB"}
    if name == "VSITE3FAD":
        return _polar(stored["a"], stored["b"])
    if name == "ORIRES":
        return stored | {"ex": stored["ex"] + 1}
    for c6, c12 in PAIR_FIELDS.get(name, ()):  # they come last
        spelled = rule.spell(np.column_stack([stored.pop(c6), stored.pop(c12)]))
        titles = ("c6", "c12") if rule.number == 1 else ("sigma", "epsilon")
        stored |= {title + c6[2:]: each for title, each in zip(titles, spelled.T, strict=True)}
    return stored


def _precision(stored: Floats) -> float:
    return float(np.finfo(stored.dtype).eps)


def _root(squares: Floats) -> Floats:
    lengths = np.sqrt(squares.astype(np.float64))
    return simplest(lengths, _precision(squares) * lengths)


def _angle(cosines: Floats) -> Floats:
    angles, precision = np.arccos(cosines.astype(np.float64)), _precision(cosines)
    slopes = np.maximum(np.sin(angles), np.sqrt(precision))
    return simplest(np.degrees(angles), np.degrees(precision * (angles + 1 / slopes) / 2))


def _series(rbc: Floats) -> Floats:
    largest = np.abs(rbc).max(axis=1, keepdims=True)
    return simplest(fourier(rbc.astype(np.float64)), 2 * _precision(rbc) * largest)


def _is_fourier_series(terms: Records) -> bool:
    """Such a series has no fifth power, and is zero for a trans dihedral."""
    rbc = np.concatenate([terms["rbcA"], terms["rbcB"]])
    margins = 8 * _precision(rbc) * np.abs(rbc).sum(axis=1)
    return not rbc[:, 5].any() and bool((np.abs(rbc.sum(axis=1)) <= margins).all())


def _polar(along: Floats, across: Floats) -> Columns:
    points, precision = along.astype(np.float64) + 1j * across, _precision(along)
    angles, distances = np.angle(points, deg=True), np.abs(points)
    return {
        "theta": simplest(angles, precision * (np.abs(angles) + 60) / 2),
        "d": simplest(distances, precision * distances),
    }


def _site_lines(atoms: Ints, terms: Records) -> Iterator[str]:
    """Write each site's run of rows as one entry: a centre of geometry, or one of weights."""
    yield "\n[ virtual_sitesn ]"
    yield "; site funct, and atoms (1) or atoms and weights (3)"
    rows, weights, sizes = (atoms + 1).tolist(), numbers(terms["a"]), terms["n"].tolist()
    first = 0
    while first < len(rows):
        own = range(first, first + sizes[first])
        is_plain = len({weights[row] for row in own}) == 1
        words = [str(rows[first][0]), "1" if is_plain else "3"]
        for row in own:
            words += [str(rows[row][1])] if is_plain else [str(rows[row][1]), weights[row]]
        yield continued(words, _SITE_WORDS_PER_LINE)
        first = own.stop
