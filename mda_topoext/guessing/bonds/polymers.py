"""The links of chains of beads whose names say nothing: what repeats from residue to residue."""

from __future__ import annotations

import numpy as np

from ...model.arrays import changes, packed, ranges
from ...model.system import Floats, Ints, Mask, no_rows
from .beads import MOST_SPREAD
from .copies import Copies
from .inside import span_an_angle
from .space import Frame, Sample, are_among, median, spread

# Lengths are in Å.
#: Beads that are not bonded rarely come closer than this.
CONTACT = 4.2
#: So many links of one kind are no coincidence.
ENOUGH_LINKS = 4
#: Between residues of several beads: the longest mean length of a link, and the longest link.
_LONGEST_LINK, _STRETCHED_LINK = 5.5, 6.5
#: Among dimers, every other residue is linked to the next.
_SHARE_LINKED = 0.45
#: A bond in a chain of single beads is at most this many times their median,
_EVEN = 1.35
#: and this many times the usual distance from a bead to its nearest neighbour.
_NEIGHBOURLY = 1.5
#: On a lattice, a bead has at least so many neighbours at the same distance, to within this.
_LATTICE_NEIGHBOURS, _SAME_DISTANCE = 5, 0.03
#: Branches are looked for in so many frames, if next to no other neighbours stay together.
_FRAMES_FOR_BRANCHES, _SHARE_STAYING = 5, 0.1
_BEADS_SAMPLED, _STEPS_SAMPLED = 2000, 400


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
    is_short &= (np.bincount(classes, is_short) >= _SHARE_LINKED * np.bincount(classes))[classes]
    if is_lattice or not is_short.any():
        return no_rows(2)
    usual = np.median(lengths[is_short])
    if is_short.sum() < ENOUGH_LINKS and (usual > CONTACT or not is_bead[pairs[is_short]].all()):
        return no_rows(2)
    links = pairs[is_short & (lengths < _EVEN * usual)]
    return np.concatenate([links, _cross_links(links, float(usual), sample)])


def _cross_links(links: Ints, usual: float, sample: Sample) -> Ints:
    """Find rings and branches: pairs in chains that keep a bond's length while the others part."""
    if len(sample) < _FRAMES_FOR_BRANCHES:
        return no_rows(2)
    pairs = sample.main.close_pairs(np.unique(links), _EVEN * usual)
    pairs = pairs[~are_among(pairs, links)]
    pairs = pairs[~span_an_angle(pairs, links, len(sample.main.positions))]
    measured = sample.all_lengths(pairs)
    is_kept = ((measured < _EVEN * usual) & (measured > usual / _EVEN)).all(axis=1)
    # In a glass, a folded chain or a short run, neighbours stay so without any bond.
    stays = (median(measured) < _NEIGHBOURLY * usual) & ~is_kept
    n_parted = len(pairs) - is_kept.sum() - stays.sum()
    return pairs[is_kept] if stays.sum() < _SHARE_STAYING * n_parted else no_rows(2)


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
    classes = _classes(steps, copies)
    counts = np.bincount(classes)
    turns = np.empty_like(classes)
    turns[np.argsort(classes, kind="stable")] = ranges(np.zeros_like(counts), counts)
    # Not every n-th, which could hit the ends of chains alone.
    is_sampled = turns < _STEPS_SAMPLED
    sampled_classes = np.full(len(n_beads), -1)
    sampled_classes[before[is_sampled]] = classes[is_sampled]

    members = np.flatnonzero(copies.holding(steps[is_sampled])[copies.resindices] & is_bead)
    pairs = sample.main.close_pairs(members, _STRETCHED_LINK)
    residues = copies.resindices[pairs]
    pairs = pairs[(residues[:, 1] == residues[:, 0] + 1) & (sampled_classes[residues[:, 0]] >= 0)]
    winners = _usual_links(pairs, sampled_classes, copies, sample)
    places = np.full((len(counts), 2), -1)
    places[winners[:, 0]] = winners[:, 1:]
    links = (steps + places[classes])[places[classes, 0] >= 0]
    return links[_are_steady(sample.all_lengths(links))]


def _usual_links(pairs: Ints, step_classes: Ints, copies: Copies, sample: Sample) -> Ints:
    """Return rows of a class of steps, and the places of the linked beads in their residues."""
    measured = sample.all_lengths(pairs)
    is_steady = _are_steady(measured)
    pairs, lengths = pairs[is_steady], median(measured)[is_steady]
    if not len(pairs):
        return no_rows(3)
    residues = copies.resindices[pairs]
    keys = np.column_stack([step_classes[residues[:, 0]], pairs - copies.firsts[residues]])
    keys, inverse, counts = np.unique(keys, axis=0, return_inverse=True, return_counts=True)
    shares = counts / np.bincount(step_classes[step_classes >= 0])[keys[:, 0]]
    means = np.bincount(inverse.ravel(), lengths) / counts
    longest = np.where(counts >= ENOUGH_LINKS, _LONGEST_LINK, CONTACT)
    # The most frequent and shortest pair wins.
    order = np.flatnonzero((shares >= _SHARE_LINKED) & (means < longest))
    order = order[np.lexsort((means[order] - shares[order], keys[order, 0]))]
    return keys[order[changes(keys[order, 0])]]


def _are_steady(measured: Floats) -> Mask:
    lengths = median(measured)
    return (spread(measured) < MOST_SPREAD * lengths) & (lengths < _STRETCHED_LINK)
