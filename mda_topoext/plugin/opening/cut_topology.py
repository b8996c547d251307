"""A subset of any Topology, with the attributes that it has."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from MDAnalysis.core.topology import Topology
from MDAnalysis.core.topologyattrs import AtomAttr, ResidueAttr, SegmentAttr

from ...model.system import Ints
from ..internals.string_attributes import is_interned, labels_in, string_attr
from ..internals.term_attributes import is_connection, terms_among
from ..internals.term_tables import BondsNow
from ..state.molecules import molecules_in
from ..state.origin import Part, knowledge_in, remember

_MADE_BY_TOPOLOGY = ("indices", "resindices", "segindices")


def cut_topology(whole: Topology, indices: Ints) -> Topology:
    """Keep these distinct atoms, in this order, and the terms among them."""
    residues, resindices = _as_they_come(whole.tt.atoms2residues(indices))
    segments, segindices = _as_they_come(whole.tt.residues2segments(residues))
    kept = {AtomAttr: indices, ResidueAttr: residues, SegmentAttr: segments}
    places = np.full(whole.n_atoms, -1)
    places[indices] = np.arange(len(indices))
    attrs = [
        terms_among(attr, places) if is_connection(attr) else _taken(attr, kept)
        # An attribute that was added again is still listed, but no longer in use.
        for attr in whole.attrs
        if attr.attrname not in _MADE_BY_TOPOLOGY and getattr(whole, attr.attrname) is attr
    ]
    part = Topology(len(indices), len(residues), len(segments), attrs, resindices, segindices)
    known = knowledge_in(whole)
    origin = known.origin and replace(known.origin, indices=known.origin.in_system(indices))
    sources = known.sources.cut(indices)
    molecules = None if origin or not hasattr(whole, "bonds") else _bonded_molecules(whole)[indices]
    remember(
        part, known, origin=origin, part=Part(indices, whole.n_atoms, molecules), sources=sources
    )
    return part


def _bonded_molecules(whole: Topology) -> Ints:
    """Return each atom's molecule, which the bonds that are left of it will no longer show."""
    bonds = BondsNow(whole).rows
    labels = molecules_in(whole, bonds).labels
    has_bonds = np.bincount(labels[bonds[:, 0]], minlength=labels.max() + 1) > 0
    return np.where(has_bonds[labels], labels, -1)


def _as_they_come(items: Ints) -> tuple[Ints, Ints]:
    """Return the distinct items in the order of their first places, and each item's rank."""
    distinct, firsts, ranks = np.unique(items, return_index=True, return_inverse=True)
    order = np.argsort(firsts)
    return distinct[order], np.argsort(order)[ranks]


def _taken(attr: Any, kept_by_level: Mapping[type, Ints]) -> Any:
    kept = next(items for level, items in kept_by_level.items() if isinstance(attr, level))
    if is_interned(attr):
        return string_attr(type(attr), labels_in(attr).take(kept), attr.is_guessed)
    return type(attr)(attr.values[kept], guessed=attr.is_guessed)
