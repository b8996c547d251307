"""A group of atoms as a LAMMPS data file, which knows types only by number."""

from __future__ import annotations

import numpy as np
from MDAnalysis import AtomGroup, units
from MDAnalysis.lib.mdamath import triclinic_vectors

from ...errors import FormatError, LossWarning, located, quoted, warn
from ...formats.lammps_data import DataAtoms, DataTerms, write_data
from ...model.arrays import places_in
from ...model.system import TERM_WIDTHS, Floats, Ints, Labels, no_rows
from ..internals.string_attributes import labels_of
from ..state.origin import origin_of
from .topology_writer import known_or_zero, require_unique

_MOST_TYPES = 1_000_000  # each number up to the highest gets a line
_FS_PER_PS = 1000


def write_lammps_data(atoms: AtomGroup, output: str, source_format: str) -> None:
    """Write the current frame, with the terms that lie among the atoms."""
    require_unique(atoms)
    if atoms.dimensions is None:
        cause = "LAMMPS needs a box; give --coordinates that have one"
        raise FormatError(located(output, None, cause))
    if not hasattr(type(atoms), "types"):
        cause = "LAMMPS needs atom types, and the topology has none"
        raise FormatError(located(output, None, cause))
    types, names = _numbered_types(atoms)
    columns = DataAtoms(
        molecules=atoms.molnums + 1 if hasattr(type(atoms), "molnums") else _resids(atoms),
        types=types[atoms.ix],
        charges=known_or_zero(atoms.charges, "charges", output)
        if hasattr(type(atoms), "charges")
        else None,
        positions=atoms.positions,
        velocities=_velocities(atoms, source_format),
        masses=_masses(atoms, types, names, output),
        type_names=names,
    )
    terms = {kind: _terms(atoms, kind, types, names) for kind in TERM_WIDTHS}
    write_data(output, columns, terms, triclinic_vectors(atoms.dimensions))


def _velocities(atoms: AtomGroup, source_format: str) -> Floats | None:
    """Return Å/fs, or for a frame from LAMMPS the numbers of its file."""
    if not atoms.universe.trajectory.ts.has_velocities:
        return None
    if source_format == "DATA":  # which older versions of MDAnalysis read with a wrong factor
        return units.convert(atoms.velocities.astype(float), "Angstrom/ps", "Angstrom/fs")
    return atoms.velocities / (1 if source_format == "LAMMPSDUMP" else _FS_PER_PS)


def _resids(atoms: AtomGroup) -> Ints:
    """MDAnalysis reads the molecule IDs of LAMMPS as residue numbers."""
    return atoms.resids if hasattr(type(atoms), "resids") else atoms.resindices + 1


def _is_number(word: object) -> bool:
    return str(word).isdecimal() and 0 < int(str(word)) <= _MOST_TYPES


def _numbered_types(atoms: AtomGroup) -> tuple[Ints, list[str]]:
    """Return the type of each atom in the Universe, and the names. A selection changes neither."""
    labels, origin = Labels.join([labels_of(atoms.universe, "types")]), origin_of(atoms.universe)
    if origin is not None and not origin.has_atom_names:  # a CGTOP file, which lists its types
        names = list(origin.system.molecule_types[0].types.words)
    elif all(map(_is_number, labels.words)):
        numbers = np.array(list(map(int, labels.words)))
        return numbers[labels.codes], [""] * numbers.max()
    else:
        names = [labels.words[i] for i in np.argsort(np.unique(labels.codes, True)[1])]
    number_of = {name: number for number, name in enumerate(names, start=1)}
    return np.array([number_of[word] for word in labels.words])[labels.codes], names


def _masses(atoms: AtomGroup, types: Ints, names: list[str], output: str) -> Floats:
    """Return the mass of each type. One that no atom has gets 1, since LAMMPS demands some."""
    masses = np.ones(len(names))
    if not hasattr(type(atoms), "masses"):
        warn(LossWarning, located(output, None, "the topology has no masses, so all are 1"))
        return masses
    own, own_types = np.nan_to_num(atoms.masses), types[atoms.ix] - 1
    masses[types - 1] = np.nan_to_num(atoms.universe.atoms.masses)
    masses[own_types] = own

    def called(index: int) -> str:
        return quoted(names[index]) if names[index] else str(index + 1)

    if len(odd := own_types[~np.isclose(masses[own_types], own)]):
        cause = f"LAMMPS has one mass per type, but the atoms of type {called(odd[0])} differ"
        raise FormatError(located(output, None, cause))
    if len(light := own_types[own <= 0]):
        remark = f"LAMMPS refuses a mass of 0, as that of type {called(light[0])}; it is set to 1"
        warn(LossWarning, located(output, None, remark))
    return np.where(masses > 0, masses, 1)


def _terms(atoms: AtomGroup, kind: str, types: Ints, names: list[str]) -> DataTerms:
    """Keep the numbers of a data file. Elsewhere the types of its atoms make a term's type."""
    group = getattr(atoms.universe.atoms, kind, None)
    if not group:
        return DataTerms(no_rows(TERM_WIDTHS[kind]), types[:0], [])
    rows, term_names = group.indices, []
    if _is_number(group[0].type):
        numbers = np.array([int(term.type) for term in group])
    else:
        keys = types[rows]
        if kind != "impropers":  # the others are the same backwards
            backwards = keys[:, ::-1]
            first = np.arange(len(keys)), (keys != backwards).argmax(axis=1)
            keys = np.where((backwards[first] < keys[first])[:, None], backwards, keys)
        kinds, numbers = np.unique(keys, axis=0, return_inverse=True)
        numbers = numbers.ravel() + 1
        term_names = [" ".join(names[i - 1] or str(i) for i in key) for key in kinds.tolist()]
    is_inside = np.isin(rows, atoms.ix).all(axis=1)
    if not is_inside.any():
        return DataTerms(rows[:0], numbers[:0], [])
    numbers = numbers[is_inside]
    return DataTerms(places_in(atoms.ix, rows[is_inside]), numbers, term_names[: numbers.max()])
