"""A topology without molecule types: every atom and every term of the system is listed."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ....errors import BinaryFormatError, located
from ....model.arrays import changes
from ....model.system import Groups, Ints, Labels
from ..closing_blocks import GROUP_OPTIONS, groups_of_atoms
from ..cursor import Cursor
from ..lists import Lists, Rows, read_list
from ..molecules import atom_fields, check_atoms
from ..parameters import Parameters, Records, read_functions
from ..symbols import read_labels, read_name, read_symbols
from ..versions import Layout
from .versions import FORMER_FIELDS, Since

# A list began with the share of each node of a parallel run, in a table of this length.
_MOST_NODES = 256


@dataclass(frozen=True, eq=False)
class WholeSystem:
    title: str
    # Per atom
    atoms: Records
    names: Labels
    types: Labels
    types_b: Labels
    atomic_numbers: Ints
    molecules: Ints
    #: By the atoms' field "residue". A gap in a topology's residue numbers leaves some unused.
    resnames: Labels
    groups: dict[str, Groups]
    lists: Lists
    #: An atom, and one that it excludes; in the order of the first.
    exclusions: Ints


class OldParameters(Parameters):
    def decode(self, name: str, sets: Ints, place: str) -> Records:
        version = self.layout.version
        if name in FORMER_FIELDS and version < FORMER_FIELDS[name][0]:
            cause = (
                f"tpx version {version} stores these parameters in a form that is not read; take "
                "them from the run's text topology"
            )
            raise BinaryFormatError(located(self.filename, place, cause))
        return super().decode(name, sets, place)


def read_whole_system(
    cursor: Cursor, layout: Layout, atoms_in_header: int | None, filename: str
) -> WholeSystem:
    version = layout.version
    symbols = read_symbols(cursor)
    title = read_name(cursor, symbols)
    cursor.block = "atoms"
    record = _atom_record(cursor, version)
    if (n_atoms := cursor.count("atoms", record.itemsize)) != atoms_in_header:
        raise cursor.mismatch(f"the topology has {n_atoms} atoms and the header {atoms_in_header}")
    n_residues, n_group_names = cursor.count("residues", 4), cursor.count("group names", 4)
    atoms = cursor.array(record, n_atoms)
    check_atoms(cursor, atoms, n_residues)
    names, types, types_b = (read_labels(cursor, symbols, n_atoms) for _ in range(3))
    resnames = read_labels(cursor, symbols, n_residues)
    groups = _read_groups(cursor, read_labels(cursor, symbols, n_group_names), atoms["groups"])
    cursor.block = "exclusions"
    sizes, excluded = _read_sets(cursor, version, n_atoms)
    if len(sizes) != n_atoms:
        raise cursor.mismatch(f"there are {len(sizes)} lists for {n_atoms} atoms")
    exclusions = np.column_stack([np.repeat(np.arange(n_atoms, dtype=np.int32), sizes), excluded])
    atomic_numbers = _read_atomic_numbers(cursor, version, atoms)
    parameters = _read_parameters(cursor, layout, filename)
    cursor.indices(atoms["type"], parameters.n_atom_types, "atom type")
    lists = _read_lists(cursor, layout, parameters, n_atoms)
    molecules = _read_molecules(cursor, version, lists, n_atoms)
    per_atom = atoms, names, types, types_b, atomic_numbers, molecules
    return WholeSystem(title, *per_atom, resnames, groups, lists, exclusions)


def _atom_record(cursor: Cursor, version: int) -> np.dtype[Any]:
    *fields, atomic_number = atom_fields(cursor)
    if version >= Since.ATOMIC_NUMBERS_OF_ATOMS:
        fields.append(atomic_number)
    n_options = len(GROUP_OPTIONS) - (version < Since.QMMM)
    return np.dtype([*fields, ("groups", cursor.byte_type, n_options)])


def _read_groups(cursor: Cursor, names: Labels, numbers: NDArray[Any]) -> dict[str, Groups]:
    cursor.block = "atom groups"
    groups = {}
    for option, column in zip(GROUP_OPTIONS, numbers.T, strict=False):
        used = cursor.indices(cursor.integers(cursor.count("groups", 4)), len(names), "group name")
        groups[option] = groups_of_atoms(option, names.take(used), column)
    return groups


def _skip_node_table(cursor: Cursor, version: int) -> None:
    if version < Since.NO_NODE_TABLES:
        cursor.integers(_MOST_NODES)


def _read_sets(
    cursor: Cursor, version: int, n_atoms: int, lists_atoms: bool = True
) -> tuple[Ints, Ints]:
    """Return the size of each set of atoms, and their atoms. If not listed, those count up."""
    _skip_node_table(cursor, version)
    count = cursor.count("sets of atoms", 4)
    total = cursor.count("atoms in sets", 4) if lists_atoms else n_atoms
    starts = cursor.integers(count + 1).astype(np.int64)
    sizes = np.diff(starts)
    if starts[0] != 0 or starts[-1] != total or (sizes < 0).any():
        raise cursor.mismatch(f"the {count} sets of atoms do not run in order from 0 to {total}")
    if not lists_atoms:
        return sizes, np.arange(n_atoms)
    return sizes, cursor.indices(cursor.integers(total), n_atoms, "atom")


def _read_atomic_numbers(cursor: Cursor, version: int, atoms: Records) -> Ints:
    """Take those of the types. An atom's own field was meant for what a PDB file says."""
    cursor.block = "atom types"
    count = cursor.count("atom types", 4)
    cursor.skip_reals(3 * count)  # radius, volume, surface tension
    if version < Since.ATOMIC_NUMBERS_OF_TYPES:
        return np.full(len(atoms), -1, dtype=np.int32)
    numbers = cursor.integers(count).astype(np.int32)
    return numbers[cursor.indices(atoms["type"], count, "atom type")]


