"""The interaction lists: per function, rows of a parameter index and some atoms."""

from __future__ import annotations

import numpy as np

from ...model.system import Ints, Terms
from ..interactions import Function, Kind, collect_terms
from .cursor import Cursor
from .parameters import Parameters
from .versions import Layout, Since

_NO_PARAMETERS = -1
# grompp leaves the index unset in the CONNBONDS that it makes, and convert-tpr numbers the
# position restraints of a subset from 0.
_LOOSE_PARAMETER_INDEX = ("CONNBONDS", "POSRES", "FBPOSRES")


def read_lists(cursor: Cursor, layout: Layout, parameters: Parameters, n_atoms: int) -> Terms:
    """Read one list for each function of the layout, on a molecule or the whole system."""
    lists: dict[Function, Ints] = {}
    owner = cursor.block
    number, n_lists = 0, len(layout.functions)
    while (number := number + cursor.skip_zeros(n_lists - number)) < n_lists:  # most are empty
        function = layout.functions[number]
        size = cursor.count("list entries", 4)
        cursor.block = f"{function.name} of {owner}"
        rows = _read_rows(cursor, layout, function, size)
        if function.name not in _LOOSE_PARAMETER_INDEX:
            _check_parameters(cursor, layout, parameters, rows[:, 0], number)
        rows[:, 0] = 0  # so that the atoms can be checked in one contiguous pass
        cursor.check_range(rows, n_atoms, "atom")
        if function.kind is not Kind.OTHER:
            lists[function] = rows[:, 1:]
        cursor.block = owner
        number += 1
    return collect_terms(lists)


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
    indices = indices.copy()  # contiguous
    if indices.min() == _NO_PARAMETERS:
        indices = indices[indices != _NO_PARAMETERS]
    cursor.check_range(indices, len(parameters.functions), "parameter")
    # A function that was added to GROMACS shifts the lists, which shows here.
    if layout.guessed and (parameters.functions[indices] != number).any():
        raise cursor.mismatch("the list uses the parameters of another function")
