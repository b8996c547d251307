"""``mda-topoext convert``: from any format that we read to any that can be written."""

from __future__ import annotations

import argparse
from functools import partial
from typing import Any

from ..plugin.opening.any_file import open_universe
from ..plugin.state.frames import frames
from ..plugin.writing.conversion import Request, convert_files
from .arguments import FINE, add_command, add_reading_options, reading_options
from .output import refuse_existing, show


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
    refuse_existing(arguments.output, arguments.force)
    options = reading_options(arguments)
    names = ("input", "output", "to", "coordinates", "select", "whole", "center")
    request = Request(options=options, **{name: getattr(arguments, name) for name in names})
    opened = partial(open_universe, arguments.input, arguments.coordinates, options)
    show(f"Wrote {convert_files(request, opened, frames)} atoms to {arguments.output}")
    return FINE
