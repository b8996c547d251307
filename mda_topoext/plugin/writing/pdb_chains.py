"""The chain column of a PDB file, as ``gmx editconf`` fills it."""

from __future__ import annotations

import re

import numpy as np
from MDAnalysis import AtomGroup

from ...model.segments import CHAIN_LETTERS
from ...model.system import Labels, System
from ..internals.string_attributes import labels_of
from ..state.origin import origin_of

_BLANK = " "
_SMALLEST_CHAIN = 15  # atoms
_CHAIN_COLUMN = re.compile(r"(\n(?:ATOM  |HETATM).{15}).")


def chain_letters(atoms: AtomGroup, keep_own: bool) -> Labels:
    """Return one character per atom. A structure file has no molecules, and keeps its own IDs."""
    origin = origin_of(atoms.universe)
    if origin is not None and not keep_own:
        return _as_editconf(origin.system).take(origin.in_system(atoms.ix))
    if not hasattr(type(atoms), "chainIDs"):
        return Labels.repeat(_BLANK, len(atoms))
    own = labels_of(atoms.universe, "chainIDs").take(atoms.ix)
    return Labels(own.codes, tuple(word if len(word) == 1 else _BLANK for word in own.words))


def _as_editconf(system: System) -> Labels:
    """Letter the larger molecules in turn until the letters run out, unless there is only one."""
    type_sizes = np.array([kind.n_atoms for kind in system.molecule_types])
    sizes = np.repeat(type_sizes[system.block_types], system.block_counts)
    chains = np.flatnonzero(sizes >= _SMALLEST_CHAIN)[: len(CHAIN_LETTERS)]
    codes = np.zeros(len(sizes), dtype=np.int8)
    if len(chains) > 1:
        codes[chains] = np.arange(1, len(chains) + 1)
    return Labels(np.repeat(codes, sizes), (_BLANK, *CHAIN_LETTERS))


def with_chains(pdb: str, letters: Labels) -> str:
    """Overwrite the column in a file's text: MDAnalysis's writer cannot leave it blank."""
    parts = np.array(_CHAIN_COLUMN.split(pdb), dtype=object)
    parts[1::2] += letters.strings()
    return "".join(parts)
