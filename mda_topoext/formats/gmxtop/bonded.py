"""The sections that list bonds, angles, dihedrals and virtual sites."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import combinations

import numpy as np

from ...errors import quoted
from ...model.system import Ints, Labels, Terms
from ..interactions import FUNCTIONS, Function, Kind, collect_terms
from .grammar import INTEGER, INTERACTIONS, NUMBER, STRAY_COMMENT, n_listed_atoms
from .passages import Rows
from .restraints import own_parameters_are_zero
from .springs import BondLines, Springs

#: The other sections of interactions add nothing to a topology, and are not read.
BONDED_SECTIONS = frozenset(
    section for section, functions in INTERACTIONS.items() if functions[1].kind is not Kind.OTHER
)

BOND_SECTIONS = ("bonds", "constraints", "settles")

# Water models often list their atoms only if the force field has defined its macro.
NO_ATOMS = "has no atoms; give it [ atoms ], or if an #ifdef hides them, its macro in defines"

_RESTRAINT_POTENTIAL = INTERACTIONS["bonds"][10]
_UNCONNECTED_CONSTRAINT = INTERACTIONS["constraints"][2]
# A negative function number mirrors these constructions.
_MIRRORED = {"virtual_sites3": (-3, -4)}


class Bonded:
    """Collects the terms of one molecule type, or those between molecules.

    `has_zero_type` tells whether ``[ bondtypes ]`` gives a restraint between two atoms only zeros.
    """

    def __init__(self, owner: str, has_zero_type: Callable[[Ints], bool]) -> None:
        self._owner = owner
        self._has_zero_type = has_zero_type
        self._lists: dict[Function, list[Ints]] = {}
        self._bond_lines: dict[Function, list[BondLines]] = {}

    def add(self, section: str, rows: Rows, n_atoms: int) -> None:
        """Read rows of `section`, whose atom numbers may reach `n_atoms`."""
        if section == "virtual_sitesn":
            table: Ints = np.array(list(_weighted_sites(rows)), dtype=np.int64)
            sources, atoms, numbers = table[:, 0], table[:, 1:3], table[:, 3]
        else:
            table = _atoms_and_function(rows, section)
            sources, atoms, numbers = np.arange(len(table)), table[:, :-1], table[:, -1]
        if section == "settles":  # only the oxygen is listed, and any function number will do
            atoms, numbers = atoms + np.arange(3), np.ones_like(numbers)
        self._check_atoms(rows, sources, atoms, n_atoms, distinct=section != "virtual_sitesn")

        for number in np.unique(numbers).tolist():
            chosen = np.flatnonzero(numbers == number)
            function = _function(section, number, rows, int(sources[chosen[0]]))
            if function is _RESTRAINT_POTENTIAL:
                chosen = chosen[[not self._is_zero(rows.lines[i], atoms[i] - 1) for i in chosen]]
            self._lists.setdefault(function, []).append((atoms[chosen] - 1).astype(np.int32))
            if section in BOND_SECTIONS:
                lines = BondLines(function, rows.passage.text, chosen.astype(np.int32))
                self._bond_lines.setdefault(function, []).append(lines)

    def _is_zero(self, restraint: str, atoms: Ints) -> bool:
        is_zero = own_parameters_are_zero(restraint)
        return self._has_zero_type(atoms) if is_zero is None else is_zero

    def _check_atoms(
        self, rows: Rows, sources: Ints, atoms: Ints, n_atoms: int, distinct: bool
    ) -> None:
        if not n_atoms:
            raise rows.error(0, f"{self._owner} {NO_ATOMS}")
        if atoms.min() < 1 or atoms.max() > n_atoms:
            row, column = np.argwhere((atoms < 1) | (atoms > n_atoms))[0]
            raise rows.error(
                int(sources[row]),
                f"there is no atom {atoms[row, column]}: {self._owner} has {n_atoms}, counted "
                "from 1; check the number, and that the section follows the right [ atoms ]",
            )
        for first, second in combinations(atoms.T, 2) if distinct else ():
            if (same := first == second).any():
                row = same.argmax()
                cause = f"atom {first[row]} is listed twice; correct the numbers"
                raise rows.error(int(sources[row]), cause)

    def terms(
        self, bonded_types: Labels | None = None, tables: Sequence[tuple[str, str]] = ()
    ) -> Terms:
        """Return the terms. The arguments serve `Springs`."""
        self._drop_constraints_on_sites()
        terms = collect_terms({key: np.concatenate(parts) for key, parts in self._lists.items()})
        in_order = sorted(self._bond_lines, key=FUNCTIONS.index)
        lines = [part for function in in_order for part in self._bond_lines[function]]
        return replace(terms, springs=Springs(lines, terms.bonds, bonded_types, tables))

    def _drop_constraints_on_sites(self) -> None:
        """Even with -normvsbds no constraint on a site is left: type 1 becomes a plain bond."""
        sites = [
            rows[:, 0]
            for function, parts in self._lists.items()
            if function.kind is Kind.VIRTUAL_SITE
            for rows in parts
        ]
        if sites and (parts := self._lists.get(_UNCONNECTED_CONSTRAINT)):
            lines, all_sites = self._bond_lines[_UNCONNECTED_CONSTRAINT], np.concatenate(sites)
            for i, pairs in enumerate(parts):
                kept = ~np.isin(pairs, all_sites).any(axis=1)
                parts[i], lines[i] = pairs[kept], replace(lines[i], rows=lines[i].rows[kept])


def _function(section: str, number: int, rows: Rows, row: int) -> Function:
    functions = INTERACTIONS[section]
    if number not in functions and number not in _MIRRORED.get(section, ()):
        known = ", ".join(map(str, sorted(functions)))
        cause = f"[ {section} ] has no function {number}; put one of {known} after the atoms"
        raise rows.error(row, cause)
    return functions[abs(number)]


def _atoms_and_function(rows: Rows, section: str) -> Ints:
    """Return the atom numbers of each row and its function number, which is 1 if left out."""
    width = n_listed_atoms(section)
    table = _whole_numbers(rows.lines, width + 1)
    if table is None:
        table = _whole_numbers([line + " 1" for line in rows.lines], width + 1)
    if table is None:
        table = np.array([_irregular_row(rows, row, width) for row in range(len(rows.lines))])
    return table


def _whole_numbers(lines: list[str], n_columns: int) -> Ints | None:
    """Return the first columns if they are whole numbers throughout."""
    with suppress(ValueError, IndexError):
        # As floats, because some NumPy versions cut "1.5" to an integer without an error.
        table = np.loadtxt(lines, usecols=range(n_columns), comments=None, ndmin=2)
        if np.abs(table).max() < 2**53 and (table == (whole := table.astype(np.int64))).all():
            return whole
    return None


def _irregular_row(rows: Rows, row: int, width: int) -> list[int]:
    words = rows.lines[row].split()
    if len(words) < width:
        cause = f"{width} atom numbers are needed; complete the line if the file is not truncated"
        raise rows.error(row, cause)
    function = INTEGER.match(words[width]) if len(words) > width else None
    atoms = [_atom_number(rows, row, word) for word in words[:width]]
    return [*atoms, int(function[0]) if function else 1]


def _atom_number(rows: Rows, row: int, word: str) -> int:
    if not INTEGER.fullmatch(word):
        cause = f"{quoted(word)} is no atom number; give whole numbers, and ';' before a comment"
        raise rows.error(row, cause)
    return int(word)


def _weighted_sites(rows: Rows) -> Iterator[tuple[int, int, int, int]]:
    """Yield row, site, constructing atom and function number for ``[ virtual_sitesn ]``."""
    for row, line in enumerate(rows.lines):
        words = STRAY_COMMENT.sub("", line).split()
        if len(words) < 3 or not INTEGER.fullmatch(words[1]):
            cause = "the site is incomplete; give its number, a function number and its atoms"
            raise rows.error(row, cause)
        site, function, atoms = _atom_number(rows, row, words[0]), int(words[1]), words[2:]
        if function == 3:
            atoms, weights = atoms[::2], atoms[1::2]
            if len(atoms) != len(weights) or not all(map(NUMBER.fullmatch, weights)):
                raise rows.error(row, "a weight is missing; with function 3 give one per atom")
        for word in atoms:
            yield row, site, _atom_number(rows, row, word), function
