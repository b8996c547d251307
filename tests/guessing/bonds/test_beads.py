"""The bonds among beads, which are all doubted."""

from itertools import pairwise

import numpy as np
import pytest

from .systems import chain, guess, positions_of, residue, row_of


def singles(resname, name, positions):
    return [residue(resname, {name: x}) for x in positions]


def line(steps):
    return [(x, 0.3 * (i % 2), 0) for i, x in enumerate(np.cumsum([0, *steps]))]


def walks(shape, length, seed=0):
    """Chains that bend at random, but never back on themselves."""
    steps = np.random.default_rng(seed).normal(0, 0.45, (*shape, 3)) + np.array([1, 0, 0])
    return np.cumsum(steps * length / np.linalg.norm(steps, axis=-1, keepdims=True), axis=-2)


def test_a_lipid_branches_where_its_names_say_and_solvent_is_left_alone():
    lipid = {"NC3": (0, 0, 9), "PO4": (1.5, 0, 4.5), "GL1": (0, 0, 0), "GL2": (3, 0, 0.5)}
    lipid |= {"C1A": (1.5, 0, -4.4), "C2A": (0, 0, -9), "C1B": (6.3, 0, -3), "C2B": (7, 0, -7.7)}
    solvent = [*row_of("W", {"W": (20, 0, 0)}, 6, (4.7, 0, 0)), residue("ION", {"NA": (0, 4, 9)})]
    bonds, doubts = guess([residue("DLPC", lipid), *solvent])
    assert bonds == chain(0, 4) | {(2, 4), (4, 5), (3, 6), (6, 7)}
    assert doubts == {"BEADS": set(range(8))}


def test_a_ring_is_closed():
    ring = {"BB": (-3.3, 0, 0), "SC1": (0, 0, 0), "SC2": (3, 1.45, 0), "SC3": (3, -1.45, 0)}
    assert guess([residue("PHE", ring)])[0] == chain(0, 4) | {(1, 3)}


@pytest.mark.parametrize(
    ("step", "follows", "is_bond"), [(5.3, 1, 1), (5.7, 1, 0), (3.8, 0, 1), (4.3, 0, 0)]
)
def test_a_backbone_ends_at_a_gap_and_sooner_where_the_numbers_jump(step, follows, is_bond):
    system = singles("GLY", "BB", line([3.5, step, 3.5]))
    bonds, _ = guess(system, follows=np.array([1, 1, follows, 1], dtype=bool))
    assert bonds == chain(0, 4) - (set() if is_bond else {(1, 2)})


def test_a_cyclic_peptide_and_a_disulfide():
    angles = np.arange(8) * np.pi / 4
    ring = 4.6 * np.stack([np.cos(angles), np.sin(angles), 0 * angles], axis=1)
    system = singles("GLY", "BB", ring)
    for i in (0, 4):
        system[i] = residue("CYS", {"BB": ring[i], "SC1": ring[i] * 0.26})
    backbone = [0, 2, 3, 4, 5, 7, 8, 9]
    wanted = {*pairwise(backbone), (0, 9), (0, 1), (5, 6), (1, 6)}
    assert guess(system)[0] == wanted


def test_the_sites_of_a_go_model_make_no_second_chain():
    places = line([3.5] * 5)
    assert guess(singles("GLY", "BB", places) + singles("GLY", "CA", places))[0] == chain(0, 6)


@pytest.mark.parametrize(("resname", "name", "step"), [("ALA", "CA", 3.8), ("PEO", "EO", 10)])
def test_chains_of_one_bead_per_residue(resname, name, step):
    system = singles(resname, name, line([step] * 5 + [2 * step] + [step] * 5))
    assert guess(system) == (chain(0, 6) | chain(6, 6), {"BEADS": set(range(12))})


def test_beads_with_the_names_of_atoms_are_told_by_their_spacing():
    system = [residue("PEG", [("O1", x) for x in line([3.3] * 29)])]
    assert guess(system) == (chain(0, 30), {"BEADS": set(range(30))})


def test_a_liquid_a_lattice_and_two_atoms_in_contact_are_no_chains():
    lattice = 4.0 * np.array(list(np.ndindex(6, 6, 6)))
    liquid = np.random.default_rng(0).permutation(lattice) + walks((216, 1), 0.5)[:, 0]
    for positions in (lattice, liquid, lattice[:2]):
        assert guess(singles("CH4", "C1", positions), cell=np.eye(3) * 24) == (set(), {})


def test_frames_tell_where_chains_end():
    frames = walks((5, 60), 4.7)
    frames[1:, 20:] += walks((4, 1), 20, seed=1)
    frames[1:, 40:] += np.array([(0, 0, 0), (2, 0, 0), (0, 5, 0), (-4, 0, 1.5)])[:, None]
    frames[1:, 40:] += np.array([(0, 0, 0), (9, 0, 0), (0, 0, 0), (0, 0, 9)])[:, None]
    wanted = chain(0, 20) | chain(20, 20) | chain(40, 20)
    assert guess(singles("PEO", "EO", frames[0]))[0] == chain(0, 60)
    assert guess(singles("PEO", "EO", frames[0]), frames)[0] == wanted
    assert guess([residue("PEO", [("EO", x) for x in frames[0]])], frames)[0] == wanted


def test_frames_show_a_branch_only_where_other_neighbours_part():
    random = np.random.default_rng(0)
    frames = walks((7, 40, 10), 4.7) + random.uniform(0, 45, (7, 40, 1, 3))
    # The last chain grows from the middle of the first.
    frames[:, -1] += (frames[:, 0, 5] + np.array([0, 4.7, 0]) - frames[:, -1, 0])[:, None]
    frames, cell = frames.reshape(7, -1, 3), np.eye(3) * 45
    system = singles("PEO", "EO", frames[0])
    chains = {pair for i in range(40) for pair in chain(10 * i, 10)}
    assert guess(system, frames, cell)[0] == chains | {(5, 390)}
    glass = guess(system, frames[0] + random.normal(0, 0.1, frames.shape), cell)[0]
    assert chains <= glass <= chain(0, 400)


def test_the_link_of_a_polymer_is_the_pair_that_repeats():
    places = walks((3, 20), 4.7) + np.array([(0, 0, 0), (0, 40, 0), (0, 0, 40)])[:, None]
    monomer = {"R1": (0, 0, 0), "R2": (0, 0, 0)}
    system = [residue("MON", monomer, x) for x in places.reshape(-1, 3)]
    positions = positions_of(system)
    turns = np.random.default_rng(1).uniform(0, 2 * np.pi, 60)
    positions[1::2] += 4.5 * np.stack([0 * turns, np.cos(turns), np.sin(turns)], axis=1)
    wanted = {(i, i + 1) for i in range(0, 120, 2)}
    wanted |= {(i, i + 2) for i in range(0, 120, 2) if (i + 2) % 40}
    assert guess(system, [positions])[0] == wanted


def test_a_ligand_that_touches_the_end_of_a_protein_stays_apart():
    ligand = residue("LIG", {"R1": (10.8, 0, 0), "R2": (14, 0, 0)})
    assert guess([*singles("GLY", "BB", line([3.5, 3.5])), ligand])[0] == chain(0, 3) | {(3, 4)}
