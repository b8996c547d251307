"""``mda-topoext info``: what a file holds, without building the system."""

from __future__ import annotations

import argparse
import json
from collections.abc import Iterator
from typing import Any

from ..errors import printable
from ..plugin.opening.summary import summarize_file
from .arguments import FINE, add_command, add_reading_options, reading_options
from .output import show

_HEADER_LABELS = {
    "file": "File",
    "format": "Format",
    "gromacs_version": "GROMACS version",
    "tpx_version": "tpx version",
    "tpx_generation": "tpx generation",
    "precision": "Precision",
}
_MAIN_SETTINGS = (
    "integrator dt nsteps tinit nstxout nstxout-compressed nstenergy pbc periodic-molecules "
    "coulombtype rcoulomb vdwtype rvdw tcoupl pcoupl free-energy"
)
# What is shown as well, if it is on
_SPECIAL_SETTINGS = "annealing simulated-tempering pull awh rotation swapcoords QMMM"
_DETAILS = {
    "tcoupl": "tc-grps ref-t tau-t",
    "pcoupl": "pcoupltype ref-p tau-p",
    "free-energy": "init-lambda-state init-lambda",
}
_OWN_THERMOSTAT = ("sd", "sd2", "bd")


def register(commands: Any) -> None:
    parser = add_command(
        commands,
        "info",
        "show a file's format, molecule types, totals and run settings",
        ["run.tpr", "topol.top -D FLEXIBLE --json"],
    )
    parser.add_argument("file", metavar="FILE")
    parser.add_argument("--json", action="store_true", help="print JSON instead of a table")
    add_reading_options(parser)
    parser.set_defaults(command=info)


def info(arguments: argparse.Namespace) -> int:
    lines_of = _json_lines if arguments.json else _text_lines
    report: dict[str, Any] = {}
    try:
        for part in summarize_file(arguments.file, reading_options(arguments)):
            report |= part
    except ValueError:
        if "tpx_version" in report:  # the header says which GROMACS can read what we cannot
            show(*lines_of(report))
        raise
    show(*lines_of(report))
    return FINE


def _json_lines(report: dict[str, Any]) -> Iterator[str]:
    yield from json.dumps(report, indent=2).split("\n")


def _text_lines(report: dict[str, Any]) -> Iterator[str]:
    for key, label in _HEADER_LABELS.items():
        if key in report:
            yield f"{label + ':':17}{report[key]}"
    if rows := report.get("molecule_types"):
        names = [printable(row["name"]) for row in rows]
        width = max(len("Molecule type"), *map(len, names))
        yield from ("", f"{'Molecule type':{width}} {'Count':>10} {'Atoms':>8} {'Charge':>9}")
        for name, row in zip(names, rows, strict=True):
            charge = "-" if row["charge"] is None else f"{row['charge']:.3f}"
            yield f"{name:{width}} {row['count']:10} {row['atoms']:8} {charge:>9}"
    if totals := report.get("totals"):
        yield ""
        for name, value in totals.items():
            if value is not None:
                shown = f"{value:.3f}" if name == "charge" else value
                yield f"{'Total ' + name + ':':17}{shown}"
    settings = report.get("run_settings", {})
    if main := [name for name in _main_settings(settings) if name in settings]:
        yield from ("", "Run settings (--json gives all):")
        for name in main:
            yield f"{name:19} = {' '.join(map(_as_in_mdp, _listed(settings[name])))}"


def _main_settings(settings: dict[str, Any]) -> Iterator[str]:
    def is_on(name: str) -> bool:
        return any(each != "no" for each in _listed(settings.get(name, ())))

    for name in _MAIN_SETTINGS.split():
        yield name
        if is_on(name) or (name == "tcoupl" and settings.get("integrator") in _OWN_THERMOSTAT):
            yield from _DETAILS.get(name, "").split()
    yield from filter(is_on, _SPECIAL_SETTINGS.split())


def _listed(value: Any) -> tuple[Any, ...]:
    return value if isinstance(value, tuple) else (value,)


def _as_in_mdp(value: Any) -> str:
    return repr(value).removesuffix(".0") if isinstance(value, float) else str(value)
