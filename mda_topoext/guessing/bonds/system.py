"""The guess for a whole system: atoms, then beads. Virtual sites get no bonds, as in a TPR."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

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
from .loose_ends import tell_of_breaks, tell_of_pieces
from .particles import identify
from .space import Frame, Sample


@dataclass(frozen=True, eq=False)
class Structure:
    #: Per atom.
    names: Labels
    resindices: Ints
    #: Per residue.
    resnames: Labels
    #: Per residue: whether its number is the next in the chain of the residue before it.
    follows: Mask
    #: Per atom, the element that a file states, or "".
    elements: Labels | None = None


def guess(
    structure: Structure,
    frames: Sequence[Frame],
    known: Ints | None = None,
    settled: Mask | None = None,
) -> tuple[Ints, tuple[Concern, ...]]:
    """Return the bonds, sorted and with the lower index first, and the doubts about them.

    Of an even number of `frames` the last is left out. The `known` bonds are part of the result.
    Atoms that are `settled` get no other bonds and no concerns.
    """
    if not len(structure.names):
        return no_rows(2), ()
    structure = replace(
        structure, names=_distinct(structure.names), resnames=_distinct(structure.resnames)
    )
    doubts = Doubts()
    bonds = _in_any_order(structure, frames, doubts)
    if known is not None or settled is not None:
        bonds = fill_in(bonds, doubts, structure.resindices, known, settled)
    return _sorted(bonds), doubts.concerns(
        structure.names, structure.resnames, structure.resindices
    )


def _distinct(labels: Labels) -> Labels:
    return labels if len(set(labels.words)) == len(labels.words) else Labels.join([labels])


def _sorted(bonds: Ints) -> Ints:
    keys = pair_keys(bonds)
    keys.sort(kind="stable")  # which is quick on the long runs that are in order already
    keys = keys[np.diff(keys, prepend=-1) > 0]
    return np.stack([(keys >> 32).astype(np.int32), keys.astype(np.int32)], axis=1)


def _in_any_order(structure: Structure, frames: Sequence[Frame], doubts: Doubts) -> Ints:
    """Bring the atoms of each residue together, and leave out residues without atoms."""
    resindices = structure.resindices
    is_used = np.bincount(resindices, minlength=len(structure.resnames)) > 0
    if is_used.all() and not (resindices[1:] < resindices[:-1]).any():
        return _guess(structure, Sample(frames), doubts)
    order = np.argsort(resindices, kind="stable")
    in_order = Structure(
        structure.names.take(order),
        (np.cumsum(is_used) - 1)[resindices[order]],
        structure.resnames.take(np.flatnonzero(is_used)),
        structure.follows[is_used],
        None if structure.elements is None else structure.elements.take(order),
    )
    found = Doubts()
    bonds = _guess(in_order, Sample([Frame(f.positions[order], f.cell) for f in frames]), found)
    doubts.extend(found, order.take)
    return lower_end_first(order[bonds])


def _guess(structure: Structure, sample: Sample, doubts: Doubts) -> Ints:
    names, resnames, stated = structure.names, structure.resnames, structure.elements
    codes = names.codes if stated is None else names.codes * len(stated.words) + stated.codes
    copies = Copies.by_names(structure.resindices, resnames.codes, codes)
    particles = identify(names, resnames, stated, copies, sample)
    atoms, is_bead, is_solvent = particles.atoms, particles.is_bead, particles.is_solvent

    found = [no_rows(2)]
    if atoms.is_atom.any():
        inside, is_judged = bonds_inside(atoms, copies, sample, doubts)
        links = Links(atoms, copies, sample, inside, is_solvent).find(is_judged, doubts)
        found = [np.concatenate([inside, links])]
        tell_of_pieces(atoms, names, copies, is_judged, found[0], doubts)
        tell_of_breaks(atoms, names, copies, structure.follows, found[0], doubts)
        # An atom that is a residue and has no bond may be a bead, as in a trace of alpha carbons.
        is_single = (copies.sizes == 1)[copies.resindices] & atoms.is_atom & ~is_solvent
        is_single[links] = False
    else:
        is_single = atoms.is_atom
    if is_bead.any():
        of_beads = copies.only(copies.count(is_bead) > 1)
        found.append(bonds_among_beads(is_bead, of_beads, sample))
    may_join = (is_bead | is_single) & ~is_solvent
    found.append(links_among_beads(may_join, names, resnames, structure.follows, copies, sample))
    doubts.add(Doubt.BEADS, np.flatnonzero(is_bead & ~is_solvent))
    doubts.add(Doubt.BEADS, found[-1])

    doubts.add(Doubt.UNKNOWN, particles.unknown)
    if not np.isfinite(sample.main.positions).all():
        doubts.add(
            Doubt.NO_POSITION, np.flatnonzero(~np.isfinite(sample.main.positions).all(axis=1))
        )
    return np.concatenate(found)
