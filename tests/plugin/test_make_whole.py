"""MakeWhole against gmx trjconv, and against molecules that were drawn whole."""

import itertools
import pickle
import warnings

import MDAnalysis as mda
import numpy as np
import pytest
from hypothesis import given
from MDAnalysis.analysis.rms import RMSD
from MDAnalysis.coordinates.memory import MemoryReader

from mda_topoext import MakeWhole, add_bonds_file

from ..geometry.systems import (
    DODECAHEDRON,
    RECTANGULAR,
    assert_same_shape,
    boxes,
    branched,
    cell_of,
    generators,
    universe,
    wrapped,
)
from ..support import ZOO, gmx, needs_gromacs

CUBE = [20, 20, 20, 90, 90, 90]
FORCE_FIELD = "[ defaults ]\n1 2\n[ atomtypes ]\nA 12 0 A 0 0\n"


def on_x(*values):
    return np.outer(values, [1, 0, 0]) + np.array([0, 5, 5])


def whole_x(u, atoms=None, **options):
    MakeWhole(u.atoms if atoms is None else atoms, **options)(u.trajectory.ts)
    return u.atoms.positions[:, 0].round(3).tolist()


def from_top(folder, resids, sections, x, copies=1, after=""):
    atoms = "".join(f"{i} A {resid} R A{i} {i} 0\n" for i, resid in enumerate(resids, 1))
    (folder / "a.top").write_text(
        f"{FORCE_FIELD}[ moleculetype ]\nM 1\n[ atoms ]\n{atoms}{sections}\n"
        f"[ system ]\nx\n[ molecules ]\nM {copies}\n{after}"
    )
    u = mda.Universe(folder / "a.top")
    return u.load_new(on_x(*x).astype("f4"), format=MemoryReader, dimensions=CUBE)


@needs_gromacs
@pytest.mark.parametrize("topology", ["run.tpr", "topol.top", "top.in", "system.bnd"])
def test_every_route_gives_the_molecules_of_trjconv(example, topology):
    (example / "all.ndx").write_text("[ all ]\n" + "\n".join(map(str, range(1, 655))) + "\n")
    gmx(
        example,
        *[
            "trjconv",
            "-s",
            "run.tpr",
            "-f",
            "md.xtc",
            "-n",
            "all.ndx",
            "-o",
            "whole.trr",
            "-pbc",
            "whole",
        ],
    )
    molnums = mda.Universe("run.tpr").atoms.molnums
    u = mda.Universe(topology, "md.xtc", n_atoms=654) if topology == "system.bnd" else None
    u = u or mda.Universe(topology, "md.xtc")
    assert u.bonds.values().max() > 20
    u.trajectory.add_transformations(MakeWhole(u.atoms))
    for ours, theirs in zip(u.trajectory, mda.coordinates.TRR.TRRReader("whole.trr"), strict=True):
        assert_same_shape(ours.positions, theirs.positions, molnums)


@given(generators, boxes, boxes)
def test_the_box_may_change_between_frames(rng, first, second):
    drawn, bonds, molnums = branched(rng, [40, 3, 1, 25])
    u = universe([wrapped(drawn, first), wrapped(drawn, second)], bonds, [first, second])
    u.trajectory.add_transformations(MakeWhole(u.atoms))
    for frame in u.trajectory:
        assert_same_shape(frame.positions, drawn, molnums)


@pytest.mark.parametrize("route", ["zoo_tpx127.tpr", "zoo.top"])
@given(generators)
def test_sites_follow_and_each_first_atom_stays(route, rng):
    u = mda.Universe(ZOO / route, ZOO / "zoo.gro")
    molnums = u.atoms.molnums
    drawn = rng.uniform(0, 20, (len(u.atoms), 3))[molnums] + rng.uniform(0, 4, (len(u.atoms), 3))
    u.dimensions, u.atoms.positions = DODECAHEDRON, wrapped(drawn, DODECAHEDRON)
    firsts = u.atoms[np.unique(molnums, return_index=True)[1]]
    before = firsts.positions
    MakeWhole(u.atoms)(u.trajectory.ts)
    assert_same_shape(u.atoms.positions, drawn, molnums)
    assert (firsts.positions == before).all()


