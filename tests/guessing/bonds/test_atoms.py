"""The bonds among atoms, and each doubt about them."""

import numpy as np
import pytest

from .systems import BUTANE, WATER, chain, glycines, guess, positions_of, residue, row_of, shaken


def glycine_bonds(count):
    inside = {pair for i in range(count) for pair in chain(4 * i, 4)}
    return inside | {(4 * i + 2, 4 * i + 4) for i in range(count - 1)}


def butane_bonds(count):
    return {pair for i in range(count) for pair in chain(4 * i, 4)}


@pytest.mark.parametrize("site", ["MW", "EPW", "OM", "LP1", "DOW", "Y1", "Q"])
def test_water_has_two_bonds_and_its_site_has_none(site):
    assert guess([residue("WAT", WATER | {site: (0.09, 0.12, 0)})]) == ({(0, 1), (0, 2)}, {})


def test_ions_join_nothing_and_raise_no_doubt():
    ions = [("NA", 2.2), ("MG", -1.9)]
    system = glycines(1) + [residue(name, {name: (2.46, -1.63, z)}) for name, z in ions]
    assert guess(system) == (glycine_bonds(1), {})


def test_a_metal_near_a_ligand_is_bonded_only_inside_a_residue_and_always_doubted():
    zinc = {"ZN": (2.46, -3.6, 0)}
    assert guess([*glycines(1), residue("ZN", zinc)]) == (glycine_bonds(1), {"METAL": {3, 4}})
    complex_ = glycines(1, extra=zinc)
    assert guess(complex_) == (glycine_bonds(1) | {(3, 4)}, {"METAL": {3, 4}})
    assert guess([residue("SOL", WATER), residue("ZN", {"ZN": (0, 0, 2)})])[1] == {}


@pytest.mark.parametrize(
    ("length", "is_bond", "doubt"),
    [
        (1.8, True, None),
        (1.84, True, "NEAR_LIMIT"),
        (1.95, True, "NEAR_LIMIT"),
        (1.99, False, "NEAR_LIMIT"),
        (2.1, False, "NEAR_LIMIT"),
        (2.14, False, "LOOSE"),
    ],
)
def test_two_carbons_at_and_around_the_limit(length, is_bond, doubt):
    atoms = {"C1": (0, 0, 0), "H1": (-0.5, 0.95, 0), "C2": (length, 0, 0)}
    atoms |= {"H2": (length + 0.5, 0.95, 0)}
    bonds, doubts = guess([residue("LIG", atoms)])
    assert ((0, 2) in bonds) == is_bond
    assert (doubt in doubts) if doubt else not doubts
    assert ("NEAR_LIMIT" in doubts) == (doubt == "NEAR_LIMIT")


def test_the_diagonals_of_a_ring_of_four_are_no_doubt():
    square = {f"C{i + 1}": x for i, x in enumerate([(0, 0, 0), (1.48, 0, 0), (1.48, 1.48, 0)])}
    assert guess([residue("CBU", square | {"C4": (0, 1.48, 0)})]) == (chain(0, 4) | {(0, 3)}, {})


def test_an_atom_keeps_its_best_neighbours_when_there_are_too_many():
    corners = 0.63 * np.array([(1, 1, 1), (1, -1, -1), (-1, 1, -1), (-1, -1, 1)])
    methane = {"C": (0, 0, 0)} | {f"H{i}": x for i, x in enumerate(corners)}
    bonds, doubts = guess([residue("LIG", methane | {"H5": (-0.75, -0.75, -0.75)})])
    assert bonds == {(0, i) for i in range(1, 5)} and doubts["VALENCE"] == {0, 5}


def test_hydrogen_gas_is_bonded():
    assert guess(row_of("H2", {"H1": (0, 0, 0), "H2": (0.74, 0, 0)}, 2)) == ({(0, 1), (2, 3)}, {})


def test_the_copies_outvote_a_clash_inside_one_of_them():
    system = row_of("BUT", BUTANE, 5)
    ring = {"C1": (0, 0, 0), "C2": (1.53, 0, 0), "C3": (1.53, 1.53, 0), "C4": (0, 1.53, 0)}
    system[2] = residue("BUT", ring, (0, 0, 16))
    assert guess(system) == (butane_bonds(5), {"UNLIKE": {8, 11}})
    # If the ring stays closed, it is real.
    assert guess(system, shaken(system, 3)) == (butane_bonds(5) | {(8, 11)}, {"UNLIKE": {8, 11}})


