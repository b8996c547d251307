"""The guess of bonds for a Universe: its frames, its selections, and the guesser context."""

import pickle
import warnings

import MDAnalysis as mda
import numpy as np
import pytest
from MDAnalysis.coordinates.memory import MemoryReader
from MDAnalysisTests.datafiles import DCD, PSF, PDB_full

from mda_topoext import DoubtWarning
from mda_topoext.plugin import bond_guess
from mda_topoext.plugin.bond_guess import guess_bonds, sample_frames, summarize_concerns

from ..guessing.test_accuracy import FOLDER, as_set, load
from ..support import pairs

needs_guessers = pytest.mark.skipif(not hasattr(mda, "guesser"), reason="needs MDAnalysis 2.8")
UNITED = str(FOLDER / "gromos_united.gro")


def drifting(path, n_frames=30, without_positions=()):
    """Write frames in which the first atom's x is the frame's number."""
    universe = mda.Universe(UNITED)
    ts = universe.trajectory.ts
    start = ts.positions - ts.positions[0]
    with mda.Writer(str(path), len(start)) as writer:
        for frame in range(n_frames):
            ts.positions, ts.velocities = start + np.array([frame, 0, 0]), start
            ts.has_positions = frame not in without_positions
            writer.write(universe.atoms)
    return str(path)


def numbers(frames):
    return [round(float(positions[0, 0])) for positions, _ in frames]


def test_a_trajectory_of_charmm_gives_the_bonds_of_its_psf():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)
        universe = mda.Universe(PSF, DCD)
    guess = guess_bonds(universe.atoms)
    assert as_set(guess.bonds) == pairs(universe) and not guess.concerns


def test_a_crystal_with_alternate_locations_has_no_doubts():
    universe = mda.Universe(PDB_full)
    guess = guess_bonds(universe.select_atoms("protein"))
    assert not guess.concerns and len(guess.bonds) > 1500
    locations = universe.atoms.altLocs[guess.bonds]
    assert {"A", "B"} <= set(locations.ravel()) and {"A", "B"} not in map(set, locations)


def test_a_selection_gets_its_own_bonds_and_concerns():
    atoms, _, bonds = load("martini_peptide")
    chosen = atoms.residues[1:3].atoms[::-1]
    guess = guess_bonds(chosen)
    assert as_set(guess.bonds) == {pair for pair in bonds if set(pair) <= set(chosen.indices)}
    assert sorted(i for each in guess.concerns for i in each.indices) == sorted(chosen.indices)
    assert not hasattr(atoms, "bonds")
    assert f"doubts about {len(chosen)} atoms: ARG BB (bonds among" in summarize_concerns(
        guess.concerns
    )


@pytest.mark.filterwarnings("ignore:DCDReader currently")
@pytest.mark.parametrize("kind", ["xtc", "trr", "dcd", "ncdf", "memory", "chain"])
def test_the_sample_is_spread_out_and_leaves_the_current_frame_as_it_was(tmp_path, kind):
    if kind == "chain":
        universe = mda.Universe(UNITED, [drifting(tmp_path / f"{i}.xtc", 15) for i in "ab"])
    elif kind == "memory":
        universe = mda.Universe(UNITED, drifting(tmp_path / "a.xtc"), in_memory=True)
    else:
        universe = mda.Universe(UNITED, drifting(tmp_path / f"a.{kind}"))
    visited = []
    for ts in universe.trajectory:
        visited.append(ts.frame)
        if ts.frame == 5:
            universe.atoms[0].position, universe.dimensions = [77, 0, 0], [50, 60, 70, 90, 90, 90]
            before = ts.copy()
            found = numbers(sample_frames(universe.trajectory))
            assert ts == before == universe.trajectory.ts and ts.time == before.time
            assert universe.dimensions.tolist() == [50, 60, 70, 90, 90, 90]
    wanted = [29, 25, 22, 18, 14, 11, 7, 77, 0]
    assert found == [n % 15 if kind == "chain" and n < 77 else n for n in wanted]
    assert visited == list(range(30))


