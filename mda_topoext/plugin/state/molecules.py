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
from ...model.system import Ints, Labels
from ..internals.string_attributes import labels_in
from .lone_atoms import is_ion_name
from .origin import knowledge_in


def listings_in(topology: Topology) -> tuple[Listing, ...]:
    """Return what topologies state of these atoms, the best source first."""
    knowledge = knowledge_in(topology)
    if origin := knowledge.origin:
        return (Listing(origin.system, origin.indices),)
    return knowledge.sources.listings


def stated_in(topology: Topology, bonds: Ints) -> Stated:
    statements = list(map(Stated.of, listings_in(topology)))
    if hasattr(topology, "molnums"):
        resindices = topology.tt.atoms2residues(slice(None))
        if knowledge_in(topology).origin:  # the user may have changed the numbers
            return replace(statements[0], numbers=_from_zero(topology.molnums.values)[resindices])
        statements.append(Stated.of_numbers(_merged_numbers(topology), bonds, resindices))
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


def _from_zero(numbers: Ints) -> Ints:
    return numbers - min(numbers.min(), 0)


def _merged_numbers(topology: Topology) -> Ints:
    """Tell apart the molecules that ``Merge`` has brought together under one number.

    Each source has segments of its own, and ids that start anew. Segments alone would not do,
    since users also name the domains of one molecule that way.
    """
    resindices = topology.tt.atoms2residues(slice(None))
    numbers = _from_zero(topology.molnums.values)[resindices]
    starts_source = changes(topology.tt.atoms2segments(slice(None)))
    if hasattr(topology, "ids"):
        ids = topology.ids.values
        starts_source[1:] &= ids[1:] <= ids[:-1]
    return np.unique(packed(np.cumsum(starts_source), numbers), return_inverse=True)[1]


def _evidence(topology: Topology, resindices: Ints) -> Evidence:
    names, is_ion = None, np.zeros(topology.n_atoms, dtype=bool)
    if hasattr(topology, "names"):
        labels = Labels.join([labels_in(topology.names)])
        names, is_ion = labels.codes, labels.where(is_ion_name)
    masses = topology.masses.values if hasattr(topology, "masses") else np.zeros(topology.n_atoms)
    return Evidence(resindices, names, is_ion, ~(masses > 0))
