"""A text topology as the system that grompp would make of it."""

from __future__ import annotations

import difflib
import re
import warnings
from collections.abc import Callable, Iterable, Mapping
from typing import ClassVar

import numpy as np

from ...errors import FormatError, located, quoted
from ...files.limits import MAX_ATOMS, count_problem
from ...files.reading import refuse_empty
from ...files.sources import Source, name_of, split_extension
from ...model.system import Ints, System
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
    split_sections,
)
from .includes import Folder, Includes, read_file
from .macros import checked_defines
from .passages import Passage, Rows
from .preprocessor import Preprocessor
from .restraints import RestraintTypes

_COUNT = re.compile(r"\+?([0-9]{1,100})(\.0*)?")


def read_system(
    source: Source,
    defines: Mapping[str, object] | None = None,
    include_dirs: Iterable[Folder] = (),
) -> System:
    """Read a GROMACS text topology and the files that it includes.

    Parameters
    ----------
    source
        A path or stream. Without ``[ molecules ]`` it gives one copy of each molecule type.
    defines
        Macros: ``True`` for a bare name, ``False`` or ``None`` for none, or else the value.
    include_dirs
        Folders to search after that of the including file, and before GROMACS's own.
    """
    preprocessor = Preprocessor(checked_defines(defines), Includes(include_dirs))
    file = read_file(source)
    refuse_empty(file.text, name_of(source))
    reader = _Reader()
    for item in split_sections(preprocessor.expanded(file)):
        if isinstance(item, Heading):
            reader.enter(item)
        else:
            reader.read(item)
    system = reader.system(source)
    _warn_of_unknown(system, name_of(source))
    return system


class _Molecule:
    """A molecule type while it is being read."""

    def __init__(self, name: str, bonded: Bonded) -> None:
        self.name = name
        self.n_atoms = 0
        self.atoms: list[Atoms] = []
        self.atom_lines: list[str] = []  # kept only if there are restraint types to look up
        self.bonded = bonded


class _Reader:
    def __init__(self) -> None:
        self._section = ""  # text before the first section is a banner
        self._seen: dict[str, Heading] = {}
        self._atomtypes = AtomTypes()
        self._restraint_types = RestraintTypes(self._atomtypes)
        self._molecules: dict[str, _Molecule] = {}
        self._by_lower_name: dict[str, list[_Molecule]] = {}
        self._intermolecular = _Molecule("", Bonded("the system", self._has_zero_type))
        # What [ atoms ], [ bonds ] and their like add to.
        self._current: _Molecule | None = None
        self._block_molecules: list[_Molecule] = []
        self._block_counts: list[int] = []

    def enter(self, heading: Heading) -> None:
        self._check_heading(heading)
        self._section = heading.name
        self._seen[heading.name] = heading
        if heading.name == "moleculetype":
            self._current = None
        elif heading.name == "intermolecular_interactions":
            self._current = self._intermolecular

    def _check_heading(self, heading: Heading) -> None:
        name, error = heading.name, heading.place.error
        if name not in SECTIONS:
            similar = difflib.get_close_matches(name[:40].lower(), SECTIONS, 1)
            advice = f"is [ {similar[0]} ] meant?" if similar else "remove it with its lines"
            raise error(f"GROMACS has no section {quoted(name)}; {advice}")
        if name in PARAMETER_SECTIONS and "moleculetype" in self._seen:
            raise error(f"[ {name} ] comes after a [ moleculetype ]; move it before the first one")
        if name in MOLECULE_SECTIONS and self._current is None:
            raise error(f"[ {name} ] belongs to no molecule; name one in [ moleculetype ] above it")
        if name == "atoms" and self._current is self._intermolecular:
            raise error("[ atoms ] cannot be intermolecular; move it to its [ moleculetype ]")
        if name == "intermolecular_interactions" and "molecules" not in self._seen:
            raise error(f"[ {name} ] comes before [ molecules ]; move it to the end of the file")

    def read(self, passage: Passage) -> None:
        """Read lines of the current section, unless it holds nothing that a topology needs."""
        read = self._READERS.get(self._section)
        if read and (rows := Rows(passage)).lines:
            read(self, rows)

    def _read_defaults(self, rows: Rows) -> None:
        if self._atomtypes.complete or len(rows.lines) > 1:
            row = 0 if self._atomtypes.complete else 1
            raise rows.error(row, "[ defaults ] is given again; include only one force field")
        self._atomtypes.complete = True

    def _read_atomtypes(self, rows: Rows) -> None:
        self._atomtypes.add(rows)

    def _read_bondtypes(self, rows: Rows) -> None:
        self._restraint_types.add(rows)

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

    _READERS: ClassVar[dict[str, Callable[[_Reader, Rows], None]]] = {
        "defaults": _read_defaults,
        "atomtypes": _read_atomtypes,
        "bondtypes": _read_bondtypes,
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

    def system(self, source: Source) -> System:
        """Return the system, with the molecule types that it uses in the order of first use."""
        if "molecules" not in self._seen:
            self._add_one_of_each(source)
        elif not self._block_counts:
            raise self._seen["molecules"].place.error(
                "[ molecules ] is empty; list the molecules, or check whether the file is truncated"
            )
        index = {molecule: i for i, molecule in enumerate(dict.fromkeys(self._block_molecules))}
        return System(
            tuple(molecule_type(used.name, used.atoms, used.bonded.terms()) for used in index),
            np.array([index[molecule] for molecule in self._block_molecules], dtype=np.int32),
            np.array(self._block_counts, dtype=np.int64),
            self._intermolecular.bonded.terms(),
        )

    def _add_one_of_each(self, source: Source) -> None:
        filename = name_of(source)
        if not self._molecules:
            cause = "no [ moleculetype ] is defined; give a GROMACS topology that is not truncated"
            raise FormatError(located(filename, None, cause))
        for molecule in self._molecules.values():
            if not molecule.n_atoms:
                cause = f"the molecule type {quoted(molecule.name)} {NO_ATOMS}"
                raise FormatError(located(filename, None, cause))
            self._add_block(molecule, 1)
        if "system" in self._seen or split_extension(source)[1] == ".top":
            cause = "there is no [ molecules ], so each molecule type is taken once; "
            warnings.warn(located(filename, None, cause + "is the file truncated?"), stacklevel=2)


def _warn_of_unknown(system: System, filename: str) -> None:
    """Name the undefined atom types that leave a mass or a charge open."""
    for column, then in (("masses", "guessed from the atom names"), ("charges", "NaN")):
        types: dict[str, None] = {}
        for molecule in system.molecule_types:
            unknown = np.flatnonzero(np.isnan(getattr(molecule, column)))
            types |= dict.fromkeys(molecule.types.take(unknown).strings())
        if types:
            shown = ", ".join(list(types)[:5]) + (", ..." if len(types) > 5 else "")
            cause = (
                f"neither [ atoms ] nor [ atomtypes ] gives the {column} of some atoms (types "
                f"{shown}), so they are {then}; read a .top that includes the force field"
            )
            warnings.warn(located(filename, None, cause), stacklevel=3)
