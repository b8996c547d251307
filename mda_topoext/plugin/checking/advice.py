"""What can be wrong when a check fails, which depends on where the bonds came from."""

from __future__ import annotations

import os

from MDAnalysis import Universe

from ...files.sources import is_source, name_of
from ...formats.structures.table import structure_format
from ..state.origin import knowledge_of, topology_file_of


def coordinates_file(universe: Universe) -> str | None:
    """Return the file that the coordinates are from, unless that is the topology or no file."""
    source = getattr(getattr(universe, "trajectory", None), "filename", None)
    name = name_of(source) if is_source(source) else ""
    return name if name != topology_file_of(universe) and os.path.exists(name) else None


def advice_for(universe: Universe) -> str:
    known, coordinates = knowledge_of(universe), coordinates_file(universe)
    path, sources = topology_file_of(universe) or "the Universe", known.sources
    advice = []
    if sources.by_position:
        advice.append(
            f"Check that the bonds of {', '.join(sources.by_position)} belong to this system, and "
            "that their numbers are positions from 1."
        )
    if sources.by_name:
        advice.append(
            f"The molecule types of {', '.join(sources.by_name)} were matched by name: check that "
            "they are the ones that this system was simulated with."
        )
    if sources.are_guessed:
        advice.append("Bonds were guessed: give the topology with --bonds if it can be had.")
    if coordinates:
        atoms = "the atoms of the subset" if known.part else f"the atoms of {path}"
        advice.append(
            f"Check that {coordinates} holds {atoms}, in the same order and with its box."
        )
    elif not sources.are_given and known.origin:
        advice.append("Check that the structure given to grompp had the topology's order of atoms.")
    elif not sources.are_given:
        kind = structure_format(path)
        records = "CONECT records" if kind and kind.name == "PDB" else "bonds"
        advice.append(f"Check the {records} and the box of {path}, or give others with --bonds.")
    return " ".join(advice)
