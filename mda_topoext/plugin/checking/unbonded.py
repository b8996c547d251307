"""The molecules that a source of bonds has left out altogether."""

from __future__ import annotations

import numpy as np
from MDAnalysis import AtomGroup

from ...geometry.bond_limits import unbonded
from ...model.arrays import packed
from ..elements import resnames_in
from ..internals.string_attributes import labels_in
from ..internals.term_tables import BondsNow
from ..internals.universe_state import topology_of
from ..state.lone_atoms import may_be_link_of_chain
from ..state.molecules import molecules_in
from ..state.origin import knowledge_in


def molecules_without_bonds(atoms: AtomGroup) -> tuple[int, list[str]]:
    """Return how many of a group's molecules need bonds and have none, and their residue names.

    Without a topology that states the molecules, each residue of a chain counts as one.
    """
    topology = topology_of(atoms.universe)
    known = knowledge_in(topology)
    if known.origin and not known.sources.are_given:  # the topology's own bonds are all there are
        return 0, []
    bonds = BondsNow(topology).rows
    molecules = molecules_in(topology, bonds)
    labels, is_loose = molecules.labels, unbonded(bonds, topology.n_atoms)
    for listing in known.sources.listings:
        is_loose &= listing.numbers() < 0
    sizes = np.bincount(labels)
    is_bare = (np.bincount(labels, is_loose) == sizes)[labels[atoms.ix]]
    bare = atoms[is_bare]
    resnames = resnames_in(topology).take(bare.resindices)
    needs_bonds = sizes[labels[bare.ix]] > 1
    if hasattr(topology, "names") and hasattr(topology, "resnames"):
        names = labels_in(topology.names).take(bare.ix)
        keys = packed(names.codes, resnames.codes)
        _, examples, kinds = np.unique(keys, return_index=True, return_inverse=True)
        is_link = [may_be_link_of_chain(names.at(i), resnames.at(i)) for i in examples]
        needs_bonds |= np.array(is_link, dtype=bool)[kinds] & ~molecules.is_stated[bare.ix]
    shown = dict.fromkeys(resnames.words[code] for code in np.unique(resnames.codes[needs_bonds]))
    return len(np.unique(labels[bare.ix[needs_bonds]])), list(filter(None, shown))