@pytest.mark.parametrize(("length", "is_kept"), [(2.2, True), (2.35, False)])
def test_a_strained_copy_keeps_its_bond_and_a_broken_one_loses_it(length, is_kept):
    system = row_of("BUT", BUTANE, 40)
    system[1] = residue("BUT", BUTANE | {"C4": (2.54 + length, 0, 0)}, (0, 0, 8))
    bonds, doubts = guess(system)
    assert bonds == butane_bonds(40) - (set() if is_kept else {(6, 7)})
    assert doubts["UNLIKE"] == {6, 7}


def test_copies_that_share_only_their_names_are_each_judged_alone():
    random = np.random.default_rng(0)
    orders = [random.permutation(12) for _ in range(9)]
    zigzag = np.array([(1.27 * i, 0.85 * (i % 2), 0) for i in range(12)])
    system = [
        residue("PE", [("C", x) for x in zigzag[o]], (0, 0, 8 * i)) for i, o in enumerate(orders)
    ]
    places = np.concatenate([order + 20 * i for i, order in enumerate(orders)])
    wanted = np.argwhere(np.triu(abs(places[:, None] - places) == 1))
    assert guess(system) == (set(map(tuple, wanted.tolist())), {})


def test_two_molecules_that_touch_like_a_bond_stay_apart_if_their_copies_do():
    system = row_of("BUT", BUTANE, 6)
    system[1] = residue("BUT", BUTANE, (5.08, 0, 0))
    assert guess(system) == (butane_bonds(6), {"OVERLAP": {3, 4}})
    assert guess(system[:2]) == (chain(0, 8), {})


def test_a_bond_between_residues_far_apart_in_the_file_is_doubted_until_frames_confirm_it():
    system = [residue("A", BUTANE), residue("SOL", WATER, (0, 0, 9))]
    system.append(residue("B", BUTANE, (5.08, 0, 0)))
    bonds, doubts = guess(system)
    assert (3, 7) in bonds and doubts == {"CROSS_LINK": {3, 7}}
    assert guess(system, shaken(system, 3)) == (bonds, {})


def test_a_clash_from_the_side_makes_no_bond():
    system = [residue("A", BUTANE), residue("B", {"C1": (0.6, 0.4, 1.45), "O": (0.6, 0.4, 2.7)})]
    bonds, doubts = guess(system)
    assert bonds == chain(0, 4) | {(4, 5)} and doubts == {"OVERLAP": {0, 1, 4}}


@pytest.mark.parametrize("n_frames", [1, 2, 4])
def test_sound_frames_overrule_the_structure(n_frames):
    clashing = [residue("A", BUTANE), residue("B", BUTANE, (5.08, 0, 0))]
    sound = [residue("A", BUTANE), residue("B", BUTANE, (8, 0, 0))]
    frames = [*shaken(sound, n_frames), positions_of(clashing)]
    assert guess(clashing, frames) == (butane_bonds(2), {})


def test_one_odd_frame_does_not_overrule_many_that_are_the_same():
    clashing = [residue("A", BUTANE), residue("B", BUTANE, (5.08, 0, 0))]
    sound = positions_of([residue("A", BUTANE), residue("B", BUTANE, (8, 0, 0))])
    assert guess(clashing, [positions_of(clashing), sound, sound, sound])[0] == butane_bonds(2)
    assert guess(clashing, [sound, *[positions_of(clashing)] * 2])[0] == butane_bonds(2)


def test_one_frame_written_three_times_confirms_nothing():
    system = row_of("BUT", BUTANE, 6)
    system[1] = residue("BUT", BUTANE, (5.08, 0, 0))
    assert guess(system, shaken(system, 3, width=0.002))[0] == butane_bonds(6)


def test_waters_that_overlap_are_told_but_not_those_that_a_solvation_leaves():
    for distance, doubts in ((1.5, {"OVERLAP": {0, 3}}), (1.72, {})):
        system = row_of("SOL", WATER, 2, (0, 0, distance))
        assert guess(system) == ({(0, 1), (0, 2), (3, 4), (3, 5)}, doubts)


