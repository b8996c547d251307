"""Which molecule of a structure is which of those that a file lists."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property

import numpy as np

from ..arrays import changes, starts
from ..system import Ints, System, Terms
from .catalogue import Catalogue, Library
from .fits import Spans

_ABSENT, _IN_DOUBT = -1, -2


class Listed:
    """A file's ``[ molecules ]`` beside the molecules that were `laid`.

    `firsts` has the first atoms of those, by pattern.
    """

    def __init__(
        self, catalogue: Catalogue, library: Library, laid: Spans, firsts: Mapping[int, Ints]
    ) -> None:
        self.library = library
        self._laid, self._firsts = laid, firsts
        self._types, self._patterns, self._counts = catalogue.blocks_of(library)
        self._sizes = catalogue.sizes[self._patterns]

    @cached_property
    def _is_in_order(self) -> bool:
        """Whether the structure has the listed kinds of molecules in the listed order."""
        runs = self._laid.patterns[changes(self._laid.patterns)]
        runs = runs[np.isin(runs, self._patterns)]
        blocks = iter(self._patterns.tolist())
        return all(run in blocks for run in runs[changes(runs)])

    def _pairs_up(self, pattern: int) -> bool:
        """Tell whether the molecules with this pattern are, one by one, the listed ones."""
        count = len(self._firsts[pattern])
        is_complete = count == self._counts[self._patterns == pattern].sum()
        return bool(is_complete) and (count == 1 or self._is_in_order)

    def types_of(self, pattern: int) -> Ints | None:
        """Return the type of each molecule with this pattern, if the list tells."""
        if not self._pairs_up(pattern):
            return None
        blocks = self._patterns == pattern
        return np.repeat(self._types[blocks], self._counts[blocks])

    def intermolecular(self, system: System) -> tuple[Terms, int]:
        """Return the bonds between molecules that can be placed, and how many are in doubt.

        `system` is the library's, with some choice of its terms.
        """
        bonds = system.intermolecular.bonds
        if not len(bonds):
            return Terms(), 0
        block_starts = starts(self._sizes * self._counts)
        blocks = np.searchsorted(block_starts, bonds, side="right") - 1
        copies, atoms = np.divmod(bonds - block_starts[blocks], self._sizes[blocks])
        placed = np.full(bonds.shape, _ABSENT)
        for pattern in self._firsts.keys() & set(self._patterns[blocks].ravel().tolist()):
            ends = self._patterns[blocks] == pattern
            if self._pairs_up(pattern):
                before = starts(self._counts * (self._patterns == pattern))
                molecules = before[blocks[ends]] + copies[ends]
                placed[ends] = self._firsts[pattern][molecules] + atoms[ends]
            else:
                placed[ends] = _IN_DOUBT
        is_present, is_sure = (placed != _ABSENT).all(axis=1), (placed >= 0).all(axis=1)
        sure = Terms(placed[is_sure], chemical=system.intermolecular.is_chemical()[is_sure])
        return sure, int(np.count_nonzero(is_present & ~is_sure))
