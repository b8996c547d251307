"""What a topology states of molecules beyond their bonds, as arrays over the atoms."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import partial

import numpy as np

from .arrays import pair_keys
from .listing import Listing
from .pieces import Pieces
from .system import Ints, Mask, MoleculeType, Terms, no_rows


@dataclass(frozen=True, eq=False)
class Stated:
    #: Each atom's molecule, or -1 where none is stated.
    numbers: Ints
    #: As the whole system has them, since a subset falls into more.
    pieces: Pieces
    #: The bonds between molecules, which do not make one molecule of two.
    intermolecular: Ints = field(default_factory=partial(no_rows, 2))
    #: Virtual sites and shells, each with its atom.
    attached: Ints = field(default_factory=partial(no_rows, 2))
    #: Bonds inside molecules that are no chemical bonds, and may have any length.
    restraints: Ints = field(default_factory=partial(no_rows, 2))
    #: Those, and all bonds of chains: an option may have left out the ones that tie two together.
    ties: Ints = field(default_factory=partial(no_rows, 2))

    @classmethod
    def nothing(cls, n_atoms: int) -> Stated:
        zeros = np.zeros(n_atoms, dtype=np.int32)
        return cls(np.full(n_atoms, -1), Pieces(zeros, zeros))

    @classmethod
    def of(cls, listing: Listing) -> Stated:
        return cls(
            listing.numbers(),
            Pieces.of_system(listing.system, listing.indices),
            listing.placed(listing.system.intermolecular.bonds),
            listing.pairs(_attached),
            listing.pairs(lambda kind: restraints_of(kind.terms)),
            listing.pairs(_ties),
        )

    @classmethod
    def of_numbers(cls, numbers: Ints, bonds: Ints, is_between: Mask, resindices: Ints) -> Stated:
        """Take molecule numbers alone, and which of the bonds are restraints between molecules."""
        pieces = Pieces.of_universe(bonds[~is_between], resindices, numbers)
        return cls(numbers, pieces, bonds[is_between])

    def completed_by(self, other: Stated) -> Stated:
        """Take from `other` the atoms of which nothing is stated here."""
        is_taken = (self.numbers < 0) & (other.numbers >= 0)

        def pairs(name: str) -> Ints:
            rows = getattr(other, name)
            return np.concatenate([getattr(self, name), rows[is_taken[rows].all(axis=1)]])

        return Stated(
            np.where(is_taken, other.numbers + self.numbers.max() + 1, self.numbers),
            Pieces(
                np.where(is_taken, other.pieces.molecules, self.pieces.molecules),
                np.where(is_taken, other.pieces.chains, self.pieces.chains),
            ),
            *map(pairs, ("intermolecular", "attached", "restraints", "ties")),
        )


def _attached(kind: MoleculeType) -> Ints:
    return np.concatenate([kind.terms.virtual_sites, kind.terms.shells])


def _ties(kind: MoleculeType) -> Ints:
    return kind.terms.bonds if kind.n_residues > 1 else restraints_of(kind.terms)


def restraints_of(terms: Terms) -> Ints:
    """Return the pairs that a restraint joins, and no chemical bond."""
    if terms.chemical is None:
        return no_rows(2)
    listed = terms.bonds[~terms.chemical]
    return listed[~is_among(listed, terms.bonds[terms.chemical])]


def is_among(pairs: Ints, others: Ints) -> Mask:
    if not len(others):
        return np.zeros(len(pairs), dtype=bool)
    return np.isin(pair_keys(pairs), pair_keys(others))
