"""The ``BONDS`` format: a structure file, and a bonds file that says what is bonded in it."""

from __future__ import annotations

import os
from typing import Any

import numpy as np
from MDAnalysis import AtomGroup, Universe
from MDAnalysis.coordinates.base import SingleFrameReaderBase
from MDAnalysis.core.topology import Topology
from MDAnalysis.core.topologyattrs import Atomids
from MDAnalysis.topology.base import TopologyReaderBase

from ..arrays import unique_terms
from ..errors import FormatError, located
from ..files import Source, is_stream, name_of, split_extension
from ..formats.bonds import read_bonds, write_bonds
from ..limits import size_problem
from .base import SystemParser, replace_bonds
from .connections import TopologyWriter, rows_within
from .guessed import fill_in
from .handover import release_bonds_stream
from .no_positions import NoPositionsReader
from .private import get_parser_for, set_bonds
from .structure import PDB_EXTENSIONS, open_coordinates, parse_structure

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
        if is_bonds_file(self.filename, bonds):
            return _bonds_alone(self.filename, bonds, n_atoms)
        if n_atoms is not None:
            kwargs["n_atoms"] = n_atoms
        topology = parse_structure(self.filename, guess_elements=guess_elements, **kwargs)
        bonds_file = _bonds_file_beside(self.filename) if bonds is None else bonds
        if bonds_file is not None:
            replace_bonds(topology, read_bonds(bonds_file, topology.n_atoms)[0])
        elif cause := _own_bonds_problem(self.filename, topology):
            self._without_bonds(topology, cause)
        fill_in(topology, name_of(self.filename), guess_elements)
        return topology

    def _without_bonds(self, topology: Topology, cause: str) -> None:
        beside = os.path.basename(split_extension(self.filename)[0]) + ".bnd"
        advice = f"supply a bonds file with bonds=..., or save it beside this one as {beside}"
        raise FormatError(located(name_of(self.filename), None, f"{cause}; {advice}"))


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


def add_bonds_file(universe: Universe, path: Source, replace: bool = True) -> None:
    """Set the bonds of a Universe from a bonds file.

    Fragments follow at once; angles and dihedrals stay as they are.

    Parameters
    ----------
    universe
        The Universe to change. The file numbers its atoms by position, from 1.
    path
        The bonds file, as a path or a stream.
    replace
        Drop the bonds that the Universe had. With False, the file's bonds are added to them.

    Raises
    ------
    FormatError
        If the file is faulty or names an atom that the Universe lacks. The Universe is unchanged.
    """
    if not isinstance(universe, Universe):
        raise TypeError(f"add_bonds_file needs a Universe, not {type(universe).__name__}")
    bonds, _ = read_bonds(path, len(universe.atoms))
    set_bonds(universe, unique_terms(bonds), keep_old=not replace)
