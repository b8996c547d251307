"""The lengths that bonds may have: by their atoms, or by their rest lengths and stiffness."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from ..model.system import Floats, Ints, Labels, Mask

# The longest plausible bonds in Å, with room for thermal motion.
_TO_HYDROGEN = 1.8
_AMONG_LIGHT_ATOMS = 2.0
_AMONG_OTHER_ATOMS = 3.3
_TO_BEAD = 10.0
IN_NETWORK = 20.0  # a band of an elastic network
_LIGHT_ELEMENTS = ("C", "N", "O", "F")

# Sites that lie further than this from their nearest neighbours are beads, whatever their names.
_ATOM_SPACING = 2.0
# Among very coarse beads, a bond may be this many times that distance.
_SPACINGS_PER_BEAD_BOND = 2.5
# The distance is measured at no more sites than this, to be quick.
_SPACING_SAMPLE = 2000

_GAS_CONSTANT = 0.008314462618  # kJ/mol/K
_ANGSTROM_PER_NM = 10
# Other forces may stretch a bond by this share of its rest length. At least so many Å are allowed,
# which also covers rounded coordinates.
_STRETCH, _LEAST_STRETCH = 0.25, 0.3
# Heat may add this many standard deviations of the length.
_THERMAL_WIDTHS = 8


@dataclass(frozen=True, eq=False)
class Sites:
    """What is known of each atom or bead. A label that is not known is blank."""

    names: Labels
    resnames: Labels
    resindices: Ints
    elements: Labels
    is_bead: Mask

    def __len__(self) -> int:
        return len(self.resindices)

    def are(self, *elements: str) -> Mask:
        return np.isin(self.elements.words, elements)[self.elements.codes]


@dataclass(frozen=True, eq=False)
class Springs:
    """Per bond, in Å and NaN if unknown: its rest length, and its thermal standard deviation."""

    rest: Floats
    width: Floats
    #: The molecule type that it is in.
    molecules: Ints

    @classmethod
    def at(cls, temperature: float, rows: Floats, molecules: Ints) -> Springs:
        """Convert the rows of `Terms.springs`, for a temperature in K."""
        length, stiffness = rows.T
        with np.errstate(divide="ignore"):
            width = np.sqrt(_GAS_CONSTANT * temperature / np.maximum(stiffness, 0))
        return cls(_ANGSTROM_PER_NM * length, _ANGSTROM_PER_NM * width, molecules)

    def limits(self, general: Floats) -> Floats:
        """Return the greatest plausible length of each bond, or else its `general` limit."""
        stretched = self.rest + np.maximum(_STRETCH * self.rest, _LEAST_STRETCH)
        # In a free-energy run a rest length can change, so that only the stiffness is known.
        stretched = np.where(np.isnan(stretched), np.maximum(general, IN_NETWORK), stretched)
        return np.where(np.isnan(self.width), general, stretched + _THERMAL_WIDTHS * self.width)


def general_limits(bonds: Ints, positions: Floats, sites: Sites) -> Floats:
    """Return the greatest plausible length of each bond, for its atoms and this resolution."""
    spacing = _spacing(positions, bonds.ravel())
    bead_limit = max(_TO_BEAD, _SPACINGS_PER_BEAD_BOND * spacing)
    if spacing > _ATOM_SPACING and not _has_water(bonds, sites):
        return np.full(len(bonds), bead_limit)
    is_hydrogen, is_light = sites.are("H")[bonds], sites.are(*_LIGHT_ELEMENTS)[bonds]
    # An unbonded atom is likely a virtual site. The constraints that hold such a residue in shape
    # may join atoms that are no neighbours.
    residues = sites.resindices
    has_site = np.isin(residues, residues[unbonded(bonds, len(sites))])[bonds]
    return np.select(
        [sites.is_bead[bonds].any(1), has_site.all(1), is_hydrogen.any(1), is_light.all(1)],
        [bead_limit, _AMONG_OTHER_ATOMS, _TO_HYDROGEN, _AMONG_LIGHT_ATOMS],
        _AMONG_OTHER_ATOMS,
    )


def _has_water(bonds: Ints, sites: Sites) -> bool:
    """An oxygen with two hydrogens shows that the sites are atoms, however far apart they lie."""
    ends = np.concatenate([bonds, bonds[:, ::-1]])
    oxygens = ends[sites.are("O")[ends[:, 0]] & sites.are("H")[ends[:, 1]], 0]
    return bool((np.bincount(oxygens) == 2).any())


def unbonded(bonds: Ints, n_atoms: int) -> Mask:
    return np.bincount(bonds.ravel(), minlength=n_atoms) == 0


def _spacing(positions: Floats, atoms: Ints) -> float:
    """Return the typical distance of `atoms` to their nearest neighbours, bonded or not."""
    if not len(atoms):
        return 0.0
    sample = atoms[:: -(-len(atoms) // _SPACING_SAMPLE)]
    tree = cKDTree(positions, balanced_tree=False, compact_nodes=False)
    return float(np.median(tree.query(positions[sample], k=2)[0][:, 1]))
