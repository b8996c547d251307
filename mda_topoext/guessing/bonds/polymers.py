"""The links of chains of beads whose names say nothing: what repeats from residue to residue."""

from __future__ import annotations

import numpy as np

from ...model.arrays import changes, packed
from ...model.system import Floats, Ints, Mask, no_rows
from .beads import MOST_SPREAD
from .copies import Copies
from .space import Frame, Sample, median, spread

# Lengths are in Å.
#: Beads that are not bonded rarely come closer than this.
CONTACT = 4.2
#: So many links of one kind are no coincidence.
ENOUGH_LINKS = 4
#: The longest usual bond between residues of several beads.
_LONGEST_LINK = 5.5
#: A bond in a chain of single beads is at most this many times their median,
_EVEN = 1.35
#: and this many times the usual distance from a bead to its nearest neighbour.
_NEIGHBOURLY = 1.5
#: On a lattice, a bead has at least so many neighbours at the same distance, to within this.
_LATTICE_NEIGHBOURS, _SAME_DISTANCE = 5, 0.03
_BEADS_SAMPLED = 2000


def chain_links(beads: Ints, is_bead: Mask, is_named: Mask, copies: Copies, sample: Sample) -> Ints:
    """Join residues of one bead that follow each other, if they are evenly spaced neighbours.

    Those of `beads` that are not `is_bead` have the names of atoms.
    """
    pairs = np.stack([beads[:-1], beads[1:]], axis=1)
    residues = copies.resindices[pairs]
    pairs = pairs[(residues[:, 1] == residues[:, 0] + 1) & ~is_named[residues[:, 1]]]
    if not len(pairs):
        return pairs
    measured = sample.all_lengths(pairs)
    lengths = median(measured)
    spacing, is_lattice = _packing(beads, lengths, sample.main)
    is_short = (lengths < _NEIGHBOURLY * spacing) & (spread(measured) < MOST_SPREAD * lengths)
    # In a liquid, a few beads that follow each other are neighbours by chance.
    classes = _classes(pairs, copies)
    is_short &= (2 * np.bincount(classes, is_short) >= np.bincount(classes))[classes]
    if is_lattice or not is_short.any():
        return no_rows(2)
    usual = np.median(lengths[is_short])
    if is_short.sum() < ENOUGH_LINKS and (usual > CONTACT or not is_bead[pairs[is_short]].all()):
        return no_rows(2)
    return pairs[is_short & (lengths < _EVEN * usual)]


def _packing(beads: Ints, steps: Floats, frame: Frame) -> tuple[float, bool]:
    """Return the usual distance to the nearest neighbour, and whether the beads form a lattice."""
    reach = min(float(np.median(steps)), 4 * CONTACT) + _SAME_DISTANCE
    is_sampled = np.zeros(len(beads), dtype=bool)
    is_sampled[:: len(beads) // _BEADS_SAMPLED + 1] = True
    pairs = frame.close_pairs(beads, reach, is_sampled)
    ends, lengths = pairs.ravel(), np.repeat(frame.lengths(pairs), 2)
    nearest = np.full(len(frame.positions), reach)
    np.minimum.at(nearest, ends, lengths)
    n_nearest = np.bincount(ends[lengths < nearest[ends] + _SAME_DISTANCE], minlength=len(nearest))
    spacing, n_usual = (float(np.median(each[beads[is_sampled]])) for each in (nearest, n_nearest))
    return max(spacing, CONTACT), n_usual >= _LATTICE_NEIGHBOURS


def _classes(pairs: Ints, copies: Copies) -> Ints:
    """Give one number to the pairs between the same two kinds of residues."""
    return np.unique(packed(*copies.kinds_of(pairs).T), return_inverse=True)[1]


def repeated_links(
    is_bead: Mask, n_beads: Ints, is_named: Mask, copies: Copies, sample: Sample
) -> Ints:
    """Join residues that follow each other, by the two beads that are close in most such pairs."""
    is_open = (n_beads[:-1] > 0) & (n_beads[1:] > 0) & (n_beads[:-1] + n_beads[1:] > 2)
    before = np.flatnonzero(is_open & ~is_named[1:])
    if not len(before):
        return no_rows(2)
    steps = np.stack([copies.firsts[before], copies.firsts[before + 1]], axis=1)
    step_classes = np.full(len(n_beads), -1)
    step_classes[before] = _classes(steps, copies)
    n_steps = np.bincount(step_classes[before])

    is_searched = copies.holding(steps)[copies.resindices] & is_bead
    pairs = sample.main.close_pairs(np.flatnonzero(is_searched), _LONGEST_LINK + 1)
    residues = copies.resindices[pairs]
    pairs = pairs[(residues[:, 1] == residues[:, 0] + 1) & (step_classes[residues[:, 0]] >= 0)]
    measured = sample.all_lengths(pairs)
    lengths = median(measured)
    is_steady = (spread(measured) < MOST_SPREAD * lengths) & (lengths < _LONGEST_LINK + 1)
    pairs, lengths = pairs[is_steady], lengths[is_steady]
    if not len(pairs):
        return pairs

    residues = copies.resindices[pairs]
    keys = np.column_stack([step_classes[residues[:, 0]], pairs - copies.firsts[residues]])
    keys, classes, counts = np.unique(keys, axis=0, return_inverse=True, return_counts=True)
    classes, chances = classes.ravel(), n_steps[keys[:, 0]]
    means = np.bincount(classes, lengths) / counts
    is_link = (2 * counts >= chances) & (
        means < np.where(counts >= ENOUGH_LINKS, _LONGEST_LINK, CONTACT)
    )
    # Of the pairs of beads between two kinds of residues, the most frequent and shortest wins.
    order = np.flatnonzero(is_link)
    order = order[np.lexsort([means[order] - counts[order] / chances[order], keys[order, 0]])]
    return pairs[np.isin(classes, order[changes(keys[order, 0])])]
