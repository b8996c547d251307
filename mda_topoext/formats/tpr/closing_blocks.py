"""The tables that end the topology. A Universe needs none, but the coordinates lie behind them."""

from __future__ import annotations

from .cursor import Cursor
from .symbols import read_labels
from .versions import Layout, Since

_N_GROUP_KINDS = 10  # temperature coupling, energy output, freezing and so on


def skip_tables(cursor: Cursor, layout: Layout, symbols: tuple[str, ...], n_atoms: int) -> None:
    if layout.version < Since.NO_ATOM_TYPES:
        _skip_atom_types(cursor, layout)
    if layout.version >= Since.CMAP_GRIDS:
        _skip_cmap_grids(cursor)
    _skip_groups(cursor, symbols, n_atoms)
    if layout.version >= Since.EXCLUSION_GROUP:
        cursor.block = "exclusion group"
        cursor.integers(cursor.count("atoms", 4, long=True))


def _skip_atom_types(cursor: Cursor, layout: Layout) -> None:
    cursor.block = "atom types"
    count = cursor.count("atom types", 4)
    implicit_solvent = layout.version < Since.NO_IMPLICIT_SOLVENT
    if implicit_solvent:
        cursor.skip_reals(3 * count)  # radius, volume, surface tension
    cursor.integers(count)  # atomic numbers
    if implicit_solvent and layout.version >= Since.BORN_RADII:
        cursor.skip_reals(2 * count)  # Born radius, overlap factor


def _skip_cmap_grids(cursor: Cursor) -> None:
    cursor.block = "CMAP grids"
    count = cursor.count("grids")
    side = cursor.count("grid points") if count else cursor.integer()
    cursor.skip_reals(count * side * side * 4)  # a value and three derivatives


def _skip_groups(cursor: Cursor, symbols: tuple[str, ...], n_atoms: int) -> None:
    cursor.block = "atom groups"
    kinds = [cursor.integers(cursor.count("groups", 4)) for _ in range(_N_GROUP_KINDS)]
    names = read_labels(cursor, symbols, cursor.count("group names", 4))
    for groups in kinds:
        cursor.indices(groups, len(names), "group name")
    for _ in kinds:
        count = cursor.count("atoms", cursor.byte_type.itemsize)
        # More is possible: a subset made by convert-tpr keeps the groups of the whole system.
        if 0 < count < n_atoms:
            raise cursor.mismatch(f"there are group numbers for {count} of {n_atoms} atoms")
        cursor.array(cursor.byte_type, count)
