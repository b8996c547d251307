"""Bringing whole molecules together: a complex by its contacts, an assembly by its outline."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from ..model.arrays import changes
from ..model.graph import Members
from ..model.system import Floats, Ints
from .contacts import NEIGHBOURING, Contacts
from .lattice import Lattice
from .outline import Outline

# A lipid has up to three residues.
_RESIDUES_OF_CHAIN = 4
# A molecule of this many atoms, and several times the usual size, is a protein among lipids.
_LARGE_SIZE, _LARGE_RATIO = 50, 4
# Fewer small molecules, or a smaller share of the atoms, are the ligands of a complex.
_FEWEST_IN_ASSEMBLY, _SHARE_OF_ASSEMBLY = 64, 0.2


class Gathering:
    """Finds the images in which some `molecules` lie together.

    `labels` and `residues` have each atom's molecule and residue.
    """

    def __init__(self, labels: Ints, residues: Ints, molecules: Ints) -> None:
        members = Members(labels, int(labels.max()) + 1)
        self._atoms = atoms = members.of_any(molecules)
        self._sizes = sizes = np.bincount(labels)[molecules]
        n_residues = np.bincount(labels[atoms], changes(labels[atoms], residues[atoms]))[molecules]
        is_large = sizes >= max(_LARGE_SIZE, _LARGE_RATIO * np.median(sizes))
        is_chain = is_large | (n_residues >= _RESIDUES_OF_CHAIN)
        small = sizes[~is_chain]
        are_many = len(small) >= _FEWEST_IN_ASSEMBLY
        self._is_assembly = are_many and small.sum() >= _SHARE_OF_ASSEMBLY * len(atoms)
        self._joined = np.flatnonzero(is_chain) if self._is_assembly else np.arange(len(sizes))
        self._is_large = is_large[self._joined]
        self._contacts = Contacts(members.of_any(molecules[self._joined]), sizes[self._joined])

    @cached_property
    def _outline(self) -> Outline:
        return Outline(self._atoms, self._sizes)

    def shifts(
        self, positions: Floats, centres: Floats, lattice: Lattice, around_proteins: bool
    ) -> Floats:
        """Return what to add to each molecule, given its centre.

        A membrane's lipids are laid around its proteins, or else into the box. If a centre is
        no number, nor are the shifts.
        """
        if len(centres) == 1:
            return np.zeros_like(centres)
        if not np.isfinite(centres).all():
            return np.full_like(centres, np.nan)
        reach = NEIGHBOURING if self._is_assembly else np.inf
        clusters = self._contacts.clusters(positions, lattice, reach)
        if not len(self._joined) or clusters.is_endless:
            return self._outline.shifts(positions, centres, lattice, None)
        if not self._is_assembly:
            return clusters.shifts - clusters.shifts[0]
        leaders, middle = np.array(clusters.leaders), None
        if around_proteins and self._is_large.any():
            places = centres[self._joined] + clusters.shifts
            places += lattice.shifts(places[leaders] - places[leaders[self._is_large.argmax()]])
            middle = places[self._is_large].mean(axis=0)
        shifts = self._outline.shifts(positions, centres, lattice, middle)
        # The outline is too coarse to keep chains that touch together.
        shifts[self._joined] = (
            shifts[self._joined[leaders]] + clusters.shifts - clusters.shifts[leaders]
        )
        return shifts
