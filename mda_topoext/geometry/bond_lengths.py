"""Judging from their lengths whether bonds belong to a set of coordinates."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..model.arrays import packed, pair_keys
from ..model.graph import fragment_labels
from ..model.system import Floats, Ints, Labels, Mask
from .bond_limits import IN_NETWORK, Sites, Springs, unbonded
from .length_history import LengthHistory

# A piece is a set of atoms that bonds of normal length hold together, and a link is a long bond
# between two pieces. Wrong bonds give about one link per piece; an elastic network gives many more.
_LINKS_PER_PIECE_IN_NETWORK = 1.5
# The bonds are few if less than this share of the atoms has one. One-atom residues do not count.
_FEW = 0.25
# Few bonds belong to another system if they leave this share of their residues in pieces.
_BROKEN_RESIDUES = 0.25
# So few residues with bonds say nothing of what is usual for their name.
_HANDFUL_OF_RESIDUES = 10

# A strained bond is right, but long because the structure is not minimised yet. Its greatest length
# in Å: CHARMM-GUI leaves bonds of up to 3.2 where a lipid's tail pierces a ring.
_LONGEST_STRAINED = 3.5
# The same where the rest length is known, in Å above that.
_MOST_STRAIN = 2.3
# The share of all bonds that may be strained beyond the limit for their atoms.
_STRAINED_SHARE = 0.005
# The share that may be strained at all. Constraints that were never applied are often a bit long.
_WIDE_SHARE = 0.2
# In a TPR's own coordinates, a strained bond may have this many times its rest length.
_REST_LENGTHS_AT_START = 3.5
# So many long copies of one bond, such as CA-CB of ALA, are no accident.
_FEWEST_FOR_A_PATTERN = 3


@dataclass(frozen=True, eq=False)
class Judgement:
    """Per bond: its greatest plausible length, and the verdict if its length is not plausible."""

    limits: Floats
    #: Long, but a band of an elastic network.
    in_network: Mask
    #: Long, but only as in a structure that is not minimised yet.
    strained: Mask
    too_long: Mask
    too_short: Mask
    #: Whether the bonds seem to be a smaller system's: they are few, and leave residues in pieces.
    stray: bool

    @property
    def faulty(self) -> Mask:
        return self.too_long | self.too_short


def judge(
    bonds: Ints,
    history: LengthHistory,
    sites: Sites,
    general: Floats,
    springs: Springs | None = None,
    at_start: bool = False,
) -> Judgement:
    """Sort the bonds that are above their limits. `at_start` is for a TPR's own coordinates."""
    lengths = history.greatest
    limits = general if springs is None else springs.limits(general)
    rest = np.full(len(bonds), np.nan) if springs is None else springs.rest
    is_long = lengths > limits
    are_few = _are_few(bonds, sites)
    may_be_band = is_long & np.isnan(rest) & (lengths <= np.maximum(IN_NETWORK, 2 * limits))
    if are_few:
        # Without the short bonds of whole molecules around them, wrong bonds can look like a
        # network. So ask for more evidence: real bands join sites of one name.
        may_be_band &= _join_like_sites(bonds, sites)
    in_network = _network(bonds, is_long, may_be_band, len(sites))
    is_long = (is_long & ~in_network) | history.swollen
    if at_start and springs is not None:
        is_excused = _may_be_a_start(lengths[is_long], rest[is_long], general[is_long], len(bonds))
    else:
        is_excused = _looks_unminimised(history, is_long, rest, limits, general)
        is_excused = is_excused and not _have_a_pattern(bonds, is_long & (lengths > general), sites)
    return Judgement(
        np.where(history.swollen, np.minimum(limits, history.high), limits),
        in_network,
        strained=is_long & is_excused,
        too_long=is_long & (not is_excused),
        too_short=history.shrunk & ~is_long,
        stray=are_few and _stop_inside_residues(bonds, sites),
    )


def _ceilings(rest: Floats) -> Floats:
    """Return the greatest length at which each bond can count as strained."""
    return np.where(np.isnan(rest), _LONGEST_STRAINED, rest + _MOST_STRAIN)


def _looks_unminimised(
    history: LengthHistory, is_long: Mask, rest: Floats, limits: Floats, general: Floats
) -> bool:
    """Tell whether the long bonds are rare, only a little long, and gone by the last frame."""
    lengths, n_bonds = history.greatest, len(is_long)
    relaxes = (history.worst_frames == 0) & ((history.last <= limits) | (history.n_frames == 1))
    return bool(
        (relaxes & (lengths <= _ceilings(rest)))[is_long].all()
        and not history.swollen.any()
        and is_long.sum() <= _WIDE_SHARE * n_bonds
        and (is_long & (lengths > general)).sum() <= _STRAINED_SHARE * n_bonds
    )


