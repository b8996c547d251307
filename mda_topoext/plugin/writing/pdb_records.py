"""What we do better than MDAnalysis in a PDB file: chains, segments and CONECT records."""

from __future__ import annotations

import re
from collections import Counter

import numpy as np
from MDAnalysis import AtomGroup
from numpy.typing import NDArray

from ...errors import LossWarning, located, quoted, warn
from ...formats.structures.pdb import FIRST_LONG_SERIAL
from ...model.arrays import changes, ranges
from ...model.segments import CHAIN_LETTERS
from ...model.system import Labels, System
from ..internals.string_attributes import labels_of
from ..state.origin import origin_of
from .stock_writers import structure_text
from .targets import Target
from .topology_writer import rows_within

_BLANK = " "
_SMALLEST_CHAIN = 15  # atoms
_SEGMENT_WIDTH = 4
_MOST_PARTNERS = 4
# An atom's record up to its chain, and from there up to its segment
_AROUND_CHAIN = re.compile(r"(\n(?:ATOM  |HETATM).{15}).(.{50}).{4}")
# The names that a reader makes up for a format without segments
_MADE_UP_SEGMENT = re.compile(r"seg_\d+_.*|SYSTEM(_\d+)?")


def pdb_text(atoms: AtomGroup, target: Target, own_chains: bool) -> str:
    """Return the current frame, without CONECT records."""
    text = structure_text(atoms, target, bonds=None)
    chains = _chain_letters(atoms, own_chains).strings()
    parts = np.array(_AROUND_CHAIN.split(text), dtype=object)
    parts[1::3] += chains  # MDAnalysis's writer cannot leave this column blank
    parts[2::3] += _segments(atoms, chains, target.path)
    return "".join(parts)


def conect_records(atoms: AtomGroup, target: Target) -> str:
    """Return the bonds, from both of their ends."""
    if not hasattr(type(atoms), "bonds"):
        return ""
    if len(atoms) >= FIRST_LONG_SERIAL:  # they would be read back as bonds of other atoms
        remark = (
            "from 100,000 atoms on, CONECT records cannot tell atoms apart, so the bonds are left "
            "out; convert to .bnd or .psf as well"
        )
        warn(LossWarning, located(target.path, None, remark))
        return ""
    if not len(rows := rows_within(atoms, "bonds") + 1):
        return ""
    rows = np.unique(np.concatenate([rows, rows[:, ::-1]]), axis=0)
    counts = np.diff(np.flatnonzero(changes(rows[:, 0])), append=len(rows))
    is_first = ranges(np.zeros_like(counts), counts) % _MOST_PARTNERS == 0
    is_used = np.column_stack([is_first, np.ones_like(is_first)])
    layout = "".join(np.where(is_first, "\nCONECT%5d%5d", "%5d"))[1:]
    return layout % tuple(rows[is_used].tolist()) + "\n"


def _segments(atoms: AtomGroup, chains: NDArray[np.object_], path: str) -> NDArray[np.object_]:
    """Return four characters per atom: the segment's own name, or else the chain's letter."""
    by_chain = chains + _BLANK * (_SEGMENT_WIDTH - 1)
    if not hasattr(type(atoms), "segids"):
        return by_chain
    own = Labels.join([labels_of(atoms.universe, "segids").take(atoms.segindices)])
    cut = tuple(word[:_SEGMENT_WIDTH].ljust(_SEGMENT_WIDTH) for word in own.words)
    real = {a: b for a, b in zip(own.words, cut, strict=True) if not _MADE_UP_SEGMENT.fullmatch(a)}
    if shared := [word for word, count in Counter(real.values()).items() if count > 1]:
        remark = f"a segment's name has four characters here, so several become {quoted(shared[0])}"
        warn(LossWarning, located(path, None, remark))
    return np.where(own.where(real.__contains__), Labels(own.codes, cut).strings(), by_chain)


def _chain_letters(atoms: AtomGroup, keep_own: bool) -> Labels:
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
