"""MakeWhole says once when it has failed, and nothing when it has not."""

import warnings

import MDAnalysis as mda
import numpy as np
import pytest
from hypothesis import given
from MDAnalysis.lib.mdamath import triclinic_box
from MDAnalysisTests import datafiles
from scipy.spatial.transform import Rotation

from mda_topoext import DoubtWarning, MakeWhole
from mda_topoext.plugin.state import preparation

from ..geometry.systems import (
    HEXAGONAL,
    assert_same_shape,
    boxes,
    branched,
    cell_of,
    generators,
    universe,
)
from ..support import gmx, needs_gromacs


def cube(edge):
    return [edge] * 3 + [90] * 3


def doubts(u, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        u.trajectory.add_transformations(MakeWhole(u.atoms, **options))
        for _ in range(2):
            list(u.trajectory)
    return [str(each.message) for each in caught if each.category is DoubtWarning]


def on_x(*values):
    return np.outer(values, [1, 0, 0]) + np.array([0, 5, 5])


def test_a_real_run_raises_none_until_it_is_fitted_while_cut():
    u = mda.Universe(datafiles.TPR, datafiles.XTC)
    u.transfer_to_memory(stop=3)
    turned = u.copy()
    assert doubts(u, center=u.select_atoms("protein")) == []
    turned.trajectory[2].positions = Rotation.from_euler("z", 7, degrees=True).apply(
        turned.trajectory[2].positions
    )
    (message,) = doubts(turned)
    assert "in frame 2" in message
    assert "fitted or turned while molecules were cut" in message


def test_a_box_in_another_orientation():
    """Lengths and angles are all that MDAnalysis keeps of a box."""
    drawn, bonds, _ = branched(np.random.default_rng(0), [60])
    cell = 15 * (1 - np.eye(3))
    u = universe(drawn @ np.linalg.inv(cell) % 1 @ cell, bonds, triclinic_box(*cell))
    (message,) = doubts(u)
    assert "first vector off the x axis" in message


@pytest.mark.parametrize(
    ("mass", "usual", "longest", "count"),
    [
        (1, 1, 5.9, 0),
        (1, 1, 6.1, 1),
        (24, 1.4, 19, 0),
        (72, 3, 21, 1),
        (72, 9, 44, 0),
        (72, 9, 46, 1),
    ],
)
def test_a_bond_that_no_box_has_cut_is_judged_by_the_resolution(mass, usual, longest, count):
    x = np.cumsum([0, usual, usual, usual, longest])
    u = universe(on_x(*x), [(i, i + 1) for i in range(4)], cube(200))
    u.add_TopologyAttr("masses", [mass, 72, 72, 72, 72])
    assert ["indices 3 and 4. The bonds may" in each for each in doubts(u)] == [True] * count


@pytest.mark.parametrize(
    ("uncut", "cut", "count"),
    [(1, 5.9, 0), (1, 6.1, 1), (3, 9.9, 0), (3, 10.1, 1), (6, 11.9, 0), (6, 12.1, 1)],
)
def test_a_cut_bond_is_judged_by_the_uncut_ones(uncut, cut, count):
    u = universe(on_x(99 - uncut, 99, cut - 1), [(0, 1), (1, 2)], cube(100))
    assert ["The box does not" in each for each in doubts(u)] == [True] * count


def test_a_link_that_is_no_bond_may_be_long(example):
    kept, everything = (
        np.sort(np.r_[0:200:10, 1:200:10, 9:200:10]),
        mda.Universe("run.tpr", "md.xtc"),
    )
    frames = np.array([ts.positions[kept] for ts in everything.trajectory])
    u = mda.Universe("run.tpr", subset=kept).load_new(frames, dimensions=everything.dimensions)
    assert doubts(u) == []
    assert np.linalg.norm(u.atoms.positions[2::3] - u.atoms.positions[1::3], axis=1).max() > 6


@pytest.mark.parametrize("lost", [1, 4])
@pytest.mark.parametrize("steps", ["", "center", "fit", "center fit nojump"])
def test_a_position_that_is_no_number_spoils_no_other(steps, lost):
    frames = np.array([on_x(19, 1, 2, 4, 5, 9)] * 3, dtype=float)
    frames[:, 2, 1] += 1
    frames[1, lost, 0] = np.nan
    u = universe(frames, [(0, 1), (1, 2), (3, 4)], cube(20))
    given = {"center": u.atoms[:4], "fit": u.atoms[:5], "nojump": True}
    (message,) = doubts(u, **{name: given[name] for name in steps.split()})
    assert "NaN or infinite in frame 1" in message
    found = u.trajectory.timeseries(order="fac")
    assert np.argwhere(np.isnan(found).any(axis=2)).tolist() == [[1, lost]]
    np.testing.assert_allclose(found[2], found[0], atol=1e-4)


def bare(residues, resnames, edge):
    """Residues without bonds, and one of two atoms that has its own."""
    residues = [*residues, on_x(1, 2)]
    resindices = np.repeat(np.arange(len(residues)), list(map(len, residues)))
    last = len(resindices) - 1
    u = universe(np.concatenate(residues) % edge, [(last - 1, last)], cube(edge), resindices)
    u.add_TopologyAttr("resnames", [*resnames, "LIG"])
    u.add_TopologyAttr("names", [f"C{i}" for each in residues for i in range(len(each))])
    return u


@pytest.mark.parametrize(
    ("resnames", "size", "step", "count"),
    [
        ("MET ALA", 1, 9, 2),
        ("DA5 DC DG3", 6, 20, 3),
        ("EO " * 5, 1, 6.4, 5),
        ("EO " * 5, 2, 6.4, 5),
        ("EO " * 5, 1, 6.6, 0),
        ("EO " * 4, 1, 3.3, 0),
        ("PET PET", 8, 12.3, 2),
        ("DEC DEC", 8, 12.5, 0),
        ("W " * 9, 1, 4.7, 0),
        ("NA " * 9, 1, 4, 0),
        ("SOL " * 9, 3, 4, 0),
    ],
)
def test_a_chain_without_bonds_is_known_by_its_names_or_its_shape(resnames, size, step, count):
    resnames = resnames.split()
    residues = [on_x(*(90 + step * i + 1.5 * np.arange(size))) for i in range(len(resnames))]
    wanted = f"no bond in {count} residues ({resnames[0]}"
    assert [wanted in each for each in doubts(bare(residues, resnames, 100))] == [True] * bool(
        count
    )


def test_a_solvent_on_a_grid_or_in_a_tiny_box_is_no_chain():
    grid = 4.5 * np.indices((6, 6, 6)).reshape(3, -1).T[:, None] + 3
    u = bare(grid, ["DMS"] * len(grid), 100)
    u.atoms[:-2].names = "DMS"
    assert doubts(u) == []
    fluid = np.random.default_rng(0).uniform(0, 15, (800, 1, 3))
    assert doubts(bare(fluid, ["LJ"] * len(fluid), 15)) == []


def test_a_hydrogen_bond_makes_no_chain():
    u = bare([on_x(*(x + 1.5 * np.arange(8))) for x in (0, 12.2)], ["DEC"] * 2, 100)
    u.atoms[7].name = "HO"
    assert doubts(u) == []


@pytest.mark.parametrize(("edge", "is_cut"), [(100, False), (44, False), (38, True)])
def test_a_lipid_without_bonds_is_pointed_out_only_if_it_stays_cut(edge, is_cut):
    tail = on_x(*np.arange(30, 55, 4))[:6]
    lipid = np.r_[tail, tail + np.array([0, 4, 0])]
    u = bare([lipid, lipid + np.array([0, 0, 8])], ["DPPC"] * 2, edge)
    assert ["2 residues (DPPC) cut in frame 0" in each for each in doubts(u)] == [True] * is_cut
    if not is_cut:
        assert_same_shape(u.atoms.positions[:12], lipid)


@given(generators, boxes, boxes)
def test_whole_molecules_never_move_and_raise_none(rng, box, other):
    drawn, bonds, _ = branched(rng, [60, 3, 3, 1, 20])
    u = universe([drawn, drawn], bonds, [box, other])
    assert doubts(u) == []
    assert (u.trajectory.timeseries(order="fac") == drawn.astype(np.float32)).all()


@pytest.mark.parametrize("box", [cube(24), HEXAGONAL, [24, 24, 0, 90, 90, 90]])
@pytest.mark.parametrize("n_centred", [2, 12, 99])
@given(generators)
def test_nothing_passes_through_a_wall(box, n_centred, rng):
    drawn, bonds, molnums = branched(rng, [3] * 100)
    drawn[:, 2] += rng.choice([0, 9], 100)[molnums]
    flat = cell_of([*box[:2], 1, *box[3:]])[:2]
    u = universe(drawn + rng.integers(-1, 2, (300, 2)) @ flat, bonds, box)
    assert doubts(u, center=u.atoms[: 3 * n_centred], periodic="xy") == []
    assert_same_shape(u.atoms.positions, drawn, molnums)
    assert_same_shape(u.atoms.positions[:, 2:], drawn[:, 2:])


@needs_gromacs
@pytest.mark.parametrize(
    ("settings", "apart"),
    [("xy\nnwall = 2\nwall-atomtype = A A\nwall-type = 12-6", 34), ("xyz", -6)],
)
def test_a_tpr_says_which_directions_are_periodic(tmp_path, settings, apart):
    (tmp_path / "a.top").write_text(
        "[ defaults ]\n1 2\n[ atomtypes ]\nA 12 0 A 0 0\n[ moleculetype ]\nM 1\n[ atoms ]\n"
        "1 A 1 R A 1\n[ system ]\nx\n[ molecules ]\nM 2\n"
    )
    rows = "".join(
        f"    {i}R        A    {i}   1.000   1.000   {z}\n" for i, z in ((1, "0.300"), (2, "3.700"))
    )
    (tmp_path / "a.gro").write_text(f"x\n2\n{rows}4 4 4\n")
    (tmp_path / "a.mdp").write_text(f"integrator = steep\npbc = {settings}\n")
    gmx(tmp_path, "grompp", "-f", "a.mdp", "-c", "a.gro", "-p", "a.top", "-o", "a.tpr")
    u = mda.Universe(tmp_path / "a.tpr")
    MakeWhole(u.atoms, center=u.atoms[:1])(u.trajectory.ts)
    assert np.diff(u.atoms.positions[:, 2]) == pytest.approx(apart, abs=1e-3)


def test_a_run_without_images_still_uses_a_box_that_it_has(monkeypatch):
    monkeypatch.setattr(preparation, "periodic_axes_in", lambda topology: "")
    for box, wanted in ((cube(20), 21), (None, 18)):
        u = universe(on_x(19, wanted % 20), [(0, 1)], box)
        assert doubts(u) == []
        assert u.atoms.positions[1, 0] == wanted


@pytest.mark.filterwarnings("ignore")
def test_a_chain_whose_itp_was_forgotten(tmp_path):
    rows = [(i + 1, name, "CA", i + 1, 0.38 * i) for i, name in enumerate(["MET", "ALA", "GLY"])]
    rows += [(4, "LIG", "A", 4, 2.0), (4, "LIG", "B", 5, 2.3)]
    lines = ["{:5d}{:5s}{:>5s}{:5d}{:8.3f}   1.000   1.000\n".format(*row) for row in rows]
    (tmp_path / "a.gro").write_text(f"x\n5\n{''.join(lines)}8 8 8\n")
    (tmp_path / "a.itp").write_text(
        "[ moleculetype ]\nLIG 1\n[ atoms ]\n1 P 1 LIG A 1\n2 P 1 LIG B 2\n[ bonds ]\n1 2 1\n"
    )
    u = mda.Universe(tmp_path / "a.gro", topology_format="BONDS", bonds=tmp_path / "a.itp")
    (message,) = doubts(u)
    assert "no bond in 3 residues (MET, ALA, GLY)" in message
