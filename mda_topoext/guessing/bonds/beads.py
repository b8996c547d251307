"""The bonds inside a residue of beads: the shortest and steadiest that join it, and its rings."""

from __future__ import annotations

import numpy as np

from ...model.arrays import pair_keys, unique_terms
from ...model.graph import joining_links
from ...model.system import Ints, Labels, Mask, no_rows
from ..elements.names import words
from .copies import Copies
from .space import Sample, median, spread

# Lengths are in Å.
_REACH = 6.5
#: A model with larger beads has bonds up to this many times its usual one.
_STRETCH = 1.5
#: A distance that varies counts as longer by this many times its spread,
_COST_OF_SPREAD = 2.0
#: and so does one between beads that do not follow each other in the file, while there are few.
_COST_OF_JUMP = 1.0
#: The places where Martini's lipids branch. The order in the file does not show them.
_BRANCHES = (
    ("PO4", "GL1 AM1"),
    ("GL1 AM1", "C1A D1A T1A"),
    ("GL2 AM2", "C1B D1B T1B"),
)
#: Beads that are not bonded keep further apart than this.
_LONGEST_IN_RING = 3.6
_SPREAD_IN_RING = 0.2
#: The bond that closes a ring is at most this many times as long as one beside it, or short.
_EVEN_RING, _ALWAYS_IN_RING = 1.15, 2.35
#: The spread of a bond is a smaller share of its length than this.
MOST_SPREAD = 0.2
#: A residue up to this size is one molecule. A larger one may be a whole melt.
_LARGEST_MOLECULE = 50


def bonds_among_beads(is_bead: Mask, names: Labels, copies: Copies, sample: Sample) -> Ints:
    """Return the bonds inside the residues of `copies`."""
    beads = copies.atoms_of(copies.sampled)
    beads = beads[is_bead[beads]]
    in_order = np.stack([beads[:-1], beads[1:]], axis=1)
    in_order = in_order[copies.are_inside(in_order)]
    if not len(in_order):
        return no_rows(2)
    pairs = sample.main.close_pairs(beads, _REACH)
    pairs = copies.in_models(np.concatenate([pairs[copies.are_inside(pairs)], in_order]))
    pairs = unique_terms(pairs)
    lengths, spreads, counts = np.empty((3, len(pairs)), dtype=np.float32)
    for rows, measured in copies.measure(pairs, sample):
        lengths[rows], spreads[rows] = median(measured), spread(measured)
        counts[rows] = measured.shape[1]

    is_jump = pairs[:, 1] - pairs[:, 0] > 1
    longest = max(_REACH, _STRETCH * float(np.median(sample.main.lengths(in_order))))
    is_small = copies.sizes[copies.resindices[pairs[:, 0]]] <= _LARGEST_MOLECULE
    may_bond = is_small | ((lengths < longest) & (spreads < MOST_SPREAD * lengths))
    costs = lengths + _COST_OF_SPREAD * spreads + _COST_OF_JUMP * is_jump / np.sqrt(counts)
    for trunks, branches in _BRANCHES:
        is_trunk, is_branch = (names.where(words(each).__contains__) for each in (trunks, branches))
        costs[is_trunk[pairs[:, 0]] & is_branch[pairs[:, 1]]] = 0
    order = np.flatnonzero(may_bond)
    tree = joining_links(no_rows(2), pairs[order[np.argsort(costs[order])]], len(is_bead))

    longest_at = np.zeros(len(is_bead), dtype=np.float32)
    in_tree = lengths[np.searchsorted(pair_keys(pairs), pair_keys(tree))]
    np.maximum.at(longest_at, tree.ravel(), np.repeat(in_tree, 2))
    in_ring = np.clip(_EVEN_RING * longest_at[pairs].max(axis=1), _ALWAYS_IN_RING, _LONGEST_IN_RING)
    rings = pairs[(lengths < in_ring) & (spreads < _SPREAD_IN_RING)]
    return copies.tiled(unique_terms(np.concatenate([tree, rings])))
