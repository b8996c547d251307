"""Each threshold for judging bond lengths, with a case just inside it and one just outside."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from mda_topoext.geometry.bond_lengths import judge
from mda_topoext.geometry.bond_limits import Sites, Springs, general_limits
from mda_topoext.geometry.length_history import LengthHistory
from mda_topoext.model.system import Labels


def sites_of(n_atoms, names="", resnames="RES", per_residue=None, elements="C", is_bead=False):
    """A label is one word for all atoms, or a list. By default all are in one residue."""

    def labels(words):
        return Labels.of(np.broadcast_to(words, n_atoms).tolist())

    residues = np.arange(n_atoms) // (per_residue or n_atoms)
    beads = np.full(n_atoms, is_bead)
    return Sites(labels(names), labels(resnames), residues, labels(elements), beads)


def chain(n_bonds):
    return np.arange(n_bonds)[:, None] + [0, 1]


def dimers(n_bonds):
    return np.arange(2 * n_bonds).reshape(-1, 2)


def springs_of(n_bonds, rest, width=0.0):
    return Springs(np.full(n_bonds, rest), np.full(n_bonds, width), np.zeros(n_bonds, dtype=int))


def history_of(lengths, springs=None):
    history = LengthHistory(len(lengths), springs)
    history.add(np.asarray(lengths, dtype=float))
    return history


def judged(lengths, bonds=None, sites=None, general=2.0, springs=None, at_start=False):
    """Judge one frame. By default the bonds form a chain, which is never a network."""
    bonds = chain(len(lengths)) if bonds is None else np.asarray(bonds)
    sites = sites_of(bonds.max() + 1) if sites is None else sites
    limits = np.full(len(bonds), general)
    return judge(bonds, history_of(lengths, springs), sites, limits, springs, at_start)


def some(n_long, length, n_bonds, others=1.5):
    return [length] * n_long + [others] * (n_bonds - n_long)


def on_a_line(steps):
    return np.cumsum([0, *steps])[:, None] * np.array([1.0, 0, 0])


# Limits by the atoms


@pytest.mark.parametrize(
    ("elements", "is_bead", "limit"),
    [
        (["S", "H"], False, 1.8),
        (["C", "N"], False, 2.0),
        (["O", "F"], False, 2.0),
        (["C", "S"], False, 3.3),
        (["C", "H"], True, 10.0),
    ],
)
def test_limits_by_element(elements, is_bead, limit):
    sites = sites_of(2, elements=elements, is_bead=is_bead)
    assert general_limits(chain(1), on_a_line([1.5]), sites).tolist() == [limit]


@pytest.mark.parametrize(("spacing", "limit"), [(1.9, 2.0), (2.1, 10.0), (3.9, 10.0), (8, 20.0)])
def test_carbons_that_lie_far_apart_are_beads(spacing, limit):
    assert general_limits(chain(1), on_a_line([spacing]), sites_of(2)).tolist() == [limit]


@pytest.mark.parametrize(("elements", "limit"), [("HOH", 1.8), ("HOC", 10.0)])
def test_water_shows_that_distant_sites_are_atoms(elements, limit):
    sites = sites_of(3, elements=list(elements))
    assert general_limits(chain(2), on_a_line([3, 3]), sites)[0] == limit


@pytest.mark.parametrize(("n_bonds", "limit"), [(1000, 2.0), (2000, 10.0)])
def test_the_spacing_is_that_of_2000_sites_at_most(n_bonds, limit):
    """The first end of each bond has a neighbour at 2.6 A, and the second at 1 A.

    All ends give a median of 1.8 A, and every other end one of 2.6 A.
    """
    positions = on_a_line([2.6, 1, 9] * n_bonds)[:-1]
    bonds = 3 * np.arange(n_bonds)[:, None] + [0, 1]
    assert set(general_limits(bonds, positions, sites_of(3 * n_bonds, per_residue=1))) == {limit}


# Limits by the force field


def test_the_thermal_width_is_that_of_a_harmonic_spring():
    # At 300 K, RT is 2.4943 kJ/mol; with 249.43 kJ/mol/nm², the width is 0.1 nm.
    springs = Springs.at(300, np.array([[0.47, 249.43], [0.1, np.inf]]), np.zeros(2, dtype=int))
    assert_allclose([springs.rest, springs.width], [[4.7, 1], [1, 0]], 1e-4)


@pytest.mark.parametrize(
    ("rest", "width", "limit"),
    [(4, 0, 5), (1, 0, 1.3), (4, 0.5, 9), (np.nan, 0, 20), (4, np.nan, 2)],
)
def test_limits_by_rest_length_and_width(rest, width, limit):
    assert_allclose(springs_of(1, rest, width).limits(np.array([2.0])), limit)


# Most bonds out of scale at once


@pytest.mark.parametrize(
    ("width", "low", "high"),
    [(0.029, 0.7, 1.15), (0.031, 0.5, 1.25), (0.19, 0.5, 1.25)],
)
def test_the_range_of_a_typical_bond(width, low, high):
    def marks(length):
        history = history_of([length] * 20, springs_of(20, 1.0, width))
        return history.shrunk.all(), history.swollen.all()

    assert marks(low - 0.01) == (True, False)
    assert marks(low + 0.01) == marks(high - 0.01) == (False, False)
    assert marks(high + 0.01) == (False, True)


def test_a_soft_bond_has_no_typical_length():
    assert not history_of([9] * 20, springs_of(20, 1.0, 0.21)).swollen.any()


def test_rigid_and_flexible_bonds_and_molecule_types_are_counted_apart():
    """Each class is outnumbered by the others."""
    widths, molecules = np.repeat([0, 0.1, 0, 0.1], 20), np.repeat([0, 0, 1, 1], 20)
    for is_long in np.repeat(np.eye(4, dtype=bool), 20, axis=1):
        history = history_of(1 + is_long, Springs(np.ones(80), widths, molecules))
        assert history.swollen.tolist() == is_long.tolist()


@pytest.mark.parametrize(
    ("n_short", "length", "n_bonds", "n_marked"),
    [(20, 0.49, 20, 20), (20, 0.51, 20, 0), (19, 0.1, 19, 0), (11, 0.1, 20, 11), (10, 0.1, 20, 0)],
)
def test_nanometres_that_were_taken_for_angstroms(n_short, length, n_bonds, n_marked):
    assert judged(some(n_short, length, n_bonds)).too_short.sum() == n_marked


# Structures that are not minimised yet


def assert_strained(judgement, is_strained):
    assert (judgement.strained[0], judgement.too_long[0]) == (is_strained, not is_strained)


@pytest.mark.parametrize(
    ("n_long", "length", "is_strained"), [(5, 3.4, True), (5, 3.6, False), (6, 3.4, False)]
)
def test_strain_is_rare_and_slight(n_long, length, is_strained):
    assert_strained(judged(some(n_long, length, 1000)), is_strained)


@pytest.mark.parametrize(
    ("n_long", "length", "is_strained"),
    [(1, 3.7, True), (1, 3.9, False), (200, 1.9, True), (201, 1.9, False)],
)
def test_strain_against_rest_lengths(n_long, length, is_strained):
    assert_strained(judged(some(n_long, length, 1000), springs=springs_of(1000, 1.5)), is_strained)


@pytest.mark.parametrize(
    ("n_long", "length", "is_strained"), [(20, 13.9, True), (20, 14.1, False), (21, 13.9, False)]
)
def test_a_tpr_s_own_coordinates_may_be_further_off(n_long, length, is_strained):
    lengths, springs = some(n_long, length, 100, others=4), springs_of(100, 4.0)
    assert_strained(judged(lengths, general=10, springs=springs, at_start=True), is_strained)


@pytest.mark.parametrize(
    ("n_long", "n_copies", "is_strained"), [(2, 2, True), (3, 5, False), (3, 6, True)]
)
def test_most_copies_of_one_bond_are_not_strained_by_chance(n_long, n_copies, is_strained):
    sites = sites_of(2000, names=["A", "B"] * n_copies + ["C"] * (2000 - 2 * n_copies))
    assert_strained(judged(some(n_long, 3, 1000), dimers(1000), sites), is_strained)


# Elastic networks

RING = [[0, 1], [1, 2], [0, 2]]


@pytest.mark.parametrize(
    ("general", "length", "in_network"),
    [(2, 19.9, True), (2, 20.1, False), (15, 29.9, True), (15, 30.1, False)],
)
def test_the_longest_band(general, length, in_network):
    judgement = judged([1.5, 1.5, length], RING, general=general)
    assert (judgement.in_network[2], judgement.too_long[2]) == (in_network, not in_network)


@pytest.mark.parametrize(("n_links", "in_network"), [(6, True), (5, False)])
def test_a_network_has_three_links_for_two_pieces(n_links, in_network):
    links = np.transpose(np.triu_indices(4, 1))[:n_links]
    assert judged([8] * n_links, links).in_network.tolist() == [in_network] * n_links


@pytest.mark.parametrize(
    ("n_atoms", "names", "in_network"), [(12, "ABC", True), (13, "ABC", False), (13, "ABA", True)]
)
def test_among_few_bonds_a_band_joins_sites_of_one_name(n_atoms, names, in_network):
    sites = sites_of(n_atoms, names=[*names, *"X" * (n_atoms - 3)])
    assert judged([1.5, 1.5, 8], RING, sites).in_network[2] == in_network


@pytest.mark.parametrize(("per_residue", "in_network"), [(1, True), (2, False)])
def test_lone_atoms_such_as_ions_do_not_make_the_bonds_few(per_residue, in_network):
    sites = sites_of(40, names=[*"ABC", *"X" * 37], per_residue=per_residue)
    assert judged([1.5, 1.5, 8], RING, sites).in_network[2] == in_network


# Bonds of another system


def are_stray(n_whole, n_broken, n_residues, element="C"):
    """Residues have four atoms and are bonded throughout, or by one bond, or not at all."""
    whole = (4 * np.arange(n_whole)[:, None, None] + chain(3)).reshape(-1, 2)
    broken = 4 * np.arange(n_whole, n_whole + n_broken)[:, None] + [0, 1]
    bonds, n_bonded = np.concatenate([whole, broken]), n_whole + n_broken
    resnames = ["LIP"] * 4 * n_residues + ["SOL"] * 40 * n_bonded
    sites = sites_of(len(resnames), names="C", resnames=resnames, per_residue=4, elements=element)
    return judged([1.5] * len(bonds), bonds, sites).stray


@pytest.mark.parametrize(
    ("n_whole", "n_broken", "n_residues", "is_stray"),
    [
        pytest.param(12, 4, 100, True, id="a quarter is broken"),
        pytest.param(13, 4, 100, False, id="fewer are"),
        pytest.param(0, 20, 41, True, id="in under half of their kind"),
        pytest.param(0, 20, 40, False, id="in half"),
        pytest.param(0, 10, 10, True, id="in all of a handful"),
        pytest.param(0, 11, 11, False, id="in all of more"),
    ],
)
def test_few_bonds_that_leave_residues_in_pieces(n_whole, n_broken, n_residues, is_stray):
    assert are_stray(n_whole, n_broken, n_residues) == is_stray


@pytest.mark.parametrize(("n_residues", "is_stray"), [(9, False), (10, True)])
def test_a_handful_may_leave_out_hydrogens_if_all_of_their_name_do(n_residues, is_stray):
    assert are_stray(0, 9, n_residues, element="H") == is_stray