def test_without_molecules_a_site_follows_its_residue():
    u = universe(on_x(19, 1, 0.5, 2), [(0, 1)], CUBE, resindices=[0, 0, 0, 1])
    assert whole_x(u) == [19, 21, 20.5, 2]


def test_a_universe_without_residues_is_not_one_molecule():
    assert whole_x(universe(on_x(19, 1, 2), [(0, 1)], CUBE)) == [19, 21, 2]


def test_a_site_follows_its_own_atom_and_not_the_one_before_it(tmp_path):
    sections = "[ bonds ]\n1 2 1\n2 3 1\n[ virtual_sitesn ]\n4 1 1"
    assert whole_x(from_top(tmp_path, [1, 2, 3, 4], sections, [14, 1, 8, 14])) == [14, 21, 28, 14]


@pytest.mark.filterwarnings("error::UserWarning:mda_topoext")
def test_a_restraint_longer_than_half_the_box_does_no_harm(tmp_path):
    u = from_top(tmp_path, [1, 1, 1], "[ bonds ]\n1 2 1\n2 3 1\n1 3 6 1.4 10", [14, 1, 8])
    assert whole_x(u) == [14, 21, 28]


def test_chains_stay_tied_by_a_bond_that_an_option_leaves_out(tmp_path):
    from_top(tmp_path, [1, 2, 3, 4], "[ bonds ]\n1 2 1\n3 4 1\n1 3 6 0.3 10", range(4))
    u = mda.Universe(tmp_path / "a.top", chemical_bonds_only=True)
    u.load_new(on_x(10, 18, 6, 18).astype("f4"), format=MemoryReader, dimensions=CUBE)
    assert whole_x(u) == [10, 18, 6, -2]


def test_a_restraint_between_molecules_does_not_join_them_but_a_bond_does(tmp_path):
    restraint = "[ intermolecular_interactions ]\n[ bonds ]\n2 3 6 0.3 10\n"
    u = from_top(tmp_path, [1, 1], "[ bonds ]\n1 2 1", [18, 19, 1, 2], 2, restraint)
    assert len(u.atoms.fragments) == 1
    assert whole_x(u) == whole_x(mda.Merge(u.atoms).load_new(u.atoms.positions, dimensions=CUBE))
    assert whole_x(u) == [18, 19, 1, 2]
    u.add_bonds([(0, 3)])
    assert whole_x(u) == [18, 19, 21, 22]


def test_a_part_becomes_whole_and_other_atoms_stay():
    u = universe(on_x(*np.arange(0, 44, 4) % 20), [(i, i + 1) for i in range(10)], CUBE)
    assert whole_x(u, u.atoms[::-2]) == [0, 4, 8, 12, 16, 0, 24, 8, 32, 16, 40]


@pytest.mark.parametrize("center", [False, True])
def test_a_periodic_molecule_stays_with_one_warning(center):
    x = [12, 17, 2, 7, 19, 1]
    u = universe([on_x(*x)] * 3, [(0, 1), (1, 2), (2, 3), (3, 0), (4, 5)], CUBE)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        u.trajectory.add_transformations(MakeWhole(u.atoms, u.atoms[4:] if center else None))
    assert len([each for each in caught if "own periodic image" in str(each.message)]) == 1
    assert_same_shape(u.atoms.positions, on_x(12, 17, 2, 7, 19, 21))


