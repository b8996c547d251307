"""The structure file that goes with a source of bonds: its atoms and its coordinates."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from MDAnalysis.core.topology import Topology

from ...files.reading import refuse_endless
from ...files.sources import Source
from ...formats.structures.content import Frames
from ...formats.structures.table import StructureFormat, structure_format
from ...model.options import Options
from ...model.system import Floats, Ints
from ..elements import Measure, measure_in
from ..internals.registry import get_reader_for
from ..internals.term_attributes import as_array_backed
from ..internals.universe_call import Call
from .by_content import format_by_content, parser_by_name_or_content
from .no_positions import NoPositionsReader
from .structure_reader import dimensions_of, reader_of
from .structure_topology import topology_from
from .topology import replace_attr

#: Our options that parsers of MDAnalysis have too.
STOCK_OPTIONS = ("n_atoms", "include_dir")

_ANGSTROMS_PER_NM = 10


@dataclass(frozen=True, eq=False)
class Parsed:
    topology: Topology
    #: These three are there only for a GRO, PDB or PQR file.
    kind: StructureFormat | None = None
    frames: Frames | None = None
    #: Reads the CONECT records of a PDB file, which `topology` does not have yet.
    read_conect: Callable[[], Ints] | None = None

    @property
    def _scale(self) -> int:
        return _ANGSTROMS_PER_NM if self.kind and self.kind.is_in_nm else 1

    def measure(self) -> Measure | None:
        """Return what measures distances in the first frame, in Å."""
        if self.frames is None:
            return None
        first = self.frames.first
        return measure_in(first.positions, dimensions_of(first), self._scale)

    def first_frame(self) -> tuple[Floats, Floats | None] | None:
        """Return the positions and the box in Å, if the file is one that we read."""
        if self.frames is None:
            return None
        box = dimensions_of(self.frames.first)
        scaled = None if box is None else box * ([self._scale] * 3 + [1] * 3)
        return self.frames.first.positions * self._scale, scaled


def parse_structure(source: Source, options: Options, call: Call) -> Parsed:
    """Parse a GRO, PDB or PQR file, or any other that MDAnalysis has a parser for."""
    if (kind := structure_format(source)) is None:
        return Parsed(_parsed_by_mdanalysis(source, options))
    structure = kind.read(source)
    frames, atoms, read_conect = structure.frames, structure.read_atoms(), structure.read_conect
    del structure  # and with it the file's text, before the Topology needs the room
    call.offer(lambda: frames)
    by_chains = bool(options.others.get("force_chainids_to_segids"))
    return Parsed(
        topology_from(kind.name, atoms, frames.first, by_chains), kind, frames, read_conect
    )


def _parsed_by_mdanalysis(source: Source, options: Options) -> Topology:
    refuse_endless(source)
    shared = {name: getattr(options, name) for name in options.changed() if name in STOCK_OPTIONS}
    with parser_by_name_or_content(source)(source) as parser:
        topology = parser.parse(**options.others, **shared)
    for attr in list(topology.attrs):
        if (ours := as_array_backed(attr)) is not attr:
            replace_attr(topology, ours)
    return topology


def open_coordinates(source: Source, call: Call, **kwargs: Any) -> Any:
    """Return a reader of the structure's coordinates, or one without if it has none."""
    if kind := structure_format(source):
        return reader_of(source, kind, call.collect(source) or kind.read(source).frames, **kwargs)
    try:
        reader = get_reader_for(source)
    except ValueError:
        if (found := format_by_content(source)) not in ("DATA", "LAMMPSDUMP"):
            return NoPositionsReader(source, **kwargs)
        reader = get_reader_for(source, format=found)
    if not call.has_topology(source):  # else its parser has looked
        refuse_endless(source)
    return reader(source, **kwargs)
