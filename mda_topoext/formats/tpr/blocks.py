"""The molecule blocks: how many copies of which molecule type follow each other."""

from __future__ import annotations

import numpy as np

from ...model.system import Ints, MoleculeType, System
from .cursor import Cursor
from .force_field import References

# Type, copies, atoms per molecule, and the lengths of two arrays of restraint positions.
_PLAIN_WIDTH = 5


def read_blocks(
    cursor: Cursor, molecule_types: tuple[MoleculeType, ...]
) -> tuple[System, References]:
    cursor.block = "molecule blocks"
    rows, references = _read_rows(cursor, cursor.count("blocks", 4 * _PLAIN_WIDTH))
    types = cursor.indices(rows[:, 0], len(molecule_types), "molecule type")
    counts, sizes = rows[:, 1].astype(np.int64), rows[:, 2]
    expected = np.array([molecule.n_atoms for molecule in molecule_types])[types]
    if (wrong := (counts < 0) | (sizes != expected)).any():
        block = int(np.argmax(wrong))
        raise cursor.mismatch(
            f"block {block + 1} has {counts[block]} molecules of {sizes[block]} atoms, "
            f"and its type has {expected[block]} atoms"
        )
    return System(molecule_types, types, counts), references


def _read_rows(cursor: Cursor, count: int) -> tuple[Ints, References]:
    """Return each block's type, copies and atoms per molecule, and the restraint positions."""
    start = cursor.position
    plain = cursor.integers(_PLAIN_WIDTH * count).reshape(-1, _PLAIN_WIDTH)
    if not plain[:, 3:].any():
        none = np.zeros((count, 2), dtype=np.int32)
        return plain, References(np.empty(0, dtype=np.uint8), none, none)
    # Restraint positions make the blocks differ in length, so each is found from the one before.
    cursor.position = start
    words = cursor.integers(cursor.remaining // 4)
    word, per_position = words.item, 3 * cursor.real_type.itemsize // 4
    firsts, counters, at = [], [], 0
    for block in range(count):
        firsts.append(at)
        at += 3
        for _state in "AB":
            counters.append(at)
            n_positions = word(at) if at < len(words) else 0
            at += 1 + n_positions * per_position
            if n_positions < 0 or at > len(words):
                cause = f"block {block + 1} has no room for {n_positions} restraint positions"
                raise cursor.mismatch(cause, ran_out=n_positions >= 0)
    cursor.position = start + 4 * at
    places = np.reshape(counters, (-1, 2))
    data = words[:at].view(np.uint8).copy()
    return words[np.add.outer(firsts, range(3))], References(data, 4 * (places + 1), words[places])