@given(generators, boxes)
def test_the_others_take_the_image_nearest_to_the_middle(rng, box):
    drawn, bonds, molnums = branched(rng, [30] + [3] * 20)
    u = universe(wrapped(drawn, box), bonds, box)
    u.add_TopologyAttr("masses", np.r_[rng.uniform(1, 16, 87), 0, 0, 0])
    center = u.atoms[5:12]
    MakeWhole(u.atoms, center=center)(u.trajectory.ts)
    cell = cell_of(box)
    assert_same_shape(u.atoms.positions, drawn, molnums)
    np.testing.assert_allclose(center.center_of_geometry(), cell.sum(0) / 2, atol=1e-3)
    in_cells = (u.atoms.positions - drawn - (u.atoms.positions - drawn)[0]) @ np.linalg.inv(cell)
    np.testing.assert_allclose(in_cells, np.rint(in_cells), atol=1e-3)
    places = [*u.atoms[30:87].center_of_mass(compound="fragments"), u.atoms[87:].centroid()]
    images = np.array(list(itertools.product(range(-2, 3), repeat=3))) @ cell
    for offset in places - cell.sum(0) / 2:
        assert np.linalg.norm(offset) < np.linalg.norm(offset + images, axis=1).min() + 1e-2


def test_atoms_outside_the_group_move_along_with_the_centre():
    u = universe(on_x(19, 1, 3, 15, 16), [(0, 1), (3, 4)], CUBE)
    assert whole_x(u, u.atoms[3:], center=u.atoms[:2]) == [9, 11, -7, 5, 6]


@pytest.mark.parametrize("route", [lambda u: u, lambda u: mda.Merge(u.atoms)])
def test_the_chains_of_one_molecule_join_by_contact_and_not_by_their_ends(tmp_path, route):
    """Two parallel chains, where the second begins more than half a box from the first's end."""
    sections = "[ bonds ]\n1 2 1\n2 3 1\n4 5 1\n5 6 1"
    u = route(from_top(tmp_path, range(1, 7), sections, [15, 1, 7, 35, 1, 7]))
    u.dimensions = [20, 60, 60, 90, 90, 90]
    u.atoms[[1, 2, 4, 5]].positions += [[0, 6, 0], [0, 12, 0]] * 2  # away from their images
    assert whole_x(u) == [15, 21, 27, 15, 21, 27]
    assert whole_x(u, center=u.atoms) == [4, 10, 16, 4, 10, 16]


