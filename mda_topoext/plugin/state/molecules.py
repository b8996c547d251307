"""The molecules of a Universe, from the best source that it has."""

from __future__ import annotations

from dataclasses import replace
from functools import partial, reduce

import numpy as np
from MDAnalysis.core.topology import Topology

from ...model.arrays import changes, packed
from ...model.followers import Evidence
from ...model.listing import Listing
from ...model.molecules import Molecules
from ...model.stated import Stated
from ...model.system import Ints, Labels, no_rows
from ..internals.string_attributes import labels_in
from .lone_atoms import is_hydrogen_name, is_ion_name
from .origin import knowledge_in


def listings_in(topology: Topology) -> tuple[Listing, ...]:
    """Return what topologies state of these atoms, the best source first."""
    knowledge = knowledge_in(topology)
    if origin := knowledge.origin:
        return (Listing(origin.system, origin.indices),)
    return knowledge.sources.listings


def stated_in(topology: Topology, bonds: Ints) -> Stated:
    statements = list(map(Stated.of, listings_in(topology)))
    known, resindices = knowledge_in(topology), topology.tt.atoms2residues(slice(None))
    if hasattr(topology, "molnums"):  # as MDAnalysis's own TPR parser and Merge give them
        molnums = topology.molnums.values[resindices] - min(topology.molnums.values.min(), 0)
        if known.origin:  # the user may have changed the numbers
            return replace(statements[0], numbers=molnums)
        numbers, is_between = _merged_numbers(topology, molnums), np.not_equal(*molnums[bonds].T)
        statements.append(Stated.of_numbers(numbers, bonds, is_between, resindices))
    if known.part and known.part.molecules is not None:
        nowhere = np.zeros(len(bonds), dtype=bool)
        statements.append(Stated.of_numbers(known.part.molecules, bonds, nowhere, resindices))
    return reduce(Stated.completed_by, statements or [Stated.nothing(topology.n_atoms)])


def molecules_in(topology: Topology, bonds: Ints) -> Molecules:
    resindices = topology.tt.atoms2residues(slice(None))
    if topology.n_residues == 1 and not hasattr(topology, "resnames"):
        resindices = np.arange(topology.n_atoms)  # a format without residues has one for all
    evidence = partial(_evidence, topology, resindices)
    return Molecules(bonds, resindices, stated_in(topology, bonds), evidence)


def periodic_axes_in(topology: Topology) -> str:
    """Return the directions in which the run was periodic: "xyz", "xy" between walls, or ""."""
    knowledge = knowledge_in(topology)
    if knowledge.origin and knowledge.origin.run:
        return knowledge.origin.run.periodic
    return "xyz" if knowledge.sources.periodic is None else knowledge.sources.periodic


def has_stated_molecules(topology: Topology) -> bool:
    """Tell whether a Universe without any bond, as of C-alpha atoms, still knows its molecules."""
    return bool((stated_in(topology, no_rows(2)).numbers >= 0).any())


def _merged_numbers(topology: Topology, molnums: Ints) -> Ints:
    """Tell apart the molecules that ``Merge`` has brought together under one number.

    Each source has segments of its own, and its numbers or ids start anew. Segments alone would
    not do, since users also name the domains of one molecule that way.
    """
    starts_anew = np.append(True, molnums[1:] < molnums[:-1])
    if hasattr(topology, "ids"):
        starts_anew[1:] |= topology.ids.values[1:] <= topology.ids.values[:-1]
    if hasattr(topology, "moltypes"):
        starts_anew |= changes(
            labels_in(topology.moltypes).codes[topology.tt.atoms2residues(slice(None))]
        )
    starts_source = starts_anew & changes(topology.tt.atoms2segments(slice(None)))
    return np.unique(packed(np.cumsum(starts_source), molnums), return_inverse=True)[1]


def _evidence(topology: Topology, resindices: Ints) -> Evidence:
    names = None
    is_ion = is_hydrogen = np.zeros(topology.n_atoms, dtype=bool)
    if hasattr(topology, "names"):
        labels = Labels.join([labels_in(topology.names)])
        names, is_ion = labels.codes, labels.where(is_ion_name)
        is_hydrogen = labels.where(is_hydrogen_name)
    masses = topology.masses.values if hasattr(topology, "masses") else np.zeros(topology.n_atoms)
    return Evidence(resindices, names, is_ion, is_hydrogen, ~(masses > 0))
