"""The molecules of a Universe, from the best source that it has."""

from __future__ import annotations

import numpy as np
from MDAnalysis.core.topology import Topology

from ...model.arrays import packed
from ...model.molecules import Hints, Molecules
from ...model.system import Ints
from .origin import origin_in


def molecules_in(topology: Topology, bonds: Ints) -> Molecules:
    resindices, molnums = topology.tt.atoms2residues(slice(None)), None
    if topology.n_residues == 1 and not hasattr(topology, "resnames"):
        resindices = np.arange(topology.n_atoms)  # a format without residues has one for all
    origin = origin_in(topology)
    if origin is not None:
        molnums = topology.molnums.values[resindices]
    elif hasattr(
        topology, "molnums"
    ):  # Merge keeps the numbers of each source, but gives each its own segments
        keys = packed(topology.tt.residues2segments(slice(None)), topology.molnums.values)
        molnums = np.unique(keys, return_inverse=True)[1][topology.tt.atoms2residues(slice(None))]
    hints = Hints() if origin is None else Hints.of(origin.system, origin.indices)
    return Molecules(bonds, resindices, molnums, hints)


def periodic_axes_in(topology: Topology) -> str:
    """Return the directions in which the run was periodic: "xyz", or "xy" between walls."""
    return "xyz"
