"""The ``BONDS`` format: a structure file, and a bonds file that says what is bonded in it."""

from __future__ import annotations

import os
from collections.abc import Callable, Collection, Mapping
from typing import Any

import numpy as np
from MDAnalysis import AtomGroup
from MDAnalysis.coordinates.base import SingleFrameReaderBase
from MDAnalysis.core.topology import Topology
from MDAnalysis.core.topologyattrs import Atomids
from MDAnalysis.topology.base import TopologyReaderBase

from ...errors import FormatError, LossWarning, located, warn
from ...files.limits import size_problem
from ...files.sources import Source, is_stream, name_of, split_extension
from ...formats.bonds import read_bonds, write_bonds
from ...formats.structures.conect import UnusableConectError
from ...model.system import Ints
from ..internals.registry import get_parser_for
from ..internals.universe_call import argument
from ..opening.bond_sources import read_given_bonds
from ..opening.chains import split_chains
from ..opening.given_coordinates import coordinates_given_with, warn_of_other_names
from ..opening.keywords import check_keywords, is_source
from ..opening.missing_attributes import fill_in
from ..opening.no_positions import NoPositionsReader
from ..opening.structures import coordinates_format, open_coordinates, parse_structure
from ..opening.system_parser import SystemParser, set_given_bonds
from ..opening.topology import replace_bonds
from ..writing.topology_writer import TopologyWriter, rows_within

#: Takes the structure (or a place in it), its atoms, and why it gives no bonds.
WithoutBonds = Callable[[Source, Topology, str], None]

_BONDS_FILE_ENDINGS = (".bnd", ".bnd.gz", ".bnd.bz2")