def test_transformations_see_no_sampled_frame(tmp_path):
    seen = []
    universe = mda.Universe(UNITED, drifting(tmp_path / "a.xtc"))
    universe.trajectory.add_transformations(lambda ts: seen.append(ts.frame) or ts)
    guess_bonds(universe.atoms)
    assert seen == [0]


def test_frames_without_positions_are_passed_over(tmp_path):
    gaps = [n for n in range(30) if n % 10 != 1]
    reader = mda.Universe(UNITED, drifting(tmp_path / "a.trr", 30, gaps)).trajectory
    assert numbers(sample_frames(reader)) == [21, 11, 1]
    assert not reader.ts.has_positions


def test_a_last_frame_that_is_cut_off_is_passed_over(tmp_path):
    path = tmp_path / "a.xtc"
    drifting(path)
    path.write_bytes(path.read_bytes()[:-100])
    assert numbers(sample_frames(mda.Universe(UNITED, str(path)).trajectory))[0] == 28


def test_a_large_system_gets_fewer_frames(tmp_path, monkeypatch):
    monkeypatch.setattr(bond_guess, "_MOST_POSITIONS", 100)
    reader = mda.Universe(UNITED, drifting(tmp_path / "a.xtc")).trajectory
    assert numbers(sample_frames(reader)) == [29, 14, 0]


@pytest.mark.parametrize("box", [None, [1, 1, 1, 90, 90, 90], [90, 90, 0, 90, 90, 90]])
def test_a_box_that_is_missing_or_a_placeholder_is_open(box):
    universe = mda.Universe(str(FOLDER / "amber_peptide.gro"))
    universe.dimensions = box
    assert as_set(guess_bonds(universe.atoms).bonds) == load("amber_peptide")[2]


def test_names_and_coordinates_are_needed():
    with pytest.raises(mda.NoDataError, match="atom names"):
        guess_bonds(mda.Universe.empty(3, trajectory=True).atoms)
    universe = mda.Universe.empty(2)
    universe.add_TopologyAttr("names", ["C", "O"])
    with pytest.raises(mda.NoDataError, match="coordinates"):
        guess_bonds(universe.atoms)
    universe.load_new(np.array([[(0, 0, 0), (1.13, 0, 0)]]), format=MemoryReader)
    assert guess_bonds(universe.atoms).bonds.tolist() == [[0, 1]]


@needs_guessers
def test_the_context_guesses_elements_masses_and_bonds_and_survives_copies():
    _, elements, bonds = load("opls_tip5p")
    to_guess = ("types", "elements", "masses", "bonds", "angles")
    universe = mda.Universe(FOLDER / "opls_tip5p.gro", context="topoext", to_guess=to_guess)
    assert universe.atoms.elements.tolist() == elements and pairs(universe) == bonds
    degrees = np.bincount(np.ravel(list(bonds)))
    assert len(universe.angles) == (degrees * (degrees - 1) // 2).sum()
    water = universe.select_atoms("resname SOL").residues[0]
    assert water.atoms.masses.round().tolist() == [16, 1, 1, 0, 0]
    for other in (universe.copy(), pickle.loads(pickle.dumps(universe))):
        assert pairs(other) == bonds
        other.delete_bonds(other.bonds[:5])
        other.guess_TopologyAttrs(to_guess=["bonds"])
        assert pairs(other) == bonds


@needs_guessers
def test_the_context_fills_in_blanks_and_lets_masses_follow_given_elements():
    universe = mda.Universe(UNITED, to_guess=())
    universe.add_TopologyAttr("elements", ["Se"] + [""] * (len(universe.atoms) - 1))
    universe.guess_TopologyAttrs("topoext", to_guess=["masses", "elements"])
    assert universe.atoms.elements[:2].tolist() == ["Se", "H"]
    assert universe.atoms.masses[:2].round().tolist() == [79, 1]


@needs_guessers
def test_the_context_warns_once_of_doubts():
    with pytest.warns(DoubtWarning, match="bonds among beads") as caught:
        mda.Universe(FOLDER / "martini_peptide.gro", context="topoext", to_guess=["bonds"])
    assert len(caught) == 1
