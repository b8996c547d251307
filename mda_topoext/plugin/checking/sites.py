"""What the atoms of a check are: their names, and their elements or that they are beads."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from MDAnalysis import AtomGroup
from MDAnalysis.core.topology import Topology

from ...geometry.bond_limits import Sites
from ...guessing.elements import Concern, Guess
from ...model.system import Labels
from ..elements import concerns_about, guess_for, mask_of, resnames_in
from ..internals.string_attributes import labels_in
from ..internals.universe_state import topology_of
from ..state.origin import has_stated, origin_in


def sites_of(atoms: AtomGroup) -> tuple[Sites, Sequence[Concern]]:
    """Return them, and the concerns if their elements had to be guessed."""
    topology = topology_of(atoms.universe)
    guess = _elements(topology)
    names = labels_in(topology.names) if hasattr(topology, "names") else _blanks(topology)
    sites = Sites(
        names.take(atoms.ix),
        resnames_in(topology).take(atoms.resindices),
        atoms.resindices,
        guess.elements.take(atoms.ix),
        guess.is_bead[atoms.ix],
    )
    return sites, concerns_about(mask_of(atoms), guess.concerns)


def _blanks(topology: Topology) -> Labels:
    return Labels.repeat("", topology.n_atoms)


def _elements(topology: Topology) -> Guess:
    """Return the file's own elements if it has them all, and else a guess."""
    origin = origin_in(topology)
    are_beads = origin is not None and not origin.has_atom_names  # as in a CGTOP file
    if are_beads or not hasattr(topology, "names"):
        return Guess(_blanks(topology), np.full(topology.n_atoms, are_beads), ())
    if has_stated(topology, "elements"):
        given = labels_in(topology.elements)
        is_blank = ~given.is_filled()
        if hasattr(topology, "moltypes") or not is_blank.any():  # a force field's blanks count
            return Guess(given, is_blank, ())
    return guess_for(topology)
