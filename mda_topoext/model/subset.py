"""Some atoms of a system, found and cut out without tiling the whole of it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .arrays import changes, ranges, starts
from .graph import Members
from .system import TERM_WIDTHS, Ints, Labels, Mask, MoleculeType, System, Terms
from .tiling import Tiling


class Picks:
    """Like `Tiling`, but for only the items (atoms or residues) with these `indices`."""

    def __init__(self, system: System, sizes: Sequence[int], indices: Ints) -> None:
        self._system, self.indices = system, indices
        self._type_sizes = np.array(sizes, dtype=np.intp)
        molecule_sizes = self._type_sizes[system.block_types]
        block_starts = starts(molecule_sizes * system.block_counts)
        # Of several blocks that start at one place, all but the last are empty.
        self._blocks = np.searchsorted(block_starts, indices, side="right") - 1
        #: Which copy in its block each item's molecule is, and the item's place in that.
        self.copies, self.places = np.divmod(
            indices - self.per_block(block_starts), self.per_block(molecule_sizes)
        )

    def __len__(self) -> int:
        return len(self.indices)

    @cached_property
    def _source(self) -> Ints:
        return self.per_block(starts(self._type_sizes)[self._system.block_types]) + self.places

    def molnums(self) -> Ints:
        return self.per_block(starts(self._system.block_counts)) + self.copies

    def per_block(self, values: NDArray[Any]) -> NDArray[Any]:
        return values[self._blocks]

    def column(self, columns: Sequence[NDArray[Any]], dtype: type) -> NDArray[Any]:
        return np.concatenate(columns, dtype=dtype)[self._source]

    def labels(self, columns: Sequence[Labels]) -> Labels:
        return Labels.join(columns).take(self._source)


def pick_atoms(system: System, indices: Ints) -> Picks:
    return Picks(system, [kind.n_atoms for kind in system.molecule_types], indices)


def pick_residues(system: System, atoms: Picks) -> tuple[Picks, Ints]:
    """Return the residues of `atoms` as they first occur, and each atom's place among them."""
    kinds = system.molecule_types
    sizes = np.array([kind.n_residues for kind in kinds])
    per_molecule = sizes[system.block_types]
    whole = atoms.column([kind.resindices for kind in kinds], np.intp)
    whole += atoms.per_block(starts(per_molecule * system.block_counts))
    whole += atoms.copies * atoms.per_block(per_molecule)
    is_first = changes(whole)
    runs = whole[is_first]
    _, firsts, run_residues = np.unique(runs, return_index=True, return_inverse=True)
    order = np.argsort(firsts)
    places = np.argsort(order)[run_residues][np.cumsum(is_first) - 1]
    return Picks(system, sizes.tolist(), runs[firsts[order]]), places


def indices_of(system: System, masks: Sequence[Mask]) -> Ints:
    """Return the indices, ascending, of the atoms that a mask per molecule type marks."""
    places = [np.flatnonzero(mask) for mask in masks]
    sizes = np.array([len(mask) for mask in masks])[system.block_types]
    is_marked = np.array([len(each) > 0 for each in places])[system.block_types]
    counts = system.block_counts * is_marked
    firsts = ranges(np.zeros_like(counts), counts) * np.repeat(sizes, counts)
    firsts += np.repeat(starts(sizes * system.block_counts), counts)
    marked = Tiling(replace(system, block_counts=counts), [len(each) for each in places])
    return marked.column(places, np.intp) + marked.per_molecule(firsts)


def places_among(indices: Ints, wanted: Ints) -> Ints:
    """Return where each of `wanted` stands in `indices`, which has no repeats, or -1."""
    order = np.argsort(indices, kind="stable")
    found = order.take(np.searchsorted(indices[order], wanted), mode="clip")
    return np.where(indices[found] == wanted, found, -1)


def cut_system(system: System, indices: Ints) -> System:
    """Return the system of only these atoms, in the order that they have in the whole.

    Each distinct part that is left of a molecule type becomes a type of its own. Of the terms,
    only the bonds, angles, dihedrals and impropers stay, so select among them first.
    """
    indices = np.sort(indices, kind="stable")
    atoms = pick_atoms(system, indices)
    firsts = np.flatnonzero(changes(atoms.molnums()))
    counts = np.diff(np.r_[firsts, len(atoms)])
    types = atoms.per_block(system.block_types)[firsts]
    kinds: list[MoleculeType] = []
    used = np.unique(types)
    new_types = np.empty(len(types), dtype=np.intp)
    members = Members(types, len(system.molecule_types)).of_each(used)
    for number, molecules in zip(used.tolist(), members, strict=True):
        kind = system.molecule_types[number]
        masks, which = _parts(kind.n_atoms, atoms.places, firsts[molecules], counts[molecules])
        new_types[molecules] = len(kinds) + which
        kinds += (_cut_type(kind, mask) for mask in masks)
    blocks = np.flatnonzero(changes(new_types))
    between = {
        name: places_among(indices, getattr(system.intermolecular, name)) for name in TERM_WIDTHS
    }
    return System(
        tuple(kinds),
        new_types[blocks],
        np.diff(np.r_[blocks, len(new_types)]),
        _inside(between),
        system.title,
    )


def _parts(n_atoms: int, places: Ints, firsts: Ints, counts: Ints) -> tuple[Iterator[Mask], Ints]:
    """Return the distinct parts that molecules of one type keep, and which of them each has."""
    if (counts == n_atoms).all():
        return iter([np.ones(n_atoms, dtype=bool)]), np.zeros(len(counts), dtype=np.intp)
    kept = np.zeros((len(counts), n_atoms), dtype=bool)
    kept[np.repeat(np.arange(len(counts)), counts), places[ranges(firsts, counts)]] = True
    packed = np.packbits(kept, axis=1)
    keys = packed.view(f"S{packed.shape[1]}")[:, 0]
    _, examples, which = np.unique(keys, return_index=True, return_inverse=True)
    return iter(kept[examples]), which


def _cut_type(kind: MoleculeType, mask: Mask) -> MoleculeType:
    kept = np.flatnonzero(mask)
    renumbered = np.where(mask, np.cumsum(mask) - 1, -1).astype(np.int32)
    residues, resindices = np.unique(kind.resindices[kept], return_inverse=True)
    columns = {name: getattr(kind, name) for name in ("masses", "charges", "atomic_numbers")}
    return MoleculeType(
        kind.name,
        kind.names.take(kept),
        kind.types.take(kept),
        resindices,
        kind.resnames.take(residues),
        kind.resnumbers[residues],
        kind.icodes.take(residues),
        _inside({name: renumbered[getattr(kind.terms, name)] for name in TERM_WIDTHS}),
        **{name: column[kept] for name, column in columns.items() if column is not None},
    )


def _inside(renumbered: dict[str, Ints]) -> Terms:
    """Keep the rows that have no -1."""
    kept: dict[str, Any] = {
        name: rows[(rows >= 0).all(axis=1)].astype(np.int32, copy=False)
        for name, rows in renumbered.items()
    }
    return Terms(**kept)
