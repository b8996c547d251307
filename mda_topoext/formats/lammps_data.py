"""Writing the data file of LAMMPS, for ``units real``."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from ..errors import without_controls
from ..files.writing import write_bytes
from ..model.system import Floats, Ints

_LINES_PER_CHUNK = 1 << 16


@dataclass(frozen=True, eq=False)
class DataAtoms:
    """The columns of the atoms, in Å and fs. Types and molecules are numbered from 1."""

    molecules: Ints
    types: Ints
    charges: Floats | None
    positions: Floats
    velocities: Floats | None
    # Per type
    masses: Floats
    type_names: list[str]


@dataclass(frozen=True, eq=False)
class DataTerms:
    #: Places among the atoms, from 0
    rows: Ints
    types: Ints
    #: Per type, or empty if the numbers are all there is.
    type_names: list[str]


def write_data(target: str, atoms: DataAtoms, terms: Mapping[str, DataTerms], box: Floats) -> None:
    """`terms` is by kind, such as "bonds". The rows of `box` are the cell vectors."""
    write_bytes(target, (part.encode() for part in _parts(atoms, terms, box)))


def _parts(atoms: DataAtoms, terms: Mapping[str, DataTerms], box: Floats) -> Iterator[str]:
    yield f"LAMMPS data file, written by mda-topoext\n\n{len(atoms.types)} atoms\n"
    yield from (f"{len(each.rows)} {kind}\n" for kind, each in terms.items())
    yield f"\n{len(atoms.masses)} atom types\n"
    for kind, each in terms.items():
        yield f"{each.types.max(initial=0)} {kind[:-1]} types\n"
    for kind, each in terms.items():
        for number, name in enumerate(each.type_names, start=1):
            yield f"# {kind[:-1]} type {number}: {without_controls(name)}\n"
    yield "\n"
    yield from (f"0 {box[i, i]:f} {axis}lo {axis}hi\n" for i, axis in enumerate("xyz"))
    if any(tilts := (box[1, 0], box[2, 0], box[2, 1])):
        yield "{:f} {:f} {:f} xy xz yz\n".format(*tilts)
    yield "\nMasses\n\n"
    for number, (mass, name) in enumerate(zip(atoms.masses, atoms.type_names, strict=True), 1):
        yield f"{number} {mass:f}" + (f" # {without_controls(name)}\n" if name else "\n")
    charges = [] if atoms.charges is None else [atoms.charges]
    yield from _section(
        f"Atoms # {'full' if charges else 'molecular'}",
        " %d %d" + " %f" * (len(charges) + 3),
        [atoms.molecules, atoms.types, *charges, atoms.positions],
    )
    if atoms.velocities is not None:
        yield from _section("Velocities", " %.10f" * 3, [atoms.velocities])
    for kind, each in terms.items():
        if len(each.rows):
            fields = " %d" * (1 + each.rows.shape[1])
            yield from _section(kind.title(), fields, [each.types, each.rows + 1])


def _section(heading: str, fields: str, columns: list[Ints | Floats]) -> Iterator[str]:
    """Every line starts with its number."""
    yield f"\n{heading}\n\n"
    table = np.column_stack([np.arange(1, len(columns[0]) + 1), *columns])
    for chunk in np.split(table, range(_LINES_PER_CHUNK, len(table), _LINES_PER_CHUNK)):
        yield f"%d{fields}\n" * len(chunk) % tuple(chunk.ravel().tolist())
