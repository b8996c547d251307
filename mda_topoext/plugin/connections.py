"""The bonds, angles and dihedrals of a selection, as writers need them."""

from __future__ import annotations

import numpy as np
from MDAnalysis import AtomGroup

from ..model import TERM_WIDTHS, Ints, no_rows
from ..tiling import TiledRows


def rows_within(atoms: AtomGroup, kind: str) -> Ints:
    """Return the terms of a kind that lie inside `atoms`, as positions in it.

    The rows are distinct and sorted, each with its lower end first.
    """
    if not atoms.isunique:
        raise ValueError("the selection holds an atom twice; write atoms.unique instead")
    group = getattr(atoms, kind, None)
    if not group:
        return no_rows(TERM_WIDTHS[kind])
    position = np.full(len(atoms.universe.atoms), -1, dtype=np.int32)
    position[atoms.ix] = np.arange(len(atoms))
    rows = position[group.indices]
    return TiledRows(rows[(rows >= 0).all(axis=1)]).distinct()
