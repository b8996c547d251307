"""From the columns of a structure file to the Topology that MDAnalysis's own parser makes."""

from __future__ import annotations

from typing import Any

import numpy as np
from MDAnalysis.core import topologyattrs as attrs
from MDAnalysis.core.topology import Topology

from ...formats.structures.content import Atoms, Snapshot
from ...formats.structures.pdb import DEFAULT_OCCUPANCY, DEFAULT_TEMPFACTOR
from ...model.arrays import changes
from ...model.system import Ints, Labels
from ..internals.stock_guesses import tables
from ..internals.string_attributes import string_attr

_NO_SEGMENT = "SYSTEM"


def topology_from(kind: str, atoms: Atoms, first: Snapshot, chains_as_segments: bool) -> Topology:
    segids = atoms.chains if chains_as_segments and atoms.chains else atoms.segids
    labels = (atoms.resnames, atoms.icodes, segids)
    starts_residue = changes(atoms.resids, *(each.codes for each in labels if each))
    firsts = np.flatnonzero(starts_residue)
    segments, segindices = _segments(kind, segids, firsts, chains_as_segments)
    columns = [
        attrs.Atomids(atoms.ids),
        attrs.Resids(atoms.resids[firsts]),
        attrs.Resnums(atoms.resids[firsts]),
        *_strings(
            (attrs.Atomnames, atoms.names),
            (attrs.Resnames, atoms.resnames.take(firsts)),
            (attrs.ICodes, atoms.icodes and atoms.icodes.take(firsts)),
            (attrs.Segids, segments),
            (attrs.ChainIDs, atoms.chains),
            (attrs.RecordTypes, atoms.records),
            (attrs.AltLocs, atoms.altlocs),
            (attrs.Atomtypes, atoms.symbols),
        ),
    ]
    if kind == "PDB":
        columns += _of_pdb(atoms, first)
    if kind == "PQR":
        columns += [attrs.Charges(atoms.charges), attrs.Radii(atoms.radii)]
    resindices = np.cumsum(starts_residue) - 1
    return Topology(len(resindices), len(firsts), len(segments), columns, resindices, segindices)


def _strings(*columns: tuple[type, Labels | None]) -> list[Any]:
    return [string_attr(attr, labels) for attr, labels in columns if labels]


def _segments(
    kind: str, segids: Labels | None, firsts: Ints, keep_blank: bool
) -> tuple[Labels, Ints | None]:
    """Return the segments' names, and each residue's segment."""
    if segids is None or not (any(segids.words) or (keep_blank and kind == "PDB")):
        return Labels.of([_NO_SEGMENT]), None
    per_residue = segids.take(firsts)
    if kind == "PQR":  # one segment a name, in sorted order
        words = [word or _NO_SEGMENT for word in segids.words]
        names, places = np.unique(words, return_inverse=True)
        return Labels.of(names.tolist()), places[per_residue.codes]
    starts_segment = changes(per_residue.codes)
    return per_residue.take(np.flatnonzero(starts_segment)), np.cumsum(starts_segment) - 1


def _of_pdb(atoms: Atoms, first: Snapshot) -> list[Any]:
    columns = [
        attr(np.full(len(atoms.ids), default) if values is None else values.astype(np.float32))
        for attr, values, default in (
            (attrs.Occupancies, first.occupancies, DEFAULT_OCCUPANCY),
            (attrs.Tempfactors, first.tempfactors, DEFAULT_TEMPFACTOR),
        )
    ]
    if atoms.formal_charges is not None:
        columns.append(attrs.FormalCharges(atoms.formal_charges))
    if atoms.symbols:
        spelled = map(str.capitalize, atoms.symbols.words)
        symbols = tuple(word if word in tables.SYMB2Z else "" for word in spelled)
        columns.append(string_attr(attrs.Elements, Labels(atoms.symbols.codes.copy(), symbols)))
    return columns
