"""A look at the coordinate files of a call before MDAnalysis opens them: counts and names."""

from __future__ import annotations

import os
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from MDAnalysis import Universe
from MDAnalysis.core.topology import Topology

from ...errors import DoubtWarning, located, quoted, warn
from ...files.sources import Source, is_source, is_stream, name_of
from ...formats.structures.atom_names import read_atom_names
from ...formats.structures.table import StructureFormat, structure_format, structure_format_called
from ...model.matching.spelling import Spelling, or_rotated
from ...model.system import Labels
from ..internals.registry import get_reader_for, is_stock
from ..internals.string_attributes import labels_in
from ..internals.universe_call import Call
from ..internals.universe_state import topology_of
from ..state.origin import knowledge_in, origin_in


class AtomNamesWarning(DoubtWarning):
    """The coordinates name their atoms otherwise than the topology does."""


@dataclass
class GivenCoordinates:
    """What cannot be learnt cheaply is None. A faulty file is left for its reader to report."""

    source: Any
    format: Any = None
    #: Those that its reader will get.
    keywords: Mapping[str, Any] = field(default_factory=dict)

    @property
    def name(self) -> str:
        return name_of(self.source) if is_source(self.source) else "the array of coordinates"

    @cached_property
    def structure(self) -> StructureFormat | None:
        if not is_source(self.source):
            return None
        name = str(self.format or "BONDS").upper()  # whose reader goes by the extension too
        return structure_format(self.source) if name == "BONDS" else structure_format_called(name)

    @cached_property
    def names(self) -> Labels | None:
        return self._read_names(to_end=False)

    def _read_names(self, to_end: bool) -> Labels | None:
        try:
            if self.structure and self._can_be_read_twice():
                with warnings.catch_warnings():
                    warnings.simplefilter("ignore")  # its reader gives them
                    return read_atom_names(self.source, self.structure.name, to_end)
        except (OSError, ValueError, AttributeError):
            pass
        return None

    @cached_property
    def n_atoms(self) -> int | None:
        if self.structure:
            return None if self.names is None else len(self.names)
        if isinstance(self.source, np.ndarray):
            is_usual = self.source.ndim in (2, 3) and self.keywords.get("order", "fac") == "fac"
            return self.source.shape[-2] if is_usual else None
        if self.keywords.get("sub") is not None:  # the reader takes atoms of its own choice
            return None
        try:
            reader = get_reader_for(self.source, format=self.format)
            if is_stock(reader) and self.is_file():
                return int(reader.parse_n_atoms(os.fspath(self.source)))
        except Exception:  # readers raise errors of all kinds, and many cannot tell
            pass
        return None

    def is_file(self) -> bool:
        is_path = is_source(self.source) and not is_stream(self.source)
        return is_path and os.path.isfile(self.name)

    def _can_be_read_twice(self) -> bool:
        return self.source.seekable() if is_stream(self.source) else self.is_file()

    def names_problem(self, topology: Topology) -> str | None:
        if self.structure is None or not _has_atom_names(topology):
            return None
        # Where the first frame's end is in doubt, the topology's count settles it.
        names = self.names or self._read_names(to_end=True)
        part = knowledge_in(topology).part
        if names and part and len(names) == part.n_whole != topology.n_atoms:
            names = names.take(part.indices)
        if names is None or len(names) != topology.n_atoms:
            return None
        own = labels_in(topology.names)
        spelling = Spelling(names, [own], self.structure.widths[0], or_rotated)
        differing = np.flatnonzero(spelling.written != spelling.of(own))
        if not len(differing):
            return None
        first = differing[0]
        here, there = (quoted(each.at(first)) for each in (names, own))
        cause = (
            f"{len(differing)} of its {len(own)} atom names differ from the topology's, first at "
            f"atom {first + 1}, which is {here} here and {there} in the topology. Coordinates are "
            "taken by position: if the atoms are in another order, they get those of others"
        )
        return located(self.name, None, cause)


def other_files(call: Call) -> list[GivenCoordinates]:
    """Return what the call takes coordinates from, but for the topology file itself."""
    return [
        GivenCoordinates(source, format, call.keywords)
        for source, format in call.trajectories
        if not call.has_topology(source)
    ]


def warn_of_other_names(topology: Topology, files: list[GivenCoordinates]) -> None:
    """Warn of the first GRO, PDB or PQR file among `files` whose atoms are not the topology's."""
    while files:  # a long chain's names are not kept
        if problem := files.pop(0).names_problem(topology):
            warn(AtomNamesWarning, problem)
            return


def names_problem(universe: Universe, coordinates: Source) -> str | None:
    """Say how the atom names of a structure file differ from those of `universe`, if they do."""
    return GivenCoordinates(coordinates).names_problem(topology_of(universe))


def _has_atom_names(topology: Topology) -> bool:
    origin = origin_in(topology)
    return hasattr(topology, "names") and (origin is None or origin.has_atom_names)
