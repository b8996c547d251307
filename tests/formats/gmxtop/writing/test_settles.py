"""A TOP with several kinds of rigid water, judged by mdrun."""

from pathlib import Path

import MDAnalysis as mda
import numpy as np
import pytest
from numpy.testing import assert_allclose

from mda_topoext import LossWarning, parameters

from ....support import gmx, needs_gromacs

pytestmark = [needs_gromacs, pytest.mark.filterwarnings("error::mda_topoext.TopologyWarning")]

RUN = "nsteps = 10\ndt = 0.001\nrcoulomb = 0.7\nrvdw = 0.7\ncoulombtype = reaction-field\n"


def prepare(folder, atoms):
    atoms.write("a.gro")
    Path("a.mdp").write_text(RUN)
    gmx(folder, "grompp", "-f", "a.mdp", "-c", "a.gro", "-p", "a.top", "-o", "a", "-maxwarn", 9)
    return mda.Universe("a.tpr")


def run(folder):
    gmx(folder, "mdrun", "-s", "a.tpr", "-c", "end.gro", "-nt", 1)
    return mda.Universe("end.gro").atoms


@pytest.mark.parametrize("edited", [slice(3), slice(50, 53), slice(3, None)])
def test_renamed_waters_run_and_stay_rigid(example, edited):
    universe = mda.Universe("run.tpr")
    water = universe.select_atoms("resname SOL")
    (doh, dhh), *_ = parameters(water)["SETTLE"][["doh", "dhh"]].tolist()
    water.residues[edited].resnames = "XWT"
    with pytest.warns(LossWarning) as caught:
        universe.atoms.write("a.top", file_format="GMXTOP")
    assert any("three constraints" in str(each.message) for each in caught)
    again = prepare(example, universe.atoms)
    assert again.residues.resnames.tolist() == universe.residues.resnames.tolist()
    assert len(parameters(again)["SETTLE"]) == water.n_residues - 3
    assert np.array_equal(parameters(again).exclusions, parameters(universe).exclusions)
    corners = run(example).positions[water.ix].reshape(-1, 3, 3)
    sides = np.linalg.norm(corners - corners[:, [1, 2, 0]], axis=2) / 10
    assert_allclose(sides, np.broadcast_to([doh, dhh, doh], sides.shape), atol=0.002)


def test_one_type_of_water_in_two_blocks_keeps_its_settles(example):
    atoms = mda.Universe("run.tpr").atoms
    water = atoms.select_atoms("resname SOL")
    mixed = water[:9] + (atoms - water[:9])
    mixed.write("a.top", file_format="GMXTOP")
    assert len(parameters(prepare(example, mixed))["SETTLE"]) == water.n_residues
    assert len(run(example)) == len(atoms)


def test_a_tpr_that_has_two_types_with_settles_keeps_them(example):
    text = Path("topol.top").read_text()
    other = "[ moleculetype ]\nTWO 1\n[ atoms ]\n1 OW 1 W O 1\n2 H 1 W H 1\n3 H 1 W H 1\n"
    other += "[ settles ]\n1 1 0.1 0.16\n[ system ]\nx\n[ molecules ]\nSOL 1\nTWO 1\n"
    Path("a.top").write_text(text.partition("[ system ]")[0] + other)
    two = prepare(example, mda.Universe("run.tpr").select_atoms("resname SOL")[:6])
    with pytest.warns(LossWarning, match="settles in 'SOL', 'TWO'; mdrun before 2027"):
        two.atoms.write("b.top", file_format="GMXTOP")
    assert Path("b.top").read_text().count("[ settles ]") == 2
