"""Telling the elastic bonds of a coarse-grained protein from those that stand for chemistry."""

from __future__ import annotations

import re

import numpy as np

from .arrays import changes
from .subset import pick_atoms
from .system import Floats, Ints, Mask, MoleculeType, System, Terms

# With their protonation states, ends and modifications, as in HISH, NALA and CYSP.
_AMINO_ACID = re.compile(
    "[NCD]?(ALA|ARG|AS[NPH]|CY[SXM]|GL[NUHY]|HI[SDEP]|HS[DEP]|ILE|LEU|LY[SN]|LSN|MET|PHE|PRO|SER"
    "|THR|TRP|TYR|VAL).?",
    re.IGNORECASE,
)
_BACKBONE_NAMES = ("BB", "BAS")
_ATOMISTIC_NAMES = ("N", "C")

# In nm and kJ/mol/nm². Martini's backbone bonds are up to 0.365 long, and some are as soft as a
# rubber band. Elnedyn takes their length from the structure, but makes them stiff.
_LONGEST_SOFT_BACKBONE_BOND = 0.366
_LONGEST_BACKBONE_BOND = 0.385
_LONGEST_STIFF_BACKBONE_BOND = 0.45
_STIFF = 10_000
# Disulfides and other links between side chains are shorter and stiffer than this.
_LONGEST_CROSSLINK = 0.55
_SOFTEST_CROSSLINK = 1000


def elastic_bonds(molecule: MoleculeType) -> Mask:
    """Mark the bonds of a molecule type that belong to an elastic network."""
    bonds = molecule.terms.bonds
    is_protein, is_backbone = _protein_beads(molecule)
    if not is_protein.any():
        return np.zeros(len(bonds), dtype=bool)
    springs, is_chemical = _springs(molecule.terms), molecule.terms.is_chemical()
    along_backbone = is_backbone[bonds].all(axis=1)
    elastic = np.zeros(len(bonds), dtype=bool)
    places = (np.cumsum(is_backbone) - 1)[bonds[along_backbone]]
    elastic[along_backbone] = ~_peptide_bonds(
        places, springs[along_backbone], is_chemical[along_backbone]
    )
    residues = molecule.resindices[bonds]
    others = ~along_backbone & is_protein[bonds].any(axis=1) & (residues[:, 0] != residues[:, 1])
    elastic[others] = _side_bands(
        springs[others], is_chemical[others], is_protein[bonds[others]].all(axis=1)
    )
    return elastic


def elastic_bonds_between(system: System) -> Mask:
    """Mark the intermolecular bonds that are springs between the beads of two proteins."""
    terms = system.intermolecular
    if not len(terms.bonds):
        return np.zeros(0, dtype=bool)
    per_type = [_protein_beads(kind)[0] for kind in system.molecule_types]
    is_protein = pick_atoms(system, terms.bonds.ravel()).column(per_type, bool)
    inside = is_protein[::2] & is_protein[1::2]
    elastic = np.zeros(len(inside), dtype=bool)
    if inside.any():
        # Between molecules grompp allows no chemical bond, so a disulfide is a restraint too.
        as_chemical = np.ones(np.count_nonzero(inside), dtype=bool)
        elastic[inside] = _side_bands(_springs(terms)[inside], as_chemical, as_chemical)
    return elastic


def _springs(terms: Terms) -> Floats:
    return terms.springs() if terms.springs else np.full((len(terms.bonds), 2), np.nan)


def _protein_beads(molecule: MoleculeType) -> tuple[Mask, Mask]:
    """Mark the beads of coarse-grained amino acids, and the backbone bead of each."""
    residues = molecule.resindices

    def has(atoms: Mask) -> Mask:
        return np.bincount(residues[atoms], minlength=molecule.n_residues) > 0

    is_amino_acid = molecule.resnames.where(_AMINO_ACID.fullmatch)
    if is_amino_acid.any():
        is_amino_acid &= ~has(molecule.names.where(_ATOMISTIC_NAMES.__contains__))
    if not is_amino_acid.any():
        return (np.zeros(molecule.n_atoms, dtype=bool),) * 2
    is_backbone = molecule.names.where(_BACKBONE_NAMES.__contains__)
    is_named = has(is_backbone)
    is_backbone |= changes(residues) & (is_amino_acid & ~is_named)[residues]
    return (is_amino_acid | is_named)[residues], is_backbone


def _peptide_bonds(places: Ints, springs: Floats, is_chemical: Mask) -> Mask:
    """Of bonds between the backbone beads at these places, mark those that make the chain."""
    length, stiffness = springs.T
    longest = np.where(stiffness >= _STIFF, _LONGEST_STIFF_BACKBONE_BOND, _LONGEST_BACKBONE_BOND)
    may_be = ~(length > longest)  # an unknown length may be any
    # The ends of two chains can be nearly as close, but their band has the network's constant.
    is_like_band = _as_stiff_as(stiffness, length > _LONGEST_CROSSLINK)
    if np.count_nonzero(may_be & is_like_band) < np.count_nonzero(may_be) / 2:
        may_be &= ~(is_like_band & (length > _LONGEST_SOFT_BACKBONE_BOND))
    in_order = may_be & (np.abs(places[:, 0] - places[:, 1]) == 1)
    # A bond between two loose ends closes a ring, or joins stretches that are listed apart.
    linked = np.unique(np.sort(places[in_order], axis=1), axis=0)
    is_end = np.bincount(linked.ravel(), minlength=places.max(initial=0) + 1) < 2
    return in_order | (may_be & is_chemical & is_end[places].all(axis=1))


def _side_bands(springs: Floats, is_chemical: Mask, inside_protein: Mask) -> Mask:
    """Of other bonds between residues, mark those that are no crosslinks."""
    length, stiffness = springs.T
    is_long = inside_protein & (length > _LONGEST_CROSSLINK)
    # A network has one force constant, which gives its short bands away.
    is_alike = inside_protein & _as_stiff_as(stiffness, is_long)
    is_restraint = ~is_chemical & ~np.isinf(stiffness)
    return is_long | is_alike | is_restraint | (stiffness < _SOFTEST_CROSSLINK)


def _as_stiff_as(stiffness: Floats, chosen: Mask) -> Mask:
    return np.isin(stiffness, stiffness[chosen & np.isfinite(stiffness)])
