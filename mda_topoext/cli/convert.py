"""``mda-topoext convert``: from any format that we read to any that can be written."""

from __future__ import annotations

import argparse
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import MDAnalysis as mda
from MDAnalysis.exceptions import SelectionError

from ..errors import FormatError, LossWarning, located, quoted, warn
from ..files.sources import split_extension
from ..plugin.internals.registry import get_writer_for
from ..plugin.make_whole import MakeWhole
from ..plugin.opening.any_file import open_universe
from ..plugin.opening.structures import coordinates_format
from ..plugin.state.frames import frames, has_positions, progress
from ..plugin.writing.stock_writers import (
    names_atoms,
    write_frames,
    write_selection,
    write_structure,
)
from ..plugin.writing.topology_writer import TopologyWriter
from .arguments import FINE, add_command, add_reading_options, reading_options
from .output import refuse_existing, show

_FORMAT_OF_EXTENSION = {"IN": "CGTOP", "TOP": "GMXTOP"}
_SELECTION_FORMATS = ("NDX", "VMD", "PML", "STR", "SPT")


def register(commands: Any) -> None:
    parser = add_command(
        commands,
        "convert",
        "write a topology as a bonds file, CGTOP, PSF or any format of MDAnalysis",
        [
            "run.tpr system.bnd",
            'run.tpr top.in --select "not resname W"',
            "system.gro system.psf --bonds system.bnd",
            "topol.top system.pdb --coordinates system.gro",
            "run.tpr whole.xtc --coordinates md.xtc --whole --center protein",
        ],
    )
    parser.add_argument("input", metavar="IN")
    parser.add_argument(
        "output", metavar="OUT", help="its extension gives the format; .in is CGTOP, .top GMXTOP"
    )
    parser.add_argument("--to", metavar="FORMAT", type=str.upper, help="the format of OUT")
    parser.add_argument(
        "--coordinates",
        metavar="FILE",
        help="take coordinates from here: all frames for a trajectory format, else the first",
    )
    parser.add_argument("--select", metavar="S", help="write only this MDAnalysis selection")
    parser.add_argument(
        "--whole", action="store_true", help="make the molecules whole in every frame"
    )
    parser.add_argument(
        "--center",
        metavar="S",
        help="as --whole, and put this selection in the middle of the box with the rest around it",
    )
    parser.add_argument("--force", action="store_true", help="replace OUT if it exists")
    add_reading_options(parser)
    parser.set_defaults(command=convert)


def convert(arguments: argparse.Namespace) -> int:
    output, options = arguments.output, reading_options(arguments)
    refuse_existing(output, arguments.force)
    extension = split_extension(output)[1][1:].upper()
    file_format = arguments.to or _FORMAT_OF_EXTENSION.get(extension, extension)
    writer = _writer(output, file_format)
    is_topology = writer is not None and issubclass(writer, TopologyWriter)
    whole = arguments.whole or arguments.center is not None
    if writer is not None and not is_topology:
        atoms = _convert_coordinates(arguments, file_format, writer, whole)
    elif whole:
        cause = f"{file_format} holds no coordinates, so leave out --whole and --center"
        raise FormatError(located(output, None, cause))
    else:
        with _reading(arguments, needs_bonds=is_topology) as universe:
            atoms = _selected(universe, "--select", arguments.select)
            if is_topology:
                writer(output, sitetypes=options.get("sitetypes", "indices")).write(atoms)
            else:
                write_selection(atoms, output, file_format)
    show(f"Wrote {len(atoms)} atoms to {output}")
    return FINE


@contextmanager
def _reading(arguments: argparse.Namespace, needs_bonds: bool) -> Iterator[mda.Universe]:
    with progress(total=2, desc="Reading", unit="step") as bar:
        options = reading_options(arguments)
        universe = open_universe(
            arguments.input, arguments.coordinates, options, needs_bonds=needs_bonds
        )
        bar.update()
        bar.set_description("Writing")
        yield universe


def _convert_coordinates(
    arguments: argparse.Namespace, file_format: str, writer: Any, whole: bool
) -> mda.AtomGroup:
    source = arguments.coordinates or arguments.input
    with _reading(arguments, needs_bonds=whole) as universe:
        if not has_positions(universe):
            cause = f"it has no coordinates, which {file_format} needs; add --coordinates"
            raise FormatError(located(source, None, cause))
        adjust = _making_whole(universe, arguments.center, source) if whole else lambda _: None
        adjust(universe.trajectory.ts)  # first, since a selection may depend on the positions
        atoms = _selected(universe, "--select", arguments.select)
        if names_atoms(file_format):
            own_chains = getattr(arguments, "split_chains", False)
            write_structure(atoms, arguments.output, file_format, writer, own_chains)
            # One frame is what people want of a trajectory, but not of a file of structures.
            if (count := len(universe.trajectory)) > 1 and coordinates_format(source):
                remark = f"only the first of its {count} frames is written; XTC or TRR takes all"
                warn(LossWarning, located(source, None, remark))
            return atoms
        steps: Iterable[object] = [None]  # the frame that is loaded
        if getattr(writer, "multiframe", False) and len(universe.trajectory) > 1:
            steps = map(adjust, _writable_frames(universe, file_format, source))
        write_frames(atoms, arguments.output, file_format, writer, steps)
        return atoms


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


def _writable_frames(universe: mda.Universe, file_format: str, source: str) -> Iterator[Any]:
    """Leave out the frames of a TRR file that hold only velocities or forces."""
    n_skipped = 0
    for frame in frames(universe):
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
