"""``split_chains`` for a structure file, whose molecules only its bonds tell."""

from __future__ import annotations

import numpy as np
from MDAnalysis.core import topologyattrs as attrs
from MDAnalysis.core.topology import Topology, TransTable

from ...model.graph import fragment_labels
from ...model.segments import lettered
from ...model.system import Labels
from ..internals.string_attributes import labels_in, string_attr
from ..internals.term_tables import BondsNow
from .topology import replace_attr, warn_of_too_many_chains


def split_chains(topology: Topology) -> None:
    """Give each molecule of several residues a segment and a one-character chain ID."""
    resindices = topology.tt.atoms2residues(slice(None))
    molecules, count = fragment_labels(resindices[BondsNow(topology).rows], topology.n_residues)
    chains = np.flatnonzero(np.bincount(molecules) > 1)
    if not len(chains):
        return
    numbers = np.full(count, -1)
    numbers[chains] = np.arange(len(chains))
    per_residue = numbers[molecules]
    _set_chain_ids(topology, per_residue[resindices])

    old = topology.tt.residues2segments(slice(None))
    keys = np.where(per_residue < 0, old, topology.n_segments + per_residue)
    _, firsts, segments = np.unique(keys, return_index=True, return_inverse=True)
    order = np.argsort(firsts)
    firsts = firsts[order]
    names = (
        topology.segids.values[old[firsts]]
        if hasattr(topology, "segids")
        else ["SYSTEM"] * len(firsts)
    )
    segids = [
        name if chain < 0 else f"{name}_{chain + 1}".lstrip("_")
        for name, chain in zip(names, per_residue[firsts].tolist(), strict=True)
    ]
    for attr in topology.attrs:  # such as the models of an MMTF file
        if attr.per_object == "segment" and attr.attrname not in ("segids", "segindices"):
            attr.values = attr.values[old[firsts]]
    sizes = topology.n_atoms, topology.n_residues, len(firsts)
    topology.tt = TransTable(*sizes, resindices, np.argsort(order)[segments])
    replace_attr(topology, string_attr(attrs.Segids, Labels.of(segids)))


def _set_chain_ids(topology: Topology, chains: np.typing.NDArray[np.intp]) -> None:
    """`chains` has each atom's chain, or -1."""
    ids = Labels.repeat("", topology.n_atoms)
    if hasattr(topology, "chainIDs"):
        ids = labels_in(topology.chainIDs)
    members = np.flatnonzero(chains >= 0)
    own = ids.take(members[np.unique(chains[members], return_index=True)[1]])
    # In a PDB file, a chain's waters and ligands have its ID too, which must not cost it that.
    letters, ran_out = lettered(own, *[np.ones(len(own), dtype=bool)] * 2)
    if ran_out:
        warn_of_too_many_chains()
    codes = np.where(chains >= 0, letters.codes[chains] + len(ids.words), ids.codes)
    replace_attr(topology, string_attr(attrs.ChainIDs, Labels(codes, ids.words + letters.words)))
