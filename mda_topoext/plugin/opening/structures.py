"""The structure file that goes with a source of bonds: its atoms and its coordinates."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from MDAnalysis.core.topology import Topology

from ...files.reading import refuse_endless
from ...files.sources import Source, split_extension
from ...formats.structures.gro import read_gro
from ...formats.structures.pdb import read_pdb
from ...formats.structures.pqr import read_pqr
from ...model.system import Ints
from ..elements import Measure, measure_in
from ..internals import universe_call
from ..internals.registry import get_parser_for, get_reader_for
from .no_positions import NoPositionsReader
from .structure_reader import dimensions_of, reader_of
from .structure_topology import topology_from
from .system_parser import SystemParser

_KINDS = {".gro": "GRO", ".pdb": "PDB", ".ent": "PDB", ".pqr": "PQR"}
_READ = {"GRO": read_gro, "PDB": read_pdb, "PQR": read_pqr}
_ANGSTROMS_PER_NM = 10


@dataclass(frozen=True, eq=False)
class Parsed:
    topology: Topology
    #: Measures distances in the first frame, if this is a file that we read ourselves.
    measure: Measure | None = None
    #: Reads the CONECT records of a PDB file, which `topology` does not have yet.
    read_conect: Callable[[], Ints] | None = None


def _kind_of(source: Source) -> str | None:
    return _KINDS.get(split_extension(source)[1])


def coordinates_format(source: Source) -> str | None:
    """Return the ``format=`` that selects our reader for a GRO, PDB or PQR file, or else None."""
    return "BONDS" if _kind_of(source) else None


def parse_structure(source: Source, **kwargs: Any) -> Parsed:
    """Parse a GRO, PDB or PQR file, or any other that MDAnalysis has a parser for."""
    if (kind := _kind_of(source)) is None:
        parser_class = get_parser_for(source)
        if not issubclass(parser_class, SystemParser):
            refuse_endless(source)
        with parser_class(source) as parser:
            return Parsed(parser.parse(**kwargs))
    structure = _READ[kind](source)
    frames, atoms, read_conect = structure.frames, structure.read_atoms(), structure.read_conect
    del structure  # and with it the file's text, before the Topology needs the room
    universe_call.offer(source, lambda: frames)
    first, scale = frames.first, _ANGSTROMS_PER_NM if kind == "GRO" else 1
    topology = topology_from(kind, atoms, first, bool(kwargs.get("force_chainids_to_segids")))
    return Parsed(topology, measure_in(first.positions, dimensions_of(first), scale), read_conect)


def open_coordinates(source: Source, **kwargs: Any) -> Any:
    """Return a reader of the structure's coordinates, or one without if it has none."""
    if kind := _kind_of(source):
        frames = universe_call.collect(source) or _READ[kind](source).frames
        return reader_of(source, kind, frames, **kwargs)
    try:
        reader = get_reader_for(source)
    except ValueError:
        return NoPositionsReader(source, **kwargs)
    if not universe_call.is_topology(source):  # else its parser has looked
        refuse_endless(source)
    return reader(source, **kwargs)
