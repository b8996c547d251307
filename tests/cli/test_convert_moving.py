"""The flags of convert that move molecules or name atoms."""

import os
import shlex
from pathlib import Path

import MDAnalysis as mda
import numpy as np
import pytest
from MDAnalysis.analysis.rms import rmsd
from MDAnalysis.coordinates.XTC import XTCReader
from numpy.testing import assert_allclose

from mda_topoext import MakeWhole

pytestmark = pytest.mark.usefixtures("example")


@pytest.fixture
def written(cli):
    """Return the positions that convert writes of md.xtc."""

    def run(flags, topology="run.tpr"):
        words = [topology, "a.trr", "--coordinates", "md.xtc", "--force", *shlex.split(flags)]
        status, _, run.errors = cli("convert", *words)
        assert status == 0, run.errors
        return np.array([frame.positions.copy() for frame in mda.Universe("a.trr").trajectory])

    return run


@pytest.mark.filterwarnings("ignore:MakeWhole leaves a bond")  # the run was periodic in z too
@pytest.mark.parametrize("topology", ["run.tpr", "topol.top", "system.gro"])
@pytest.mark.parametrize(
    ("flags", "keywords"),
    [
        ("--nojump", {"nojump": True}),
        ("--whole --periodic yx", {"periodic": "xy"}),
        ("--whole --periodic none", {"periodic": ""}),
        ("--center 'resid 2' --center-axes z", {"center": 1, "axes": "z"}),
        ("--center 'resid 2' --fit 'resid 3'", {"center": 1, "fit": 2}),
    ],
)
def test_a_frame_is_that_of_make_whole_whatever_else_is_written(written, topology, flags, keywords):
    u = mda.Universe(topology, "md.xtc", topology_format="BONDS" if "gro" in topology else None)
    groups = {key: u.residues[keywords[key]].atoms for key in ("center", "fit") if key in keywords}
    u.trajectory.add_transformations(MakeWhole(u.atoms, **keywords | groups))
    expected = np.array([u.select_atoms("name HW1").positions for _ in u.trajectory])
    found = written(f"{flags} --begin 5 --step 2 --select 'name HW1'", topology)
    assert_allclose(found, expected[2::2], atol=2e-3)


def test_the_fit_is_on_the_first_frame_of_the_trajectory(written):
    first = written("--whole --select 'resid 3' --end 0")[0]
    masses = mda.Universe("run.tpr").residues[2].atoms.masses
    for frame in written("--fit 'resid 3' --select 'resid 3' --begin 5"):
        best = rmsd(frame, first, masses, superposition=True)
        assert rmsd(frame, first, masses) == pytest.approx(best, abs=1e-3)


@pytest.mark.parametrize("selection", ["prop z > 15", "sphzone 7 resid 2"])
def test_a_selection_by_position_is_made_in_the_first_written_frame_once_prepared(
    written, selection
):
    everything = written("--center 'resid 2' --begin 5")
    u = mda.Universe("run.tpr", "a.trr")
    chosen = u.select_atoms(selection).ix
    assert_allclose(
        written(f"--center 'resid 2' --begin 5 --select '{selection}'"), everything[:, chosen]
    )


@pytest.mark.parametrize("topology", ["run.tpr", "system.gro"])
def test_groups_serve_as_selections(written, topology):
    Path("a.ndx").write_text("[ tail ]\n13 11 12\n[ all ]\n1 2\n[ protein ]\n5\n")
    everything = written("--center 'index 10 to 12'", topology)
    for name, indices in {
        "tail": [12, 10, 11],
        "OCT": range(200),
        "protein": [4],  # the selection finds nothing
        "group all or group NA": [0, 1, 650, 651],
    }.items():
        found = written(f"--index-file a.ndx --center tail --select '{name}'", topology)
        assert_allclose(found, everything[:, indices], atol=1e-4)
        assert written.errors == ""
    assert written("--index-file a.ndx --select all", topology).shape[1] == 654
    assert "say --select 'group all'" in written.errors


def test_an_unknown_name_gets_the_list_of_groups(cli):
    err = cli("convert", "run.tpr", "a.xtc", "--fit", "Oct")[2]
    assert "--fit 'Oct' is neither a group nor a selection" in err
    assert "'System', 'Other', 'OCT'" in err


def test_a_group_names_the_atoms_of_a_topology_too(cli):
    assert cli("convert", "run.tpr", "a.bnd", "--select", "OCT")[1] == "Wrote 200 atoms to a.bnd\n"


@pytest.mark.skipif(not hasattr(os, "memfd_create"), reason="needs Linux")
@pytest.mark.parametrize("flags", ["", "--nojump --step 2", "--center 'resid 9' --fit 'resid 3'"])
def test_the_solvent_behind_the_written_atoms_is_not_decoded(written, monkeypatch, flags):
    read, original = set(), XTCReader._frame_to_ts

    def watched(self, frame, ts):
        read.add(frame.time)
        return original(self, frame, ts)

    monkeypatch.setattr(XTCReader, "_frame_to_ts", watched)
    written(f"{flags} --select 'index 0 to 24'")
    assert read == {0}
    quick = Path("a.trr").read_bytes()
    monkeypatch.delattr(os, "memfd_create")
    written(f"{flags} --select 'index 0 to 24'")
    assert (len(read), Path("a.trr").read_bytes()) == (5, quick)


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_subset_is_cut_from_every_part(written, jobs):
    everything = written("--whole")
    flags = f"--coordinates md.xtc --subset SOL --select 'index 0 to 5' --whole --jobs {jobs}"
    assert_allclose(written(flags), np.tile(everything[:, 200:206], (2, 1, 1)))


def test_a_trr_may_start_with_velocities_alone(cli):
    values = mda.Universe("run.tpr").atoms.positions / 10
    with mda.lib.formats.libmdaxdr.TRRFile("v.trr", "w") as file:
        for step, positions in enumerate([None, values, values]):
            file.write(positions, values, None, np.eye(3) * 2.4, step, step, 0, 654)
    for output, expected in (("a.trr", [0, 1, 2]), ("a.xtc", [1, 2])):
        flags = ["--coordinates", "v.trr", "--fit", "resid 1", "--select", "OCT", "--jobs", 2]
        assert cli("convert", "run.tpr", output, *flags)[0] == 0
        assert [frame.time for frame in mda.Universe(output).trajectory] == expected
