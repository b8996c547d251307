"""What a structure's residues and their numbers say against a fit."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..system import Ints, Mask, MoleculeType
from .catalogue import Catalogue, Entry
from .fits import UNKNOWN, Spans
from .structure import starts_again


def goes_against_residues(catalogue: Catalogue, spans: Spans) -> Mask:
    """Mark the fits that end inside a residue, or cross more breaks than their types have."""
    structure = catalogue.structure
    is_against = _crosses(catalogue, spans, structure.boundaries, lambda k: k.n_residues - 1)
    return is_against | ~structure.is_boundary[spans.ends] | joins_chains(catalogue, spans)


def joins_chains(catalogue: Catalogue, spans: Spans) -> Mask:
    """Mark the fits in which the residue numbers start again, and their types' do not."""
    restarts = catalogue.structure.restarts
    return _crosses(catalogue, spans, restarts, lambda k: int(starts_again(k.resnumbers).sum()))


def _crosses(
    catalogue: Catalogue, spans: Spans, breaks: Ints, n_own: Callable[[MoleculeType], int]
) -> Mask:
    allowed = np.zeros(len(catalogue.patterns) - UNKNOWN, dtype=np.intp)  # the last are for no type
    for number in np.flatnonzero(np.bincount(spans.patterns[spans.patterns >= 0])):
        allowed[number] = max(n_own(entry.kind) for entry in catalogue.patterns[number].entries)
    up_to = np.zeros(catalogue.structure.n_atoms + 1, dtype=np.int32)
    up_to[breaks] = 1
    np.cumsum(up_to, out=up_to)
    return np.greater(up_to[spans.ends - 1] - up_to[spans.firsts], allowed[spans.patterns])


def chain_read_as_monomers(catalogue: Catalogue, laid: Spans) -> tuple[int, Entry] | None:
    """Find a row of molecules that are each one residue of a chain, and each unlike the last.

    That is what a damaged chain fits, if its residues also exist as molecules of their own.
    """
    chains: dict[int, Entry] = {}
    for pattern in catalogue.patterns:
        for entry in (each for each in pattern.entries if each.kind.n_residues > 1):
            bonds = entry.kind.terms.bonds
            links = bonds[np.not_equal(*entry.kind.resindices[bonds].T)]
            for resname in np.unique(catalogue.resname_in(pattern.tokens[links])).tolist():
                if resname not in chains or entry.copies:
                    chains[resname] = entry
    chain_of = [
        chains.get(int(catalogue.resname_in(pattern.tokens[:1])[0]))
        if pattern.entries[0].kind.n_residues == 1
        else None
        for pattern in catalogue.patterns
    ]
    is_monomer = np.array([*map(bool, chain_of), False, False])[laid.patterns]
    is_step = is_monomer[:-1] & is_monomer[1:] & (laid.patterns[:-1] != laid.patterns[1:])
    if not len(found := np.flatnonzero(is_step[:-1] & is_step[1:])):
        return None
    chain = chain_of[laid.patterns[found[0]]]
    return None if chain is None else (int(found[0]), chain)
