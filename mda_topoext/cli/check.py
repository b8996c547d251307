"""``mda-topoext check``: do these bonds fit these coordinates?"""

from __future__ import annotations

import argparse
import warnings
from typing import Any

from ..plugin.check import check_bonds
from ..plugin.opening.any_file import open_universe
from ..plugin.opening.given_coordinates import AtomNamesWarning
from ..plugin.state.frames import progress
from .arguments import (
    CHECK_FAILED,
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
        "check",
        "check from the bond lengths that a topology fits its coordinates",
        ["system.gro --bonds system.bnd", "topol.top md.xtc --plot lengths.png"],
    )
    parser.add_argument("structure", metavar="STRUCTURE", help="a structure or topology file")
    parser.add_argument("trajectory", metavar="TRAJECTORY", nargs="?", help="check all its frames")
    parser.add_argument("--plot", metavar="FILE", help="draw a histogram of the bond lengths")
    parser.add_argument("--force", action="store_true", help="replace the plot's file if it exists")
    add_coordinates_format(parser)
    add_reading_options(parser)
    parser.set_defaults(command=check)


def check(arguments: argparse.Namespace) -> int:
    if arguments.plot:
        refuse_existing(arguments.plot, arguments.force)
    path, coordinates = arguments.structure, arguments.trajectory
    options = reading_options(arguments) | {"guess_elements": False}  # the report has its concerns
    with progress(total=2, desc="Reading", unit="step") as bar:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", AtomNamesWarning)  # here it is a failure
            universe = open_universe(
                path,
                coordinates,
                options,
                needs_bonds=True,
                coordinates_format=arguments.coordinates_format,
            )
        bar.update()
        bar.set_description("Measuring")
        report = check_bonds(universe)
    if arguments.plot:
        from ..plugin.checking.plot import plot_lengths  # matplotlib is slow to import

        plot_lengths(arguments.plot, report, coordinates or path)
    show(*str(report).split("\n"))
    return FINE if report.passed else CHECK_FAILED
