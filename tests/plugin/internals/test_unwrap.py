"""Our unwrap against MDAnalysis's own, on twin Universes."""

import io

import MDAnalysis as mda
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from MDAnalysis.core import topologyattrs
from MDAnalysis.core.groups import GroupBase

from mda_topoext import add_bonds_file
from mda_topoext.plugin.internals import unwrap

from ...geometry.systems import (
    DODECAHEDRON,
    HEXAGONAL,
    RECTANGULAR,
    assert_same_shape,
    branched,
    generators,
    universe,
    wrapped,
)
from ...support import ZOO

COMPOUNDS = ["fragments", "residues", "molecules", "segments", "group"]
GROUPS = {
    "all": lambda u, rng: u.atoms,
    "shuffled": lambda u, rng: u.atoms[rng.permutation(len(u.atoms))],
    "repeats": lambda u, rng: u.atoms + u.atoms[rng.integers(0, len(u.atoms), 5)],
    "part": lambda u, rng: u.atoms[rng.random(len(u.atoms)) < 0.9],
    "run": lambda u, rng: u.atoms[rng.integers(0, 4) : rng.integers(0, 30)],
    "molecule": lambda u, rng: u.atoms.fragments[-1][::-1],
    "residues": lambda u, rng: u.residues[rng.integers(0, len(u.residues), 4)],
    "segments": lambda u, rng: u.segments,
}


def with_our_bonds(u):
    lines = "".join(f"{first + 1} {second + 1}\n" for first, second in u.bonds.indices)
    add_bonds_file(u, io.StringIO("1\n" + lines))
    assert type(u.atoms).unwrap is not GroupBase.unwrap
    return u


