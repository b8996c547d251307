"""What holds a molecule together: its bonds, and links for the pieces that have none."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from .arrays import packed
from .followers import Evidence, follower_links
from .graph import fragment_labels, joining_links
from .pieces import in_order
from .stated import Stated, is_among
from .system import Ints, no_rows


class Molecules:
    """A molecule is what its topology states, or else a fragment and the pieces that follow it.

    Attributes
    ----------
    labels
        Each atom's molecule.
    links
        Pairs that join each molecule, but for chains that only touch. Only chemical bonds close
        rings.
    n_chemical
        So many of the first links are chemical bonds. The others may have any length.
    is_stated
        Per atom, whether a topology states its molecule.
    """

    def __init__(
        self, bonds: Ints, resindices: Ints, stated: Stated, evidence: Callable[[], Evidence]
    ) -> None:
        """`evidence` is asked for only if some molecules are not stated."""
        n_atoms, numbers, pieces = len(resindices), stated.numbers, stated.pieces
        self.is_stated = numbers >= 0
        followers = no_rows(2)
        if not self.is_stated.all():
            followers = follower_links(bonds, evidence())
            followers = followers[
                ~(self.is_stated[followers[:, 0]] | self.is_stated[followers[:, 1]])
            ]
        atoms = np.flatnonzero(self.is_stated)

        def within(owners: Ints, parts: Ints) -> Ints:
            return atoms[in_order(packed(owners, parts)[atoms])]

        bonds = bonds[~is_among(bonds, stated.intermolecular)]
        joins = np.concatenate([bonds, followers, within(numbers, pieces.molecules)])
        self.labels = fragment_labels(joins, n_atoms)[0]
        chemical = bonds[~is_among(bonds, stated.restraints)]
        in_residues = within(resindices, pieces.chains)
        in_residues = in_residues[np.equal(*self.labels[in_residues].T)]
        # The pairs that are surest to be close come first.
        others = [stated.attached, followers, in_residues, stated.ties]
        others.append(within(numbers, pieces.chains))
        others_needed = joining_links(chemical, np.concatenate(others), n_atoms)
        self.links, self.n_chemical = np.concatenate([chemical, others_needed]), len(chemical)

    def around(self, atoms: Ints) -> Ints:
        """Return all atoms of the molecules of the ascending `atoms`, which lead them."""
        if len(atoms) == len(self.labels):
            return atoms
        molecules, firsts = np.unique(self.labels[atoms], return_index=True)
        found = np.flatnonzero(np.isin(self.labels, molecules))
        ranks = 2 * np.arange(len(found)) + 1
        starts = np.unique(self.labels[found], return_index=True)[1]
        ranks[np.searchsorted(found, atoms[firsts])] = 2 * starts
        return found[np.argsort(ranks, kind="stable")]
