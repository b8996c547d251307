"""The atom types, and the CMAP grids that a text topology assigns through them.

In a TPR an atom has a type name, which is only a label, and a row of the non-bonded matrix. In a
TOP the name decides, so atoms that share a name and differ in what it stands for get one each.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ....errors import quoted
from ...tpr.force_field import PARTICLES, ForceField
from .molecules import Molecule
from .nonbonded import Nonbonded
from .text import Notices, continued, numbers, section, unused_name

_GRID_VALUES_PER_LINE = 10
_LONGEST_GRID_VALUE = 19  # characters, in grompp before 2023


class _Type(NamedTuple):
    name: str
    row: int
    atomic_number: int
    particle: str
    #: The CMAP grids around the atom, where the type names alone do not decide them.
    grids: tuple[int, ...] = ()


class AtomTypes:
    def __init__(
        self,
        molecules: Sequence[Molecule],
        force_field: ForceField,
        nonbonded: Nonbonded,
        notices: Notices,
    ) -> None:
        self._force_field, self._nonbonded = force_field, nonbonded
        states_a = {molecule: _types(molecule) for molecule in molecules}
        _share_types_with_sites(states_a)
        self._grids = self._assign_grids(states_a)
        if self._grids is None:
            for molecule, types in states_a.items():
                for atoms, grid in self._cmaps(molecule):
                    centre = types[atoms[2]]
                    types[atoms[2]] = centre._replace(grids=(*centre.grids, grid))
            self._grids = self._assign_grids(states_a)
        self._masses: dict[_Type, np.floating] = {}
        for molecule, types in states_a.items():
            for each, mass in zip(types, molecule.atoms["m"], strict=True):
                self._masses.setdefault(each, mass)
        self._states = {
            each: (types, self._state_b(each, types)) for each, types in states_a.items()
        }
        self._names = self._name_types(notices)
        for each in {each: None for types in states_a.values() for each in types}:
            if (name := self._names[each]) != _word(each.name, notices):
                remark = "atoms of one type name have different parameters, so the TOP also has {}"
                notices.add(remark, f"{quoted(name)} for {quoted(each.name)}")

    @property
    def cmaps_conflict(self) -> bool:
        """Whether the same five types would need two grids."""
        return self._grids is None

    def _cmaps(self, molecule: Molecule) -> list[tuple[list[int], int]]:
        lists = molecule.parameters.lists
        if "CMAP" not in lists.rows:
            return []
        grids = self._force_field.terms(lists, "CMAP")["cmapA"]
        return list(zip(lists.rows["CMAP"].atoms.tolist(), grids.tolist(), strict=True))

    def _assign_grids(
        self, states_a: dict[Molecule, list[_Type]]
    ) -> dict[tuple[_Type, ...], int] | None:
        grids: dict[tuple[_Type, ...], int] = {}
        for molecule, types in states_a.items():
            for atoms, grid in self._cmaps(molecule):
                if grids.setdefault(tuple(types[atom] for atom in atoms), grid) != grid:
                    return None
        return grids

    def _state_b(self, molecule: Molecule, state_a: list[_Type]) -> list[_Type]:
        """Only the name and the row of a B type count, so any type that has those will do."""
        known = {each[:2]: each for each in self._masses}
        atoms = molecule.atoms
        keys = zip(molecule.parameters.types_b.strings(), atoms["typeB"].tolist(), strict=True)
        types = []
        for own, key, mass in zip(state_a, keys, atoms["mB"], strict=True):
            new = _Type(*key, 0, own.particle)
            types.append(own if own[:2] == key else known.setdefault(key, new))
            self._masses.setdefault(types[-1], mass)
        return types

    def _name_types(self, notices: Notices) -> dict[_Type, str]:
        matrix = self._nonbonded.matrix
        names: dict[_Type, str] = {}
        words = {each: _word(each.name, notices) for each in self._masses}
        reserved, given = set(words.values()), set()
        # The name goes to the type that couple-moltype did not switch off.
        for each in sorted(words, key=lambda each: not matrix[each.row].any()):
            name = words[each]
            names[each] = unused_name(name, reserved) if name in given else name
            given.add(name)
            reserved.add(names[each])
        return names

    def of(self, molecule: Molecule) -> list[list[str]]:
        """Return the names of a molecule's types in the states A and B."""
        return [[self._names[each] for each in state] for state in self._states[molecule]]

    @property
    def names(self) -> list[str]:
        return list(self._names.values())

    def table(self) -> Iterator[str]:
        types, names = list(self._names), self.names
        rows = np.array([each.row for each in types])
        columns = [
            names,
            [str(each.atomic_number) for each in types],
            numbers(np.array([self._masses[each] for each in types])),
            ["0"] * len(types),
            [each.particle for each in types],
            *self._nonbonded.columns(self._nonbonded.diagonal[rows]),
        ]
        heading = f"name at.num mass charge ptype {self._nonbonded.rule.heading}"
        return section("atomtypes", heading, columns)

    def lines(self) -> Iterator[str]:
        yield from self.table()
        rows = np.array([each.row for each in self._names])
        yield from self._nonbonded.exceptions(self.names, rows)
        if self._grids:
            yield "\n[ cmaptypes ]"
            grids = self._force_field.cmap_grids()
            for five, number in self._grids.items():
                side = grids.shape[1]
                yield f"  {' '.join(self._names[each] for each in five)} 1 {side} {side} \\"
                values = [
                    word if len(word) <= _LONGEST_GRID_VALUE else f"{float(word):.12e}"
                    for word in numbers(grids[number].ravel())
                ]
                yield continued(values, _GRID_VALUES_PER_LINE)


def _types(molecule: Molecule) -> list[_Type]:
    stored, atoms = molecule.stored, molecule.atoms
    assert stored.atomic_numbers is not None
    particles = [PARTICLES[kind] for kind in atoms["ptype"].tolist()]
    rows, elements = atoms["type"].tolist(), stored.atomic_numbers.tolist()
    return list(map(_Type, stored.types.strings(), rows, elements, particles))


def _share_types_with_sites(states_a: dict[Molecule, list[_Type]]) -> None:
    """Let a virtual site have the type of real atoms: grompp tells it by its construction."""
    known = set().union(*states_a.values())
    for molecule, types in states_a.items():
        for site in molecule.stored.terms.virtual_sites[:, 0].tolist():
            if (real := types[site]._replace(particle="A")) in known:
                types[site] = real


def _word(name: str, notices: Notices) -> str:
    word = notices.word(name, starts_line=True)
    if len(word) == 1 and word.isdigit():  # grompp would take it for the number of a function
        return notices.changed(name, f"_{word}")
    return word
