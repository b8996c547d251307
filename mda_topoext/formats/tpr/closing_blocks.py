"""The blocks that end the topology: atom types, CMAP grids, and the groups of the run."""

from __future__ import annotations

import numpy as np

from ...model.system import Floats, Groups, Ints, Labels
from .cursor import Cursor
from .symbols import read_labels
from .versions import Layout, Since

GROUP_OPTIONS = (
    "tc-grps",
    "energygrps",
    "acc-grps",
    "freezegrps",
    "user1-grps",
    "user2-grps",
    "comm-grps",
    "compressed-x-grps",
    "orire-fitgrp",
    "QMMM-grps",
)
WALLS = ("wall0", "wall1")


def read_closing_blocks(
    cursor: Cursor, layout: Layout, symbols: tuple[str, ...], n_atoms: int
) -> tuple[Floats, dict[str, Groups], Ints]:
    """Return the CMAP grids, the groups of the run, and the atoms that all exclude each other."""
    if layout.version < Since.NO_ATOM_TYPES:
        _skip_atom_types(cursor, layout)
    grids = _read_cmap_grids(cursor, layout)
    groups = _read_groups(cursor, symbols, n_atoms)
    cursor.block = "exclusion group"
    count = cursor.count("atoms", 4, long=True) if layout.version >= Since.EXCLUSION_GROUP else 0
    return grids, groups, cursor.integers(count).astype(np.int32)


def _skip_atom_types(cursor: Cursor, layout: Layout) -> None:
    cursor.block = "atom types"
    count = cursor.count("atom types", 4)
    implicit_solvent = layout.version < Since.NO_IMPLICIT_SOLVENT
    if implicit_solvent:
        cursor.skip_reals(3 * count)  # radius, volume, surface tension
    cursor.integers(count)  # atomic numbers
    if implicit_solvent and layout.version >= Since.BORN_RADII:
        cursor.skip_reals(2 * count)  # Born radius, overlap factor


def _read_cmap_grids(cursor: Cursor, layout: Layout) -> Floats:
    cursor.block = "CMAP grids"
    count = side = 0
    if layout.version >= Since.CMAP_GRIDS:
        if count := cursor.count("grids"):
            side = cursor.count("grid points")
        else:
            cursor.integer()  # may be anything
    values = cursor.array(cursor.real_type, count * side * side * 4)
    return values.reshape(count, side, side, 4).copy()


def _read_groups(cursor: Cursor, symbols: tuple[str, ...], n_atoms: int) -> dict[str, Groups]:
    cursor.block = "atom groups"
    kinds = [cursor.integers(cursor.count("groups", 4)) for _ in GROUP_OPTIONS]
    names = read_labels(cursor, symbols, cursor.count("group names", 4))
    used = [names.take(cursor.indices(kind, len(names), "group name")) for kind in kinds]
    groups = {}
    for option, labels in zip(GROUP_OPTIONS, used, strict=True):
        count = cursor.count("atoms", cursor.byte_type.itemsize)
        # More is possible: a subset made by convert-tpr keeps the groups of the whole system.
        if 0 < count < n_atoms:
            raise cursor.mismatch(f"there are group numbers for {count} of {n_atoms} atoms")
        groups[option] = groups_of_atoms(option, labels, cursor.array(cursor.byte_type, count))
    return groups


def groups_of_atoms(option: str, labels: Labels, stored: Ints) -> Groups:
    """Leave out the energy groups that grompp appends for the walls. They have no atoms."""
    names, numbers = tuple(labels.strings()), stored.astype(np.uint8)
    for wall in reversed(WALLS) if option == "energygrps" else ():
        if names[-1:] == (wall,) and numbers.max(initial=0) < len(names) - 1:
            names = names[:-1]
    return Groups(names, numbers if len(numbers) else None)