def twins(positions, bonds, box, molnums, masses):
    resindices = np.unique(molnums * 1000 + np.arange(len(molnums)) // 6, return_inverse=True)[1]
    per_residue = molnums[np.unique(resindices, return_index=True)[1]]
    pair = [universe(positions, bonds, box, resindices, per_residue) for _ in range(2)]
    for u in pair:
        u.add_TopologyAttr("masses", masses)
    return with_our_bonds(pair[0]), pair[1]


def assert_alike(ours, stock, call):
    """Call both, and compare the result or the error, and the positions that are left."""
    try:
        wanted = call(stock)
    except Exception as error:
        with pytest.raises(type(error)) as raised:
            call(ours)
        assert str(raised.value).startswith(str(error))
    else:
        found = call(ours)
        assert (found.dtype, found.shape) == (wanted.dtype, wanted.shape)
        np.testing.assert_allclose(found, wanted, rtol=1e-4, atol=1e-3)
    if hasattr(stock, "trajectory"):
        np.testing.assert_allclose(ours.atoms.positions, stock.atoms.positions, atol=1e-3)


@settings(max_examples=400)
@given(
    generators,
    st.sampled_from([RECTANGULAR, RECTANGULAR, DODECAHEDRON, HEXAGONAL]),
    st.lists(st.integers(1, 14), min_size=1, max_size=5),
    st.sampled_from(list(GROUPS)),
    st.sampled_from(COMPOUNDS),
    st.sampled_from(["com", "COG", None]),
    st.booleans(),
)
def test_results_and_errors_are_stock_s(rng, box, sizes, group, compound, reference, inplace):
    drawn, bonds, molnums = branched(rng, sizes)
    if box is RECTANGULAR and rng.random() < 0.5:
        # Bonds of any length: most rings then go around the box, and chains leave it.
        drawn = rng.uniform(0, 30, drawn.shape)
    masses = rng.uniform(1, 16, len(drawn)) * (rng.random(len(drawn)) < 0.8)
    ours, stock = twins(wrapped(drawn, box), bonds, box, molnums, masses)
    seed = rng.integers(1000)

    def call(u):
        return GROUPS[group](u, np.random.default_rng(seed)).unwrap(compound, reference, inplace)

    for _ in range(2):  # the second time with the plan, and on what the first has left
        assert_alike(ours, stock, call)


@pytest.fixture
def pair():
    rng = np.random.default_rng(1)
    drawn, bonds, molnums = branched(rng, [12, 3, 3, 20] * 20)
    inside = np.flatnonzero(np.diff(molnums) == 0)  # so that every residue is connected
    bonds = np.unique(np.r_[bonds, np.column_stack([inside, inside + 1])], axis=0)
    return twins(wrapped(drawn, RECTANGULAR), bonds, RECTANGULAR, molnums, rng.uniform(1, 9, 760))


@pytest.mark.parametrize(
    "method", ["center_of_mass", "center_of_geometry", "moment_of_inertia", "asphericity"]
)
def test_the_methods_that_unwrap_use_it(pair, monkeypatch, method):
    def call(u):
        return np.asarray(getattr(u.atoms[18:38], method)(unwrap=True))

    assert_alike(*pair, call)
    monkeypatch.setattr(mda.lib.mdamath, "make_whole", None)  # stock's way would raise
    call(pair[0])


@pytest.mark.parametrize(
    "change",
    [
        lambda u: None,
        lambda u: u.add_bonds([(0, 400)]),
        lambda u: u.delete_bonds(u.bonds[::7]),
        lambda u: setattr(u.atoms[:30], "masses", 50),
        lambda u: setattr(u.atoms[6:12], "residues", u.residues[0]),
        lambda u: setattr(u, "dimensions", [15, 30, 22, 90, 90, 90]),
        lambda u: setattr(u, "dimensions", None),
        lambda u: u.del_TopologyAttr("masses"),
        lambda u: u.del_TopologyAttr("molnums"),
        lambda u: u.del_TopologyAttr("bonds"),
        # Only adding a bond makes stock drop its old fragments.
        lambda u: (u.add_TopologyAttr(topologyattrs.Bonds([(0, 1)])), u.add_bonds([(1, 2)])),
    ],
)
@pytest.mark.parametrize("compound", ["fragments", "residues", "molecules"])
def test_a_plan_does_not_outlive_a_change(pair, change, compound):
    assert_alike(*pair, lambda u: u.atoms.unwrap(compound, inplace=False))
    for u in pair:
        change(u)
    assert_alike(*pair, lambda u: u.atoms.unwrap(compound))


@pytest.mark.parametrize("arguments", [("atoms",), ("group", "middle"), ("group", 3), (None,)])
def test_wrong_arguments(pair, arguments):
    assert_alike(*pair, lambda u: u.atoms.unwrap(*arguments))


def test_equal_groups_share_one_plan(pair, monkeypatch):
    u, made = pair[0], []
    arrange = unwrap._arrange
    monkeypatch.setattr(unwrap, "_arrange", lambda *args: made.append(1) or arrange(*args))
    for _ in range(3):
        u.select_atoms("index 0:600").unwrap()
    assert len(made) == 1


def test_a_chain_of_several_boxes_becomes_whole_in_a_triclinic_box():
    drawn = np.outer(np.arange(100), [1.2, 0.5, 0.7])
    bonds = [(i, i + 1) for i in range(99)]
    u = with_our_bonds(universe(wrapped(drawn, DODECAHEDRON), bonds, DODECAHEDRON))
    assert_same_shape(u.atoms.unwrap(reference=None), drawn)


def test_the_error_about_a_site_names_the_ways_out():
    with pytest.raises(ValueError, match=r"mass .* is zero.*virtual_site_bonds=True.*MakeWhole"):
        mda.Universe(ZOO / "zoo_tpx127.tpr").atoms.unwrap()


def test_other_universes_keep_stock_s(pair):
    assert type(pair[1].atoms).unwrap is GroupBase.unwrap


@pytest.mark.parametrize("replacement", [[(0, 1), (1, 2)], None])
def test_bonds_replaced_through_another_universe_of_the_topology(pair, replacement):
    for u in pair:
        other = mda.Universe(u._topology)
        other.del_TopologyAttr("bonds")
        if replacement:
            other.add_TopologyAttr("bonds", replacement)
    assert_alike(*pair, lambda u: u.atoms.fragindices)
    assert_alike(*pair, lambda u: u.atoms.fragments[1].ix)
    assert_alike(*pair, lambda u: u.atoms[13].fragment.ix)
    assert_alike(*pair, lambda u: u.atoms[:15].intra_bonds.indices)
    assert_alike(*pair, lambda u: u.atoms.unwrap())
    assert pair[0].atoms.n_fragments == 80
