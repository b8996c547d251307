"""The doubts of a guess: gathered as pairs of atoms, and reported by residue and atom name."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from enum import Enum

import numpy as np

from ...errors import printable
from ...model.arrays import changes
from ...model.system import Ints, Labels, Mask
from ..elements.result import Concern, listed


class Doubt(Enum):
    NEAR_LIMIT = "a distance is near the limit of a bond"
    VALENCE = "more neighbours than the element can bond to"
    OVERLAP = "overlaps with an atom that it was not bonded to"
    METAL = "a metal near a ligand, which only some force fields bond"
    UNLIKE = "unlike the other copies of its residue"
    LOOSE = "its residue is in several pieces"
    BREAK = "the chain breaks here"
    CROSS_LINK = "an unusual bond between residues, which may be a clash"
    LINEAR = "a linear molecule, which some force fields bond from end to end"
    UNKNOWN = "no element fits the name"
    UNSTATED = "as close as a bond, which the given bonds lack"
    NO_POSITION = "has no finite position"
    BEADS = "bonds among beads follow no fixed lengths"


class Doubts:
    def __init__(self) -> None:
        self._found: list[tuple[Doubt, Ints]] = []

    def add(self, doubt: Doubt, atoms: Ints) -> None:
        """Take pairs, or single atoms."""
        if len(atoms):
            self._found.append((doubt, atoms if atoms.ndim == 2 else np.stack([atoms, atoms], 1)))

    def extend(self, others: Doubts, change: Callable[[Ints], Ints]) -> None:
        for doubt, pairs in others._found:
            self.add(doubt, change(pairs))

    def drop(self, is_answered: Callable[[Ints], Mask]) -> None:
        self._found = [(doubt, pairs[~is_answered(pairs)]) for doubt, pairs in self._found]

    def concerns(self, names: Labels, resnames: Labels, resindices: Ints) -> tuple[Concern, ...]:
        """Return one concern per residue name, atom name and reason, by their first atoms."""
        concerns = []
        for doubt in Doubt:
            parts = [pairs.ravel() for each, pairs in self._found if each is doubt and len(pairs)]
            if not parts:
                continue
            atoms = np.flatnonzero(np.bincount(np.concatenate(parts)))
            keys = names.codes[atoms], resnames.codes[resindices[atoms]]
            order = np.lexsort(keys)
            firsts = np.flatnonzero(changes(*(key[order] for key in keys)))
            concerns += [
                Concern(resnames.at(resindices[group[0]]), names.at(group[0]), doubt.value, group)
                for group in np.split(atoms[order], firsts[1:])
            ]
        # Every system of beads has that doubt, so the others must not be lost behind it.
        concerns.sort(key=lambda each: (each.reason == Doubt.BEADS.value, each.indices[0]))
        return tuple(concerns)


def summarize(concerns: Sequence[Concern]) -> str:
    """Word one short warning, however many concerns there are."""
    return (
        f"Bonds were guessed from names and coordinates, with {printable(listed(concerns))}. "
        "mda_topoext.guess_bonds(u.atoms).concerns lists them."
    )
