"""guess_elements on Universes, and the masses that follow from a guess."""

import MDAnalysis as mda
import numpy as np
import pytest
from MDAnalysisTests import datafiles

from mda_topoext import guess_elements
from mda_topoext.guessing.elements import Guess
from mda_topoext.guessing.elements.names import SYMBOLS
from mda_topoext.model.system import Labels
from mda_topoext.plugin.elements import guessed_masses

from ..support import CORPUS, gmx, needs_corpus, needs_gromacs

pytestmark = pytest.mark.filterwarnings("ignore:::MDAnalysis")


def universe_of(names, resindices, resnames=None):
    n_residues = max(resindices) + 1
    universe = mda.Universe.empty(
        len(names), n_residues, atom_resindex=resindices, residue_segindex=[0] * n_residues
    )
    universe.add_TopologyAttr("names", names)
    if resnames:
        universe.add_TopologyAttr("resnames", resnames)
    return universe


def masses_of(symbols, is_bead=False):
    return guessed_masses(Guess(Labels.of(symbols), np.broadcast_to(is_bead, len(symbols)), ()))


@pytest.fixture
def universe():
    names = ["NA", "FE", "NA", "NB", "C1", "X1", "H1", "C1", "X1", "H1"]
    return universe_of(names, [0, 1, 1, 1, 2, 2, 2, 3, 3, 3], ["NA", "HEM", "LIG", "LIG"])


def test_result_and_an_unchanged_universe(universe):
    result = guess_elements(universe.atoms)
    assert result.elements.dtype == object
    assert result.elements.tolist() == ["Na", "Fe", "N", "N", "C", "", "H", "C", "", "H"]
    (concern,) = result.concerns
    assert (concern.resname, concern.name, concern.indices.tolist()) == ("LIG", "X1", [5, 8])
    assert "no element" in concern.reason
    assert not hasattr(universe.atoms, "elements")


def test_selection_uses_the_rest_of_its_residues(universe):
    result = guess_elements(universe.atoms[[2, 0, 2]])
    assert result.elements.tolist() == ["N", "Na", "N"]
    assert result.concerns == []


def test_indices_are_the_universes_and_only_the_selected(universe):
    (concern,) = guess_elements(universe.atoms[7:]).concerns
    assert concern.indices.tolist() == [8]


def test_empty_selection(universe):
    result = guess_elements(universe.atoms[:0])
    assert (result.elements.tolist(), result.concerns) == ([], [])


def test_renamed_atoms_are_seen(universe):
    universe.atoms[5].name = "BR1"
    assert guess_elements(universe.atoms).elements[5] == "Br"


def test_universe_without_resnames():
    universe = universe_of(["O", "H", "H", "Na", "Cl"], [0] * 5)
    assert guess_elements(universe.atoms).elements.tolist() == ["O", "H", "H", "Na", "Cl"]


def test_universe_without_names():
    with pytest.raises(mda.NoDataError, match="name"):
        guess_elements(mda.Universe.empty(2).atoms)


@pytest.mark.parametrize("name", ["PSF", "PSF_NAMD", "PRM12", "PRM7", "TPR", "PRM19SBOPC"])
def test_guessed_masses_are_those_of_the_force_field(name):
    atoms = mda.Universe(getattr(datafiles, name)).atoms
    result = guess_elements(atoms)
    np.testing.assert_allclose(masses_of(result.elements), atoms.masses, atol=0.02)
    assert result.concerns == []


@needs_corpus
@pytest.mark.parametrize("stem", ["pcpepg", "ua", "cg"])
def test_membranes_raise_no_concern(stem):
    assert guess_elements(mda.Universe(CORPUS / "gorder" / f"{stem}.gro").atoms).concerns == []


def test_martini_membrane_has_no_elements():
    result = guess_elements(mda.Universe(datafiles.Martini_membrane_gro).atoms)
    assert (set(result.elements), result.concerns) == ({""}, [])


@needs_gromacs
def test_dummy_masses_of_pdb2gmx(tmp_path):
    options = ["-ff", "charmm27", "-water", "tip3p", "-ignh", "-f", datafiles.PDB_small]
    gmx(tmp_path, "pdb2gmx", *options, "-o", "plain.gro")
    gmx(tmp_path, "pdb2gmx", *options, "-o", "sites.gro", "-vsite", "hydrogens")
    plain, sites = (
        guess_elements(mda.Universe(tmp_path / name).atoms).elements
        for name in ("plain.gro", "sites.gro")
    )
    assert len(sites) > len(plain)
    assert sites[sites != ""].tolist() == plain.tolist()


def test_masses_of_elements_beads_and_sites():
    masses = masses_of(["C", "Cl", "Fe", "", ""], [False, False, False, True, False])
    np.testing.assert_allclose(masses, [12.011, 35.45, 55.845, 72, 0], atol=0.01)


def test_every_symbol_has_a_mass():
    assert masses_of(list(SYMBOLS.values())).min() > 1
