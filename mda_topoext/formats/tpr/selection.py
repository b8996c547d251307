"""The force field of some atoms of a system, tiled from that of its molecule types."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...errors import BinaryFormatError, located
from ...model.arrays import ranges, starts
from ...model.subset import pick_atoms
from ...model.system import Ints, System, no_rows
from ..interactions import BY_NAME
from .force_field import RENUMBERED, ForceField
from .lists import Lists
from .parameters import Records

# field -> the state whose reference positions it holds
_REFERENCES = {"pos0": 0, "pos0A": 0, "pos0B": 1}


class Selection:
    """The atoms `indices` of a system, which the results call `labels`."""

    def __init__(self, system: System, force_field: ForceField, indices: Ints, labels: Ints):
        self.system, self.force_field = system, force_field
        self.indices, self._labels = indices, labels.astype(np.int32)
        self.type_sizes = np.array([molecule.n_atoms for molecule in system.molecule_types])
        self._block_sizes = self.type_sizes[system.block_types] * system.block_counts
        self.picks = pick_atoms(system, indices)
        #: Per atom, its molecule type and its place in the molecule.
        self.kinds, self.places = self.picks.per_block(system.block_types), self.picks.places
        self._used = np.flatnonzero(np.bincount(self.kinds)).tolist()
        self._found: dict[str, tuple[Ints, Ints]] = {}

    @cached_property
    def label_of(self) -> Ints:
        """For each atom of the system, its label; -1 if it is not selected."""
        labels = np.full(self.system.n_atoms, -1, dtype=np.int32)
        labels[self.indices] = self._labels
        return labels

    @cached_property
    def _molecules(self) -> tuple[Ints, Ints]:
        """The first atom and the type of each molecule that has selected atoms."""
        firsts, where = np.unique(self.indices - self.places, return_index=True)
        return firsts.astype(np.int32), self.kinds[where]

    def _all_lists(self) -> list[Lists]:
        molecules = self.force_field.molecules
        return [*(molecules[kind].lists for kind in self._used), self.force_field.intermolecular]

    def _inside(self, rows: Sequence[Ints]) -> tuple[Ints, Ints]:
        """Tile rows that go with `_all_lists`, and keep those within the selection.

        Return each one's place among the given rows, and its atoms in the system.
        """
        firsts, kinds = self._molecules
        # The intermolecular rows are those of one last molecule, which starts at atom 0.
        owners = np.append(np.searchsorted(self._used, kinds), len(self._used))
        sizes = np.array([len(each) for each in rows])
        sources = ranges(starts(sizes)[owners], sizes[owners])
        atoms = np.concatenate(rows).take(sources, axis=0)
        atoms += np.repeat(np.append(firsts, np.int32(0)), sizes[owners])[:, None]
        inside = np.ones(len(atoms), dtype=bool)
        for column in atoms.T:
            inside &= self.label_of[column] >= 0
        return (sources, atoms) if inside.all() else (sources[inside], atoms[inside])

    def _find(self, name: str) -> tuple[Ints, Ints]:
        if name not in self._found:
            none = no_rows(BY_NAME[name].n_atoms)
            rows = [
                each.rows[name].atoms if name in each.rows else none for each in self._all_lists()
            ]
            self._found[name] = self._inside(rows)
        return self._found[name]

    def functions(self) -> list[str]:
        """Return the functions that have terms within the selection, in the file's order."""
        return [name for name in BY_NAME if self.has(name)]

    def has(self, name: str) -> bool:
        listed = any(name in lists.rows for lists in self._all_lists())
        return listed and len(self._find(name)[0]) > 0

    def terms(self, name: str) -> Records:
        """Return the atoms and parameters of the terms of a function that the selection `has`."""
        owners = [lists for lists in self._all_lists() if name in lists.rows]
        if any(lists.is_renumbered(name) for lists in owners):
            raise BinaryFormatError(located(self.force_field.parameters.filename, name, RENUMBERED))
        sources, atoms = self._find(name)
        per_type = np.concatenate([self.force_field.terms(lists, name) for lists in owners])
        columns = _columns(per_type)
        if name == "FOURDIHS":
            columns |= {f"Four{state}": fourier(columns[f"rbc{state}"]) for state in "AB"}
        terms = _table(self.label_of[atoms], columns, sources)
        for field in _REFERENCES.keys() & columns.keys():
            terms[field] = self.force_field.reference_positions(
                self._block_sizes, atoms[:, 0], _REFERENCES[field]
            )
        return terms

    def exclusions(self) -> Ints:
        rows = [self.force_field.molecules[kind].exclusions() for kind in self._used]
        return self.label_of[self._inside([*rows, no_rows(2)])[1]]

    def atoms(self) -> Records:
        """Return each atom's mass, charge and type number, in both states."""
        return self._per_atom(_columns(self._atoms_of_types()))

    def self_interactions(self) -> Records:
        """Return each atom's non-bonded parameters with its own type, in both states."""
        atoms, diagonal = self._atoms_of_types(), self.force_field.nonbonded().diagonal()
        return self._per_atom(
            {
                name + state: column[atoms["type" + state]]
                for state in ("", "B")
                for name, column in _columns(diagonal).items()
            }
        )

    def _atoms_of_types(self) -> Records:
        # Without any, one type still gives the fields.
        kinds = self._used or [0]
        return np.concatenate([self.force_field.molecules[kind].atoms() for kind in kinds])

    def _per_atom(self, columns: dict[str, NDArray[Any]]) -> Records:
        firsts = starts(self.type_sizes[self._used])[np.searchsorted(self._used, self.kinds)]
        return _table(self._labels[:, None], columns, firsts + self.places)


def fourier(rbc: NDArray[Any]) -> NDArray[Any]:
    """Return the four coefficients that grompp turned into these Ryckaert-Bellemans ones."""
    _, c1, c2, c3, c4, _ = rbc.T
    return np.column_stack([-2 * c1 - 1.5 * c3, -c2 - c4, -c3 / 2, -c4 / 4]) + 0.0


def _columns(records: Records) -> dict[str, NDArray[Any]]:
    return {name: records[name] for name in records.dtype.names or ()}


def _table(atoms: Ints, columns: dict[str, NDArray[Any]], sources: Ints) -> Records:
    """Return the rows `sources` of the columns, with these atoms."""
    fields = [(name, values.dtype, values.shape[1:]) for name, values in columns.items()]
    table = np.empty(len(atoms), [("atoms", np.int32, atoms.shape[1:]), *fields])
    table["atoms"] = atoms
    for name, values in columns.items():
        table[name] = values[sources]
    return table