def _may_be_a_start(lengths: Floats, rest: Floats, general: Floats, n_bonds: int) -> bool:
    """Tell whether these long bonds are plausible in the coordinates that a run starts from.

    A TPR's own coordinates belong to its atoms, so more is allowed: programs that build
    coarse-grained systems ignore rest lengths, and people add bonds between distant atoms by hand.
    """
    ceilings = np.fmax(_ceilings(rest), _REST_LENGTHS_AT_START * rest)
    return bool((lengths <= ceilings).all() and (lengths > general).sum() <= _WIDE_SHARE * n_bonds)


def _network(bonds: Ints, is_long: Mask, may_be_band: Mask, n_atoms: int) -> Mask:
    """Mark the bands of elastic networks: long bonds inside a piece, or among many links."""
    pieces, n_pieces = fragment_labels(bonds[~is_long], n_atoms)
    links = pieces[bonds[may_be_band]]
    clusters, n_clusters = fragment_labels(links, n_pieces)
    n_links = np.bincount(clusters[links[:, 0]], minlength=n_clusters)
    is_dense = n_links >= _LINKS_PER_PIECE_IN_NETWORK * np.bincount(clusters)
    in_network = may_be_band.copy()
    in_network[may_be_band] = (links[:, 0] == links[:, 1]) | is_dense[clusters[links[:, 0]]]
    return in_network


def _are_few(bonds: Ints, sites: Sites) -> bool:
    in_company = np.bincount(sites.resindices)[sites.resindices] > 1
    is_bonded = ~unbonded(bonds, len(sites))
    has_names = sites.names.is_filled().any() and sites.resnames.is_filled().any()
    return bool(has_names and is_bonded[in_company].sum() < _FEW * in_company.sum())


def _distinct_codes(labels: Labels) -> Ints:
    return Labels.join([labels]).codes


def _join_like_sites(bonds: Ints, sites: Sites) -> Mask:
    """Mark the bonds between sites of one name, as from CA to CA."""
    first, second = _distinct_codes(sites.names)[bonds].T
    return first == second


def _stop_inside_residues(bonds: Ints, sites: Sites) -> bool:
    """Tell whether many of the residues with bonds are only partly bonded, and not on purpose.

    A file that leaves out hydrogens or side chains on purpose still has bonds in most residues of a
    name. If only a handful have bonds, it must be all of the name, with every C, N and O bonded.
    """
    _, firsts, residues = np.unique(sites.resindices, return_index=True, return_inverse=True)
    first, second = residues[bonds].T
    inside = bonds[first == second]
    pieces = fragment_labels(bonds, len(sites))[0]
    has_bonds = np.bincount(residues[inside[:, 0]], minlength=len(firsts)) > 0
    in_pieces = np.bincount(residues, weights=pieces != pieces[firsts][residues]) > 0
    kinds = _distinct_codes(sites.resnames)[firsts]
    share = np.bincount(kinds, weights=has_bonds)[kinds] / np.bincount(kinds)[kinds]
    is_odd = share < 0.5
    if has_bonds.sum() <= _HANDFUL_OF_RESIDUES < len(firsts):
        is_loose = unbonded(bonds, len(sites)) & sites.are("C", "N", "O") & ~sites.is_bead
        is_odd = (share < 1) | (np.bincount(residues, weights=is_loose) > 0)
    n_broken = (has_bonds & in_pieces & is_odd).sum()
    return bool(n_broken and n_broken >= _BROKEN_RESIDUES * has_bonds.sum())


def _have_a_pattern(bonds: Ints, chosen: Mask, sites: Sites) -> bool:
    """Tell whether most copies of some bond are `chosen`, a sign of atoms in the wrong order."""
    if chosen.sum() < _FEWEST_FOR_A_PATTERN or not sites.names.is_filled().any():
        return False
    labels = packed(_distinct_codes(sites.names), _distinct_codes(sites.resnames))
    kinds = np.unique(labels, return_inverse=True)[1]
    copies = np.unique(pair_keys(kinds[bonds]), return_inverse=True)[1]
    counts = np.bincount(copies, weights=chosen)
    return bool(((counts >= _FEWEST_FOR_A_PATTERN) & (2 * counts > np.bincount(copies))).any())
