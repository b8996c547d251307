"""The interaction lists: per function, rows of a parameter index and some atoms."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from ...model.system import Ints, Terms
from ..interactions import BY_NAME, Function, Kind, collect_terms
from .cursor import Cursor
from .parameters import Parameters, Records
from .springs import decode_springs
from .versions import Layout, Since

_NO_PARAMETERS = -1
# grompp leaves the index unset in the CONNBONDS that it makes, and convert-tpr numbers the
# position restraints of a subset from 0.
_POSITION_RESTRAINTS = ("POSRES", "FBPOSRES")
_LOOSE_PARAMETER_INDEX = ("CONNBONDS", *_POSITION_RESTRAINTS)


class Rows(NamedTuple):
    #: Each term's parameter set.
    sets: Ints
    atoms: Ints


@dataclass(frozen=True, eq=False)
class Lists:
    """The terms of a molecule type, or those between molecules."""

    parameters: Parameters
    #: Whose they are, for messages.
    owner: str
    #: By function, in the file's order; none is empty.
    rows: dict[str, Rows]

    def decode(self, name: str) -> Records:
        """Return the parameters of each term of a function."""
        return self.parameters.decode(name, self.rows[name].sets, f"{name} of {self.owner}")

    def is_renumbered(self, name: str) -> bool:
        """Tell whether convert-tpr has cut these position restraints off from their parameters."""
        return name in _POSITION_RESTRAINTS and bool(
            self.rows[name].sets[0] < self.parameters.n_atom_types**2
            and not self.parameters.belong_to(name, self.rows[name].sets[:1])[0]
        )

    def terms(self) -> Terms:
        terms = collect_terms({BY_NAME[name]: rows.atoms for name, rows in self.rows.items()})
        counts = {name: len(rows.sets) for name, rows in self.rows.items()}
        return replace(terms, springs=partial(decode_springs, counts, self.decode))


def read_lists(cursor: Cursor, layout: Layout, parameters: Parameters, n_atoms: int) -> Lists:
    """Read one list for each function of the layout, on a molecule or the whole system."""
    lists = {}
    owner = cursor.block
    number, n_lists = 0, len(layout.functions)
    while (number := number + cursor.skip_zeros(n_lists - number)) < n_lists:  # most are empty
        name = layout.functions[number].name
        cursor.block = f"{name} of {owner}"
        lists[name] = read_list(cursor, layout, parameters, number, n_atoms)
        cursor.block = owner
        number += 1
    return Lists(parameters, owner, lists)


def read_list(
    cursor: Cursor, layout: Layout, parameters: Parameters, number: int, n_atoms: int
) -> Rows:
    """Read the list of the layout's function `number`, which is not empty."""
    function = layout.functions[number]
    rows = _read_rows(cursor, layout, function, cursor.count("list entries", 4))
    sets = rows[:, 0].copy()
    if function.name not in _LOOSE_PARAMETER_INDEX:
        _check_parameters(cursor, layout, parameters, sets, number)
    rows[:, 0] = 0  # so that the atoms can be checked in one contiguous pass
    cursor.check_range(rows, n_atoms, "atom")
    return Rows(sets, rows[:, 1:])


def _read_rows(cursor: Cursor, layout: Layout, function: Function, size: int) -> Ints:
    only_oxygen = function.kind is Kind.SETTLE and layout.version < Since.SETTLE_HYDROGENS
    width = 2 if only_oxygen else 1 + function.n_atoms
    if not function.n_atoms:
        raise cursor.mismatch(f"the list has {size} entries, but the function acts on no atoms")
    if size % width:
        raise cursor.mismatch(f"{size} entries do not make rows of {width}")
    rows = cursor.integers(size).astype(np.int32).reshape(-1, width)
    if only_oxygen:  # its hydrogens are the next two atoms
        return np.column_stack([rows, rows[:, 1] + 1, rows[:, 1] + 2])
    return rows


def _check_parameters(
    cursor: Cursor, layout: Layout, parameters: Parameters, indices: Ints, number: int
) -> None:
    if indices.min() == _NO_PARAMETERS:
        indices = indices[indices != _NO_PARAMETERS]
    cursor.check_range(indices, len(parameters.functions), "parameter")
    # A function that was added to GROMACS shifts the lists, which shows here.
    if layout.guessed and (parameters.functions[indices] != number).any():
        raise cursor.mismatch("the list uses the parameters of another function")
