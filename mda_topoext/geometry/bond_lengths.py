"""Judging from their lengths whether bonds belong to a set of coordinates."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..model.arrays import packed, pair_keys
from ..model.graph import fragment_labels
from ..model.system import Floats, Ints, Labels, Mask
from .bond_limits import IN_NETWORK, Sites, Springs, unbonded
from .length_history import LengthHistory

# Wrong bonds join pieces into trees, with one link per piece; an elastic network has many more.
_LINKS_PER_PIECE_IN_NETWORK = 1.5
# With a smaller share of the atoms in molecules bonded, the bonds count as few.
_FEW = 0.25
_BROKEN_RESIDUES = 0.25
_HANDFUL_OF_RESIDUES = 10

# Before minimisation, in Å: CHARMM-GUI leaves bonds of up to 3.2 where a tail pierces a ring.
_LONGEST_STRAINED = 3.5
_MOST_STRAIN = 2.3
_STRAINED_SHARE = 0.005
# With those that are long only by their rest lengths, as constraints are that were never applied
_WIDE_SHARE = 0.2
_REST_LENGTHS_AT_START = 3.5
_FEWEST_FOR_A_PATTERN = 3


@dataclass(frozen=True, eq=False)
class Judgement:
    """Per bond: the limit that it was held to, and what it is if it is not within that."""

    limits: Floats
    in_network: Mask
    #: As in a structure that is not minimised yet.
    strained: Mask
    too_long: Mask
    too_short: Mask
    #: Whether the bonds are few, and stop in the middle of residues as another system's would.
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
    if are_few:  # no chemistry vouches for them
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
    return np.where(np.isnan(rest), _LONGEST_STRAINED, rest + _MOST_STRAIN)


def _looks_unminimised(
    history: LengthHistory, is_long: Mask, rest: Floats, limits: Floats, general: Floats
) -> bool:
    """Tell whether the long bonds are few, a little long, and so only at first."""
    lengths, n_bonds = history.greatest, len(is_long)
    relaxes = (history.worst_frames == 0) & ((history.last <= limits) | (history.n_frames == 1))
    return bool(
        (relaxes & (lengths <= _ceilings(rest)))[is_long].all()
        and not history.swollen.any()
        and is_long.sum() <= _WIDE_SHARE * n_bonds
        and (is_long & (lengths > general)).sum() <= _STRAINED_SHARE * n_bonds
    )


def _may_be_a_start(lengths: Floats, rest: Floats, general: Floats, n_bonds: int) -> bool:
    """Be lenient with the long bonds in coordinates that grompp has matched to the atoms.

    Builders of coarse-grained systems know no rest lengths, and bonds are added to models by hand.
    """
    ceilings = np.fmax(_ceilings(rest), _REST_LENGTHS_AT_START * rest)
    return bool((lengths <= ceilings).all() and (lengths > general).sum() <= _WIDE_SHARE * n_bonds)


def _network(bonds: Ints, is_long: Mask, may_be_band: Mask, n_atoms: int) -> Mask:
    """Mark the long bonds that lie inside a piece that short ones make, or in a mesh of pieces."""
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
    """Tell whether many of the residues with bonds are left in pieces for no reason.

    Bonds that leave out hydrogens or side chains do so in all residues of a name, and in many.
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
    """Tell whether most copies of some bond are `chosen`, as atoms in another order make them."""
    if chosen.sum() < _FEWEST_FOR_A_PATTERN or not sites.names.is_filled().any():
        return False
    labels = packed(_distinct_codes(sites.names), _distinct_codes(sites.resnames))
    kinds = np.unique(labels, return_inverse=True)[1]
    copies = np.unique(pair_keys(kinds[bonds]), return_inverse=True)[1]
    counts = np.bincount(copies, weights=chosen)
    return bool(((counts >= _FEWEST_FOR_A_PATTERN) & (2 * counts > np.bincount(copies))).any())
