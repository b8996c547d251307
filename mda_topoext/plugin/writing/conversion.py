"""The work of ``mda-topoext convert``."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import MDAnalysis as mda
from MDAnalysis.exceptions import SelectionError

from ...errors import FormatError, LossWarning, located, quoted, warn
from ...files.sources import split_extension
from ..internals.registry import get_writer_for
from ..make_whole import MakeWhole
from ..opening.structures import coordinates_format
from .stock_writers import names_atoms, write_frames, write_selection, write_structure
from .topology_writer import TopologyWriter

_FORMAT_OF_EXTENSION = {"IN": "CGTOP", "TOP": "GMXTOP"}
_SELECTION_FORMATS = ("NDX", "VMD", "PML", "STR", "SPT")


@dataclass(frozen=True)
class Request:
    input: str
    output: str
    options: dict[str, Any]
    to: str | None
    coordinates: str | None
    select: str | None
    whole: bool
    center: str | None


def convert_files(
    request: Request,
    opened: Callable[..., mda.Universe],
    frames: Callable[[mda.Universe], Iterable[Any]],
) -> int:
    """Write the output, and return the number of its atoms."""
    output, options = request.output, request.options
    extension = split_extension(output)[1][1:].upper()
    file_format = request.to or _FORMAT_OF_EXTENSION.get(extension, extension)
    writer = _writer(output, file_format)
    is_topology = writer is not None and issubclass(writer, TopologyWriter)
    whole = request.whole or request.center is not None
    if writer is None or is_topology:
        if whole:
            cause = f"{file_format} holds no coordinates, so leave out --whole and --center"
            raise FormatError(located(output, None, cause))
        atoms = _selected(opened(needs_bonds=is_topology), "--select", request.select)
        if is_topology:
            writer(output, sitetypes=options.get("sitetypes", "indices")).write(atoms)
        else:
            write_selection(atoms, output, file_format)
        return len(atoms)
    source, universe = request.coordinates or request.input, opened(needs_bonds=whole)
    if not (hasattr(universe, "trajectory") and universe.trajectory.ts.has_positions):
        cause = f"it has no coordinates, which {file_format} needs; add --coordinates"
        raise FormatError(located(source, None, cause))
    adjust = _making_whole(universe, request.center, source) if whole else lambda _: None
    adjust(universe.trajectory.ts)  # first, since a selection may depend on the positions
    atoms = _selected(universe, "--select", request.select)
    if names_atoms(file_format):
        write_structure(atoms, output, file_format, writer, options.get("split_chains", False))
        # One frame is what people want of a trajectory, but not of a file of structures.
        if (count := len(universe.trajectory)) > 1 and coordinates_format(source):
            remark = f"only the first of its {count} frames is written; XTC or TRR takes all"
            warn(LossWarning, located(source, None, remark))
        return len(atoms)
    steps: Iterable[object] = [None]  # the frame that is loaded
    if getattr(writer, "multiframe", False) and len(universe.trajectory) > 1:
        steps = map(adjust, _writable_frames(frames(universe), file_format, source))
    write_frames(atoms, output, file_format, writer, steps)
    return len(atoms)


def _making_whole(universe: mda.Universe, center: str | None, source: str) -> Callable[[Any], None]:
    group = None if center is None else _selected(universe, "--center", center)
    try:
        transformation = MakeWhole(universe.atoms, center=group)
    except mda.NoDataError:
        cause = "--whole needs bonds, and there are none; give them with --bonds"
        raise FormatError(located(source, None, cause)) from None

    def adjust(frame: Any) -> None:
        try:
            transformation(frame)
        except mda.NoDataError:
            cause = "--whole needs a periodic box; give --coordinates that have one"
            raise FormatError(located(source, f"frame {frame.frame}", cause)) from None

    return adjust


def _writable_frames(frames: Iterable[Any], file_format: str, source: str) -> Iterator[Any]:
    """Leave out the frames of a TRR file that hold only velocities or forces."""
    n_skipped = 0
    for frame in frames:
        if frame.has_positions or file_format == "TRR":
            yield frame
        else:
            n_skipped += 1
    if n_skipped:
        remark = f"{n_skipped} of its frames have no positions, and are left out"
        warn(LossWarning, located(source, None, remark))


def _writer(output: str, file_format: str) -> Any:
    """Return the writer class, or None for a format that holds only a selection."""
    if file_format in _SELECTION_FORMATS:
        return None
    try:
        writer = get_writer_for(output, format=file_format)
        is_text = issubclass(writer, TopologyWriter) or names_atoms(file_format)
    except (TypeError, ValueError):
        cause = (
            f"there is no writer for the format {quoted(file_format)}; use an extension such as "
            ".bnd, .in, .top, .psf, .gro or .pdb, or name the format with --to"
        )
        raise FormatError(located(output, None, cause)) from None
    if output.lower().endswith((".gz", ".bz2")) and not is_text:
        cause = f"{file_format} cannot be compressed; leave out the last extension"
        raise FormatError(located(output, None, cause))
    return writer


def _selected(universe: mda.Universe, flag: str, selection: str | None) -> mda.AtomGroup:
    if selection is None:
        return universe.atoms
    try:
        atoms = universe.select_atoms(selection)
    except (SelectionError, AttributeError, ValueError) as error:
        raise ValueError(f"{flag} {quoted(selection)}: {error}") from None
    if not len(atoms):
        raise ValueError(f"{flag} {quoted(selection)} matches no atom")
    return atoms