def test_a_chain_and_its_breaks():
    assert guess(glycines(3)) == (glycine_bonds(3), {})
    bonds, doubts = guess(glycines(3, gap=1.0))
    assert bonds == glycine_bonds(3) and doubts == {"BREAK": {6, 8}}
    broken = glycine_bonds(3) - {(6, 8)}
    assert guess(glycines(3, gap=1.3)) == (broken, {"BREAK": {6, 8}})
    # In a crystal's structure, the numbers say that residues are missing.
    assert guess(glycines(3, gap=5), follows=[True, True, False]) == (broken, {})


@pytest.mark.parametrize(
    ("length", "is_bond", "is_doubted"), [(2.05, 1, 0), (3, 0, 1), (3.3, 0, 0)]
)
def test_disulfides(length, is_bond, is_doubted):
    one = residue("CYS", {"CA": (-1.9, 1.9, 0), "CB": (-0.45, 1.75, 0), "SG": (0, 0, 0)})
    other = residue(
        "CYS", {"CA": (1.9, 0, 1.9), "CB": (0.45, 0, 1.75), "SG": (0, 0, 0)}, (length, 0, 0)
    )
    bonds, doubts = guess([one, residue("SOL", WATER, (0, 0, 20)), other])
    assert ((2, 8) in bonds, bool(doubts)) == (is_bond, is_doubted)


def test_hydrogens_that_are_listed_at_the_end_find_their_atoms():
    hydrogens = {"HA1": (1.22, 1.08, 0.89), "HA2": (1.22, 1.08, -0.89)}
    bonds, doubts = guess([*glycines(2), residue("GLY", hydrogens)])
    assert bonds == glycine_bonds(2) | {(1, 8), (1, 9)} and not doubts


def test_alternate_locations_are_not_bonded_to_each_other():
    atoms = [*BUTANE.items(), ("C4", (3.4, 0.5, 1.15))]
    found = guess([residue("BUT", atoms)], conformers=["", "", "", "A", "B"])
    assert found == (chain(0, 4) | {(2, 4)}, {})


def test_stated_elements_overrule_names():
    system = [residue("LIG", {"H1": (-1.09, 0, 0), "C1": (0, 0, 0), "C2": (2.15, 0, 0)})]
    assert guess(system)[0] == {(0, 1)}
    assert guess(system, elements=["", "", "I"]) == ({(0, 1), (1, 2)}, {})


def test_an_atom_of_no_known_element_is_bonded_and_doubted():
    system = [residue("LIG", {"H1": (-1.09, 0, 0), "C1": (0, 0, 0), "Q": (1.5, 0, 0)})]
    assert guess(system) == ({(0, 1), (1, 2)}, {"UNKNOWN": {2}})


def test_a_particle_of_no_known_element_on_an_atom_is_a_site_and_doubted():
    system = [residue("LIG", BUTANE | {"H1": (-0.9, 0.6, 0), "RM": (1.27, 0.7, 0)})]
    assert guess(system) == (chain(0, 4) | {(0, 4)}, {"UNKNOWN": {5}})


@pytest.mark.parametrize(("angle", "is_doubted"), [(180, True), (171, True), (166, False)])
def test_three_heavy_atoms_in_line_are_doubted_in_every_copy(angle, is_doubted):
    end = 1.16 * np.array([np.cos(np.radians(angle)), np.sin(np.radians(angle)), 0])
    system = row_of("CO2", {"C": (0, 0, 0), "O1": (1.16, 0, 0), "O2": end}, 2)
    bonds, doubts = guess([*system, residue("SOL", WATER, (0, 0, 20))])
    assert bonds == {(first, first + step) for first in (0, 3, 6) for step in (1, 2)}
    assert doubts == ({"LINEAR": set(range(6))} if is_doubted else {})


def test_metals_are_bonded_to_each_other_only_without_a_ligand_between_them():
    metals = {"FE1": (-1.35, 0, 0), "FE2": (1.35, 0, 0)}
    sulfurs = {"S1": (0, 1.75, 0), "S2": (0, -1.75, 0)}
    assert guess([residue("FES", metals | sulfurs)])[0] == {(0, 2), (0, 3), (1, 2), (1, 3)}
    sulfurs = {"S1": (-2.9, 1.55, 0), "S2": (2.9, -1.55, 0)}
    assert guess([residue("FES", metals | sulfurs)])[0] == {(0, 1), (0, 2), (1, 3)}


def test_thiols_in_the_place_of_a_disulfide_stay_apart():
    thiol = {"CB": (-0.45, 1.75, 0), "SG": (0, 0, 0), "HG": (-0.3, -0.4, 1.24)}
    opposite = {name: np.negative(x) for name, x in thiol.items()}
    found = guess([residue("CYS", thiol), residue("CYS", opposite, (2.05, 0, 0))])
    assert found == (chain(0, 3) | chain(3, 3), {"OVERLAP": {1, 4}})


