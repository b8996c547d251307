"""The molecule types of all files, sorted by the run of names that they have."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ...errors import quoted
from ..arrays import unique_terms
from ..system import Ints, MoleculeType, System
from .spelling import Spelling, or_in_other_case, or_rotated
from .structure import Structure


@dataclass(frozen=True, eq=False)
class Library:
    """The molecule types of one file. It has blocks only if the file lists its molecules."""

    filename: str
    system: System
    #: The same with all terms, if options have chosen among those of `system`.
    unselected: System | None = None
    #: False if the format knows only bonds, so that its types are just what those hold together.
    states_molecules: bool = True


@dataclass(frozen=True, eq=False)
class Entry:
    """A molecule type, and where it comes from."""

    kind: MoleculeType
    library: Library
    #: Its place among the library's types, and how many molecules of it the library lists.
    index: int
    copies: int

    @cached_property
    def bonds(self) -> Ints:
        return unique_terms(self.kind.terms.bonds)

    @property
    def unselected(self) -> MoleculeType:
        return (self.library.unselected or self.library.system).molecule_types[self.index]

    def __str__(self) -> str:
        return f"{quoted(self.kind.name)} of {self.library.filename}"


@dataclass(frozen=True, eq=False)
class Pattern:
    """A run of names, and the types that have it. Only their bonds can tell those apart."""

    #: Per atom, one number for its name together with its residue's.
    tokens: Ints
    entries: list[Entry] = field(default_factory=list)

    def __len__(self) -> int:
        return len(self.tokens)

    @property
    def is_unused(self) -> bool:
        """Whether only files have it that list their molecules, and leave it out."""
        return all(len(e.library.system.block_types) and not e.copies for e in self.entries)


class Catalogue:
    """A structure and the molecule types, spelled in the same tokens."""

    def __init__(self, structure: Structure, libraries: Sequence[Library]) -> None:
        self.structure = structure
        entries = [
            Entry(kind, library, index, copies)
            for library in libraries
            for index, (kind, copies) in enumerate(
                zip(library.system.molecule_types, library.system.copies(), strict=True)
            )
            if kind.n_atoms
        ]
        kinds = [entry.kind for entry in entries]
        name_width, resname_width = structure.widths
        self._names = Spelling(structure.names, [k.names for k in kinds], name_width, or_rotated)
        resnames = [kind.resnames for kind in kinds]
        forms = or_in_other_case(structure.resnames, resnames, resname_width)
        self._resnames = Spelling(structure.resnames, resnames, resname_width, forms)
        self.tokens = self._tokens(
            self._names.written, self._resnames.written, structure.resindices
        )
        self.patterns: list[Pattern] = []
        #: Per library, the pattern of each of its types; -1 for a type without atoms.
        self.patterns_of = {
            library: np.full(len(library.system.molecule_types), -1) for library in libraries
        }
        numbers: dict[bytes, int] = {}
        for entry, kind in zip(entries, kinds, strict=True):
            tokens = self._tokens(
                self._names.of(kind.names), self._resnames.of(kind.resnames), kind.resindices
            )
            number = numbers.setdefault(tokens.tobytes(), len(numbers))
            if number == len(self.patterns):
                self.patterns.append(Pattern(tokens))
            self.patterns[number].entries.append(entry)
            self.patterns_of[entry.library][entry.index] = number
        self.sizes = np.array([len(pattern) for pattern in self.patterns], dtype=np.intp)

    def _tokens(self, names: Ints, resnames: Ints, resindices: Ints) -> Ints:
        tokens: Ints = (resnames.astype(np.int64) * self._names.count)[resindices]
        tokens += names
        return tokens

    def name_in(self, tokens: Ints) -> Ints:
        return tokens % self._names.count

    def resname_in(self, tokens: Ints) -> Ints:
        return tokens // self._names.count

    def may_occur(self, pattern: Pattern) -> bool:
        return bool(
            len(pattern) <= len(self.tokens)
            and self._names.is_written[self.name_in(pattern.tokens)].all()
            and self._resnames.is_written[self.resname_in(pattern.tokens)].all()
        )

    def blocks_of(self, library: Library) -> tuple[Ints, Ints, Ints]:
        """Return the type, the pattern and the count of each listed block that has atoms."""
        types, counts = library.system.block_types, library.system.block_counts
        patterns = self.patterns_of[library][types]
        kept = (patterns >= 0) & (counts > 0)
        return types[kept], patterns[kept], counts[kept]
