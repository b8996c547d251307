"""The work of the ``BONDS`` parser: any structure file, with bonds from any source."""

from __future__ import annotations

import os
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from MDAnalysis.core.topology import Topology
from MDAnalysis.core.topologyattrs import Atomids

from ...errors import FormatError, LossWarning, located, warn
from ...files.limits import size_problem
from ...files.sources import Source, is_stream, name_of, split_extension
from ...formats.bonds import read_bonds
from ...formats.structures.conect import UnusableConectError
from ...formats.structures.table import structure_format
from ...model.options import Options
from ...model.system import Ints, no_rows
from ..internals.registry import get_parser_for
from ..internals.term_tables import BondsNow
from ..internals.universe_call import Call
from ..state.origin import BondSources, has_stated, remember
from .bond_sources import SortedSources, sort_sources
from .by_content import parser_by_name_or_content
from .chains import split_chains
from .cut_topology import cut_topology
from .given_bonds import read_given_bonds
from .given_coordinates import other_files, warn_of_other_names
from .keywords import warn_of_unused
from .missing_attributes import fill_in, take_stated_values, wanted_guesses
from .readers import choose_readers
from .samples import frames_for_guess
from .structures import STOCK_OPTIONS, Parsed, parse_structure
from .subsets import AtomChooser
from .system_parser import SystemFile, SystemParser, warn_if_numbered_for_subset
from .topology import replace_bonds

#: Takes the structure (or a place in it), its atoms, and why it gives no bonds.
WithoutBonds = Callable[[Source, Topology, str], None]

OPTIONS = ("bonds", "n_atoms", "guess_elements", "split_chains", "subset", "index_file")
DEFAULTS = {"guess_elements": True}

_BONDS_FILE_ENDINGS = (".bnd", ".bnd.gz", ".bnd.bz2")


def read_with_bonds(
    source: Source, options: Options, call: Call, without_bonds: WithoutBonds
) -> Topology:
    """Read a structure and its bonds, and call `without_bonds` if none are to be had."""
    parser = parser_of_structure(source, options.bonds)
    if parser is not None and options.bonds is None:
        options = replace(options, bonds=bonds_file_beside(source))
    if parser is not None and issubclass(parser, SystemParser):
        topology = SystemFile(source, parser.system_format, options, call).topology()
        fill_in(topology, name_of(source), options.guess_elements, wanted_guesses(options, call))
    else:
        topology = _read_structure(source, parser is None, options, call, without_bonds)
    choose_readers(call, topology, ours_for_structures=True)
    return topology


def _read_structure(
    source: Source, is_alone: bool, options: Options, call: Call, without_bonds: WithoutBonds
) -> Topology:
    filename = name_of(source)
    sources = None if options.bonds is None else sort_sources(options.bonds)
    parsed = (
        _bonds_alone(source, options.n_atoms)
        if is_alone
        else parse_structure(source, options, call)
    )
    topology, known = parsed.topology, BondSources()
    warn_of_unused(source, options, _options_taken(parsed, options, sources))
    if sources:
        sample = partial(frames_for_guess, source, topology.n_atoms, call, parsed)
        given = read_given_bonds(
            sources, topology, filename, options, sample, partial(_usable_conect, parsed)
        )
        replace_bonds(topology, given.rows)
        known = given.sources
        del given  # to make room for guessing the elements
    elif parsed.read_conect:
        _take_conect(source, topology, parsed.read_conect, without_bonds)
    elif not (is_alone or len(getattr(topology, "bonds", ()))):
        without_bonds(source, topology, "it has no bonds")
    has_own_masses = has_stated(topology, "masses")
    to_guess = wanted_guesses(options, call)
    fill_in(topology, filename, options.guess_elements, to_guess, parsed.measure())
    take_stated_values(topology, known.listings, with_masses=not has_own_masses)
    if options.split_chains and hasattr(topology, "bonds"):
        split_chains(topology)
    remember(topology, filename=filename, sources=known)
    files = other_files(call)
    if options.subset is not None:
        chooser = AtomChooser.of_topology(topology, source, options)
        if (indices := chooser.choose(options.subset, files[0] if files else None)) is not None:
            if known.by_position:
                warn_if_numbered_for_subset(filename, BondsNow(topology).rows, indices)
            topology = cut_topology(topology, indices)
    warn_of_other_names(topology, files)
    return topology


def _options_taken(parsed: Parsed, options: Options, sources: SortedSources | None) -> set[str]:
    taken = {*OPTIONS, *(sources.options_taken if sources else ())}
    if options.subset is None:
        taken.remove("index_file")
    return taken - {"n_atoms"} if parsed.kind else taken.union(STOCK_OPTIONS)


def _usable_conect(parsed: Parsed) -> Ints:
    with suppress(UnusableConectError):
        return parsed.read_conect() if parsed.read_conect else no_rows(2)
    return no_rows(2)


def _take_conect(
    source: Source, topology: Topology, read: Callable[[], Ints], without_bonds: WithoutBonds
) -> None:
    try:
        bonds = read()
    except UnusableConectError as fault:
        place, cause = fault.place, fault.cause
    else:
        if len(bonds):
            replace_bonds(topology, bonds)
        else:
            without_bonds(source, topology, "it has no usable CONECT records")
        return
    without_bonds(place, topology, cause)
    warn(LossWarning, located(place, None, f"{cause}, so its bonds are left out"))


def parser_of_structure(source: Source, bonds: Any = None) -> Any:
    """Return the parser that a structure has by its extension, or None for a bonds file."""
    kind = structure_format(source)  # MDAnalysis would import ParmEd and RDKit to find that out
    try:
        parser = (
            get_parser_for(source, format=kind.name) if kind else parser_by_name_or_content(source)
        )
    except ValueError:
        if bonds is None:
            return None  # a bonds file may have any extension
        cause = "the extension is not one of a structure file; name it .gro, .pdb, .pqr or .tpr"
        raise FormatError(located(name_of(source), None, cause)) from None
    return None if "BND" in parser.format else parser


def bonds_file_beside(structure: Source) -> str | None:
    """Return the ``.bnd`` file with the structure's stem, if there is one."""
    if is_stream(structure):
        return None
    stem = split_extension(structure)[0]
    endings = [
        spelling
        for ending in _BONDS_FILE_ENDINGS
        for spelling in (ending, ending.replace("bnd", "BND"), ending.upper())
    ]
    return next(filter(os.path.isfile, (stem + ending for ending in endings)), None)


def _bonds_alone(source: Source, n_atoms: int | None) -> Parsed:
    if n_atoms is not None:
        if n_atoms < 1 or n_atoms != int(n_atoms):
            raise ValueError(f"n_atoms must be a whole number from 1, not {n_atoms!r}")
        n_atoms = int(n_atoms)
        if problem := size_problem(n_atoms):
            raise FormatError(located(name_of(source), "n_atoms", problem))
    bonds, n_atoms = read_bonds(source, n_atoms)
    topology = Topology(n_atoms, 1, 1, [Atomids(np.arange(1, n_atoms + 1))])
    replace_bonds(topology, bonds)
    return Parsed(topology)
