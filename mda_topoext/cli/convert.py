"""``mda-topoext convert``: from any format that we read to any that can be written."""

from __future__ import annotations

import argparse
import os
import tempfile
import warnings
from typing import Any

import MDAnalysis as mda
from MDAnalysis.coordinates.PDB import PDBWriter
from MDAnalysis.exceptions import SelectionError
from MDAnalysis.topology.MinimalParser import MinimalParser

from ..errors import FormatError, located, quoted
from ..files.reading import read_bytes
from ..files.sources import split_extension
from ..files.writing import replacing, write_bytes
from ..plugin.formats.bonds import PDB_NUMBERS_WRAP_AT
from ..plugin.internals.registry import get_parser_for, get_writer_for
from ..plugin.topology_writer import TopologyWriter
from .arguments import FINE, add_command, add_reading_options, reading_options
from .loading import frames, has_positions, open_universe, progress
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
    parser.add_argument("--force", action="store_true", help="replace OUT if it exists")
    add_reading_options(parser)
    parser.set_defaults(command=convert)


def convert(arguments: argparse.Namespace) -> int:
    output = arguments.output
    refuse_existing(output, arguments.force)
    extension = split_extension(output)[1][1:].upper()
    file_format = arguments.to or _FORMAT_OF_EXTENSION.get(extension, extension)
    writer = _writer(output, file_format)
    is_topology = writer is not None and issubclass(writer, TopologyWriter)
    with progress(total=2, desc="Reading", unit="step") as bar:
        options = reading_options(arguments)
        universe = open_universe(
            arguments.input, arguments.coordinates, options, needs_bonds=is_topology
        )
        atoms = _selected(universe, arguments.select)
        bar.update()
        bar.set_description("Writing")
        if is_topology:
            writer(output, sitetypes=options.get("sitetypes", "indices")).write(atoms)
        elif writer is None:
            _write_selection(atoms, output, file_format)
        elif not has_positions(universe):
            cause = f"it has no coordinates, which {file_format} needs; add --coordinates"
            raise FormatError(located(arguments.input, None, cause))
        else:
            _write_with_stock(atoms, output, file_format, writer)
    show(f"Wrote {len(atoms)} atoms to {output}")
    return FINE


def _writer(output: str, file_format: str) -> Any:
    """Return the writer class, or None for a format that holds only a selection."""
    if file_format in _SELECTION_FORMATS:
        return None
    try:
        return get_writer_for(output, format=file_format)
    except (TypeError, ValueError):
        cause = (
            f"there is no writer for the format {quoted(file_format)}; use an extension such as "
            ".bnd, .in, .psf, .gro or .pdb, or name the format with --to"
        )
        raise FormatError(located(output, None, cause)) from None


def _selected(universe: mda.Universe, selection: str | None) -> mda.AtomGroup:
    if selection is None:
        return universe.atoms
    try:
        atoms = universe.select_atoms(selection)
    except (SelectionError, AttributeError, ValueError) as error:
        raise ValueError(f"--select {quoted(selection)}: {error}") from None
    if not len(atoms):
        raise ValueError(f"--select {quoted(selection)} matches no atom")
    return atoms


def _write_selection(atoms: mda.AtomGroup, output: str, file_format: str) -> None:
    # These writers take the format from the extension, and rename a file that has another.
    with tempfile.TemporaryDirectory() as folder:
        path = os.path.join(folder, f"selection.{file_format.lower()}")
        atoms.write(path)
        write_bytes(output, [read_bytes(path)])


def _write_with_stock(atoms: mda.AtomGroup, output: str, file_format: str, writer: Any) -> None:
    is_trajectory = getattr(writer, "multiframe", False) and _is_trajectory(file_format)
    if is_trajectory and output.lower().endswith((".gz", ".bz2")):
        cause = f"{file_format} cannot be compressed; leave out the last extension"
        raise FormatError(located(output, None, cause))
    options: dict[str, Any] = {}
    is_pdb = issubclass(writer, PDBWriter)
    if is_pdb and len(atoms) >= PDB_NUMBERS_WRAP_AT and hasattr(type(atoms), "bonds"):
        options["bonds"] = None  # they would be read back as bonds of other atoms
        remark = (
            "from 100,000 atoms on, CONECT records cannot tell atoms apart, so the bonds are left "
            "out; convert to .bnd or .psf as well"
        )
        warnings.warn(located(output, None, remark), stacklevel=2)
    with replacing(output) as temporary:
        if temporary != output:
            open(temporary, "wb").close()  # the system's own words for a folder that is missing
        if is_trajectory:
            with writer(temporary, n_atoms=len(atoms)) as trajectory:
                for _ in frames(atoms.universe):
                    trajectory.write(atoms)
        else:
            atoms.write(temporary, file_format=file_format, **options)


def _is_trajectory(file_format: str) -> bool:
    """Tell formats that hold nothing but frames from structure formats, which name the atoms."""
    return get_parser_for(f"file.{file_format}", format=file_format) is MinimalParser
