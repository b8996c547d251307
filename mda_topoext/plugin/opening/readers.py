"""Which reader each file of coordinates gets, where MDAnalysis's own choice would not do."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from MDAnalysis.core.topology import Topology

from ...errors import DoubtWarning, located, warn
from ...files.sources import is_source, name_of, split_extension
from ...formats.structures.table import structure_format
from ..internals.registry import get_reader_for, reader_by_extension
from ..internals.universe_call import Call, Given, same_file
from ..state.origin import Part, knowledge_in
from .by_content import format_by_content
from .cut_reader import Cut, CutReader
from .given_coordinates import GivenCoordinates
from .lammps import lammps_format, time_unit


@dataclass(frozen=True, eq=False)
class Readers:
    """The readers for the Universe of one topology file."""

    topology: Any
    #: Whether GRO, PDB and PQR files get our readers, as they do under ``BONDS``.
    ours_for_structures: bool
    part: Part | None = None
    #: Those that the user gave, which go to every reader.
    keywords: Mapping[str, Any] = field(default_factory=dict)

    def choose(self, files: list[Given]) -> tuple[list[Given], dict[str, Any]]:
        """Return the files with their formats, and the keywords that their readers need."""
        chosen, more, formats = [], dict[str, Any](), {}
        for source, named in files:
            # BONDS, which a topology file passes on to its reader, is no particular format.
            is_named = named is not None and str(named).upper() != "BONDS"
            format = named if is_named else self._format_of(source) or named
            if format == "LAMMPS" and not (is_named or more or "timeunit" in self.keywords):
                more |= time_unit(source, self.topology)
            if self.part and self._holds_all_atoms(source, format, self.part):
                if isinstance(source, np.ndarray):
                    source = source[..., self.part.indices, :]
                else:
                    formats[name_of(source)], format = format, CutReader
                    more["cut"] = Cut(self.part, formats)
            chosen.append((source, format))
        return chosen, more

    def open(self, source: Any, format: Any, n_atoms: int) -> Any:
        """Return the reader of one file, for a Universe with `n_atoms`."""
        ((source, format),), more = self.choose([(source, format)])
        return _opened(source, format, {**self.keywords, **more, "n_atoms": n_atoms})

    def _format_of(self, source: Any) -> str | None:
        if not is_source(source):
            return None
        if structure_format(source):
            return "BONDS" if self.ours_for_structures else None
        return lammps_format(source)

    def _holds_all_atoms(self, source: Any, format: Any, part: Part) -> bool:
        """Tell the files that must be cut. One with as many atoms as the subset is the subset's."""
        if is_source(source) and (format == "TPR" or split_extension(source)[1] == ".tpr"):
            return False  # its reader cuts it
        if same_file(source, self.topology):
            return has_coordinates(source)
        given = GivenCoordinates(source, format, self.keywords)
        if part.n_whole == len(part.indices):
            if not given.structure:  # whose atom names are compared
                cause = (
                    "subset= puts all atoms into another order, which this trajectory is taken to "
                    "have. If it has the topology's, leave out subset= and reorder u.atoms"
                )
                warn(DoubtWarning, located(given.name, None, cause))
            return False
        if given.n_atoms:
            return given.n_atoms == part.n_whole
        if not self._opens_with(given, part.n_whole):
            return False
        if self._opens_with(given, len(part.indices)):  # as an Amber text trajectory may
            cause = (
                f"it does not state its atom count, and is taken to hold the subset's "
                f"{len(part.indices)}. If it holds all {part.n_whole}, leave out subset="
            )
            warn(DoubtWarning, located(given.name, None, cause))
            return False
        return True

    def _opens_with(self, given: GivenCoordinates, n_atoms: int) -> bool:
        if not given.is_file():
            return False
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # the reader that stays gives them
                keywords = {**self.keywords, "n_atoms": n_atoms}
                with _opened(given.source, given.format, keywords) as reader:
                    return bool(reader.n_atoms == n_atoms)
        except Exception:  # and reports a faulty file, in its own way
            return False


def _opened(source: Any, format: Any, keywords: Mapping[str, Any]) -> Any:
    return get_reader_for(source, format=format)(source, **keywords)


def has_coordinates(topology_file: Any) -> bool:
    """Tell whether MDAnalysis or we can read coordinates from a topology file."""
    extension = split_extension(topology_file)[1]
    # To MDAnalysis, .in is FHI-aims, but to most of our users it is a CGTOP file.
    if extension in (".in", ".bnd", ".bonds"):
        return False
    return bool(
        reader_by_extension(extension) or format_by_content(topology_file) in ("DATA", "LAMMPSDUMP")
    )


def choose_readers(call: Call, topology: Topology, ours_for_structures: bool) -> None:
    """Have the running call open its coordinates with the readers that `topology` needs."""
    if call.universe is None:
        return
    source, part = call.universe.filename, knowledge_in(topology).part
    if part:  # a chain of TPR files is copied by opening them again with the same keywords
        call.keywords["subset"] = part.indices
    if call.trajectories or has_coordinates(source):
        call.choose_readers(Readers(source, ours_for_structures, part, call.keywords).choose)
