"""The bonds between residues of beads: by the names of a backbone, or else by repetition."""

from __future__ import annotations

import numpy as np

from ...model.arrays import changes
from ...model.system import Ints, Mask
from ..elements.names import words
from .chemistry import best_within
from .copies import Copies
from .naming import Naming
from .polymers import CONTACT, ENOUGH_LINKS, chain_links, repeated_links
from .space import Sample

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
#: Without residue numbers that count on, a bond must be shorter, since two ends may just touch.
_UNNUMBERED = 0.73
_CYSTEINES, _SULFURS, _LONGEST_DISULFIDE = words("CYS CYX SX"), words("SC1 BSG"), 3.2


def links_among_beads(
    may_join: Mask, is_bead: Mask, naming: Naming, copies: Copies, sample: Sample
) -> Ints:
    """Join the residues of the particles that `may_join`, which may have the names of atoms."""
    names, resnames, follows = naming.names, naming.resnames, naming.follows
    found = []
    # Per residue: whether names decide about its link to the one before.
    is_named, ends_chain = np.zeros((2, len(copies.sizes)), dtype=bool)
    for last, first, longest in _BACKBONES:
        lasts, firsts = (
            _per_residue(may_join & names.where(n.__eq__), copies) for n in (last, first)
        )
        has_both = (lasts[:-1] >= 0) & (firsts[1:] >= 0) & ~is_named[1:]
        pairs = np.stack([lasts[:-1], firsts[1:]], axis=1)[has_both]
        limits = np.where(follows[1:][has_both], longest, longest * _UNNUMBERED)
        links = pairs[sample.lengths(pairs) < limits]
        found += [links, _closing_rings(links, lasts, firsts, copies, sample, longest)]
        is_named[1:] |= has_both
        ends_chain |= lasts >= 0
    # What follows the end of a chain is another molecule, however near it lies.
    is_named[1:] |= ends_chain[:-1]

    is_sulfur = may_join & names.where(_SULFURS.__contains__)
    is_sulfur &= resnames.where(lambda name: name.upper() in _CYSTEINES)[copies.resindices]
    pairs = sample.main.close_pairs(np.flatnonzero(is_sulfur), CONTACT)
    lengths = sample.lengths(pairs)
    is_close = lengths < _LONGEST_DISULFIDE
    pairs, lengths = pairs[is_close], lengths[is_close]
    found.append(pairs[best_within(pairs, lengths, is_sulfur.astype(np.int8))])

    n_beads = copies.count(may_join)
    singles = np.flatnonzero(may_join & (n_beads == 1)[copies.resindices])
    found.append(chain_links(singles, is_bead, is_named, copies, sample))
    found.append(repeated_links(may_join, n_beads, is_named, copies, sample))
    return np.concatenate(found).astype(np.int32)


def _per_residue(is_so: Mask, copies: Copies) -> Ints:
    """Return a marked atom of each residue, or -1."""
    atoms = np.full(len(copies.sizes), -1)
    atoms[copies.resindices[is_so]] = np.flatnonzero(is_so)
    return atoms


def _closing_rings(
    links: Ints, lasts: Ints, firsts: Ints, copies: Copies, sample: Sample, longest: float
) -> Ints:
    """Return the links from the end of a chain back to its start."""
    residues = copies.resindices[links[:, 0]]
    begins = residues[changes(residues - np.arange(len(residues)))]
    ends = residues[changes((residues - np.arange(len(residues)))[::-1])[::-1]] + 1
    pairs = np.stack([firsts[begins], lasts[ends]], axis=1)[ends - begins >= ENOUGH_LINKS]
    pairs = pairs[(pairs >= 0).all(axis=1)]
    return pairs[sample.lengths(pairs) < longest * _UNNUMBERED]
