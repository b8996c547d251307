"""The pieces of a molecule type that nothing ties together, and what they are to one another.

They may be the chains of a merged protein, or a whole system, as ``gmx convert-tpr`` leaves it.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .graph import fragment_labels
from .subset import pick_atoms
from .system import Ints, Mask, MoleculeType, System
from .tiling import Tiling

#: More pieces than this are no complex.
MOST_IN_COMPLEX = 12
_RESIDUES_OF_CHAIN = 3


@dataclass(frozen=True, eq=False)
class Pieces:
    """Per atom, numbers that split what has one molecule number; 0 where nothing is split."""

    #: Pieces that count as molecules of their own.
    molecules: Ints
    #: Those, and the pieces of a complex, whose ends may be far from each other.
    chains: Ints

    @classmethod
    def of_system(cls, system: System, atoms: Ints | None) -> Pieces:
        """Take them from a system, or from these `atoms` of it."""
        kinds, is_alone = system.molecule_types, sum(system.copies()) == 1
        per_type = [cls._of_type(kind, is_alone) for kind in kinds]
        sizes = [kind.n_atoms for kind in kinds]
        tiling = Tiling(system, sizes) if atoms is None else pick_atoms(system, atoms)
        return cls(
            tiling.column([each.molecules for each in per_type], np.int32),
            tiling.column([each.chains for each in per_type], np.int32),
        )

    @classmethod
    def _of_type(cls, kind: MoleculeType, is_alone: bool) -> Pieces:
        terms, whole = kind.terms, np.zeros(kind.n_atoms, dtype=np.intp)
        ties = np.concatenate([terms.bonds, terms.virtual_sites, terms.shells])
        pieces, is_chain = _pieces(ties, kind.resindices)
        if len(is_chain) <= MOST_IN_COMPLEX:
            return cls(whole, pieces if is_chain.any() else whole)
        if (
            is_alone
            or is_chain.any()
            or np.count_nonzero(np.bincount(pieces) > 1) > MOST_IN_COMPLEX
        ):
            return cls(pieces, pieces)
        return cls(whole, whole)  # a row of beads without bonds

    @classmethod
    def of_universe(cls, bonds: Ints, resindices: Ints, molnums: Ints) -> Pieces:
        """Here many pieces may as well be what a selection has left of one chain."""
        pieces, is_chain = _pieces(bonds, resindices)
        owners = np.unique(molnums, return_inverse=True)[1]
        of_piece = np.empty(len(is_chain), dtype=np.intp)
        of_piece[pieces] = owners
        is_complex = (np.bincount(of_piece) <= MOST_IN_COMPLEX) & (
            np.bincount(of_piece, is_chain) > 0
        )
        return cls(np.zeros_like(pieces), pieces * is_complex[owners])


def _pieces(ties: Ints, resindices: Ints) -> tuple[Ints, Mask]:
    """Return each atom's piece, and which pieces are chains."""
    links = np.concatenate([ties, residue_links(ties, resindices)])
    pieces, count = fragment_labels(links, len(resindices))
    of_residue = np.full(resindices.max(initial=-1) + 1, -1)
    of_residue[resindices] = pieces
    return pieces, np.bincount(of_residue[of_residue >= 0], minlength=count) >= _RESIDUES_OF_CHAIN


def residue_links(bonds: Ints, resindices: Ints) -> Ints:
    """Link the atoms of each residue in order, unless it holds many molecules under one number."""
    fragments, count = fragment_labels(bonds, len(resindices))
    residues = np.empty(count, dtype=np.intp)
    residues[fragments] = resindices
    crowds = np.bincount(
        residues[np.bincount(fragments) > 1], minlength=resindices.max(initial=0) + 1
    )
    links = in_order(resindices)
    return links[crowds[resindices[links[:, 0]]] <= MOST_IN_COMPLEX]


def in_order(labels: Ints) -> Ints:
    """Pair each item with the next one that has its label."""
    order = np.argsort(labels, kind="stable")
    pairs = np.stack([order[:-1], order[1:]], axis=1)
    return pairs[labels[order[:-1]] == labels[order[1:]]]
