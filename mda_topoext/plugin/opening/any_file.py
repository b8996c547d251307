"""Opening a file of any format as the command does: by its name and content alone."""

from __future__ import annotations

import os
from collections.abc import Callable
from typing import Any

from MDAnalysis import Universe
from MDAnalysis.core.topology import Topology
from MDAnalysis.lib.util import asiterable
from MDAnalysis.topology.base import TopologyReaderBase
from MDAnalysis.topology.MinimalParser import MinimalParser

from ...errors import FormatError, located
from ...files.reading import refuse_empty, refuse_endless
from ...files.sources import Source, name_of, split_extension
from ...formats.cgtop import looks_like_cgtop
from ...formats.structures.table import structure_format
from ...model.options import Options
from ..formats.bonds import BONDSParser, BONDSReader
from ..internals.registry import get_parser_for, get_reader_for
from ..internals.universe_call import current_call
from ..internals.universe_state import topology_of
from ..state.frames import blaming
from ..state.origin import knowledge_of
from .by_content import parser_by_name_or_content
from .given_coordinates import GivenCoordinates, warn_of_other_names
from .keywords import checked_options, warn_of_unused
from .lammps import lammps_format
from .no_positions import NoPositionsReader
from .readers import Readers
from .structure_parser import DEFAULTS, read_with_bonds
from .structures import STOCK_OPTIONS
from .system_parser import SystemParser


class _StructureParser(TopologyReaderBase):
    """``BONDS``, with the command's answer to a structure that has no bonds."""

    without_bonds: Callable[[Source, Topology, str], None]

    def parse(self, **kwargs: Any) -> Topology:
        call = current_call().about(self.filename)
        options = checked_options(DEFAULTS | kwargs, call)
        return read_with_bonds(self.filename, options, call, type(self).without_bonds)


class _BondsRequired(_StructureParser):
    @staticmethod
    def without_bonds(source: Source, topology: Topology, cause: str) -> None:
        advice = (
            "give a bonds file or a topology with --bonds, or have them guessed with --bonds guess"
        )
        raise FormatError(located(name_of(source), None, f"{cause}; {advice}"))


class _BondsOptional(_StructureParser):
    @staticmethod
    def without_bonds(source: Source, topology: Topology, cause: str) -> None:
        if hasattr(topology, "bonds"):
            topology.del_TopologyAttr(topology.bonds)


def parser_for(path: str, topology_format: str | None) -> Any:
    """Return the parser class of a file that exists."""
    _check_readable(path)
    if topology_format is None and split_extension(path)[1] == ".itp":
        topology_format = "GMXTOP"
    parser = _find_parser(path, topology_format)
    if parser is None or (topology_format and parser is MinimalParser):
        cause = f"{topology_format} is no topology format"
        if topology_format is None:
            cause = "neither its name nor its content tells the format; give it with --from"
        raise FormatError(located(path, None, cause))
    is_our_structure = topology_format is None and structure_format(path)
    if not (is_our_structure or issubclass(parser, SystemParser)):
        refuse_endless(path)
    return parser


def _check_readable(path: str) -> None:
    with open(path, "rb") as file:  # the system's own words for a missing or unreadable file
        if os.path.isfile(path):
            refuse_empty(file.read(1), path, blank_too=False)


def _find_parser(path: str, topology_format: str | None = None) -> Any:
    kind = structure_format(path)  # MDAnalysis would import ParmEd and RDKit to find that out
    try:
        if named := topology_format or (kind and kind.name):
            return get_parser_for(path, format=named)
        return parser_by_name_or_content(path)
    except (ValueError, TypeError):
        return None


def open_universe(
    path: str,
    coordinates: str | None,
    options: dict[str, Any],
    *,
    needs_bonds: bool,
    coordinates_format: str | None = None,
) -> Universe:
    """Open any topology or structure file, with the bonds file that goes with it, if any."""
    options = dict(options)
    named_format = options.pop("topology_format", None)
    parser = parser_for(path, named_format)
    # The command has other uses for these two.
    if "subset" not in options:
        options.pop("index_file", None)
    bonds = options.get("bonds", [])
    if parser.format != "CGTOP" and not any(map(looks_like_cgtop, asiterable(bonds))):
        options.pop("sitetypes", None)
    own_reader = "BONDS"
    if issubclass(parser, SystemParser):
        own_reader = parser.format
    elif parser is not BONDSParser and parser is not _find_parser(path):
        if "bonds" in options:
            cause = f"--bonds needs a {named_format} file with the extension of that format"
            raise FormatError(located(path, None, cause))
        # MDAnalysis's parser gets the file, and would pass over our options in silence.
        warn_of_unused(path, Options.of(options), STOCK_OPTIONS)
        own_reader = named_format
    else:
        parser = _BondsRequired if needs_bonds else _BondsOptional
    if coordinates is None and coordinates_format is not None:
        coordinates = path
    if coordinates is None:
        with blaming(path):
            return Universe(path, topology_format=parser, format=own_reader, **options)
    reader = _format_of(coordinates, coordinates_format)
    with blaming(path if coordinates == path else f"{path} with {coordinates}"):
        return Universe(path, coordinates, topology_format=parser, format=reader, **options)


def open_reader(universe: Universe, path: str, coordinates_format: str | None = None) -> Any:
    """Return the reader of a further file of coordinates, and leave the Universe as it is."""
    chosen, known = _format_of(path, coordinates_format), knowledge_of(universe)
    keywords = {"subset": known.part.indices} if known.part else {}
    n_atoms = len(universe.atoms)
    with blaming(path):
        reader = Readers(known.filename, True, known.part, keywords).open(path, chosen, n_atoms)
    if reader.n_atoms != n_atoms:
        cause = f"it has {reader.n_atoms} atoms, and the topology has {n_atoms}"
        reader.close()
        raise FormatError(located(path, None, cause))
    warn_of_other_names(topology_of(universe), [GivenCoordinates(path, chosen)])
    return reader


def _format_of(path: str, named: str | None) -> str | None:
    """Return the format of a file of coordinates; None leaves it to its content or extension."""
    _check_readable(path)
    if kind := structure_format(path):
        return "BONDS" if named in (None, *kind.extensions) else named
    refuse_endless(path)
    if named is None and lammps_format(path):
        return None
    try:
        reader = get_reader_for(path, format=named)
    except (ValueError, TypeError):
        cause = (
            f"{named} is no format of coordinates"
            if named
            else "the extension is not one of a coordinate format, such as .gro, .pdb or .xtc; "
            "name the format with --coordinates-format"
        )
        raise FormatError(located(path, None, cause)) from None
    if issubclass(reader, NoPositionsReader | BONDSReader):
        cause = "it is a topology and holds no coordinates; name it first, or give it with --bonds"
        raise FormatError(located(path, None, cause))
    return named
