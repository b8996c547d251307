"""A molecule type: its atoms, residues, interaction lists and exclusions."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...model.system import Floats, Ints, Labels, MoleculeType
from .cursor import Cursor
from .force_field import PARTICLES, MoleculeParameters
from .lists import read_lists
from .parameters import Parameters, Records
from .symbols import read_labels, read_name
from .versions import Layout, Since

_ICODES = tuple(chr(code) if code > ord(" ") else "" for code in range(256))


def read_molecule_type(
    cursor: Cursor, layout: Layout, symbols: tuple[str, ...], parameters: Parameters
) -> tuple[MoleculeType, MoleculeParameters]:
    cursor.block = "molecule types"
    name = read_name(cursor, symbols)
    owner = f"molecule type {name}"
    cursor.block = f"atoms of {owner}"
    record = np.dtype(atom_fields(cursor))
    n_atoms = cursor.count("atoms", record.itemsize)
    n_residues = cursor.count("residues", 4)
    atoms = cursor.array(record, n_atoms)
    cursor.indices(atoms["type"], parameters.n_atom_types, "atom type")
    masses, charges, resindices = check_atoms(cursor, atoms, n_residues)
    names, types, types_b = (read_labels(cursor, symbols, n_atoms) for _ in range(3))

    cursor.block = f"residues of {owner}"
    resnames, resnumbers, icodes = _read_residues(cursor, layout, symbols, n_residues)
    used = np.flatnonzero(np.bincount(resindices))
    if len(used) < n_residues:  # GROMACS 4.0 indexed residues by their number, gaps included
        resindices = np.searchsorted(used, resindices)
        resnames, resnumbers, icodes = resnames.take(used), resnumbers[used], icodes.take(used)

    cursor.block = owner
    lists = read_lists(cursor, layout, parameters, n_atoms)
    cursor.block = f"exclusions of {owner}"
    _skip_charge_groups(cursor, layout, n_atoms)
    exclusions = _read_exclusions(cursor)
    molecule = MoleculeType(
        name=name,
        names=names,
        types=types,
        resindices=resindices,
        resnames=resnames,
        resnumbers=resnumbers,
        icodes=icodes,
        terms=lists.terms(),
        masses=masses,
        charges=charges,
        atomic_numbers=atoms["atomic_number"].astype(np.int32),
    )
    return molecule, MoleculeParameters(lists, _copy(atoms), types_b, *exclusions)


def _copy(records: NDArray[Any]) -> NDArray[Any]:
    """Copy the bytes, which is many times faster than field by field."""
    return records.view(np.uint8).copy().view(records.dtype)


def check_atoms(cursor: Cursor, atoms: Records, n_residues: int) -> tuple[Floats, Floats, Ints]:
    """Return the masses, the charges and the residues of atoms that were just read."""
    masses, charges = _single(cursor, atoms["m"], "mass"), _single(cursor, atoms["q"], "charge")
    cursor.indices(atoms["ptype"], len(PARTICLES), "particle kind")
    return masses, charges, cursor.indices(atoms["residue"], n_residues, "residue")


def atom_fields(cursor: Cursor) -> list[tuple[str, np.dtype[Any]]]:
    return (
        [(name, cursor.real_type) for name in ("m", "q", "mB", "qB")]
        + [(name, cursor.short_type) for name in ("type", "typeB")]
        + [(name, cursor.int_type) for name in ("ptype", "residue", "atomic_number")]
    )


def _single(cursor: Cursor, column: Floats, what: str) -> Floats:
    """Return a column in single precision, to which MDAnalysis rounds that of every TPR file."""
    with np.errstate(over="ignore", invalid="ignore"):
        values = column.astype(np.float32)
    if not (finite := np.isfinite(values)).all():
        atom = int(np.argmin(finite))
        raise cursor.mismatch(f"the {what} of atom {atom + 1} is {values[atom]}")
    return values


def _read_residues(
    cursor: Cursor, layout: Layout, symbols: tuple[str, ...], count: int
) -> tuple[Labels, Ints, Labels]:
    if layout.version < Since.RESIDUE_NUMBERS:
        names = read_labels(cursor, symbols, count)
        return names, np.arange(1, count + 1, dtype=np.int32), Labels.repeat("", count)
    fields = [("name", cursor.int_type), ("number", cursor.int_type), ("icode", cursor.byte_type)]
    residues = cursor.array(np.dtype(fields), count)
    return (
        Labels(cursor.indices(residues["name"], len(symbols), "name"), symbols),
        residues["number"].astype(np.int32),
        Labels(cursor.indices(residues["icode"], len(_ICODES), "insertion code"), _ICODES),
    )


def _skip_charge_groups(cursor: Cursor, layout: Layout, n_atoms: int) -> None:
    starts = cursor.integers(cursor.count("charge groups", 4) + 1)
    if starts[0] != 0 or (layout.guessed and starts[-1] != n_atoms):
        cause = f"the charge groups run from {starts[0]} to {starts[-1]}, not from 0 to {n_atoms}"
        raise cursor.mismatch(cause)


def _read_exclusions(cursor: Cursor) -> tuple[Ints, Ints]:
    n_lists, total = cursor.count("exclusion lists", 4), cursor.count("exclusions", 4)
    starts = cursor.integers(n_lists + 1)
    if starts[0] != 0 or starts[-1] != total:
        cause = f"the exclusions run from {starts[0]} to {starts[-1]}, not from 0 to {total}"
        raise cursor.mismatch(cause)
    return starts.astype(np.int64), cursor.integers(total).copy()
