"""From molecule types and blocks to arrays over the whole system."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .arrays import lower_end_first, ranges, starts, unique_terms
from .system import Ints, Labels, System, no_rows

# Filling block by block needs no index array, but costs a Python step for each block.
_ITEMS_PER_BLOCK_FOR_LOOP = 1000


class Tiling:
    """Repeats what each molecule type has `sizes[type]` of (atoms, residues or bonds)."""

    def __init__(self, system: System, sizes: Sequence[int]) -> None:
        self._types, self._counts = system.block_types, system.block_counts
        self._type_sizes = np.array(sizes, dtype=np.intp)
        self._block_sizes = self._type_sizes[self._types] * self._counts

    def __len__(self) -> int:
        return int(self._block_sizes.sum())

    @cached_property
    def _molecule_sizes(self) -> Ints:
        return np.repeat(self._type_sizes[self._types], self._counts)

    @cached_property
    def _source(self) -> Ints:
        """For each item, its place in the types' joined columns."""
        firsts = np.repeat(starts(self._type_sizes)[self._types], self._counts)
        return ranges(firsts, self._molecule_sizes)

    def _tiled(self, joined: NDArray[Any]) -> NDArray[Any]:
        if len(self._types) * _ITEMS_PER_BLOCK_FOR_LOOP > len(self):
            return joined.take(self._source, axis=0)
        tiled = np.empty((len(self), *joined.shape[1:]), dtype=joined.dtype)
        per_type = np.split(joined, np.cumsum(self._type_sizes)[:-1])
        blocks = np.split(tiled, np.cumsum(self._block_sizes)[:-1])
        for block, kind, count in zip(blocks, self._types, self._counts, strict=True):
            block.reshape(count, *per_type[kind].shape)[...] = per_type[kind]
        return tiled

    def molecule_starts(self) -> Ints:
        return starts(self._molecule_sizes)

    def per_molecule(self, values: NDArray[Any]) -> NDArray[Any]:
        """Give each item its molecule's value."""
        return np.repeat(values, self._molecule_sizes, axis=0)

    def per_block(self, values: NDArray[Any]) -> NDArray[Any]:
        """Give each item its block's value."""
        return np.repeat(values, self._block_sizes)

    def column(self, columns: Sequence[NDArray[Any]], dtype: type) -> NDArray[Any]:
        """Tile one column per molecule type."""
        return self._tiled(np.concatenate(columns, dtype=dtype))

    def labels(self, columns: Sequence[Labels]) -> Labels:
        joined = Labels.join(columns)
        return Labels(self._tiled(joined.codes.astype(np.intp)), joined.words)


@dataclass(frozen=True, eq=False)
class TiledRows:
    """The bonds (or angles, ...) of a system, kept per molecule type until they are needed."""

    #: Rows that are numbered in the whole system already. They come last.
    loose: Ints
    system: System | None = None
    per_type: tuple[Ints, ...] = ()

    @classmethod
    def of(cls, system: System, kind: str) -> TiledRows:
        """Take the "bonds", "angles", "dihedrals" or "impropers" of a system."""
        per_type = tuple(getattr(molecule.terms, kind) for molecule in system.molecule_types)
        return cls(getattr(system.intermolecular, kind), system, per_type)

    def __len__(self) -> int:
        return len(self.loose) + (self.system.total(map(len, self.per_type)) if self.system else 0)

    def expand(self) -> Ints:
        """Return all rows, each with its lower end first."""
        tiled = no_rows(self.loose.shape[1])
        if self.system:
            atoms = Tiling(self.system, [kind.n_atoms for kind in self.system.molecule_types])
            terms = Tiling(self.system, [len(rows) for rows in self.per_type])
            tiled = terms.column(self.per_type, np.int32)
            tiled += terms.per_molecule(atoms.molecule_starts().astype(np.int32))[:, None]
        return lower_end_first(np.concatenate([tiled, self.loose], dtype=np.int32))

    def count_distinct(self) -> int:
        """Count the distinct terms without tiling; loose rows are taken to repeat no others."""
        count = len(unique_terms(self.loose))
        if self.system:
            count += self.system.total(len(unique_terms(rows)) for rows in self.per_type)
        return count