def _read_parameters(cursor: Cursor, layout: Layout, filename: str) -> Parameters:
    cursor.block = "force-field parameters"
    n_types = cursor.count("atom types")
    cursor.integer()  # the node
    functions, sizes = read_functions(cursor, layout)
    data = cursor.array(np.dtype(np.uint8), int(sizes[functions].sum())).copy()
    real, has_fudge = cursor.real_type, layout.version >= Since.FUDGE_IN_TOPOLOGY
    fudge_qq = cursor.array(real, 1)[0] if has_fudge else np.float32("nan")
    return OldParameters(filename, layout, n_types, functions, sizes, data, real, 12.0, fudge_qq)


def _read_lists(cursor: Cursor, layout: Layout, parameters: Parameters, n_atoms: int) -> Lists:
    lists: dict[str, Rows] = {}
    for number, function in enumerate(layout.functions):
        cursor.block = f"{function.name} of the system"
        _skip_node_table(cursor, layout.version)
        if not cursor.skip_zeros(1):
            lists[function.name] = read_list(cursor, layout, parameters, number, n_atoms)
    return Lists(parameters, "the system", lists)


def _read_molecules(cursor: Cursor, version: int, lists: Lists, n_atoms: int) -> Ints:
    """Return the molecule of each atom. They count up from 0."""
    lists_atoms = version < Since.PLAIN_RANGES
    cursor.block = "charge groups"
    _read_sets(cursor, version, n_atoms, lists_atoms)
    cursor.block = "molecules"
    sizes, members = _read_sets(cursor, version, n_atoms, lists_atoms)
    stated = np.full(n_atoms, -1)
    stated[members] = np.repeat(np.arange(len(sizes)), sizes)
    molecules = np.cumsum(is_first := changes(stated)) - 1
    if len(members) != n_atoms or (stated < 0).any() or is_first.sum() != np.count_nonzero(sizes):
        raise cursor.mismatch(f"the molecules do not divide the {n_atoms} atoms into ranges")
    for name, rows in lists.rows.items():
        owners = molecules[rows.atoms]
        if (is_across := owners != owners[:, :1]).any():
            atoms = rows.atoms[is_across.any(axis=1)][0] + 1
            raise cursor.mismatch(f"a term of {name} joins two molecules: atoms {atoms.tolist()}")
    if lists_atoms:
        cursor.block = "constraint blocks"
        _skip_node_table(cursor, version)
        cursor.integers(cursor.count("blocks", 4) + 1 + cursor.count("atoms in blocks", 4))
    return molecules
