"""The segments and the chain IDs of a system."""

from __future__ import annotations

import string
from dataclasses import dataclass, replace
from itertools import chain, cycle

import numpy as np

from .arrays import ranges
from .system import Ints, Labels, Mask, System

CHAIN_LETTERS = string.ascii_uppercase + string.ascii_lowercase + string.digits
_CHAIN_PREFIX = "Protein_chain_"


@dataclass(frozen=True, eq=False)
class Segments:
    #: The system, in blocks that each make one segment unless they are empty.
    system: System
    names: list[str]
    #: Per block
    numbers: Ints
    chain_ids: Labels
    #: Whether several chains share an ID, although they were to be told apart.
    ran_out_of_letters: bool = False


def segments_of(system: System, *, in_file_order: bool, split_chains: bool) -> Segments:
    """Make a segment of each block, or with `split_chains` of each molecule of several residues."""
    kinds = system.molecule_types
    is_filled = np.array([kind.n_atoms > 0 for kind in kinds])[system.block_types]
    is_filled &= system.block_counts > 0
    is_chain = np.array([split_chains and kind.n_residues > 1 for kind in kinds])
    is_chain = is_chain[system.block_types] & is_filled
    n_parts = np.where(is_chain, system.block_counts, 1)
    blocks = np.repeat(np.arange(len(n_parts)), n_parts)
    copies = np.where(n_parts[blocks] > 1, ranges(np.ones_like(n_parts), n_parts), 0)
    types, counts = system.block_types[blocks], np.where(is_chain, 1, system.block_counts)[blocks]

    filled = np.flatnonzero(is_filled[blocks])
    rows = np.stack([blocks, types, copies], axis=1)[filled].tolist()
    names = [f"seg_{b}_{kinds[kind].name}" + (f"_{n}" if n else "") for b, kind, n in rows]
    order = list(range(len(names)))
    if not (in_file_order or split_chains):
        # MDAnalysis's own TPR parser sorts them as text, so seg_10 comes before seg_2.
        order.sort(key=names.__getitem__)
    numbers = np.zeros(len(blocks), dtype=np.intp)
    numbers[filled[order]] = np.arange(len(names))

    chain_ids = Labels.of(kind.name.removeprefix(_CHAIN_PREFIX) for kind in kinds).take(types)
    ran_out = False
    if split_chains:
        chain_ids, ran_out = lettered(chain_ids, is_chain[blocks], is_filled[blocks])
    split = replace(system, block_types=types, block_counts=counts)
    return Segments(split, [names[i] for i in order], numbers, chain_ids, ran_out)


def lettered(ids: Labels, is_chain: Mask, is_filled: Mask) -> tuple[Labels, bool]:
    """Let the first to have an ID of one character keep it, and give other chains free ones."""
    words = ids.strings()
    taken = {word for word in words[is_filled & ~is_chain] if len(word) == 1}
    unnamed = []
    for block in np.flatnonzero(is_chain).tolist():
        if len(words[block]) == 1 and words[block] not in taken:
            taken.add(words[block])
        else:
            unnamed.append(block)
    free = [letter for letter in CHAIN_LETTERS if letter not in taken]
    for block, letter in zip(unnamed, chain(free, cycle(CHAIN_LETTERS)), strict=False):
        words[block] = letter
    return Labels.of(words), len(unnamed) > len(free)
