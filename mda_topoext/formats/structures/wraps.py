"""Residue numbers that start again at 0 when their columns are full.

GROMACS keeps the numbers of a chain, and counts the solvent on through the whole system. So a chain
behind much solvent has not wrapped, and the solvent behind that chain has.
"""

from __future__ import annotations

import numpy as np

from ...model.system import Ints, Mask


def after_wraps(numbers: Ints, limit: int) -> Ints:
    """Count on where 0 follows the last number below `limit`. Any other fall starts anew."""
    jumps, steps = _jumps(numbers)
    wraps = (steps == 1 - limit) & (numbers[jumps] == 0)
    return _counted_on(numbers, limit, jumps, wraps.astype(int), (steps < 0) & ~wraps)


def after_falls(numbers: Ints, limit: int, starts_chain: Mask) -> Ints:
    """Keep each number within half a wrap of the one before, unless a chain counts anew."""
    jumps, steps = _jumps(numbers)
    wraps = -((steps + limit // 2) // limit)
    return _counted_on(numbers, limit, jumps, wraps, starts_chain[jumps] & (steps % limit > 1))


def _jumps(numbers: Ints) -> tuple[Ints, Ints]:
    """Return where the numbers neither stay nor go up by one, and by how much they change there."""
    steps = np.diff(numbers)
    before = np.flatnonzero((steps < 0) | (steps > 1))
    return before + 1, steps[before]


def _counted_on(numbers: Ints, limit: int, jumps: Ints, wraps: Ints, starts_anew: Mask) -> Ints:
    """Add up the `wraps` of the `jumps`, and take up a count again where its next number comes."""
    if not (wraps > 0).any():
        return numbers
    columns = numbers[jumps - 1], numbers[jumps], wraps, starts_anew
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
