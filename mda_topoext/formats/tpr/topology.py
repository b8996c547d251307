"""The topology, block by block."""

from __future__ import annotations

from dataclasses import replace

from ...files.limits import MAX_ATOMS
from ...model.system import System
from .blocks import read_blocks
from .closing_blocks import read_closing_blocks
from .cursor import Cursor
from .force_field import ForceField
from .lists import Lists, read_lists
from .molecules import read_molecule_type
from .parameters import read_parameters
from .symbols import read_name, read_symbols
from .versions import Layout, Since

_MAYBE_A_SUBSET = (
    "This looks like a subset made by gmx convert-tpr, which does not renumber intermolecular "
    "interactions, so they may join the wrong atoms. If it is one, pass intermolecular=False: "
    "its molecule has the right ones already"
)


def read_topology(
    cursor: Cursor, layout: Layout, atoms_in_header: int | None, filename: str
) -> tuple[System, list[str]]:
    """Return the system, which holds no view of the file's bytes, and what to warn of."""
    symbols = read_symbols(cursor)
    title = read_name(cursor, symbols)
    parameters = read_parameters(cursor, layout, filename)
    cursor.block = "molecule types"
    count = cursor.count("molecule types", 4 * len(layout.functions))
    read = [read_molecule_type(cursor, layout, symbols, parameters) for _ in range(count)]
    types, molecules = tuple(each[0] for each in read), tuple(each[1] for each in read)
    system, references = read_blocks(cursor, types)
    n_atoms = cursor.integer()  # 32 bits, so a system that agrees with it is within the limit
    if not n_atoms == system.n_atoms == atoms_in_header:
        raise cursor.mismatch(
            f"the blocks add up to {system.n_atoms} atoms, but the topology states {n_atoms} "
            f"and the header {atoms_in_header}"
        )
    cursor.block = "intermolecular interactions"
    notices = []
    between = Lists(parameters, cursor.block, {})
    if layout.version >= Since.INTERMOLECULAR and cursor.flag("their presence"):
        # convert-tpr makes a subset one molecule, named like the system. It moves these lists
        # into that molecule, but also leaves them here with the atom numbers of the whole.
        maybe_subset = system.copies() == [1] and types[0].name == title
        lists = read_lists(cursor, layout, parameters, MAX_ATOMS if maybe_subset else n_atoms)
        if all((rows.atoms < n_atoms).all() for rows in lists.rows.values()):
            between = lists
            system = replace(system, intermolecular=lists.terms())
            if maybe_subset and system.intermolecular.n_indices:
                notices.append(_MAYBE_A_SUBSET)
    grids, groups, excluding = read_closing_blocks(cursor, layout, symbols, n_atoms)
    force_field = ForceField(parameters, molecules, between, references, grids, excluding)
    return replace(system, title=title, groups=groups, force_field=force_field), notices
