"""``mda-topoext info``: what a file holds, without building the system."""

from __future__ import annotations

import argparse
import json
from collections.abc import Iterator
from typing import Any

import numpy as np
from MDAnalysis.topology.MinimalParser import MinimalParser

from ..errors import FormatError, LossWarning, printable, warn
from ..files.sources import split_extension
from ..formats.bonds import read_bonds
from ..formats.tpr import read_header, run_settings
from ..model.system import TERM_WIDTHS, MoleculeType, System
from ..model.tiling import TiledRows
from ..plugin.formats.bonds import BONDSParser, is_bonds_file
from ..plugin.opening.any_file import open_universe, parser_for
from ..plugin.opening.bond_sources import is_plain_bonds_file
from ..plugin.opening.system_parser import SystemParser, read_system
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
    path, options = arguments.file, reading_options(arguments)
    parser = parser_for(path, options.get("topology_format"))
    name = parser.format if isinstance(parser.format, str) else parser.format[0]
    if parser is MinimalParser:  # a trajectory
        name = split_extension(path)[1][1:].upper()
    report: dict[str, Any] = {"file": path, "format": name}
    lines_of = _json_lines if arguments.json else _text_lines
    if name == "TPR":
        report |= _tpr_header(path)
    try:
        if issubclass(parser, SystemParser):
            system = read_system(parser(path), **options)
            report |= _system_summary(system)
            if "bonds" in options:
                report["totals"]["bonds"] = _count_given_bonds(path, system, options)
        elif parser is BONDSParser and is_bonds_file(path, None) and "bonds" not in options:
            bonds, n_atoms = read_bonds(path, options.get("n_atoms"))
            report["totals"] = {"atoms": n_atoms, "bonds": TiledRows(bonds).count_distinct()}
        else:
            report["totals"] = _universe_totals(path, options)
    except ValueError:
        if name == "TPR":  # the header says which GROMACS can read what we cannot
            show(*lines_of(report))
        raise
    if name == "TPR":
        try:
            report["run_settings"] = dict(run_settings(path))
        except FormatError as error:
            warn(LossWarning, str(error))
    show(*lines_of(report))
    return FINE


def _tpr_header(path: str) -> dict[str, Any]:
    header = read_header(path)
    return {
        "gromacs_version": header.gromacs_version,
        "tpx_version": header.version,
        "tpx_generation": header.generation,
        "precision": "double" if header.precision == 8 else "single",
    }


def _charge(kind: MoleculeType) -> float | None:
    return None if kind.charges is None else float(kind.charges.sum(dtype=np.float64))


def _rounded(charge: float | None) -> float | None:
    """Drop the noise of single precision, and the sign of zero."""
    return None if charge is None else round(charge, 4) + 0.0


def _system_summary(system: System) -> dict[str, Any]:
    kinds = system.molecule_types
    used = [(kind, count) for kind, count in zip(kinds, system.copies(), strict=True) if count]
    charges = [_rounded(_charge(kind)) for kind, _ in used]
    totals: dict[str, Any] = {
        "molecules": sum(system.copies()),
        "residues": system.total(kind.n_residues for kind in kinds),
        "atoms": system.n_atoms,
    }
    for name in TERM_WIDTHS:
        totals[name] = TiledRows.of(system, name).count_distinct()
    rows = [
        {"name": kind.name, "count": count, "atoms": kind.n_atoms, "charge": charge}
        for (kind, count), charge in zip(used, charges, strict=True)
    ]
    totals["charge"] = None
    if None not in charges:
        counts = [count for _, count in used]
        totals["charge"] = _rounded(float(np.dot(counts, np.array(charges, dtype=float))))
    return {"molecule_types": rows, "totals": totals}


def _count_given_bonds(path: str, system: System, options: dict[str, Any]) -> int:
    if is_plain_bonds_file(options["bonds"]) and "subset" not in options:
        return TiledRows(read_bonds(options["bonds"], system.n_atoms)[0]).count_distinct()
    return _universe_totals(path, options)["bonds"]


def _universe_totals(path: str, options: dict[str, Any]) -> dict[str, Any]:
    """Count a format that does not list molecule types, and so has to be read in full."""
    universe = open_universe(path, None, options | {"guess_elements": False}, needs_bonds=False)
    totals = {"residues": len(universe.residues), "atoms": len(universe.atoms)}
    for name in TERM_WIDTHS:
        if (terms := getattr(universe.atoms, name, None)) is not None:
            totals[name] = len(terms)
    return totals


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
