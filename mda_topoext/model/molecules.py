"""What holds a molecule together: its bonds, and links for the pieces that have none."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import partial

import numpy as np

from .arrays import places_in
from .graph import fragment_labels, joining_links
from .system import Ints, System, Terms, no_rows
from .tiling import TiledRows


@dataclass(frozen=True, eq=False)
class Hints:
    """What a force field tells of pairs of atoms, beyond that they are bonded."""

    #: Virtual sites and shells, each with its atom.
    attached: Ints = field(default_factory=partial(no_rows, 2))
    #: Bonds inside molecules that are no chemical bonds, and may have any length.
    restraints: Ints = field(default_factory=partial(no_rows, 2))
    #: The restraints between molecules; None if all bonds between molecules must count as such.
    intermolecular: Ints | None = None

    @classmethod
    def of(cls, system: System, atoms: Ints | None) -> Hints:
        """Take them from a system, or from these `atoms` of it."""

        def tiled(per_type: list[Ints]) -> Ints:
            if not any(map(len, per_type)):
                return no_rows(2)
            return TiledRows(no_rows(2), system, tuple(per_type)).expand()

        terms = [kind.terms for kind in system.molecule_types]
        found = (
            tiled([np.concatenate([each.virtual_sites, each.shells]) for each in terms]),
            tiled([_restraints(each) for each in terms]),
            system.intermolecular.bonds,
        )
        return cls(*(rows if atoms is None else places_in(atoms, rows) for rows in found))


def _restraints(terms: Terms) -> Ints:
    if terms.chemical is None:
        return no_rows(2)
    listed = terms.bonds[~terms.chemical]
    return listed[~_is_among(listed, terms.bonds[terms.chemical])]


def _is_among(pairs: Ints, others: Ints) -> np.typing.NDArray[np.bool_]:
    if not len(others):
        return np.zeros(len(pairs), dtype=bool)
    keys = [rows.min(axis=1).astype(np.int64) << 32 | rows.max(axis=1) for rows in (pairs, others)]
    return np.isin(*keys)


@dataclass(frozen=True, eq=False)
class Molecules:
    """A molecule is a fragment and all else that shares its `molnums`, or else its residues."""

    bonds: Ints
    resindices: Ints
    molnums: Ints | None
    hints: Hints

    def links(self, atoms: Ints, apart: Ints | None = None) -> Ints:
        """Return pairs of places in the ascending `atoms` that join each molecule among them.

        Only chemical bonds close rings. In a molecule with one of the atoms `apart`, chains that
        nothing ties together stay unlinked, as their ends may be far from each other.
        """
        n_atoms = len(self.resindices)
        bonds = self._bonds_inside_molecules()
        is_restraint = _is_among(bonds, self.hints.restraints)
        owners = self.resindices if self.molnums is None else self.molnums
        molecules = fragment_labels(np.concatenate([bonds, _in_order(owners)]), n_atoms)[0]
        in_order = _in_order(molecules[atoms])
        if apart is not None:
            ends = atoms[in_order]
            is_loose = self._joins_chains(ends, bonds) & np.isin(
                molecules[ends[:, 0]], molecules[apart]
            )
            in_order = in_order[~is_loose]
        in_residues = _in_order(self.resindices[atoms])
        in_residues = in_residues[np.equal(*molecules[atoms[in_residues]].T)]
        chemical = places_in(atoms, bonds[~is_restraint])
        # The pairs that are surest to be close come first.
        others = [
            places_in(atoms, self.hints.attached),
            in_residues,
            places_in(atoms, bonds[is_restraint]),
            in_order,
        ]
        return np.concatenate(
            [chemical, joining_links(chemical, np.concatenate(others), len(atoms))]
        )

    def _bonds_inside_molecules(self) -> Ints:
        if self.molnums is None:
            return self.bonds
        is_restraint = np.not_equal(*self.molnums[self.bonds].T)
        if (listed := self.hints.intermolecular) is not None:
            is_restraint[is_restraint] = _is_among(self.bonds[is_restraint], listed)
        return self.bonds[~is_restraint]

    def _joins_chains(self, pairs: Ints, bonds: Ints) -> np.typing.NDArray[np.bool_]:
        """Mark the pairs that lie in two fragments of several residues each."""
        ties = np.concatenate([bonds, self.hints.attached, _in_order(self.resindices)])
        fragments, count = fragment_labels(ties, len(self.resindices))
        is_chain = np.zeros(count, dtype=bool)
        is_chain[fragments[bonds[np.not_equal(*self.resindices[bonds].T), 0]]] = True
        first, second = fragments[pairs].T
        return (first != second) & is_chain[first] & is_chain[second]


def _in_order(labels: Ints) -> Ints:
    """Pair each item with the next one that has its label."""
    order = np.argsort(labels, kind="stable")
    pairs = np.stack([order[:-1], order[1:]], axis=1)
    return pairs[labels[order[:-1]] == labels[order[1:]]]
