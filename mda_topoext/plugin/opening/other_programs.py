"""The topologies of other programs, and Universes, as libraries of molecule types."""

from __future__ import annotations

from typing import Any

import numpy as np
from MDAnalysis import Universe
from MDAnalysis.core.groups import GroupBase, Residue, Segment
from MDAnalysis.core.topology import Topology
from MDAnalysis.lib.util import NamedStream
from MDAnalysis.topology.MinimalParser import MinimalParser

from ...errors import FormatError, located
from ...files.sources import Source, is_stream, name_of
from ...formats.cgtop import looks_like_cgtop, read_system
from ...formats.folding import Columns, fold_system
from ...model.matching import Library
from ...model.options import Options
from ...model.stated import is_among
from ...model.system import Floats, Labels, Terms
from ..internals.registry import is_ours
from ..internals.string_attributes import labels_in
from ..internals.term_tables import BondsNow
from ..internals.universe_call import Call
from ..internals.universe_state import topology_of
from ..state.molecules import molecules_in, stated_in
from ..state.origin import has_stated, knowledge_in
from .by_content import parser_by_name_or_content
from .cut_topology import cut_topology
from .structures import parse_structure
from .topology import build_topology, replace_bonds


def is_atoms(thing: Any) -> bool:
    return isinstance(thing, Universe | GroupBase | Residue | Segment)


def has_other_parser(source: Source) -> bool:
    """Tell whether MDAnalysis has a parser for a file, or it is a CGTOP file."""
    try:
        parser = parser_by_name_or_content(source)
    except (ValueError, TypeError):
        return False
    return parser is not MinimalParser and (not is_ours(parser) or looks_like_cgtop(source))


def library_of(source: Any, options: Options) -> Library:
    """Return the distinct molecules of a file, a Universe or a group, and their list."""
    if is_atoms(source):
        name = f"the {type(source).__name__}"
        topology = topology_of(source.universe)
        if not np.array_equal(source.atoms.ix, source.universe.atoms.ix):
            if not len(source.atoms):
                raise ValueError("bonds= is a group without atoms; check the selection")
            topology = cut_topology(topology, source.atoms.unsorted_unique.ix)
    else:
        name, topology = name_of(source), _parsed(source, options)
    if not hasattr(topology, "bonds"):
        raise FormatError(located(name, None, "it has no bonds to give; name a file that has"))
    bonds = BondsNow(topology).rows
    stated, molecules = stated_in(topology, bonds), molecules_in(topology, bonds)
    is_chemical = ~is_among(bonds, np.concatenate([stated.restraints, stated.intermolecular]))
    terms = Terms(bonds, chemical=is_chemical, virtual_sites=stated.attached)
    system = fold_system(_columns(topology), terms, molecules.labels)
    return Library(name, system, states_molecules=bool(molecules.is_stated.all()))


def _parsed(source: Source, options: Options) -> Topology:
    if looks_like_cgtop(source):
        topology = build_topology(read_system(source, options.masses, options.sitetypes), Options())
        # Its names are those of its types, and its masses are made up unless they were given.
        for attr in (topology.names, *([] if options.masses else [topology.masses])):
            topology.del_TopologyAttr(attr)
        return topology
    if is_stream(source) and not isinstance(source, NamedStream):
        source = NamedStream(source, name_of(source))
    try:
        parsed = parse_structure(source, Options(others=options.others), Call())
    except (FormatError, MemoryError):
        raise
    except Exception as error:  # MDAnalysis's parsers raise all kinds, and few name the file
        cause = f"MDAnalysis cannot read it ({type(error).__name__}: {error})"
        raise FormatError(located(name_of(source), None, cause)) from error
    if parsed.read_conect and len(bonds := parsed.read_conect()):
        replace_bonds(parsed.topology, bonds)
    return parsed.topology


def _columns(topology: Topology) -> Columns:
    def stated(name: str) -> Floats | None:
        return getattr(topology, name).values if has_stated(topology, name) else None

    origin = knowledge_in(topology).origin
    names, resnames = Labels.repeat("", topology.n_atoms), Labels.repeat("", topology.n_residues)
    if (
        hasattr(topology, "names")
        and hasattr(topology, "resnames")
        and (not origin or origin.has_atom_names)
    ):
        names, resnames = labels_in(topology.names), labels_in(topology.resnames)
    resids = topology.resids.values if hasattr(topology, "resids") else np.arange(len(resnames))
    resindices = topology.tt.atoms2residues(slice(None))
    return Columns(names, resindices, resnames, resids, stated("masses"), stated("charges"))
