"""The command check: right bonds pass, and bonds that only parse well do not."""

import shutil
import sys
from pathlib import Path

import MDAnalysis as mda
import numpy as np
import pytest
from matplotlib.image import imread
from MDAnalysis.lib.distances import self_capped_distance
from MDAnalysisTests.datafiles import DCD, PSF

from ..support import CORPUS, ZOO, needs_corpus

pytestmark = pytest.mark.usefixtures("example")
MEMBRANES = CORPUS / "gorder"


def save(bonds):
    np.savetxt("made.bnd", np.asarray(bonds) + 1, fmt="%d")
    return "made.bnd"


def shifted(path):
    return save(mda.Universe(str(path)).bonds.indices + 1)


@pytest.mark.parametrize(
    "files", [["system.gro"], ["run.tpr"], ["topol.top", "md.xtc"], ["top.in", "md.xtc"]]
)
def test_split_molecules_pass(cli, files):
    status, out, err = cli("check", *files)
    assert (status, err) == (0, "")
    assert "OK" in out


def test_worst_bond_is_named_and_plotted(cli):
    Path("system.bnd").write_text(Path("system.bnd").read_text() + "10 651\n")
    status, out, _ = cli("check", "system.gro", "md.xtc", "--plot", "lengths.png")
    assert status == 1
    assert "OCT 1 C8 (atom 10) - NA 171 NA (atom 651)" in out
    assert "FAILED: 1 of 481 bonds" in out
    red, green, blue = imread("lengths.png")[..., :3].T
    assert ((red > 0.8) & (green < 0.6) & (blue < 0.3)).any()


def test_progress_shows_on_a_terminal(cli, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    assert "0/5" in cli("check", "run.tpr", "md.xtc")[2]


def test_nothing_to_measure_is_not_called_a_fit(cli):
    universe = mda.Universe("system.gro")
    universe.atoms.positions = 0
    universe.atoms.write("zeros.gro")
    status, _, err = cli("check", "zeros.gro", "--bonds", "system.bnd")
    assert status == 2
    assert "zeros.gro: every bond has length 0" in err
    Path("none.bnd").write_text("# none\n")
    assert cli("check", "system.gro", "--bonds", "none.bnd")[1].endswith("no bond to check.\n")


def test_off_by_one_fails(cli):
    assert cli("check", "system.gro", "--bonds", shifted("system.bnd"))[0] == 1


def test_every_frame_counts(cli):
    u = mda.Universe("system.gro", "md.xtc")
    with mda.Writer("torn.xtc", len(u.atoms)) as writer:
        for frame in u.trajectory:
            frame.positions[0] += 5 * (frame.frame == 3)
            writer.write(u)
    status, out, _ = cli("check", "system.gro", "torn.xtc")
    assert status == 1
    assert "in frame 3: OCT 1 HO (atom 1)" in out


@pytest.mark.parametrize(
    ("selection", "cutoff", "keep_chemistry"),
    [("name CA", 15, False), ("all", 9, True), ("all", 12, False)],
)
def test_elastic_networks_pass(cli, selection, cutoff, keep_chemistry):
    atoms = mda.Universe(PSF, DCD).select_atoms(selection)
    atoms.write("protein.pdb", bonds=None)
    alphas = np.flatnonzero(atoms.names == "CA")
    bonds = alphas[self_capped_distance(atoms.positions[alphas], cutoff)[0]]
    bonds = np.vstack([bonds, atoms.bonds.indices]) if keep_chemistry else bonds
    status, out, _ = cli("check", "protein.pdb", "--bonds", save(bonds))
    assert status == 0
    assert "elastic network" in out


def test_protein_off_by_one_is_no_elastic_network(cli):
    u = mda.Universe(PSF, DCD)
    u.atoms.write("protein.pdb", bonds=None)
    bonds = u.bonds.indices + 1
    assert cli("check", "protein.pdb", "--bonds", save(bonds[bonds[:, 1] < len(u.atoms)]))[0] == 1


def test_lists_unbonded_atoms_and_concerns_but_no_ions(cli):
    out = cli("check", ZOO / "zoo.gro")[1]
    assert "VS V1: 3 atoms" in out
    assert "Element concerns" in out
    assert "Unbonded" not in cli("check", "system.gro")[1]


def test_restraints_that_the_topology_declares_may_be_long(cli):
    assert cli("check", ZOO / "zoo_tpx139.tpr")[0] == 0


@needs_corpus
@pytest.mark.parametrize("name", ["cg", "ua", "pcpepg"])
def test_membranes(cli, name):
    structure, bonds = (shutil.copy(MEMBRANES / f"{name}.{end}", ".") for end in ("gro", "bnd"))
    assert cli("check", structure, "--bonds", bonds)[0] == 0
    assert cli("check", structure, "--bonds", shifted(bonds))[0] == 1


@needs_corpus
def test_bonds_of_another_membrane_fail(cli):
    assert cli("check", MEMBRANES / "pcpepg.gro", "--bonds", MEMBRANES / "cg.bnd")[0] == 1
