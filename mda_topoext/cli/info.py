"""``mda-topoext info``: what a file holds, without building the system."""

from __future__ import annotations

import argparse
import json
from typing import Any

import numpy as np
from MDAnalysis.topology.MinimalParser import MinimalParser

from ..files.sources import split_extension
from ..formats.bonds import read_bonds
from ..formats.tpr import read_header
from ..model.system import TERM_WIDTHS, MoleculeType, System
from ..model.tiling import TiledRows
from ..plugin.formats.bonds import BONDSParser, is_bonds_file
from ..plugin.system_parser import SystemParser, read_system
from .arguments import FINE, add_command, add_reading_options, reading_options
from .loading import open_universe, parser_for

_HEADER_LABELS = {
    "file": "File",
    "format": "Format",
    "gromacs_version": "GROMACS version",
    "tpx_version": "tpx version",
    "tpx_generation": "tpx generation",
    "precision": "Precision",
}


def register(commands: Any) -> None:
    parser = add_command(
        commands,
        "info",
        "show a file's format, molecule types and totals",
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
    show = _show_json if arguments.json else _show_text
    if name == "TPR":
        report |= _tpr_header(path)
    try:
        if issubclass(parser, SystemParser):
            report |= _system_summary(read_system(parser(path), **options), options.get("bonds"))
        elif parser is BONDSParser and is_bonds_file(path, None) and "bonds" not in options:
            bonds, n_atoms = read_bonds(path, options.get("n_atoms"))
            report["totals"] = {"atoms": n_atoms, "bonds": TiledRows(bonds).count_distinct()}
        else:
            report["totals"] = _universe_totals(path, options)
    except ValueError:
        if name == "TPR":  # the header says which GROMACS can read what we cannot
            show(report)
        raise
    show(report)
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


def _system_summary(system: System, bonds_file: str | None) -> dict[str, Any]:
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
    if bonds_file is not None:
        totals["bonds"] = TiledRows(read_bonds(bonds_file, system.n_atoms)[0]).count_distinct()
    rows = [
        {"name": kind.name, "count": count, "atoms": kind.n_atoms, "charge": charge}
        for (kind, count), charge in zip(used, charges, strict=True)
    ]
    totals["charge"] = None
    if None not in charges:
        counts = [count for _, count in used]
        totals["charge"] = _rounded(float(np.dot(counts, np.array(charges, dtype=float))))
    return {"molecule_types": rows, "totals": totals}


def _universe_totals(path: str, options: dict[str, Any]) -> dict[str, Any]:
    """Count a format that does not list molecule types, and so has to be read in full."""
    universe = open_universe(path, None, options | {"guess_elements": False}, needs_bonds=False)
    totals = {"residues": len(universe.residues), "atoms": len(universe.atoms)}
    for name in TERM_WIDTHS:
        if (terms := getattr(universe.atoms, name, None)) is not None:
            totals[name] = len(terms)
    return totals


def _show_json(report: dict[str, Any]) -> None:
    print(json.dumps(report, indent=2))


def _show_text(report: dict[str, Any]) -> None:
    for key, label in _HEADER_LABELS.items():
        if key in report:
            print(f"{label + ':':17}{report[key]}")
    if rows := report.get("molecule_types"):
        width = max(len("Molecule type"), *(len(row["name"]) for row in rows))
        print(f"\n{'Molecule type':{width}} {'Count':>10} {'Atoms':>8} {'Charge':>9}")
        for row in rows:
            charge = "-" if row["charge"] is None else f"{row['charge']:.3f}"
            print(f"{row['name']:{width}} {row['count']:10} {row['atoms']:8} {charge:>9}")
    if totals := report.get("totals"):
        print()
        for name, value in totals.items():
            if value is not None:
                shown = f"{value:.3f}" if name == "charge" else value
                print(f"{'Total ' + name + ':':17}{shown}")
