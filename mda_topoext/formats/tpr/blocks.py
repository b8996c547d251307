"""The molecule blocks: how many copies of which molecule type follow each other."""

from __future__ import annotations

import numpy as np

from ...model import Ints, MoleculeType, System
from .cursor import Cursor

# Type, copies, atoms per molecule, and the lengths of two arrays of restraint positions.
_PLAIN_WIDTH = 5
# Blocks that are taken in one step; bounded so that many restrained blocks cost linear time.
_LOOKAHEAD = 1024


def read_blocks(cursor: Cursor, molecule_types: tuple[MoleculeType, ...]) -> System:
    cursor.block = "molecule blocks"
    rows = _read_rows(cursor, cursor.count("blocks", 4 * _PLAIN_WIDTH))
    types = cursor.indices(rows[:, 0], len(molecule_types), "molecule type")
    counts, sizes = rows[:, 1].astype(np.int64), rows[:, 2]
    expected = np.array([molecule.n_atoms for molecule in molecule_types])[types]
    if (wrong := (counts < 0) | (sizes != expected)).any():
        block = int(np.argmax(wrong))
        raise cursor.mismatch(
            f"block {block + 1} has {counts[block]} molecules of {sizes[block]} atoms, "
            f"and its type has {expected[block]} atoms"
        )
    return System(molecule_types, types, counts)


def _read_rows(cursor: Cursor, count: int) -> Ints:
    """Return each block's type, copies and atoms per molecule."""
    rows = np.empty((count, 3), dtype=np.int32)
    done = 0
    while done < count:
        start = cursor.position
        plain = cursor.integers(_PLAIN_WIDTH * min(count - done, _LOOKAHEAD))
        plain = plain.reshape(-1, _PLAIN_WIDTH)
        # Rows are what they seem up to the first that has restraint positions, or else the last.
        restrained = (plain[:, 3] | plain[:, 4]) != 0
        restrained[-1] = True
        taken = int(restrained.argmax()) + 1
        rows[done : done + taken] = plain[:taken, :3]
        done += taken
        cursor.position = start + 4 * (_PLAIN_WIDTH * taken - 2)
        for _state in "AB":
            cursor.skip_reals(3 * cursor.count("restraint positions"))
    return rows
