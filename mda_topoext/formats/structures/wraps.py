"""Residue numbers that start again at 0 when their columns are full.

GROMACS keeps the numbers of a chain, and counts the solvent on through the whole system. So a chain
behind much solvent has not wrapped, and the solvent behind that chain has.
"""

from __future__ import annotations

import numpy as np

from ...model.arrays import changes
from ...model.system import Ints, Mask


def after_wraps(numbers: Ints, limit: int) -> Ints:
    """Count on where 0 follows the last number below `limit`. Any other fall starts anew."""
    steps = np.diff(numbers, prepend=numbers[:1])
    wraps = (steps == 1 - limit) & (numbers == 0)
    return _counted_on(numbers, limit, wraps.view(np.int8), (steps < 0) & ~wraps)


def after_falls(numbers: Ints, limit: int, starts_chain: Mask) -> Ints:
    """Keep each number within half a wrap of the one before, unless a chain counts anew."""
    rows = np.flatnonzero(changes(numbers))
    steps = np.diff(numbers[rows], prepend=numbers[:1])
    wraps = -((steps + limit // 2) // limit)
    counted = _counted_on(numbers[rows], limit, wraps, starts_chain[rows] & (steps % limit > 1))
    return np.repeat(counted, np.diff(rows, append=len(numbers)))


def _counted_on(numbers: Ints, limit: int, wraps: Ints, starts_anew: Mask) -> Ints:
    """Add up the `wraps`, and take up a count again where the number that it was due comes."""
    if not (wraps > 0).any():
        return numbers
    steps = np.diff(numbers, prepend=numbers[:1])
    jumps = np.flatnonzero((steps < 0) | (steps > 1))
    columns = numbers[jumps - 1], numbers[jumps], wraps[jumps], starts_anew[jumps]
    offsets, due = [0], None
    for before, number, wrap, is_anew in zip(*(each.tolist() for each in columns), strict=True):
        offset = offsets[-1]
        if due is not None and number == due % limit:
            offset, due = due - number, None
        elif is_anew and offset:
            offset, due = 0, before + offset + 1
        elif not is_anew:
            offset = max(offset + wrap * limit, 0)
        offsets.append(offset)
    return numbers + np.repeat(offsets, np.diff(jumps, prepend=0, append=len(numbers)))