@pytest.mark.parametrize("resids", [np.arange(40) // 2 + 1, [1] * 40])
def test_a_system_that_is_one_molecule_type_is_many_molecules(tmp_path, resids):
    """As gmx convert-tpr leaves it. Following one another, they would walk out of the box."""
    bonds = "[ bonds ]\n" + "".join(f"{i} {i + 1} 1\n" for i in range(1, 40, 2))
    wanted = np.repeat(np.arange(20) * 7 % 20 + 0.5, 2) + np.tile([0, 1], 20)
    u = from_top(tmp_path, resids, bonds, wanted % 20)
    assert whole_x(u) == wanted.tolist()
    u.atoms.positions = on_x(*wanted % 20)
    u.del_TopologyAttr("molnums")
    assert whole_x(u) == wanted.tolist()


def test_merged_molecules_with_one_number_stay_apart(tmp_path):
    u = from_top(tmp_path, [1, 1], "[ bonds ]\n1 2 1", [19, 1])
    merged = mda.Merge(u.atoms, u.atoms)
    merged.dimensions, merged.atoms.positions = CUBE, on_x(19, 1, 2, 3)
    assert whole_x(merged) == [19, 21, 2, 3]


def test_a_part_follows_the_bonds_of_the_atoms_between():
    u = universe(on_x(*np.arange(15, 59, 4) % 20), [(i, i + 1) for i in range(10)], CUBE)
    assert whole_x(u, u.atoms[[2, 10]]) == [15, 19, 3, 7, 11, 15, 19, 3, 7, 11, 35]


@pytest.mark.parametrize("kept", [[0, 2, 4, 6], [1, 2, 4, 5, 7]])
def test_the_pieces_of_a_subset_follow_one_another(tmp_path, kept):
    bonds = "[ bonds ]\n" + "".join(f"{i} {i + 1} 1\n" for i in range(1, 8))
    from_top(tmp_path, range(1, 9), bonds, range(8))
    u, wanted = mda.Universe(tmp_path / "a.top", subset=kept), 4.5 * np.array(kept)
    u.load_new(on_x(*wanted % 20).astype("f4"), format=MemoryReader, dimensions=CUBE)
    assert whole_x(u) == wanted.tolist()


@pytest.mark.parametrize("ours", [False, True])
def test_the_plan_follows_the_bonds(tmp_path, ours):
    u = universe(on_x(19, 1, 2), [(0, 1)], CUBE)
    (tmp_path / "a.bnd").write_text("1 2\n")
    if ours:
        add_bonds_file(u, tmp_path / "a.bnd")
    transformation = MakeWhole(u.atoms)

    def found():
        u.atoms.positions = on_x(19, 1, 2)
        return transformation(u.trajectory.ts).positions[:, 0].tolist()

    assert found() == [19, 21, 2]
    u.delete_bonds([(0, 1)])
    u.add_bonds([(0, 2)])
    assert found() == [19, 1, 22]
    add_bonds_file(u, tmp_path / "a.bnd", replace=False)
    assert found() == [19, 21, 22]


def test_coordinates_in_another_memory_order():
    u = universe(on_x(19, 1), [(0, 1)], CUBE)
    frames = np.ascontiguousarray(np.array([on_x(19, 1)] * 2, dtype="f4").transpose(1, 0, 2))
    u.load_new(frames, format=MemoryReader, order="afc", dimensions=CUBE)
    u.trajectory.add_transformations(MakeWhole(u.atoms))
    assert [frame.positions[1, 0] for frame in u.trajectory] == [21, 21]


@pytest.fixture
def centred(example):
    u = mda.Universe("run.tpr", "md.xtc")
    u.trajectory.add_transformations(MakeWhole(u.atoms, center=u.residues[0]))
    return u


@pytest.mark.parametrize("clone", [mda.Universe.copy, lambda u: pickle.loads(pickle.dumps(u))])
def test_it_travels_with_its_universe(centred, clone):
    other = clone(centred)
    for ours, theirs in zip(centred.trajectory, other.trajectory, strict=True):
        assert (ours.positions == theirs.positions).all()
        assert other.bonds.values().max() < 2


@pytest.mark.skipif(not hasattr(RMSD, "get_supported_backends"), reason="needs MDAnalysis 2.8")
@pytest.mark.parametrize("backend", ["multiprocessing", "dask"])
def test_parallel_backends(centred, backend):
    serial = RMSD(centred.residues[:20].atoms).run().results.rmsd
    parallel = RMSD(centred.residues[:20].atoms).run(backend=backend, n_workers=2).results.rmsd
    np.testing.assert_allclose(parallel, serial, atol=1e-4)


@pytest.mark.parametrize("box", [None, [20, 20, 0, 90, 90, 90], [20, 20, 20, 20, 20, 120]])
def test_no_box(box):
    u = universe(on_x(19, 1), [(0, 1)], box)
    with pytest.raises(mda.NoDataError, match="needs a periodic box, and frame 0 has none"):
        whole_x(u)


def test_no_bonds(example):
    for u in (mda.Universe("system.gro"), universe(on_x(1, 2), [], CUBE)):
        with pytest.raises(mda.NoDataError, match=r"needs bonds.*add_bonds_file.*=.guess"):
            MakeWhole(u.atoms)


def test_wrong_groups():
    u, other = (universe(on_x(*x), [(0, 1)], RECTANGULAR) for x in ([1, 2], [1, 2, 3]))
    for center, error, text in (
        ("protein", TypeError, "select_atoms"),
        (u.select_atoms("prop x > 0", updating=True), TypeError, "updating"),
        (u.atoms[:0], ValueError, "holds no atom"),
        (other.atoms, ValueError, "same Universe"),
    ):
        with pytest.raises(error, match=text):
            MakeWhole(u.atoms, center)
    with pytest.raises(ValueError, match="has 3 atoms"):
        MakeWhole(u.atoms)(other.trajectory.ts)
