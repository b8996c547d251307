"""What holds a molecule together: its bonds, and links for the pieces that have none."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from .arrays import packed, pair_keys, places_in
from .graph import fragment_labels, joining_links
from .pieces import Pieces, in_order, residue_links
from .system import Ints, Mask, MoleculeType, System, Terms, no_rows
from .tiling import TiledRows


@dataclass(frozen=True, eq=False)
class Hints:
    """What a force field tells of atoms, beyond that they are bonded."""

    #: Virtual sites and shells, each with its atom.
    attached: Ints = field(default_factory=partial(no_rows, 2))
    #: Bonds inside molecules that are no chemical bonds, and may have any length.
    restraints: Ints = field(default_factory=partial(no_rows, 2))
    #: Those, and all bonds of chains: an option may have left out the ones that tie two together.
    ties: Ints = field(default_factory=partial(no_rows, 2))
    #: The restraints between molecules; None if all bonds between molecules must count as such.
    intermolecular: Ints | None = None
    #: As the whole system has them, since a subset falls into more.
    pieces: Pieces | None = None

    @classmethod
    def of(cls, system: System, atoms: Ints | None) -> Hints:
        """Take them from a system, or from these `atoms` of it."""

        def placed(rows: Ints) -> Ints:
            return rows if atoms is None else places_in(atoms, rows)

        def tiled(select: Callable[[MoleculeType], Ints]) -> Ints:
            per_type = tuple(map(select, system.molecule_types))
            if not any(map(len, per_type)):
                return no_rows(2)
            return placed(TiledRows(no_rows(2), system, per_type).expand())

        return cls(
            tiled(lambda kind: np.concatenate([kind.terms.virtual_sites, kind.terms.shells])),
            tiled(lambda kind: _restraints(kind.terms)),
            tiled(
                lambda kind: kind.terms.bonds if kind.n_residues > 1 else _restraints(kind.terms)
            ),
            placed(system.intermolecular.bonds),
            Pieces.of_system(system, atoms),
        )


def _restraints(terms: Terms) -> Ints:
    if terms.chemical is None:
        return no_rows(2)
    listed = terms.bonds[~terms.chemical]
    return listed[~_is_among(listed, terms.bonds[terms.chemical])]


def _is_among(pairs: Ints, others: Ints) -> Mask:
    if not len(others):
        return np.zeros(len(pairs), dtype=bool)
    return np.isin(pair_keys(pairs), pair_keys(others))


class Molecules:
    """A molecule is a fragment and all else that shares its `molnums`, or else its residues.

    Attributes
    ----------
    labels
        Each atom's molecule.
    links
        Pairs that join each molecule, but for chains that only touch. Only chemical bonds close
        rings.
    """

    def __init__(self, bonds: Ints, resindices: Ints, molnums: Ints | None, hints: Hints) -> None:
        n_atoms = len(resindices)
        if molnums is None:
            in_residues = in_molecules = in_chains = residue_links(bonds, resindices)
        else:
            bonds = _without_intermolecular(bonds, molnums, hints.intermolecular)
            pieces = hints.pieces or Pieces.of_universe(bonds, resindices, molnums)
            in_molecules = in_order(packed(molnums, pieces.molecules))
            in_chains = in_order(packed(molnums, pieces.chains))
            in_residues = in_order(packed(resindices, pieces.chains))
        self.labels = fragment_labels(np.concatenate([bonds, in_molecules]), n_atoms)[0]
        chemical = bonds[~_is_among(bonds, hints.restraints)]
        # The pairs that are surest to be close come first.
        others = np.concatenate([hints.attached, in_residues, hints.ties, in_chains])
        self.links = np.concatenate([chemical, joining_links(chemical, others, n_atoms)])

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


def _without_intermolecular(bonds: Ints, molnums: Ints, listed: Ints | None) -> Ints:
    is_restraint = np.not_equal(*molnums[bonds].T)
    if listed is not None:
        is_restraint[is_restraint] = _is_among(bonds[is_restraint], listed)
    return bonds[~is_restraint]
