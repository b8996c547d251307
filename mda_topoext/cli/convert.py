"""``mda-topoext convert``: from any format that we read to any that can be written."""

from __future__ import annotations

import argparse
import atexit
import gc
import math
from contextlib import suppress
from dataclasses import fields
from typing import Any

from ..plugin.writing.conversion import Outcome, convert_files
from ..plugin.writing.request import Request
from ..plugin.writing.timeline import picoseconds, span
from .arguments import (
    FINE,
    add_command,
    add_coordinates_format,
    add_reading_options,
    reading_options,
)
from .output import refuse_existing, show


def register(commands: Any) -> None:
    parser = add_command(
        commands,
        "convert",
        "write a topology in another format, or a trajectory that is ready for analysis",
        [
            "run.tpr system.bnd",
            'run.tpr top.in --select "not resname W"',
            "system.gro system.psf --bonds system.bnd",
            "topol.top system.pdb --coordinates system.gro",
            "run.tpr whole.xtc --coordinates part1.xtc --coordinates part2.xtc --whole",
            "run.tpr movie.xtc --coordinates md.xtc --center Protein --fit Backbone --step 10",
        ],
    )
    parser.add_argument("input", metavar="IN")
    parser.add_argument(
        "output", metavar="OUT", help="its extension gives the format; .in is CGTOP, .top GMXTOP"
    )
    parser.add_argument("--to", metavar="FORMAT", type=str.upper, help="the format of OUT")
    parser.add_argument(
        "--select", metavar="S", help="write only these atoms: an MDAnalysis selection or a group"
    )
    parser.add_argument("--force", action="store_true", help="replace OUT if it exists")
    _add_frame_flags(parser.add_argument_group("choosing frames"))
    _add_moving_flags(parser.add_argument_group("moving molecules"))
    add_reading_options(parser)
    parser.set_defaults(command=convert)


def _add_frame_flags(group: Any) -> None:
    add = group.add_argument
    add(
        "--coordinates",
        action="append",
        default=[],
        metavar="FILE",
        help="take coordinates from here; repeat it for the parts of a run",
    )
    add_coordinates_format(group)
    add("--begin", type=_time, metavar="PS", help="the time of the first frame")
    add("--end", type=_time, metavar="PS", help="the time of the last frame")
    add("--step", type=int, metavar="N", help="write every N-th of those frames")
    add("--all-frames", action="store_true", help="give PDB or GRO every frame, not only the first")
    add("--jobs", type=int, metavar="N", help="the number of worker processes; by default up to 4")


def _add_moving_flags(group: Any) -> None:
    add = group.add_argument
    add("--whole", action="store_true", help="make the molecules whole in every frame")
    add(
        "--center",
        metavar="S",
        help="as --whole, and put these atoms in the middle of the box with the rest around them",
    )
    add("--center-axes", type=_axes, metavar="AXES", help="centre only along these: z, xy, ...")
    add(
        "--fit",
        metavar="S",
        help="as --whole, and turn and shift each frame so that these atoms lie on those of the "
        "trajectory's first frame",
    )
    add("--nojump", action="store_true", help="as --whole, and let molecules leave the box")
    add(
        "--periodic",
        type=lambda text: "" if text.lower() == "none" else _axes(text),
        metavar="AXES",
        help="the directions that have periodic images: xyz, xy between walls, ..., or none",
    )


def _time(text: str) -> float:
    with suppress(ValueError):
        if not math.isnan(time := float(text)):
            return time
    raise argparse.ArgumentTypeError(f"{text!r} is not a time in ps, such as 2500")


def _axes(text: str) -> str:
    axes = "".join(sorted(text.lower()))
    if axes not in ("x", "y", "z", "xy", "xz", "yz", "xyz"):
        raise argparse.ArgumentTypeError(f"{text!r} does not name directions, as xy does")
    return axes


def convert(arguments: argparse.Namespace) -> int:
    atexit.register(gc.freeze)  # else Python spends 0.15 s on tidying MDAnalysis and SciPy away
    refuse_existing(arguments.output, arguments.force)
    given: dict[str, Any] = vars(arguments) | {"options": reading_options(arguments)}
    outcome = convert_files(Request(**{each.name: given[each.name] for each in fields(Request)}))
    show(*outcome.remarks, f"Wrote {outcome.n_atoms} atoms to {arguments.output}{_frames(outcome)}")
    return FINE


def _frames(outcome: Outcome) -> str:
    count, times = outcome.n_frames, outcome.times
    if count > 1:
        return f": {count} frames" + (f", {span(*times)}" if times else "")
    if outcome.n_chosen > 1 or times:
        frame = "1 frame" if outcome.n_chosen == 1 else f"the first of {outcome.n_chosen} frames"
        return f": {frame}" + (f", at {picoseconds(times[0])} ps" if times else "")
    return ""
