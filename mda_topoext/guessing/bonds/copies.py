"""Residues with the same names in the same order are copies, and share what is decided once."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from ...model.arrays import classify, ranges, starts
from ...model.system import Floats, Ints, Mask
from .space import Sample

_COPIES_SAMPLED = 15
_LENGTHS_AT_ONCE = 1_000_000


class Copies:
    """Kinds of residues. The first copy of a kind is its model, whose pairs stand for all copies.

    The atoms of a residue are adjacent. `kinds` is per residue, and -1 leaves one out.
    """

    def __init__(self, resindices: Ints, sizes: Ints, kinds: Ints) -> None:
        self.resindices, self.sizes, self.kinds = resindices, sizes, kinds
        self.firsts = starts(sizes).astype(np.int32)
        included = np.flatnonzero(kinds >= 0)
        self._members = included[np.argsort(kinds[included], kind="stable")]
        self.counts = np.bincount(kinds[included], minlength=kinds.max(initial=0) + 1)
        self._bounds = starts(self.counts)

    @classmethod
    def by_names(cls, resindices: Ints, resnames: Ints, names: Ints) -> Copies:
        """Take codes: `resnames` per residue, and `names` per atom."""
        sizes = np.bincount(resindices, minlength=len(resnames))
        firsts = starts(sizes)
        # A sum of random numbers for each name at its place tells residues apart.
        random = np.random.default_rng(0)
        per_name, per_place, per_resname = (
            random.integers(2**64, size=int(each.max()) + 1, dtype=np.uint64)
            for each in (names, sizes, resnames)
        )
        terms = per_place[np.arange(len(names)) - firsts[resindices]]
        terms *= per_name[names]
        sums = np.add.reduceat(terms, firsts) + per_resname[resnames]
        return cls(resindices, sizes, classify(sums)[0])

    def only(self, is_kept: Mask) -> Copies:
        return Copies(self.resindices, self.sizes, np.where(is_kept, self.kinds, -1))

    def singly(self, is_kept: Mask) -> Copies:
        """Make each of some residues a kind of its own, and leave out the others."""
        return Copies(self.resindices, self.sizes, np.where(is_kept, np.cumsum(is_kept) - 1, -1))

    def atoms_of(self, residues: Ints) -> Ints:
        return ranges(self.firsts[residues], self.sizes[residues])

    def kinds_of(self, atoms: Ints) -> Ints:
        return self.kinds[self.resindices[atoms]]

    def count(self, is_so: Mask) -> Ints:
        """Return per residue how many of its atoms are marked."""
        return np.add.reduceat(is_so, self.firsts, dtype=np.int32)

    def holding(self, atoms: Ints) -> Mask:
        """Mark the residues of `atoms`."""
        marks = np.zeros(len(self.sizes), dtype=bool)
        marks[self.resindices[atoms]] = True
        return marks

    def are_inside(self, pairs: Ints) -> Mask:
        return self.resindices[pairs[:, 0]] == self.resindices[pairs[:, 1]]

    @cached_property
    def models(self) -> Ints:
        return self._members[self._bounds[self.counts > 0]]

    @cached_property
    def sampled(self) -> Ints:
        """Some copies of every kind, which are spread over the system."""
        taken = np.minimum(self.counts, _COPIES_SAMPLED)
        kinds = np.repeat(np.arange(len(taken)), taken)
        return self._sampled_copy(kinds, ranges(np.zeros_like(taken), taken))

    def _sampled_copy(self, kinds: Ints, turns: Ints) -> Ints:
        counts = self.counts[kinds]
        places = turns * counts // np.minimum(counts, _COPIES_SAMPLED)
        return self._members[self._bounds[kinds] + places]

    def in_models(self, pairs: Ints) -> Ints:
        """Move pairs, each inside a residue, to its model, and drop the repeats."""
        residues = self.resindices[pairs[:, 0]]
        kinds = self.kinds[residues]
        is_shared = self.counts[kinds] > 1
        models = self._members[self._bounds[kinds[is_shared]]]
        moved = pairs[is_shared] + (self.firsts[models] - self.firsts[residues[is_shared]])[:, None]
        return np.concatenate([pairs[~is_shared], np.unique(moved, axis=0)]).astype(np.int32)

    def measure(self, pairs: Ints, sample: Sample) -> Iterator[tuple[Ints, Floats]]:
        """Yield the numbers of some pairs of models, and a row of lengths in copies and frames."""
        kinds = self.kinds_of(pairs[:, 0])
        taken = np.minimum(self.counts, _COPIES_SAMPLED)[kinds]
        for n_copies in np.flatnonzero(np.bincount(taken)).tolist():
            alike = np.flatnonzero(taken == n_copies)
            step = _LENGTHS_AT_ONCE // (n_copies * len(sample)) + 1
            for rows in np.split(alike, range(step, len(alike), step)):
                copied = pairs[rows]
                if n_copies > 1:
                    firsts = self.firsts[self._sampled_copy(kinds[rows, None], np.arange(n_copies))]
                    copied = copied[:, None] + (firsts - firsts[:, :1])[:, :, None]
                yield rows, sample.all_lengths(copied.reshape(-1, 2)).reshape(len(rows), -1)

    def tiled(self, pairs: Ints) -> Ints:
        """Repeat pairs of models in all copies."""
        kinds = self.kinds_of(pairs[:, 0])
        local = pairs - self.firsts[self.resindices[pairs[:, 0]], None]
        local = local.astype(np.int32)[np.argsort(kinds, kind="stable")]
        per_kind = np.bincount(kinds, minlength=len(self.counts))
        residues = np.flatnonzero(self.kinds >= 0)
        own = self.kinds[residues]
        rows = local.take(ranges(starts(per_kind)[own], per_kind[own]), axis=0)
        rows += np.repeat(self.firsts[residues], per_kind[own])[:, None]
        return rows
