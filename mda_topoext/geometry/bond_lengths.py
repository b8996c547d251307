"""Judging from their lengths whether bonds belong to a set of coordinates."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import cKDTree

from ..model.graph import fragment_labels
from ..model.system import Floats, Ints, Labels

Mask = NDArray[np.bool_]

# The longest plausible bonds in Å, with room for thermal motion.
_TO_HYDROGEN = 1.8
_AMONG_LIGHT_ATOMS = 2.0
_AMONG_OTHER_ATOMS = 3.3
_TO_BEAD = 10.0
_IN_NETWORK = 20.0
_LIGHT_ELEMENTS = ("C", "N", "O", "F")

# Sites that lie further than this from their nearest neighbours are beads, whatever their names.
_ATOM_SPACING = 2.0
_SPACINGS_PER_BEAD_BOND = 2.5
_SPACING_SAMPLE = 2000
# Wrong bonds join pieces into trees, with one link per piece; an elastic network has many more.
_LINKS_PER_PIECE_IN_NETWORK = 1.5


@dataclass(frozen=True, eq=False)
class Verdict:
    """Per bond: whether it is long but part of an elastic network, and whether it is too long."""

    in_network: Mask
    too_long: Mask


def length_limits(
    bonds: Ints, positions: Floats, elements: Labels, is_bead: Mask, resindices: Ints
) -> Floats:
    """Return the greatest plausible length of each bond, for its atoms and this resolution."""
    spacing = _spacing(positions, bonds.ravel())
    bead_limit = max(_TO_BEAD, _SPACINGS_PER_BEAD_BOND * spacing)
    if spacing > _ATOM_SPACING:
        return np.full(len(bonds), bead_limit)
    is_hydrogen = np.isin(elements.words, ["H"])[elements.codes][bonds]
    is_light = np.isin(elements.words, _LIGHT_ELEMENTS)[elements.codes][bonds]
    # Where a residue has a virtual site, a constraint may reach across it.
    has_site = np.isin(resindices, resindices[unbonded(bonds, len(positions))])[bonds]
    return np.select(
        [is_bead[bonds].any(1), has_site.all(1), is_hydrogen.any(1), is_light.all(1)],
        [bead_limit, _AMONG_OTHER_ATOMS, _TO_HYDROGEN, _AMONG_LIGHT_ATOMS],
        _AMONG_OTHER_ATOMS,
    )


def unbonded(bonds: Ints, n_atoms: int) -> Mask:
    return np.bincount(bonds.ravel(), minlength=n_atoms) == 0


def _spacing(positions: Floats, atoms: Ints) -> float:
    """Return the typical distance of `atoms` to their nearest neighbours, bonded or not."""
    if not len(atoms):
        return 0.0
    sample = atoms[:: -(-len(atoms) // _SPACING_SAMPLE)]
    tree = cKDTree(positions, balanced_tree=False, compact_nodes=False)
    return float(np.median(tree.query(positions[sample], k=2)[0][:, 1]))


def judge(bonds: Ints, lengths: Floats, limits: Floats, n_atoms: int) -> Verdict:
    """Sort the bonds above their limits into restraints of a network, and faults."""
    is_long = lengths > limits
    in_network = is_long & (lengths <= np.maximum(_IN_NETWORK, 2 * limits))
    pieces, n_pieces = fragment_labels(bonds[~is_long], n_atoms)
    links = pieces[bonds[in_network]]
    clusters, n_clusters = fragment_labels(links, n_pieces)
    n_links = np.bincount(clusters[links[:, 0]], minlength=n_clusters)
    is_dense = n_links >= _LINKS_PER_PIECE_IN_NETWORK * np.bincount(clusters)
    in_network[in_network] = (links[:, 0] == links[:, 1]) | is_dense[clusters[links[:, 0]]]
    return Verdict(in_network, is_long & ~in_network)