class BONDSParser(TopologyReaderBase):
    """Parser of a structure file (GRO, PDB, PQR, TPR, ...) plus a bonds file, or of that alone.

    Select it with ``topology_format="BONDS"``; a ``.bnd`` file finds it by itself.
    """

    format = ("BONDS", "BND")

    def parse(
        self,
        *,
        bonds: Any = None,
        n_atoms: int | None = None,
        guess_elements: bool = True,
        **kwargs: Any,
    ) -> Topology:
        """Read the files. ``Universe`` calls this, and passes its keywords on.

        Parameters
        ----------
        bonds
            A bonds file, or TPR, TOP or ITP files. By default the ``.bnd`` file beside the
            structure with the same stem, or else the structure's own bonds.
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
        return read_with_bonds(
            self.filename,
            self._ask_for_bonds,
            bonds=bonds,
            n_atoms=n_atoms,
            guess_elements=guess_elements,
            **kwargs,
        )

    def _ask_for_bonds(self, place: Source, topology: Topology, cause: str) -> None:
        beside = os.path.basename(split_extension(self.filename)[0]) + ".bnd"
        advice = (
            "supply a bonds file, or the TPR, TOP or ITP files, with bonds=..., "
            f"or save a bonds file beside this one as {beside}"
        )
        raise FormatError(located(name_of(place), None, f"{cause}; {advice}"))


def read_with_bonds(
    source: Source,
    without_bonds: WithoutBonds,
    *,
    bonds: Any = None,
    n_atoms: int | None = None,
    guess_elements: bool = True,
    **kwargs: Any,
) -> Topology:
    """Do the work of `BONDSParser.parse`, and call `without_bonds` if none are to be had."""
    check_keywords({"bonds": bonds, **kwargs})
    is_alone = is_bonds_file(source, bonds)
    lists_molecules = not is_alone and _lists_molecules(source)
    if kwargs.get("subset") is not None and not lists_molecules:
        cause = "subset= needs a TPR, GROMACS TOP or CGTOP file as the topology"
        raise FormatError(located(name_of(source), None, cause))
    if is_alone:
        return _bonds_alone(source, bonds, n_atoms)
    if n_atoms is not None:
        kwargs["n_atoms"] = n_atoms
    parsed = parse_structure(source, guess_elements=guess_elements, **kwargs)
    topology = parsed.topology
    given = bonds_file_beside(source) if bonds is None else bonds
    if given is not None:
        set_given_bonds(topology, given, structure=source, **kwargs)
    elif parsed.read_conect:
        _take_conect(source, topology, parsed.read_conect, without_bonds)
    # A file of molecule types lists every bond, so having none is an answer too.
    elif not (lists_molecules or len(getattr(topology, "bonds", ()))):
        without_bonds(source, topology, "it has no bonds")
    fill_in(topology, name_of(source), guess_elements, _left_to_us(kwargs), parsed.measure)
    if kwargs.get("split_chains") and hasattr(topology, "bonds") and not lists_molecules:
        split_chains(topology)
    warn_of_other_names(topology, coordinates_given_with(source))
    return topology


def _lists_molecules(source: Source) -> bool:
    return not coordinates_format(source) and issubclass(get_parser_for(source), SystemParser)


def _take_conect(
    source: Source, topology: Topology, read: Callable[[], Ints], without_bonds: WithoutBonds
) -> None:
    try:
        bonds = read()
    except UnusableConectError as fault:
        place, cause = fault.place, fault.cause
    else:
        if len(bonds):
            replace_bonds(topology, bonds)
        else:
            without_bonds(source, topology, "it has no usable CONECT records")
        return
    without_bonds(place, topology, cause)
    warn(LossWarning, located(place, None, f"{cause}, so its bonds are left out"))


def _left_to_us(keywords: Mapping[str, Any]) -> Collection[str]:
    """Return which of types and masses the call wants guessed, unless by a guesser of its own."""
    context = argument("context", "default")
    if not (context is None or (isinstance(context, str) and context.lower() == "default")):
        return ()
    # Before 2.8, Universe has no such argument and passes it on.
    return keywords.get("to_guess", argument("to_guess", ("types", "masses"))) or ()


def is_bonds_file(source: Source, bonds: Any) -> bool:
    if coordinates_format(source):  # MDAnalysis would import ParmEd and RDKit to find that out
        return False
    try:
        return issubclass(get_parser_for(source), BONDSParser)
    except ValueError:
        if bonds is None:
            return True  # a bonds file may have any extension
        cause = "the extension is not one of a structure file; name it .gro, .pdb, .pqr or .tpr"
        raise FormatError(located(name_of(source), None, cause)) from None


def bonds_file_beside(structure: Source) -> str | None:
    """Return the ``.bnd`` file with the structure's stem, if there is one."""
    if is_stream(structure):
        return None
    stem = split_extension(structure)[0]
    endings = [
        spelling
        for ending in _BONDS_FILE_ENDINGS
        for spelling in (ending, ending.replace("bnd", "BND"), ending.upper())
    ]
    return next(filter(os.path.isfile, (stem + ending for ending in endings)), None)


def _bonds_alone(source: Source, replacement: Any, n_atoms: int | None) -> Topology:
    if n_atoms is not None:
        if n_atoms < 1 or n_atoms != int(n_atoms):
            raise ValueError(f"n_atoms must be a whole number from 1, not {n_atoms!r}")
        n_atoms = int(n_atoms)
        if problem := size_problem(n_atoms):
            raise FormatError(located(name_of(source), "n_atoms", problem))
    bonds, n_atoms = read_bonds(source, n_atoms)
    topology = Topology(n_atoms, 1, 1, [Atomids(np.arange(1, n_atoms + 1))])
    replace_bonds(
        topology, bonds if replacement is None else read_given_bonds(replacement, topology)
    )
    return topology


def _is_trajectory_under_bonds(thing: Any) -> bool:
    """Accept a GRO, PDB or PQR file in a ``Universe`` call whose topology format is ours."""
    if not (is_source(thing) and coordinates_format(thing)):
        return False
    chosen = argument("topology_format")
    return chosen is BONDSParser or str(chosen).upper() in BONDSParser.format


class BONDSReader(SingleFrameReaderBase):
    """Stands for the reader of the structure file, which it returns in its own place."""

    format = ("BONDS", "BND")
    _format_hint = staticmethod(_is_trajectory_under_bonds)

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
