"""Residues without any bond: whether they are a chain, and whether each came out whole."""

from __future__ import annotations

import numpy as np

from ..model.arrays import changes, ranges, starts
from ..model.system import Floats, Ints, Mask
from .lattice import Lattice

# In Å: between bonded atoms, and between the first atoms or beads of successive residues.
_BOND, _STEP_OF_CHAIN = 1.9, 6.5
# So many short steps in a row are no chance.
_STEPS_OF_CHAIN, _RUNS_BY_CHANCE = 4, 0.1
_ROUNDING = 0.025
_TRIES_PER_KIND, _MOST_KINDS, _MOST_ATOMS = 3, 100, 300
# A step between successive atoms that reaches this far towards an image may lead to the wrong one.
_DOUBTFUL_REACH = 0.25


class BareResidues:
    """Their ascending `atoms`, with each atom's residue and its kind, and what its names say."""

    def __init__(
        self, atoms: Ints, residues: Ints, kinds: Ints, is_hydrogen: Mask, may_be_solvent: Mask
    ) -> None:
        self._atoms, self._is_hydrogen = atoms, is_hydrogen
        self._firsts = np.flatnonzero(changes(residues))
        self._sizes = np.diff(self._firsts, append=len(atoms))
        self._owners = np.repeat(np.arange(len(self._sizes)), self._sizes)
        self._is_followed = np.diff(residues[self._firsts]) == 1
        self._kinds = kinds[self._firsts]
        self._may_be_solvent = may_be_solvent[self._firsts] & (self._sizes == 1)
        self._may_be_cut = True

    def in_chains(self, positions: Floats, lattice: Lattice) -> Ints:
        """Return the first atoms of those that lie as the links of a chain do."""
        heads = self._atoms[self._firsts]
        # In a box of a few steps, as in reduced units, neighbours are close by chance.
        volume = abs(np.linalg.det(lattice.cell))
        chance = min(4 / 3 * np.pi * _STEP_OF_CHAIN**3 / volume, 1) if volume else 0
        if len(heads) * chance**_STEPS_OF_CHAIN >= _RUNS_BY_CHANCE:
            return heads[:0]
        lines = np.diff(positions[heads], axis=0)
        is_short = self._is_followed & (_shortest(lines, lattice) < _STEP_OF_CHAIN)
        # A solvent that was laid out on a grid repeats its steps.
        repeats = (np.abs(np.diff(lines, axis=0)) < _ROUNDING).all(axis=1)
        is_short[1:] &= ~(repeats & self._may_be_solvent[1:-1])
        runs = np.cumsum(~is_short)
        is_link = is_short & (np.bincount(runs, is_short)[runs] >= _STEPS_OF_CHAIN)
        # Large residues begin far from each other, but two of their atoms are bonded.
        candidates = self._is_followed & ~is_link
        for kind in np.unique(self._kinds[:-1][candidates])[:_MOST_KINDS]:
            of_kind = np.flatnonzero(candidates & (self._kinds[:-1] == kind))
            for i in of_kind[:_TRIES_PER_KIND].tolist():
                one, other = (positions[self._heavy_atoms(each)] for each in (i, i + 1))
                if (_shortest((one[:, None] - other).reshape(-1, 3), lattice) < _BOND).any():
                    is_link[of_kind] = True
        return heads[np.r_[is_link, False] | np.r_[False, is_link]]

    def _heavy_atoms(self, residue: int) -> Ints:
        """A hydrogen bond is as short as a bond between these."""
        own = self._firsts[residue] + np.arange(min(self._sizes[residue], _MOST_ATOMS))
        return self._atoms[own[~self._is_hydrogen[own]]]

    def cut(self, positions: Floats, lattice: Lattice) -> Ints:
        """Return the atoms that would be nearer to those before them in another image.

        Only a box that is small for these residues is looked at more than once.
        """
        if not self._may_be_cut:
            return self._atoms[:0]
        points = positions.take(self._atoms, axis=0)
        steps = np.diff(points, axis=0)
        steps[self._firsts[1:] - 1] = 0
        is_long = np.abs(steps.ravel()) > 2 * _DOUBTFUL_REACH * lattice.safe_component
        later = np.unique(np.flatnonzero(is_long) // 3) + 1
        later = later[lattice.reach(steps[later - 1]) > _DOUBTFUL_REACH]
        self._may_be_cut = bool(len(later))
        if not len(later):
            return later
        counts = np.minimum(later - self._firsts[self._owners[later]], _MOST_ATOMS)
        lines = points[ranges(later - counts, counts)] - points[later].repeat(counts, axis=0)
        here, best = (
            np.minimum.reduceat(lengths, starts(counts))
            for lengths in (np.linalg.norm(lines, axis=1), _shortest(lines, lattice))
        )
        return self._atoms[later[best < here - _BOND]]


def _shortest(lines: Floats, lattice: Lattice) -> Floats:
    return np.linalg.norm(lines + lattice.shifts(lines), axis=1)
