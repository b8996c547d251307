"""A system as every format describes it: a few molecule types, and blocks that repeat them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.integer[Any]]
Floats = NDArray[np.floating[Any]]
Mask = NDArray[np.bool_]

TERM_WIDTHS = {"bonds": 2, "angles": 3, "dihedrals": 4, "impropers": 4}


def no_rows(width: int) -> Ints:
    return np.empty((0, width), dtype=np.int32)


@dataclass(frozen=True, eq=False)
class Labels:
    """A column of strings, as codes into `words`, which may hold unused and repeated words."""

    codes: Ints
    words: tuple[str, ...]

    @classmethod
    def of(cls, strings: Iterable[str]) -> Labels:
        strings = list(strings)
        code_of = {word: code for code, word in enumerate(dict.fromkeys(strings))}
        codes = np.fromiter(map(code_of.__getitem__, strings), np.int32, len(strings))
        return cls(codes, tuple(code_of))

    @classmethod
    def repeat(cls, word: str, count: int) -> Labels:
        return cls(np.zeros(count, dtype=np.int32), (word,))

    @classmethod
    def join(cls, columns: Iterable[Labels]) -> Labels:
        """Put columns end to end. The result holds each word once, and only if it is used."""
        code_of: dict[str, int] = {}
        parts = [np.empty(0, dtype=np.int32)]
        for column in map(cls.compact, columns):
            used = np.flatnonzero(np.bincount(column.codes))
            recoded = np.zeros(len(column.words), dtype=np.int32)
            recoded[used] = [code_of.setdefault(column.words[i], len(code_of)) for i in used]
            parts.append(recoded[column.codes])
        return cls(np.concatenate(parts), tuple(code_of))

    def __len__(self) -> int:
        return len(self.codes)

    def compact(self) -> Labels:
        """Drop unused words if they are many, as the types of a TPR file share one long list."""
        if len(self.words) <= len(self):
            return self
        used, codes = np.unique(self.codes, return_inverse=True)
        return Labels(codes.astype(np.int32), tuple(self.words[i] for i in used))

    def take(self, indices: Ints) -> Labels:
        return Labels(self.codes[indices], self.words)

    def at(self, index: int | np.integer[Any]) -> str:
        return str(self.words[self.codes[index]])

    def where(self, test: Callable[[str], object]) -> Mask:
        """Mark the strings that pass `test`, which is asked per word and not per string."""
        labels = self.compact()
        return np.array([bool(test(word)) for word in labels.words], dtype=bool)[labels.codes]

    def is_filled(self) -> Mask:
        """Mark the strings that are not empty."""
        labels = self.compact()
        return np.array(labels.words, dtype=bool)[labels.codes]

    def strings(self) -> NDArray[np.object_]:
        labels = self.compact()
        return np.array(labels.words, dtype=object)[labels.codes]


@dataclass(frozen=True, eq=False)
class Terms:
    """Bonded terms, as rows of atom indices from 0. Rows may repeat."""

    bonds: Ints = field(default_factory=partial(no_rows, 2))
    angles: Ints = field(default_factory=partial(no_rows, 3))
    dihedrals: Ints = field(default_factory=partial(no_rows, 4))
    impropers: Ints = field(default_factory=partial(no_rows, 4))
    #: Per bond, whether it is a chemical bond rather than a restraint; None if all are.
    chemical: Mask | None = None
    #: Each virtual site and the first atom that it is built from.
    virtual_sites: Ints = field(default_factory=partial(no_rows, 2))
    #: Each polarizable atom and its shell.
    shells: Ints = field(default_factory=partial(no_rows, 2))
    #: Decodes a row per bond: its rest length in nm and its stiffness in kJ/mol/nm², which is
    #: infinite for a constraint. Either is NaN where the file does not tell. It can be pickled.
    springs: Callable[[], Floats] | None = None

    def is_chemical(self) -> Mask:
        return np.ones(len(self.bonds), dtype=bool) if self.chemical is None else self.chemical

    @property
    def n_indices(self) -> int:
        return sum(getattr(self, kind).size for kind in TERM_WIDTHS)


@dataclass(frozen=True, eq=False)
class MoleculeType:
    """One molecule. A column that the format does not have is None."""

    name: str
    # Per atom
    names: Labels
    types: Labels
    resindices: Ints
    # Per residue
    resnames: Labels
    resnumbers: Ints
    icodes: Labels
    terms: Terms
    # Per atom
    masses: Floats | None = None
    charges: Floats | None = None
    atomic_numbers: Ints | None = None

    @property
    def n_atoms(self) -> int:
        return len(self.names)

    @property
    def n_residues(self) -> int:
        return len(self.resnames)


@dataclass(frozen=True, eq=False)
class Groups:
    """The groups that a run puts its atoms in for one purpose, such as its thermostats."""

    #: If some atoms are in no group that the run names, the last is "rest".
    names: tuple[str, ...]
    #: Per atom, its place in `names`; None if all atoms are in the first.
    numbers: Ints | None


@dataclass(frozen=True, eq=False)
class System:
    """Block ``i`` is ``block_counts[i]`` copies of ``molecule_types[block_types[i]]``."""

    molecule_types: tuple[MoleculeType, ...]
    block_types: Ints
    block_counts: Ints
    #: Terms between molecules, by atom index in the whole system.
    intermolecular: Terms = field(default_factory=Terms)
    title: str = ""
    #: By the ``.mdp`` option that names them, such as "tc-grps".
    groups: Mapping[str, Groups] = field(default_factory=dict)
    #: The file's parameters, which only its format can decode. They can be pickled.
    force_field: object | None = None

    def copies(self) -> list[int]:
        """Return the number of molecules of each type."""
        totals = np.zeros(len(self.molecule_types), dtype=np.int64)
        np.add.at(totals, self.block_types, self.block_counts)
        return totals.tolist()

    def total(self, per_type: Iterable[int]) -> int:
        """Sum a count per molecule type over the system, in integers that cannot overflow."""
        return sum(copies * count for copies, count in zip(self.copies(), per_type, strict=True))

    @property
    def n_atoms(self) -> int:
        return self.total(molecule.n_atoms for molecule in self.molecule_types)


@dataclass(frozen=True, eq=False)
class Frame:
    """One set of coordinates, in nm and ps. The rows of `box` are the cell vectors."""

    positions: Floats | None
    velocities: Floats | None
    box: Floats | None
