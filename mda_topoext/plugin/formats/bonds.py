"""The ``BONDS`` format: a structure file, and a bonds file that says what is bonded in it."""

from __future__ import annotations

import os
from collections.abc import Callable
from typing import Any

import numpy as np
from MDAnalysis import AtomGroup
from MDAnalysis.coordinates.base import SingleFrameReaderBase
from MDAnalysis.core.topology import Topology
from MDAnalysis.core.topologyattrs import Atomids
from MDAnalysis.topology.base import TopologyReaderBase

from ...errors import FormatError, located
from ...files.limits import size_problem
from ...files.sources import Source, is_stream, name_of, split_extension
from ...formats.bonds import read_bonds, write_bonds
from ..bond_sources import read_given_bonds
from ..internals.registry import get_parser_for
from ..internals.universe_call import release_bonds_stream
from ..missing_attributes import fill_in
from ..no_positions import NoPositionsReader
from ..structures.opening import PDB_EXTENSIONS, open_coordinates, parse_structure
from ..system_parser import SystemParser
from ..topology import replace_bonds
from ..topology_writer import TopologyWriter, rows_within

PDB_NUMBERS_WRAP_AT = 100_000


class BONDSParser(TopologyReaderBase):
    """Parser of a structure file (GRO, PDB, PQR, TPR, ...) plus a bonds file, or of that alone.

    Select it with ``topology_format="BONDS"``; a ``.bnd`` file finds it by itself.
    """

    format = ("BONDS", "BND")

    def parse(
        self,
        *,
        bonds: Source | None = None,
        n_atoms: int | None = None,
        guess_elements: bool = True,
        **kwargs: Any,
    ) -> Topology:
        """Read the files. ``Universe`` calls this, and passes its keywords on.

        Parameters
        ----------
        bonds
            The bonds file. By default the ``.bnd`` file beside the structure with the same stem,
            or else the structure's own bonds.
        n_atoms
            The number of atoms, for a bonds file alone. By default its highest number.
        guess_elements
            Fill in the elements that the structure lacks, and let guessed masses follow them.
        **kwargs
            Passed on to the structure's parser.

        Raises
        ------
        FormatError
            If a file cannot be read as its format demands, or there are no bonds to be had.
        """
        release_bonds_stream(bonds)
        return read_with_bonds(
            self.filename,
            _ask_for_bonds,
            bonds=bonds,
            n_atoms=n_atoms,
            guess_elements=guess_elements,
            **kwargs,
        )


def read_with_bonds(
    source: Source,
    without_bonds: Callable[[Source, Topology, str], None],
    *,
    bonds: Source | None = None,
    n_atoms: int | None = None,
    guess_elements: bool = True,
    **kwargs: Any,
) -> Topology:
    """Do the work of `BONDSParser.parse`.

    If no bonds are to be had, `without_bonds` gets the structure, its atoms and the cause.
    """
    if is_bonds_file(source, bonds):
        return _bonds_alone(source, bonds, n_atoms)
    if n_atoms is not None:
        kwargs["n_atoms"] = n_atoms
    topology = parse_structure(source, guess_elements=guess_elements, **kwargs)
    bonds_file = _bonds_file_beside(source) if bonds is None else bonds
    if bonds_file is not None:
        replace_bonds(topology, read_given_bonds(bonds_file, topology, **kwargs))
    elif cause := _own_bonds_problem(source, topology):
        without_bonds(source, topology, cause)
    fill_in(topology, name_of(source), guess_elements)
    return topology


def _ask_for_bonds(source: Source, topology: Topology, cause: str) -> None:
    beside = os.path.basename(split_extension(source)[0]) + ".bnd"
    advice = f"supply a bonds file with bonds=..., or save it beside this one as {beside}"
    raise FormatError(located(name_of(source), None, f"{cause}; {advice}"))


def is_bonds_file(source: Source, bonds: Source | None) -> bool:
    try:
        return issubclass(get_parser_for(source), BONDSParser)
    except ValueError:
        if bonds is None:
            return True  # a bonds file may have any extension
        cause = "the extension is not one of a structure file; name it .gro, .pdb, .pqr or .tpr"
        raise FormatError(located(name_of(source), None, cause)) from None


def _bonds_file_beside(structure: Source) -> str | None:
    """Return the ``.bnd`` file with the structure's stem, if there is one."""
    if is_stream(structure):
        return None
    stem = split_extension(structure)[0]
    candidates = (stem + ending for ending in (".bnd", ".bnd.gz", ".bnd.bz2"))
    return next(filter(os.path.isfile, candidates), None)


def _bonds_alone(source: Source, replacement: Source | None, n_atoms: int | None) -> Topology:
    if n_atoms is not None:
        if n_atoms < 1 or n_atoms != int(n_atoms):
            raise ValueError(f"n_atoms must be a whole number from 1, not {n_atoms!r}")
        n_atoms = int(n_atoms)
        if problem := size_problem(n_atoms):
            raise FormatError(located(name_of(source), "n_atoms", problem))
    bonds, n_atoms = read_bonds(source, n_atoms)
    topology = Topology(n_atoms, 1, 1, [Atomids(np.arange(1, n_atoms + 1))])
    replace_bonds(topology, bonds if replacement is None else read_bonds(replacement, n_atoms)[0])
    return topology


def _own_bonds_problem(source: Source, topology: Topology) -> str | None:
    if issubclass(get_parser_for(source), SystemParser):
        return None  # these list every bond, so having none is an answer too
    is_pdb = split_extension(source)[1] in PDB_EXTENSIONS
    if is_pdb and topology.n_atoms >= PDB_NUMBERS_WRAP_AT:
        return (
            f"it has {topology.n_atoms} atoms, and from 100,000 on the five digits of a CONECT "
            "record cannot tell them apart"
        )
    if not len(getattr(topology, "bonds", ())):
        return "it has no usable CONECT records" if is_pdb else "it has no bonds"
    if is_pdb:
        serials, counts = np.unique(topology.ids.values, return_counts=True)
        bonded = topology.ids.values[np.array(topology.bonds.values)]
        if len(shared := np.intersect1d(serials[counts > 1], bonded)):
            return f"its CONECT records name atom {shared[0]}, and several atoms have that number"
    return None


class BONDSReader(SingleFrameReaderBase):
    """Stands for the reader of the structure file, which it returns in its own place."""

    format = ("BONDS", "BND")

    def __new__(cls, filename: Source, **kwargs: Any) -> Any:
        kwargs.pop("format", None)
        if is_bonds_file(filename, None):
            return NoPositionsReader(filename, **kwargs)
        return open_coordinates(filename, **kwargs)


class BONDSWriter(TopologyWriter):
    """Writer of the bonds inside a selection, numbered by position in it."""

    format = ("BONDS", "BND")

    def _write_atoms(self, atoms: AtomGroup) -> None:
        write_bonds(self.filename, rows_within(atoms, "bonds"), len(atoms))
