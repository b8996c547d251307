"""Finding the rest length and stiffness that a system has for given pairs of its atoms."""

from __future__ import annotations

import numpy as np

from .arrays import changes, pair_keys, starts
from .subset import pick_atoms
from .system import Floats, Ints, System, Terms


def springs_between(system: System, pairs: Ints) -> Floats:
    """Return a row of `Terms.springs` for each pair of atoms; NaN if no chemical bond joins it.

    Of several bonds between two atoms, the stiffest counts.
    """
    kinds = system.molecule_types
    first, second = (pick_atoms(system, column) for column in pairs.T)
    # Number the atoms of all molecule types in one row.
    offsets = starts(np.array([kind.n_atoms for kind in kinds]))
    in_types = np.column_stack([first.places, second.places])
    in_types = in_types + first.per_block(offsets[system.block_types])[:, None]
    inside = _look_up(in_types, [kind.terms for kind in kinds], offsets)
    inside[first.molnums() != second.molnums()] = np.nan
    if not len(system.intermolecular.bonds):
        return inside
    between = _look_up(pairs, [system.intermolecular], np.zeros(1, dtype=np.intp))
    return np.where(np.isnan(inside[:, 1:]), between, inside)


def _look_up(pairs: Ints, tables: list[Terms], offsets: Ints) -> Floats:
    # The last row stands for every pair that is not found.
    key_parts = [np.array([np.iinfo(np.int64).max])]
    spring_parts = [np.full((1, 2), np.nan)]
    for terms, offset in zip(tables, offsets, strict=True):
        if terms.springs and len(terms.bonds):
            chemical = terms.is_chemical()
            key_parts.append(pair_keys(terms.bonds[chemical] + offset))
            spring_parts.append(terms.springs()[chemical])
    keys, springs = np.concatenate(key_parts), np.concatenate(spring_parts)
    order = np.lexsort((-springs[:, 1], keys))
    order = order[changes(keys[order])]
    wanted = pair_keys(pairs)
    found = order[np.searchsorted(keys[order], wanted)]
    return springs[np.where(keys[found] == wanted, found, order[-1])]
