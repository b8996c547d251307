"""A flat list of atoms and bonds, folded into distinct molecule types and their blocks."""

from __future__ import annotations

from dataclasses import dataclass
from functools import reduce

import numpy as np

from ..model.arrays import changes, classify, packed, starts, unique_terms
from ..model.system import Floats, Ints, Labels, MoleculeType, System, Terms
from .cgtop.molecules import fold


@dataclass(frozen=True, eq=False)
class Columns:
    # Per atom
    names: Labels
    resindices: Ints
    # Per residue
    resnames: Labels
    resids: Ints
    # Per atom
    masses: Floats | None
    charges: Floats | None


def fold_system(atoms: Columns, terms: Terms, molecules: Ints) -> System:
    """Make a type of each distinct run of atoms that `molecules`, their labels, do not cut."""
    runs = _closed_runs(molecules)
    is_inside = np.equal(*runs[terms.bonds].T)
    is_chemical = terms.is_chemical()
    chemical, restraints = (
        unique_terms(terms.bonds[is_inside & wanted]) for wanted in (is_chemical, ~is_chemical)
    )
    sites = terms.virtual_sites[np.argsort(terms.virtual_sites[:, 0], kind="stable")]
    templates, blocks = fold(_kinds_of_atoms(atoms), (chemical, restraints, sites), runs)
    block_types, counts = blocks.T
    sizes = np.array([len(template.site_types) for template in templates])
    examples = starts(sizes[block_types] * counts)[np.unique(block_types, return_index=True)[1]]
    kinds = [
        _molecule_type(atoms, np.arange(first, first + size), *template.rows)
        for template, first, size in zip(templates, examples, sizes, strict=True)
    ]
    between = Terms(terms.bonds[~is_inside], chemical=is_chemical[~is_inside])
    return System(tuple(kinds), block_types, counts, between)


def _closed_runs(molecules: Ints) -> Ints:
    """Number the shortest runs of atoms that hold whole molecules, which may be interleaved."""
    atoms = np.arange(len(molecules))
    lasts = np.empty(molecules.max() + 1, dtype=np.intp)
    lasts[molecules] = atoms
    ends_run = np.maximum.accumulate(lasts[molecules]) == atoms
    return np.cumsum(ends_run) - ends_run


def _kinds_of_atoms(atoms: Columns) -> Ints:
    """Give one number to atoms that are alike in all but their residue's number."""
    columns = [
        atoms.names.codes,
        atoms.resnames.codes[atoms.resindices],
        changes(atoms.resindices).astype(np.int32) if atoms.names.is_filled().any() else None,
        *(
            None if each is None else each.astype(np.float64).view(np.int64)
            for each in (atoms.masses, atoms.charges)
        ),
    ]
    classes = (classify(column)[0] for column in columns if column is not None)
    return reduce(lambda kinds, more: classify(packed(kinds, more))[0], classes)


def _molecule_type(
    columns: Columns, atoms: Ints, chemical: Ints, restraints: Ints, sites: Ints
) -> MoleculeType:
    starts_residue = changes(columns.resindices[atoms])
    residues = columns.resindices[atoms[starts_residue]]
    names, resnames = Labels.join([columns.names.take(atoms)]), columns.resnames.take(residues)
    bonds = np.concatenate([chemical, restraints])
    return MoleculeType(
        resnames.at(0) if len(residues) == 1 else f"{resnames.at(0)}...{resnames.at(-1)}",
        names,
        names,
        np.cumsum(starts_residue) - 1,
        Labels.join([resnames]),
        columns.resids[residues],
        Labels.repeat("", len(residues)),
        Terms(bonds, chemical=np.arange(len(bonds)) < len(chemical), virtual_sites=sites),
        None if columns.masses is None else columns.masses[atoms],
        None if columns.charges is None else columns.charges[atoms],
    )
