"""The bonds that are checked: which they are, how long they should be, and how long they are."""

from __future__ import annotations

import numpy as np
from MDAnalysis import AtomGroup, Universe
from MDAnalysis.lib.distances import calc_bonds

from ...errors import FormatError, located
from ...geometry.bond_limits import Springs
from ...geometry.length_history import LengthHistory
from ...model.arrays import places_in, unique_terms
from ...model.springs import springs_between
from ...model.stated import is_among, restraints_of
from ...model.subset import pick_atoms
from ...model.system import Ints
from ..internals.term_tables import BondsNow
from ..internals.universe_state import topology_of
from ..state.frames import frames, keeping_frame
from ..state.molecules import listings_in
from ..state.origin import knowledge_in, origin_of

_ROOM_TEMPERATURE = 300.0


def chemical_bonds(atoms: AtomGroup) -> Ints:
    """Return the bonds inside a group, by place in it, without the stated restraints."""
    topology = topology_of(atoms.universe)
    bonds, sources = unique_terms(BondsNow(topology).rows), knowledge_in(topology).sources
    for listing in sources.listings if sources.are_given else listings_in(topology):
        inside = listing.pairs(lambda kind: restraints_of(kind.terms))
        between = listing.placed(restraints_of(listing.system.intermolecular))
        bonds = bonds[~is_among(bonds, np.concatenate([inside, between]))]
    return places_in(atoms.ix, bonds)


def springs_of(universe: Universe, bonds: Ints) -> Springs | None:
    """Return what the Universe's topology knows of these bonds, if it is a TPR file."""
    origin = origin_of(universe)
    if origin is None or origin.run is None or not len(bonds):
        return None
    system, pairs = origin.system, origin.in_system(bonds)
    molecules = pick_atoms(system, pairs[:, 0]).per_block(system.block_types)
    temperature = max(origin.run.temperature, _ROOM_TEMPERATURE)
    return Springs.at(temperature, springs_between(system, pairs), molecules)


def lengths_in_all_frames(
    universe: Universe, bonds: Ints, springs: Springs | None, source: str
) -> LengthHistory:
    """Go through the minimum-image lengths of every frame that has positions."""
    history = LengthHistory(len(bonds), springs)
    with keeping_frame(universe.trajectory):
        for frame in (each for each in frames(universe) if each.has_positions):
            if not np.isfinite(frame.positions).all():
                cause = "some positions are not numbers; the simulation has blown up"
                raise FormatError(located(source, f"frame {frame.frame}", cause))
            ends = (frame.positions[column] for column in bonds.T)
            history.add(calc_bonds(*ends, box=frame.dimensions))
    if len(bonds) and not history.greatest.any():
        cause = "every bond has length 0, so these are no real coordinates; name others"
        raise FormatError(located(source, None, cause))
    return history
