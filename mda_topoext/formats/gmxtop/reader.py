"""Sorting the sections of a preprocessed topology into molecule types and blocks."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import ClassVar

import numpy as np

from ...errors import quoted
from ...files.limits import MAX_ATOMS, count_problem
from ...model.system import Ints, MoleculeType, System
from .atoms import Atoms, molecule_type, read_atoms
from .atomtypes import AtomTypes
from .bonded import BONDED_SECTIONS, NO_ATOMS, Bonded
from .grammar import (
    INTEGER,
    MOLECULE_SECTIONS,
    PARAMETER_SECTIONS,
    SECTIONS,
    STRAY_COMMENT,
    Heading,
)
from .headings import intended_section
from .passages import Passage, Rows
from .restraints import RestraintTypes

_COUNT = re.compile(r"\+?([0-9]{1,100})(\.0*)?")


class _Molecule:
    """A molecule type while it is being read."""

    def __init__(self, name: str, bonded: Bonded) -> None:
        self.name = name
        self.n_atoms = 0
        self.atoms: list[Atoms] = []
        self.atom_lines: list[str] = []  # kept only if there are restraint types to look up
        self.bonded = bonded


class Reader:
    """With `check_types`, a topology that has ``[ defaults ]`` must define its atom types."""

    def __init__(self, check_types: bool) -> None:
        self._check_types = check_types
        self._has_defaults = False
        self._title = ""
        self._section = ""  # text before the first section is a banner
        #: The last heading of each name.
        self.seen: dict[str, Heading] = {}
        self._type_tables: list[tuple[str, str]] = []
        self._atomtypes = AtomTypes()
        self._restraint_types = RestraintTypes(self._atomtypes)
        self._molecules: dict[str, _Molecule] = {}
        self._by_lower_name: dict[str, list[_Molecule]] = {}
        self._intermolecular = _Molecule("", Bonded("the system", self._has_zero_type))
        # What [ atoms ], [ bonds ] and their like add to.
        self._current: _Molecule | None = None
        self._block_molecules: list[_Molecule] = []
        self._block_counts: list[int] = []

    def read(self, items: Iterable[Heading | Passage]) -> None:
        for item in items:
            if isinstance(item, Heading):
                self._enter(item)
            # Other sections hold nothing that a topology needs.
            elif (read := self._READERS.get(self._section)) and (rows := Rows(item)).lines:
                read(self, rows)

    def _enter(self, heading: Heading) -> None:
        self._check_heading(heading)
        self._section = heading.name
        self.seen[heading.name] = heading
        if heading.name == "moleculetype":
            self._current = None
        elif heading.name == "intermolecular_interactions":
            self._current = self._intermolecular

    def _check_heading(self, heading: Heading) -> None:
        name, error = heading.name, heading.place.error
        if name not in SECTIONS and name not in self.seen:
            unknown = f"GROMACS has no section {quoted(name)}"
            if meant := intended_section(name):
                raise error(f"{unknown}; is [ {meant} ] meant?")
            heading.place.warn(f"{unknown}, so it is skipped with its lines; grompp would stop")
        if name in PARAMETER_SECTIONS and "moleculetype" in self.seen:
            raise error(f"[ {name} ] comes after a [ moleculetype ]; move it before the first one")
        if name in MOLECULE_SECTIONS and self._current is None:
            raise error(f"[ {name} ] belongs to no molecule; name one in [ moleculetype ] above it")
        if name == "atoms" and self._current is self._intermolecular:
            raise error("[ atoms ] cannot be intermolecular; move it to its [ moleculetype ]")
        if name == "intermolecular_interactions" and "molecules" not in self.seen:
            raise error(f"[ {name} ] comes before [ molecules ]; move it to the end of the file")

    def _read_defaults(self, rows: Rows) -> None:
        if self._has_defaults or len(rows.lines) > 1:
            row = 0 if self._has_defaults else 1
            raise rows.error(row, "[ defaults ] is given again; include only one force field")
        self._has_defaults, self._atomtypes.complete = True, self._check_types

    def _read_atomtypes(self, rows: Rows) -> None:
        self._atomtypes.add(rows)

    def _read_bondtypes(self, rows: Rows) -> None:
        self._type_tables.append((self._section, rows.passage.text))
        if self._section == "bondtypes":
            self._restraint_types.add(rows)

    def _read_title(self, rows: Rows) -> None:
        self._title = rows.lines[-1]  # grompp keeps only the last line

    def _has_zero_type(self, atoms: Ints) -> bool:
        types = self._restraint_types
        return bool(types) and types.are_zero([self._atom_line(atom) for atom in atoms.tolist()])

    def _atom_line(self, atom: int) -> str:
        """Return the row in ``[ atoms ]`` of an atom of the current molecule, or of the system."""
        molecule = self._current
        if molecule is self._intermolecular:
            for molecule, count in zip(self._block_molecules, self._block_counts, strict=True):
                if atom < count * molecule.n_atoms:
                    break
                atom -= count * molecule.n_atoms
        assert molecule is not None
        return molecule.atom_lines[atom % molecule.n_atoms]

    def _read_moleculetype(self, rows: Rows) -> None:
        for row, line in enumerate(rows.lines):
            name, *rest = line.split()
            if not rest or not INTEGER.match(rest[0]):
                raise rows.error(row, "nrexcl is missing; give a name of one word and a number")
            if name in self._molecules:
                cause = f"the molecule type {quoted(name)} is defined again; rename or remove one"
                raise rows.error(row, cause)
            bonded = Bonded(f"the molecule type {quoted(name)}", self._has_zero_type)
            self._current = self._molecules[name] = _Molecule(name, bonded)
            self._by_lower_name.setdefault(name.lower(), []).append(self._current)

    def _read_atoms(self, rows: Rows) -> None:
        assert self._current is not None
        self._current.atoms.append(read_atoms(rows, self._current.n_atoms, self._atomtypes))
        self._current.n_atoms += len(rows.lines)
        if self._restraint_types:
            self._current.atom_lines += rows.lines

    def _read_bonded(self, rows: Rows) -> None:
        assert self._current is not None
        self._current.bonded.add(self._section, rows, self._current.n_atoms)

    def _refuse_without_heading(self, rows: Rows) -> None:
        raise rows.error(0, "the line is in no section; put a heading such as [ bonds ] above it")

    def _read_molecules(self, rows: Rows) -> None:
        for row, line in enumerate(rows.lines):
            name, *rest = line.split()
            count = _COUNT.fullmatch(STRAY_COMMENT.sub("", rest[0])) if rest else None
            if count is None:
                cause = "the count is missing or no whole number; give a name and how many copies"
                raise rows.error(row, cause)
            # As in grompp, a section such as [ bonds ] that follows adds to this molecule type.
            self._current = self._molecules.get(name) or self._by_any_case(name, rows, row)
            if not self._current.n_atoms:
                raise rows.error(row, f"the molecule type {NO_ATOMS}")
            self._add_block(self._current, int(count[1]))
            if self._intermolecular.n_atoms > MAX_ATOMS:
                raise rows.error(row, str(count_problem(self._intermolecular.n_atoms)))

    _READERS: ClassVar[dict[str, Callable[[Reader, Rows], None]]] = {
        "defaults": _read_defaults,
        "atomtypes": _read_atomtypes,
        "bondtypes": _read_bondtypes,
        "constrainttypes": _read_bondtypes,
        "system": _read_title,
        "moleculetype": _read_moleculetype,
        "atoms": _read_atoms,
        **dict.fromkeys(BONDED_SECTIONS, _read_bonded),
        "molecules": _read_molecules,
        "intermolecular_interactions": _refuse_without_heading,
    }

    def _by_any_case(self, name: str, rows: Rows, row: int) -> _Molecule:
        matches = self._by_lower_name.get(name.lower(), [])
        if len(matches) == 1:
            return matches[0]
        if matches:
            names = " and ".join(quoted(match.name) for match in matches)
            raise rows.error(row, f"{quoted(name)} fits {names}; write it in the same case as one")
        raise rows.error(
            row,
            f"no molecule type is called {quoted(name)}; "
            "check its spelling, and that the file with its [ moleculetype ] is included",
        )

    def _add_block(self, molecule: _Molecule, count: int) -> None:
        self._intermolecular.n_atoms += count * molecule.n_atoms
        if self._block_molecules and self._block_molecules[-1] is molecule:
            self._block_counts[-1] += count
        elif count:
            self._block_molecules.append(molecule)
            self._block_counts.append(count)

    def molecule_sizes(self) -> dict[str, int]:
        return {name: molecule.n_atoms for name, molecule in self._molecules.items()}

    def add_one_of_each(self) -> None:
        for molecule in self._molecules.values():
            self._add_block(molecule, 1)

    def system(self, with_unused: bool = False) -> System:
        """Return the system, with the molecule types that it uses in the order of first use."""
        if "molecules" in self.seen and not self._block_counts and not with_unused:
            raise self.seen["molecules"].place.error(
                "[ molecules ] is empty; list the molecules, or check whether the file is truncated"
            )
        others = [each for each in self._molecules.values() if with_unused and each.n_atoms]
        index = {each: i for i, each in enumerate(dict.fromkeys(self._block_molecules + others))}
        return System(
            tuple(map(self._molecule_type, index)),
            np.array([index[molecule] for molecule in self._block_molecules], dtype=np.int32),
            np.array(self._block_counts, dtype=np.int64),
            self._intermolecular.bonded.terms(),
            self._title,
        )

    def _molecule_type(self, molecule: _Molecule) -> MoleculeType:
        kind = molecule_type(molecule.name, molecule.atoms)
        bonded_types = self._atomtypes.bonded_types(kind.types) if self._type_tables else None
        return replace(kind, terms=molecule.bonded.terms(bonded_types, self._type_tables))
