"""Files that each release wrote must open, whole, in every later one. Never regenerate them."""

import shutil

import MDAnalysis as mda
import numpy as np
import pytest

from mda_topoext import ITP
from mda_topoext.example import FOLDER

from .support import ROOT, pairs

WRITTEN = ROOT / "tests" / "data" / "written"

# One octanol, one water and one sodium of the packaged example.
BONDS = {(i, i + 1) for i in range(9)} | {(10, 11), (10, 12)}
TYPES = ["H", "OA", *["CH2"] * 7, "CH3", "OW", "H", "H", "Na"]


@pytest.fixture(params=sorted(path.name for path in WRITTEN.iterdir()))
def folder(request):
    return WRITTEN / request.param


def written(name):
    return pytest.mark.parametrize(
        "path", sorted(WRITTEN.glob(f"*/{name}")), ids=lambda p: p.parent.name
    )


def test_bonds(folder):
    u = mda.Universe(str(folder / "part.bnd"))
    assert (len(u.atoms), pairs(u)) == (14, BONDS)


@pytest.mark.parametrize("name", ["part.in", "part_names.in"])
def test_cgtop(folder, name):
    u = mda.Universe(str(folder / name))
    assert (list(u.atoms.types), pairs(u), len(u.angles), len(u.dihedrals)) == (TYPES, BONDS, 8, 7)


def test_itp(folder):
    molecule = ITP(folder / "octanol.itp", POSRES=True).header.moleculetype
    assert list(molecule.atoms.data.atomtype) == TYPES[:10]
    assert list(molecule.atoms.data.charge[:3]) == [0.5, -0.7, 0.265]
    assert (len(molecule.bonds), len(molecule.position_restraints)) == (9, 1)


def test_psf(folder):
    u = mda.Universe(str(folder / "part.psf"))
    assert (list(u.atoms.types), pairs(u), len(u.angles), len(u.dihedrals)) == (TYPES, BONDS, 8, 7)
    assert list(u.residues.resids) == [1, 21, 171]


@written("topol.top")
def test_top(path):
    u = mda.Universe(str(path))
    assert (len(u.atoms), len(u.bonds), len(u.angles), len(u.dihedrals)) == (654, 480, 160, 140)
    assert list(u.residues[[0, 20, 170]].atoms.types) == TYPES


@written("guessed.bnd")
def test_guessed_bonds_with_their_comments(path):
    assert pairs(mda.Universe(str(path))) == BONDS


@written("from_tpr.itp")
def test_the_itp_of_a_tpr(path):
    u = mda.Universe(str(path), topology_format="GMXTOP")
    assert (list(u.atoms.types), len(u.bonds), len(u.angles), len(u.dihedrals)) == (
        TYPES[:10],
        9,
        8,
        7,
    )


@written("part.data")
def test_lammps_data(path):
    u = mda.Universe(str(path), topology_format="BONDS")
    assert (len(u.atoms), pairs(u), len(u.angles), len(u.dihedrals)) == (14, BONDS, 8, 7)


@written("frames.*")
def test_frames(path, tmp_path):
    u = mda.Universe(
        str(path.parent / "part.psf"), shutil.copy(path, tmp_path), topology_format="BONDS"
    )
    source = mda.Universe(FOLDER / "run.tpr", shutil.copy(FOLDER / "md.xtc", tmp_path))
    part = source.select_atoms("resid 1 21 171")
    assert len(u.trajectory) == 5
    for ours, theirs in zip(u.trajectory, source.trajectory, strict=True):
        np.testing.assert_allclose(ours.positions, part.positions, atol=2e-3)
        assert path.suffix == ".xyz" or ours.time == pytest.approx(theirs.time, abs=1e-4)