def test_two_chains_in_one_place_stay_apart():
    bonds, doubts = guess(glycines(3) + glycines(3))
    assert bonds == glycine_bonds(6) - {(10, 12)} and "OVERLAP" in doubts


@pytest.mark.parametrize(("count", "is_bond"), [(2, False), (7, True)])
def test_a_second_link_between_neighbours_is_a_clash_unless_it_recurs(count, is_bond):
    rails = {"N": (0, 0, 0), "CA": (1.3, 0, 0.7), "C": (2.6, 0, 0), "O": (2.1, -1.12, 0)}
    rung = {"CB": (1.3, 1.5, 0.7), "CG": (1.3, 3, 0.7), "CD1": (0.1, 3.9, 0), "CD2": (2.5, 3.9, 0)}
    bonds, doubts = guess(row_of("LAD", rails | rung, count, (3.93, 0, 0)))
    assert (2, 8) in bonds and ((7, 14) in bonds) == is_bond
    assert doubts == ({} if is_bond else {"OVERLAP": {7, 14}})


def test_a_framework_listed_by_element_is_bonded_across_every_face():
    """Cristobalite: silicon on a diamond lattice, with an oxygen halfway along each edge."""
    corners = np.array([(0, 0, 0), (0, 2, 2), (2, 0, 2), (2, 2, 0)])
    edges = np.array([(1, 1, 1), (1, -1, -1), (-1, 1, -1), (-1, -1, 1)])
    sites = np.concatenate([corners + 4 * np.array(cell) for cell in np.ndindex(2, 2, 2)])
    atoms = [("SI", x) for x in (*sites, *sites + 1)]
    atoms += [("O", x + edge / 2) for x in sites for edge in edges]
    system = [residue("SIO", [(name, 1.85 * x) for name, x in atoms])]
    bonds, doubts = guess(system, cell=np.eye(3) * 8 * 1.85)
    assert np.bincount(np.ravel(list(bonds))).tolist() == [4] * 64 + [2] * 128 and not doubts


def test_a_sheet_in_a_hexagonal_box():
    a, b = np.array([2.46, 0, 0]), np.array([-1.23, 2.13, 0])
    atoms = [("C", i * a + j * b + k * (a + 2 * b) / 3) for i, j, k in np.ndindex(5, 5, 2)]
    bonds, doubts = guess([residue("GRA", atoms)], cell=[5 * a, 5 * b, (0, 0, 20)])
    assert set(np.bincount(np.ravel(list(bonds)))) == {3} and not doubts


def test_an_atom_without_a_position_is_told():
    system = row_of("BUT", BUTANE, 3)
    positions = positions_of(system)
    positions[7] = np.nan
    bonds, doubts = guess(system, [positions], cell=np.eye(3) * 40)
    assert bonds == butane_bonds(3) - {(6, 7)} and doubts["NO_POSITION"] == {7}


def test_a_heap_of_atoms_is_refused():
    system = row_of("BUT", BUTANE, 1000)
    with pytest.raises(ValueError, match="placeholders"):
        guess(system, [np.zeros((4000, 3))])


def test_records_of_a_link_leave_the_rest_of_its_atoms_to_the_guess():
    assert guess(glycines(3), known=[(0, 10), (2, 4)]) == (glycine_bonds(3) | {(0, 10)}, {})


def test_records_of_a_residue_overrule_the_guess_and_answer_its_doubts():
    ring = {"C1": (0, 0, 0), "C2": (1.53, 0, 0), "C3": (1.53, 1.9, 0), "C4": (0, 1.9, 0)}
    system = [residue("LIG", ring | {"H4": (-0.77, 2.67, 0)})]
    assert guess(system)[1]
    assert guess(system, known=sorted(chain(0, 4))) == (chain(0, 5), {})


def test_pieces_that_records_leave_apart_stay_so_with_a_doubt():
    found = guess([residue("BUT", BUTANE)], known=[(0, 1), (2, 3)])
    assert found == ({(0, 1), (2, 3)}, {"UNSTATED": {1, 2}})


def test_settled_atoms_get_nothing():
    assert guess(glycines(2, gap=2), settled=np.arange(8) < 4) == (chain(4, 4), {})
