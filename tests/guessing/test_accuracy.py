"""Both guesses on small systems, against the topologies that their programs made for them."""

import MDAnalysis as mda
import numpy as np
import pytest

from mda_topoext import guess_bonds, guess_elements

from ..support import ROOT

FOLDER = ROOT / "tests" / "data" / "guesses"
OF_ATOMS = [
    "amber_chloroform",
    "amber_peptide",
    "amber_rna",
    "charmm_virtual_sites",
    "glycam_lone_pairs",
    "gromos_united",
    "opls_tip5p",
]
OF_BEADS = ["martini_peptide", "sirah_peptide"]


def load(name):
    """Return the atoms, moved so that the box cuts them, with their true elements and bonds."""
    atoms = mda.Universe(str(FOLDER / f"{name}.gro")).atoms
    atoms.translate(-atoms.positions[10] + 0.37).wrap()
    rows = [line.split() for line in (FOLDER / f"{name}.txt").read_text().splitlines()]
    bonds = {(i, int(other) - 1) for i, row in enumerate(rows) for other in row[1:]}
    return atoms, [row[0].strip("-") for row in rows], bonds


def as_set(bonds):
    return set(map(tuple, bonds.tolist()))


@pytest.mark.parametrize("name", OF_ATOMS + OF_BEADS)
def test_every_element_is_right_with_bonds_and_without(name):
    atoms, elements, bonds = load(name)
    assert guess_elements(atoms).elements.tolist() == elements
    atoms.universe.add_TopologyAttr("bonds", sorted(bonds))
    guess = guess_elements(atoms)
    assert guess.elements.tolist() == elements and not guess.concerns


@pytest.mark.parametrize("name", OF_ATOMS)
def test_every_bond_among_atoms_is_right_and_none_is_doubted(name):
    atoms, _, bonds = load(name)
    guess = guess_bonds(atoms)
    assert as_set(guess.bonds) == bonds and not guess.concerns


@pytest.mark.parametrize("name", OF_BEADS)
def test_beads_get_their_molecule_most_of_its_bonds_and_a_doubt(name):
    atoms, _, bonds = load(name)
    guess = guess_bonds(atoms)
    found = as_set(guess.bonds)
    assert len(found & bonds) >= 0.85 * max(len(bonds), len(found))
    atoms.universe.add_TopologyAttr("bonds", sorted(found))
    assert len(atoms.fragments) == 1
    assert len(np.concatenate([concern.indices for concern in guess.concerns])) == len(atoms)
