"""A file of GROMACS 3.3 serves wherever a newer one does."""

import pickle
from pathlib import Path

import MDAnalysis as mda
import numpy as np
import pytest
from MDAnalysisTests import datafiles
from numpy.testing import assert_allclose

from mda_topoext import MakeWhole, index_groups, parameters, run_settings

from ....support import CORPUS, needs_corpus, needs_gromacs, pairs
from ...gmxtop.writing.round_trip import assert_same_force_field, grompp
from .old_writer import OldFile
from .test_versions import HELD, WATER

REAL = CORPUS.parent / "gromacs3"


def test_the_written_group_is_a_subset(universe_of):
    universe = universe_of(OldFile(40, [WATER, HELD, HELD]), subset="First")
    assert universe.atoms.names.tolist() == WATER.names
    assert len(parameters(pickle.loads(pickle.dumps(universe)))["SETTLE"]) == 1


@needs_corpus
@pytest.mark.filterwarnings("error::mda_topoext.TopologyWarning")
def test_bonds_groups_and_whole_molecules(tmp_path, cli):
    path = REAL / "kernel/kernel010/reference_s.tpr"
    universe = mda.Universe(path, elastic_network=False)
    assert universe.segments.segids.tolist() == ["seg_0_ALA", "seg_1_SOL"]
    assert len(index_groups(universe)["Water"]) == 3 * 196
    universe.atoms.wrap()
    universe.atoms.write(tmp_path / "cut.gro")
    cut = mda.Universe(tmp_path / "cut.gro", topology_format="BONDS", bonds=path)
    assert pairs(cut) == pairs(universe) and len(pairs(cut)) == 424
    assert cut.bonds.values().max() > 10
    cut.trajectory.add_transformations(MakeWhole(cut.atoms))
    assert cut.bonds.values().max() < 2
    status, output, _ = cli("info", path)
    assert status == 0 and "196" in output and "integrator" in output
    assert cli("check", path)[0] == 0


@needs_corpus
def test_double_precision_gives_the_same():
    single, double = (REAL / f"complex/water/reference_{each}.tpr" for each in "sd")
    assert run_settings(single)["ref-t"] == run_settings(double)["ref-t"]
    lengths = [parameters(mda.Universe(each))["SETTLE"]["doh"] for each in (single, double)]
    assert_allclose(lengths, np.full((2, 216), 0.1), rtol=1e-6)


@needs_corpus
@needs_gromacs
@pytest.mark.parametrize("name", ["complex/aminoacids", "complex/water", "kernel/kernel010"])
def test_todays_grompp_takes_its_top(tmp_path, name):
    atoms = mda.Universe(REAL / name / "reference_s.tpr").atoms
    atoms.write(tmp_path / "a.top", file_format="GMXTOP")
    assert_same_force_field(atoms, grompp(tmp_path / "a.top", len(atoms)))


def test_every_bonded_function_of_gromacs_3_3_4_is_read_as_its_top_has_it():
    folder = Path(datafiles.TPR510_bonded).parent
    if not (folder / "dummy_3.3.4.tpr").exists():
        pytest.skip("this release of MDAnalysisTests has no such file")
    universe = mda.Universe(folder / "dummy_3.3.4.tpr")
    assert universe.atoms.names.tolist() == [f"T{number}" for number in range(1, 15)]
    assert set(universe.atoms.masses) == {72} and len(universe.segments) == 1
    firsts = {
        "bonds": [1, 2, 3, 4, 5, 6, 7, 11, 12],
        "angles": [1, 2, 6],
        "dihedrals": [1, 2, 5],
        "impropers": [3, 4],
    }
    for name, numbers in firsts.items():  # each term has consecutive atoms
        found = getattr(universe, name).indices + 1
        assert found.tolist() == [list(range(n, n + found.shape[1])) for n in numbers]
    assert_allclose(
        universe.atoms.positions, mda.Universe(folder / "dummy.gro").atoms.positions, atol=1e-4
    )
