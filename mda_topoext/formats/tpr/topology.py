"""The topology, block by block."""

from __future__ import annotations

from dataclasses import replace

from ...model import System
from .blocks import read_blocks
from .cursor import Cursor
from .lists import read_lists
from .molecules import read_molecule_type
from .parameters import read_parameters
from .symbols import read_name, read_symbols
from .tables import skip_tables
from .versions import Layout, Since


def read_topology(cursor: Cursor, layout: Layout, atoms_in_header: int | None) -> System:
    """Read the topology. The result holds no view of the file's bytes."""
    symbols = read_symbols(cursor)
    read_name(cursor, symbols)  # of the system
    parameters = read_parameters(cursor, layout)
    cursor.block = "molecule types"
    count = cursor.count("molecule types", 4 * len(layout.functions))
    types = tuple(read_molecule_type(cursor, layout, symbols, parameters) for _ in range(count))
    system = read_blocks(cursor, types)
    n_atoms = cursor.integer()  # 32 bits, so a system that agrees with it is within the limit
    if not n_atoms == system.n_atoms == atoms_in_header:
        raise cursor.mismatch(
            f"the blocks add up to {system.n_atoms} atoms, but the topology states {n_atoms} "
            f"and the header {atoms_in_header}"
        )
    cursor.block = "intermolecular interactions"
    if layout.version >= Since.INTERMOLECULAR and cursor.flag("their presence"):
        system = replace(system, intermolecular=read_lists(cursor, layout, parameters, n_atoms))
    skip_tables(cursor, layout, symbols, n_atoms)
    return system
