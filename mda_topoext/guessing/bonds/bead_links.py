"""The bonds between residues of beads: by the names of a backbone, or else by repetition."""

from __future__ import annotations

import numpy as np

from ...model.arrays import changes, packed
from ...model.system import Floats, Ints, Labels, Mask, no_rows
from ..elements.names import words
from .beads import MOST_SPREAD
from .chemistry import best_within
from .copies import Copies
from .space import Sample, median, spread

# Lengths are in Å.
#: A bead, the bead of the next residue that it is bonded to, and the longest such bond.
_BACKBONES = (
    ("BB", "BB", 5.5),  # Martini proteins
    ("BAS", "BAS", 5.5),
    ("BB3", "BB1", 5.5),  # Martini nucleic acids
    ("GO", "GN", 4.5),  # SIRAH proteins
    ("O3'", "PX", 5.5),  # SIRAH nucleic acids
    ("C1X", "PX", 6.5),
)
_CYSTEINES, _SULFURS, _LONGEST_DISULFIDE = words("CYS CYX SX"), words("SC1 BSG"), 3.2
#: Beads that are not bonded rarely come closer than this.
_CONTACT = 4.2
#: The longest bond between residues of several beads whose names say nothing.
_LONGEST_LINK = 5.5
#: So many links of one kind are no coincidence.
_ENOUGH_LINKS = 4
#: The bonds of a chain of single beads are this near to their median,
_EVEN = 0.35
#: which is at most this many times the distance to a bead's nearest neighbour.
_NEIGHBOURLY = 1.5
_BEADS_SAMPLED = 2000


def links_among_beads(
    is_bead: Mask, names: Labels, resnames: Labels, follows: Mask, copies: Copies, sample: Sample
) -> Ints:
    """Join the residues of the marked beads. `follows` marks those numbered after the last one."""
    if not is_bead.any():
        return no_rows(2)
    found, is_named = [], np.zeros(len(copies.sizes), dtype=bool)
    for last, first, longest in _BACKBONES:
        lasts, firsts = (
            _per_residue(is_bead & names.where(n.__eq__), copies) for n in (last, first)
        )
        has_both = (lasts[:-1] >= 0) & (firsts[1:] >= 0) & ~is_named[1:]
        pairs = np.stack([lasts[:-1], firsts[1:]], axis=1)[has_both]
        limits = np.where(follows[1:][has_both], longest, longest - 1)
        links = pairs[sample.lengths(pairs) < limits]
        found += [links, _closing_rings(links, lasts, firsts, copies, sample)]
        is_named[1:] |= has_both

    is_sulfur = is_bead & names.where(_SULFURS.__contains__)
    is_sulfur &= resnames.where(lambda name: name.upper() in _CYSTEINES)[copies.resindices]
    pairs = sample.main.close_pairs(np.flatnonzero(is_sulfur), _CONTACT)
    lengths = sample.lengths(pairs)
    is_close = lengths < _LONGEST_DISULFIDE
    pairs, lengths = pairs[is_close], lengths[is_close]
    found.append(pairs[best_within(pairs, lengths, is_sulfur.astype(np.int8))])

    n_beads = copies.count(is_bead)
    found.append(
        _chains(
            np.flatnonzero(is_bead & (n_beads == 1)[copies.resindices]), is_named, copies, sample
        )
    )
    found.append(_repeated(is_bead, n_beads, is_named, copies, sample))
    return np.concatenate(found).astype(np.int32)


def _per_residue(is_so: Mask, copies: Copies) -> Ints:
    """Return a marked atom of each residue, or -1."""
    atoms = np.full(len(copies.sizes), -1)
    atoms[copies.resindices[is_so]] = np.flatnonzero(is_so)
    return atoms


def _closing_rings(links: Ints, lasts: Ints, firsts: Ints, copies: Copies, sample: Sample) -> Ints:
    """Return the links from the end of a chain back to its start."""
    residues = copies.resindices[links[:, 0]]
    begins = residues[changes(residues - np.arange(len(residues)))]
    ends = residues[changes((residues - np.arange(len(residues)))[::-1])[::-1]] + 1
    pairs = np.stack([firsts[begins], lasts[ends]], axis=1)[ends - begins >= _ENOUGH_LINKS]
    pairs = pairs[(pairs >= 0).all(axis=1)]
    return pairs[sample.lengths(pairs) < _CONTACT]


def _chains(beads: Ints, is_named: Mask, copies: Copies, sample: Sample) -> Ints:
    """Join residues of one bead that follow each other, if they are evenly spaced neighbours."""
    pairs = np.stack([beads[:-1], beads[1:]], axis=1)
    residues = copies.resindices[pairs]
    is_next = (residues[:, 1] == residues[:, 0] + 1) & ~is_named[residues[:, 1]]
    pairs = pairs[is_next]
    if not len(pairs):
        return pairs
    measured = sample.all_lengths(pairs)
    lengths = median(measured)
    is_short = lengths < _NEIGHBOURLY * _spacing(beads, lengths, sample)
    is_short &= spread(measured) < MOST_SPREAD * lengths
    # In a liquid, a few beads that follow each other are neighbours by chance.
    is_short &= _hold_for_most(pair_classes(pairs, copies), is_short)
    if not is_short.any():
        return no_rows(2)
    usual = np.median(lengths[is_short])
    if usual > _CONTACT and is_short.sum() < _ENOUGH_LINKS:
        return no_rows(2)
    return pairs[is_short & (lengths < (1 + _EVEN) * usual)]


def _spacing(beads: Ints, lengths: Floats, sample: Sample) -> float:
    """Return the usual distance from a bead to its nearest neighbour, or that of a contact."""
    reach = min(float(np.median(lengths)), 4 * _CONTACT)
    is_sampled = np.zeros(len(beads), dtype=bool)
    is_sampled[:: len(beads) // _BEADS_SAMPLED + 1] = True
    pairs = sample.main.close_pairs(beads, reach, is_sampled)
    nearest = np.full(len(sample.main.positions), reach)
    np.minimum.at(nearest, pairs.ravel(), np.repeat(sample.main.lengths(pairs), 2))
    return max(float(np.median(nearest[beads[is_sampled]])), _CONTACT)


def pair_classes(pairs: Ints, copies: Copies) -> Ints:
    """Give one number to the pairs between the same two kinds of residues."""
    return np.unique(packed(*copies.kinds_of(pairs).T), return_inverse=True)[1]


def _hold_for_most(classes: Ints, is_so: Mask) -> Mask:
    return (2 * np.bincount(classes, is_so) >= np.bincount(classes))[classes]


def _repeated(is_bead: Mask, n_beads: Ints, is_named: Mask, copies: Copies, sample: Sample) -> Ints:
    """Join residues that follow each other, by the two beads that are close in most such pairs."""
    is_open = (n_beads[:-1] > 0) & (n_beads[1:] > 0) & (n_beads[:-1] + n_beads[1:] > 2)
    before = np.flatnonzero(is_open & ~is_named[1:])
    if not len(before):
        return no_rows(2)
    steps = np.stack([copies.firsts[before], copies.firsts[before + 1]], axis=1)
    step_classes = np.full(len(n_beads), -1)
    step_classes[before] = pair_classes(steps, copies)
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
        means < np.where(counts >= _ENOUGH_LINKS, _LONGEST_LINK, _CONTACT)
    )
    # Of the pairs of beads between two kinds of residues, the most frequent and shortest wins.
    order = np.flatnonzero(is_link)
    order = order[np.lexsort([means[order] - counts[order] / chances[order], keys[order, 0]])]
    return pairs[np.isin(classes, order[changes(keys[order, 0])])]
