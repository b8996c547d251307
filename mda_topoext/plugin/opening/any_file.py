"""Opening a file of any format as the command does: by its name and content alone."""

from __future__ import annotations

import os
from collections.abc import Callable
from typing import Any

from MDAnalysis import Universe
from MDAnalysis.core.topology import Topology
from MDAnalysis.topology.base import TopologyReaderBase
from MDAnalysis.topology.MinimalParser import MinimalParser

from ...errors import FormatError, located
from ...files.reading import refuse_empty, refuse_endless
from ...files.sources import Source, name_of, split_extension
from ..formats.bonds import BONDSParser, BONDSReader, read_with_bonds
from ..internals.registry import get_parser_for, get_reader_for
from ..internals.universe_state import topology_of
from ..state.frames import blaming
from . import structures
from .no_positions import NoPositionsReader
from .system_parser import SystemParser


class _StructureParser(TopologyReaderBase):
    """``BONDS``, with the command's answer to a structure that has no bonds."""

    without_bonds: Callable[[Source, Topology, str], None]

    def parse(self, **kwargs: Any) -> Topology:
        return read_with_bonds(self.filename, type(self).without_bonds, **kwargs)


class _BondsRequired(_StructureParser):
    @staticmethod
    def without_bonds(source: Source, topology: Topology, cause: str) -> None:
        advice = "give a bonds file with --bonds"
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
    is_our_structure = topology_format is None and structures.coordinates_format(path)
    if not (is_our_structure or issubclass(parser, SystemParser)):
        refuse_endless(path)
    return parser


def _check_readable(path: str) -> None:
    with open(path, "rb") as file:  # the system's own words for a missing or unreadable file
        if os.path.isfile(path):
            refuse_empty(file.read(1), path, blank_too=False)


def _find_parser(path: str, topology_format: str | None = None) -> Any:
    try:
        return get_parser_for(path, format=topology_format)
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
    own_reader = "BONDS"
    if issubclass(parser, SystemParser):
        own_reader = parser.format
    elif parser is not BONDSParser and parser is not _find_parser(path):
        if "bonds" in options:
            cause = f"--bonds needs a {named_format} file with the extension of that format"
            raise FormatError(located(path, None, cause))
        own_reader = named_format
    else:
        parser = _BondsRequired if needs_bonds else _BondsOptional
    if coordinates is None:
        with blaming(path):
            return Universe(path, topology_format=parser, format=own_reader, **options)
    reader = _format_of(coordinates, coordinates_format)
    with blaming(f"{path} with {coordinates}"):
        return Universe(path, coordinates, topology_format=parser, format=reader, **options)


def open_reader(universe: Universe, path: str, coordinates_format: str | None = None) -> Any:
    """Return the reader of a further file of coordinates, and leave the Universe as it is."""
    chosen = _format_of(path, coordinates_format)
    with blaming(path):
        other = Universe(topology_of(universe), to_guess=())
        return other.load_new(path, format=chosen).trajectory


def _format_of(path: str, named: str | None) -> str | None:
    _check_readable(path)
    if not structures.coordinates_format(path):
        refuse_endless(path)
    try:
        reader = get_reader_for(path, format=named)
    except (ValueError, TypeError):
        cause = "the extension is not one of a coordinate format, such as .gro, .pdb or .xtc"
        raise FormatError(located(path, None, cause)) from None
    if issubclass(reader, NoPositionsReader | BONDSReader):
        cause = "it is a topology and holds no coordinates; name it first, or give it with --bonds"
        raise FormatError(located(path, None, cause))
    return named or structures.coordinates_format(path)
