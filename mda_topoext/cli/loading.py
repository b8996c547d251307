"""Opening the files that a command names."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from MDAnalysis import Universe
from MDAnalysis.core.topology import Topology
from MDAnalysis.topology.base import TopologyReaderBase
from MDAnalysis.topology.MinimalParser import MinimalParser
from tqdm import tqdm

from ..errors import FormatError, LossWarning, located, warn
from ..files.reading import refuse_empty, refuse_endless
from ..files.sources import Source, name_of, split_extension
from ..plugin.formats.bonds import BONDSParser, BONDSReader, read_with_bonds
from ..plugin.internals.registry import get_parser_for, get_reader_for
from ..plugin.opening.no_positions import NoPositionsReader
from ..plugin.opening.structures import coordinates_format
from ..plugin.opening.system_parser import SystemParser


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
    is_our_structure = topology_format is None and coordinates_format(path)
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
    path: str, coordinates: str | None, options: dict[str, Any], *, needs_bonds: bool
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
        with _blaming(path):
            return Universe(path, topology_format=parser, format=own_reader, **options)
    _check_coordinates(coordinates)
    with _blaming(f"{path} with {coordinates}"):
        reader = coordinates_format(coordinates)
        return Universe(path, coordinates, topology_format=parser, format=reader, **options)


@contextmanager
def _blaming(files: str) -> Iterator[None]:
    """Name the files in the errors of MDAnalysis's own readers, which are of all kinds."""
    try:
        yield
    except Exception as error:
        if own_error(error) or getattr(error, "filename", None):
            raise
        cause = f"cannot be read ({type(error).__name__}: {error}); check the format and the size"
        if isinstance(error, MemoryError):
            cause = "there is not enough memory to read it"
        raise FormatError(located(files, None, cause)) from None


def own_error(error: BaseException | None) -> FormatError | None:
    """Find our error behind the wrapping that ``Universe`` gives it."""
    while error is not None and not isinstance(error, FormatError):
        error = error.__context__
    return error


def _check_coordinates(path: str) -> None:
    _check_readable(path)
    if not coordinates_format(path):
        refuse_endless(path)
    try:
        reader = get_reader_for(path)
    except (ValueError, TypeError):
        cause = "the extension is not one of a coordinate format, such as .gro, .pdb or .xtc"
        raise FormatError(located(path, None, cause)) from None
    if issubclass(reader, NoPositionsReader | BONDSReader):
        cause = "it is a topology and holds no coordinates; name it first, or give it with --bonds"
        raise FormatError(located(path, None, cause))


def has_positions(universe: Universe) -> bool:
    return hasattr(universe, "trajectory") and universe.trajectory.ts.has_positions


def progress(items: Any = None, **options: Any) -> Any:
    """Return a bar that shows only on a terminal, and is gone when the work is done."""
    return tqdm(items, leave=False, disable=None, **options)


def frames(universe: Universe) -> Iterator[Any]:
    """Go through the trajectory, with a progress bar."""
    if len(universe.trajectory) == 1:
        yield universe.trajectory.ts  # iterating would read the file again
        return
    name, n_frames, n_read = str(universe.trajectory.filename), len(universe.trajectory), 0
    with _blaming(name):
        for frame in progress(universe.trajectory, unit="frame"):
            n_read += 1
            yield frame
    if n_read < n_frames:  # MDAnalysis stops at an unreadable frame in silence
        remark = f"it is truncated or damaged; only {n_read} of its {n_frames} frames were read"
        warn(LossWarning, located(name, None, remark))
