"""The guess for a whole system: atoms, then beads. Virtual sites get no bonds, as in a TPR."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...model.arrays import lower_end_first, pair_keys
from ...model.system import Ints, Labels, Mask, no_rows
from ..elements import Concern
from .bead_links import links_among_beads
from .beads import bonds_among_beads
from .copies import Copies
from .doubts import Doubt, Doubts
from .given import fill_in
from .inside import bonds_inside
from .links import Links
from .loose_ends import mend_breaks, tell_of_pieces, tell_of_rods
from .naming import Naming
from .particles import identify
from .space import Frame, Sample


def guess(
    naming: Naming,
    frames: Sequence[Frame],
    known: Ints | None = None,
    settled: Mask | None = None,
) -> tuple[Ints, tuple[Concern, ...]]:
    """Return the bonds, sorted and with the lower index first, and the doubts about them.

    Of an even number of `frames` the last is left out. The `known` bonds are part of the result.
    Atoms that are `settled` get no other bonds and no concerns.
    """
    if not len(naming.names):
        return no_rows(2), ()
    naming = replace(naming, names=_distinct(naming.names), resnames=_distinct(naming.resnames))
    doubts = Doubts()
    bonds = _in_any_order(naming, frames, doubts)
    if known is not None or settled is not None:
        bonds = fill_in(bonds, doubts, naming.resindices, known, settled)
    return _sorted(bonds), doubts.concerns(naming.names, naming.resnames, naming.resindices)


def _distinct(labels: Labels) -> Labels:
    return labels if len(set(labels.words)) == len(labels.words) else Labels.join([labels])


def _sorted(bonds: Ints) -> Ints:
    keys = pair_keys(bonds)
    keys.sort(kind="stable")  # which is quick on the long runs that are in order already
    keys = keys[np.diff(keys, prepend=-1) > 0]
    return np.stack([(keys >> 32).astype(np.int32), keys.astype(np.int32)], axis=1)


def _in_any_order(naming: Naming, frames: Sequence[Frame], doubts: Doubts) -> Ints:
    if naming.is_in_order():
        return _guess(naming, Sample(frames), doubts)
    in_order, order = naming.in_order()
    found = Doubts()
    bonds = _guess(in_order, Sample([Frame(f.positions[order], f.cell) for f in frames]), found)
    doubts.extend(found, order.take)
    return lower_end_first(order[bonds])


def _guess(naming: Naming, sample: Sample, doubts: Doubts) -> Ints:
    names, stated = naming.names, naming.elements
    codes = names.codes if stated is None else names.codes * len(stated.words) + stated.codes
    copies = Copies.by_names(naming.resindices, naming.resnames.codes, codes)
    particles = identify(naming, copies, sample)
    doubts.add(Doubt.UNKNOWN, particles.unknown)
    if not (is_finite := np.isfinite(sample.main.positions)).all():
        doubts.add(Doubt.NO_POSITION, np.flatnonzero(~is_finite.all(axis=1)))
    atoms, is_bead, is_solvent = particles.atoms, particles.is_bead, particles.is_solvent

    bonds = no_rows(2)
    # An atom that is a residue and has no bond may be a bead, as in a trace of alpha carbons.
    is_single = (copies.sizes == 1)[copies.resindices] & atoms.is_atom
    if atoms.is_atom.any():
        inside, is_judged = bonds_inside(atoms, copies, sample, doubts)
        links = Links(atoms, copies, sample, inside, is_solvent).find(is_judged, doubts)
        is_single[links] = False
        bonds = np.concatenate([inside, links])
        tell_of_pieces(atoms, names, copies, is_judged, bonds, doubts)
        tell_of_rods(atoms, copies, sample, doubts)
        bonds = np.concatenate([bonds, mend_breaks(atoms, naming, copies, sample, bonds, doubts)])
    if not (may_join := (is_bead | is_single) & ~is_solvent).any() and not is_bead.any():
        return bonds
    inside = bonds_among_beads(is_bead, names, copies.only(copies.count(is_bead) > 1), sample)
    links = links_among_beads(may_join, is_bead, naming, copies, sample)
    doubts.add(Doubt.BEADS, np.flatnonzero(is_bead & ~is_solvent))
    doubts.add(Doubt.BEADS, np.concatenate([inside, links]))
    return np.concatenate([bonds, inside, links])
