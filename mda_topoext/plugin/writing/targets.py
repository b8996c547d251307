"""The format of an output file, and what that format can hold."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from MDAnalysis.topology.MinimalParser import MinimalParser

from ...errors import FormatError, located, quoted
from ...files.sources import split_extension
from ..internals.registry import get_parser_for, get_writer_for
from .topology_writer import TopologyWriter

_FORMAT_OF_EXTENSION = {"IN": "CGTOP", "TOP": "GMXTOP"}
_SELECTION_FORMATS = ("NDX", "VMD", "PML", "STR", "SPT")
_WITH_ELEMENTS = ("PDB", "XYZ", "MOL2", "FHIAIMS", "GMXTOP")
_OTHER_NAMES = {"ENT": "PDB", "NC": "NCDF", "LAMMPS": "DCD"}

TIMES, STEPS, BOXES, VELOCITIES, FORCES = "times", "step numbers", "boxes", "velocities", "forces"


@dataclass(frozen=True)
class _Facts:
    #: What has no place in a file of several frames
    lacks: tuple[str, ...] = ()
    #: Places per nm, if positions are rounded to a fixed number
    precision: float | None = None


# The formats that are known to hold several frames.
_FACTS = {
    "XTC": _Facts((VELOCITIES, FORCES)),
    "TRR": _Facts(),
    "H5MD": _Facts(),
    "DCD": _Facts((VELOCITIES, FORCES)),
    "NCDF": _Facts((STEPS,)),
    "TRZ": _Facts((STEPS, FORCES)),
    "GRO": _Facts((FORCES,), 1e3),
    "PDB": _Facts((VELOCITIES, FORCES), 1e4),
    "XYZ": _Facts((TIMES, STEPS, BOXES, VELOCITIES, FORCES), 1e6),
    "MOL2": _Facts((TIMES, STEPS, VELOCITIES, FORCES), 1e5),
}


@dataclass(frozen=True)
class Target:
    path: str
    format: str
    #: None for a format that holds only a selection
    writer: Any

    @property
    def family(self) -> str:
        """The format, under one name where it has several."""
        return _OTHER_NAMES.get(self.format, self.format)

    @property
    def facts(self) -> _Facts:
        return _FACTS.get(self.family, _Facts())

    @property
    def is_topology(self) -> bool:
        return self.writer is not None and issubclass(self.writer, TopologyWriter)

    @property
    def has_coordinates(self) -> bool:
        return self.writer is not None and not self.is_topology

    @property
    def holds_elements(self) -> bool:
        return self.family in _WITH_ELEMENTS

    @property
    def is_text(self) -> bool:
        return not self.has_coordinates or _names_atoms(self.format)

    @property
    def is_trajectory(self) -> bool:
        """Whether it gets every frame without being asked."""
        is_binary = not self.is_text and getattr(self.writer, "multiframe", False)
        return is_binary or self.family == "XYZ"

    @property
    def holds_frames(self) -> bool:
        return self.is_trajectory or self.family in _FACTS


def target_of(path: str, named_format: str | None) -> Target:
    extension = split_extension(path)[1][1:].upper()
    file_format = named_format or _FORMAT_OF_EXTENSION.get(extension, extension)
    if file_format in _SELECTION_FORMATS:
        return Target(path, file_format, None)
    try:
        target = Target(path, file_format, get_writer_for(path, format=file_format))
        is_text = target.is_text
    except (TypeError, ValueError):
        cause = (
            f"there is no writer for the format {quoted(file_format)}; use an extension such as "
            ".bnd, .in, .top, .psf, .gro or .pdb, or name the format with --to"
        )
        raise FormatError(located(path, None, cause)) from None
    if path.lower().endswith((".gz", ".bz2")) and not is_text:
        cause = f"{file_format} cannot be compressed; leave out the last extension"
        raise FormatError(located(path, None, cause))
    return target


def _names_atoms(file_format: str) -> bool:
    """Tell structure formats, which are text, from those that hold nothing but frames."""
    return get_parser_for(f"file.{file_format}", format=file_format) is not MinimalParser
