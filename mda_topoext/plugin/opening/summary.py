"""What a file holds, found without building the system where its format allows that."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
from MDAnalysis.topology.MinimalParser import MinimalParser

from ...errors import FormatError, LossWarning, warn
from ...files.sources import split_extension
from ...formats.bonds import read_bonds
from ...formats.tpr import read_header, run_settings
from ...model.options import Options
from ...model.system import TERM_WIDTHS, MoleculeType, System
from ...model.tiling import TiledRows
from ..formats.bonds import BONDSParser
from ..internals.universe_call import Call
from .any_file import open_universe, parser_for
from .bond_sources import is_plain_bonds_file
from .structure_parser import parser_of_structure
from .system_parser import SystemFile, SystemParser


def summarize_file(path: str, options: dict[str, Any]) -> Iterator[dict[str, Any]]:
    """Yield the facts in parts, so that a TPR file's header is known even if the rest fails."""
    parser = parser_for(path, options.get("topology_format"))
    name = parser.format if isinstance(parser.format, str) else parser.format[0]
    if parser is MinimalParser:  # a trajectory
        name = split_extension(path)[1][1:].upper()
    yield {"file": path, "format": name} | (_tpr_header(path) if name == "TPR" else {})
    is_plain = set(options) <= {"topology_format", "n_atoms"}
    if issubclass(parser, SystemParser):
        system = SystemFile(path, parser.system_format, Options.of(options), Call()).system()
        summary = _system_summary(system)
        if "bonds" in options:
            summary["totals"]["bonds"] = _count_given_bonds(path, system, options)
        yield summary
    elif parser is BONDSParser and parser_of_structure(path) is None and is_plain:
        bonds, n_atoms = read_bonds(path, options.get("n_atoms"))
        yield {"totals": {"atoms": n_atoms, "bonds": TiledRows(bonds).count_distinct()}}
    else:
        yield {"totals": _universe_totals(path, options)}
    if name == "TPR":
        try:
            yield {"run_settings": dict(run_settings(path))}
        except FormatError as error:
            warn(LossWarning, str(error))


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
