"""Molecule types and structures, written as words such as "ALA:N,CA GLY:N"."""

from dataclasses import dataclass

import numpy as np

from mda_topoext.model.matching import Library, Structure, match
from mda_topoext.model.system import Labels, MoleculeType, System, Terms


@dataclass
class Kind:
    name: str
    text: str
    #: By default each atom is bonded to the next.
    bonds: list | None = None

    def __post_init__(self):
        residues = [word.split(":") for word in self.text.split()]
        #: Per atom: its residue's number, that residue's name, and its own name.
        self.atoms = [
            (number, resname, name)
            for number, (resname, names) in enumerate(residues, 1)
            for name in names.split(",")
        ]
        if self.bonds is None:
            self.bonds = [(i, i + 1) for i in range(len(self.atoms) - 1)]


def columns(atoms):
    """Return names, residue indices, residue names and numbers, merged as a parser does."""
    firsts = [i for i, atom in enumerate(atoms) if not i or atom[:2] != atoms[i - 1][:2]]
    return (
        Labels.of(atom[2] for atom in atoms),
        np.searchsorted(firsts, np.arange(len(atoms)), side="right") - 1,
        Labels.of(atoms[i][1] for i in firsts),
        np.array([atoms[i][0] for i in firsts]),
    )


def rows(pairs):
    return np.array(pairs, dtype=np.int32).reshape(-1, 2)


def library(*kinds, listed=(), between=(), filename="a.itp"):
    types = []
    for kind in kinds:
        names, resindices, resnames, numbers = columns(kind.atoms)
        icodes, terms = Labels.repeat("", len(numbers)), Terms(rows(kind.bonds))
        types.append(
            MoleculeType(kind.name, names, names, resindices, resnames, numbers, icodes, terms)
        )
    blocks = np.array([kinds.index(kind) for kind in listed], dtype=np.int32)
    counts = np.ones(len(blocks), dtype=np.int64)
    return Library(filename, System(tuple(types), blocks, counts, Terms(rows(between))))


def assembled(molecules, numbering="rising"):
    """Return the atoms and the bonds of molecules that follow one another."""
    atoms, bonds = [], set()
    for kind in molecules:
        bonds |= {(len(atoms) + min(pair), len(atoms) + max(pair)) for pair in kind.bonds}
        last = atoms[-1][0] if atoms and numbering not in ("own", "same") else 0
        atoms += [(last + number, *names) for number, *names in kind.atoms]
    if numbering == "wrapped":
        atoms = [((number + 9997) % 10_000, *names) for number, *names in atoms]
    if numbering == "same":
        atoms = [(1, *names) for _, *names in atoms]
    return atoms, bonds


def matched(atoms, *libraries, widths=(5, 5)):
    found = match(Structure("a.gro", *columns(atoms), widths), libraries).bonds
    return set(map(tuple, np.sort(found).tolist()))
