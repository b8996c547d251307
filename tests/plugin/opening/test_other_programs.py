"""The topologies and trajectories of Amber, CHARMM and LAMMPS, beside stock MDAnalysis."""

import io
import shutil
from pathlib import Path

import MDAnalysis as mda
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from MDAnalysisTests import datafiles as data
from numpy.testing import assert_allclose, assert_array_equal

from mda_topoext import DoubtWarning, FormatError, MakeWhole, add_bonds_file, index_groups
from mda_topoext.formats.folding import Columns, fold_system
from mda_topoext.model.graph import fragment_labels
from mda_topoext.model.system import Labels, Terms
from mda_topoext.model.tiling import TiledRows, Tiling
from mda_topoext.plugin.internals.term_attributes import ArrayBonds

from ...support import pairs
from ..internals.twins import pickled

pytestmark = pytest.mark.usefixtures("example")

AMBER, CHARMM = (data.PRMncdf, data.NCDF), (data.PSF_TRICLINIC, data.DCD_TRICLINIC)


def under_bonds(*files, **options):
    return mda.Universe(*files, topology_format="BONDS", **options)


def pairs_within(atoms):
    places = {index: place for place, index in enumerate(atoms.ix.tolist())}
    inside = (pair for pair in pairs(atoms.universe) if set(pair) <= places.keys())
    return {tuple(sorted(map(places.get, pair))) for pair in inside}


@pytest.mark.parametrize("files", [AMBER, CHARMM])
def test_molecules_are_matched_by_name_on_every_route(files, cli):
    known = mda.Universe(*files)
    part = known.residues[-3:].atoms + known.atoms.fragments[0]
    part.write("part.gro")
    added = mda.Universe("part.gro")
    add_bonds_file(added, files[0])
    assert cli("convert", "part.gro", "out.bnd", "--bonds", files[0])[0] == 0
    for u in (added, mda.Universe("out.bnd")):
        assert pairs(u) == pairs_within(part)
    for source in (files[0], known, part, [known.atoms, files[0]]):
        u = pickled(under_bonds("part.gro", bonds=source))
        assert pairs(u) == pairs_within(part)
        assert_allclose(u.atoms.charges, part.charges, atol=1e-6)
    part[:-1].write("part.gro")
    with pytest.raises(ValueError, match=r"part\.gro, atom .* within a molecule"):
        under_bonds("part.gro", bonds=files[0])


@pytest.mark.parametrize("name", ["a.pdb", "a.mol2", "top.in", "stream"])
def test_conect_records_and_other_files_of_the_same_atoms(name):
    known = mda.Universe("run.tpr")
    if name == "a.mol2":
        known = mda.Universe(data.mol2_molecule)
        shutil.copy(data.mol2_molecule, name)
    elif name != "top.in":
        known.atoms.write("a.psf" if name == "stream" else name)
    known.atoms.write("a.gro")
    with open("a.psf" if name == "stream" else name) as stream:
        assert pairs(under_bonds("a.gro", bonds=stream if name == "stream" else name)) == pairs(
            known
        )


def test_without_names_bonds_are_taken_by_position():
    known = mda.Universe(data.LAMMPSdata)
    known.trajectory.ts.has_velocities = False
    known.atoms.write("all.gro")
    assert pairs(under_bonds("all.gro", bonds=data.LAMMPSdata, guess_elements=False)) == pairs(
        known
    )
    with pytest.raises(ValueError, match=f"654 atoms, and .* has {len(known.atoms)}.*by position"):
        under_bonds("system.gro", bonds=data.LAMMPSdata)


def test_a_bonds_file_is_known_under_any_extension_and_others_say_what_they_lack():
    for name in ("a.psf", "a.data", "a.pdb", "a.top"):
        shutil.copy("system.bnd", name)
        assert len(under_bonds("system.gro", bonds=name).bonds) == 480
    u = mda.Universe("run.tpr")
    Path("a.psf").write_text("PSF\n\nnonsense\n")
    for source, cause in (
        ("system.gro", "it has no bonds"),
        ("a.psf", "MDAnalysis cannot read it"),
    ):
        with pytest.raises(FormatError, match=f"{source}: {cause}"):
            add_bonds_file(u, source)
    assert len(u.bonds) == 480


@given(
    st.lists(st.tuples(st.sampled_from("AB"), st.booleans()), min_size=1, max_size=12), st.data()
)
def test_folding_loses_nothing(atoms, draw):
    count, ends = len(atoms), st.integers(0, len(atoms) - 1)
    drawn = draw.draw(
        st.sets(st.tuples(ends, ends).filter(lambda pair: pair[0] < pair[1]), max_size=count - 1)
    )
    bonds = np.array(sorted(drawn), dtype=np.int32).reshape(-1, 2)
    names, charges = Labels.of(name for name, _ in atoms), np.array([q for _, q in atoms], float)
    columns = Columns(names, np.arange(count), names, np.arange(count), None, charges)
    system = fold_system(columns, Terms(bonds), fragment_labels(bonds, count)[0])
    kinds = system.molecule_types
    tiling = Tiling(system, [kind.n_atoms for kind in kinds])
    assert_array_equal(tiling.labels([kind.names for kind in kinds]).strings(), names.strings())
    assert_array_equal(tiling.column([kind.charges for kind in kinds], float), charges)
    assert set(map(tuple, TiledRows.of(system, "bonds").expand().tolist())) == drawn


@pytest.mark.parametrize("files", [AMBER, CHARMM, (data.LAMMPSdata,), (data.mol2_molecule,)])
def test_a_structure_s_own_bonds_become_ours_and_keep_their_details(files):
    stock, ours = mda.Universe(*files), under_bonds(*files)
    assert isinstance(ours._topology.bonds, ArrayBonds)
    assert_array_equal(ours.atoms.fragindices, stock.atoms.fragindices)
    for kind in ("bonds", "angles", "dihedrals", "impropers"):
        if len(getattr(stock, kind, ())):
            assert_array_equal(getattr(ours, kind).indices, getattr(stock, kind).indices)
    details = ([(b.type, b.order) for b in u.bonds[:50]] for u in (ours, stock))
    assert stock.bonds[0]._bondtype is None or next(details) == next(details)


@pytest.mark.parametrize("files", [AMBER, CHARMM, (data.LAMMPSdata,)])
def test_a_subset_of_any_topology_has_what_the_group_has(files):
    stock = mda.Universe(*files)
    part = stock.atoms[[*range(40, 12, -1), 0, 1]]
    part.write("part.trr", frames="all")
    for trajectories in (files[1:], ["part.trr"]):
        u = pickled(under_bonds(files[0], *trajectories, subset=part.ix).copy())
        for name in ("types", "masses", "charges", "resids", "segids", "ids"):
            assert_array_equal(getattr(u.atoms, name), getattr(part, name))
        assert pairs(u) == pairs_within(part)
        assert len(u.angles) == len(part.intra_angles)
        for frame in (-1, 0):
            stock.trajectory[frame]
            assert_allclose(u.trajectory[frame].positions, part.positions, atol=1e-3)


@pytest.mark.parametrize("kind", ["xtc", "trr", "dcd", "xyz", "pdb", "array", "chain", "named"])
@pytest.mark.parametrize("topology", ["run.tpr", "topol.top", "system.gro"])
def test_a_trajectory_of_all_atoms_is_cut(topology, kind):
    whole = mda.Universe("run.tpr", "md.xtc")
    frames = np.array([frame.positions.copy() for frame in whole.trajectory])
    files, options = (
        [f"all.{kind}"],
        {"topology_format": "BONDS"} if topology == "system.gro" else {},
    )
    if kind == "array":
        files = [frames]
    elif kind == "chain":
        whole.select_atoms("not resname SOL").write("dry.xtc", frames="all")
        files, frames = ["md.xtc", "dry.xtc"], np.concatenate([frames, frames])
    elif kind == "named":
        files, options = [shutil.copy("md.xtc", "md.bin")], options | {"format": "XTC"}
    else:
        whole.atoms.write(files[0], frames="all")
    u = mda.Universe(topology, *files, subset="non-Water", **options)
    wanted = frames[:, whole.select_atoms("not resname SOL").ix]
    for each in (u, u.copy(), pickled(u)):
        assert_allclose([frame.positions.copy() for frame in each.trajectory], wanted, atol=2e-3)
        assert_allclose(
            [frame.positions.copy() for frame in each.trajectory[::-2]], wanted[::-2], atol=2e-3
        )
    if kind == "xtc":
        assert [frame.time for frame in u.trajectory] == [frame.time for frame in whole.trajectory]
        u.trajectory.add_transformations(MakeWhole(u.atoms))
        assert max(u.bonds.values().max() for _ in u.trajectory) < 2


def test_a_trajectory_that_does_not_state_its_count_is_tried_with_both():
    whole = mda.Universe(data.PRM, data.TRJ)
    part = under_bonds(data.PRM, data.TRJ, subset=range(7))
    assert_array_equal(part.trajectory[-1].positions, whole.trajectory[-1].positions[:7])
    with pytest.warns(DoubtWarning, match="does not state its atom count"):
        under_bonds(data.PRM, data.TRJ, subset=range(10))  # which fill three lines of ten numbers


def test_a_structure_s_own_coordinates_are_cut_even_if_all_atoms_stay():
    whole = mda.Universe("system.gro")
    backwards = under_bonds("system.gro", subset=range(653, -1, -1))
    assert_array_equal(backwards.atoms.positions, whole.atoms.positions[::-1])
    near = under_bonds("system.gro", subset="around 3 index 0")
    assert_array_equal(near.atoms.ids, whole.select_atoms("around 3 index 0").ids)
    Path("a.ndx").write_text("[ ions ]\n651 652 654\n")
    ions = under_bonds("system.gro", subset="ions", index_file="a.ndx")
    assert ions.atoms.names.tolist() == ["NA", "NA", "CL"]
    assert index_groups(ions, "a.ndx")["ions"].ix.tolist() == [0, 1, 2]


def test_a_subset_that_only_reorders_the_atoms_of_a_trajectory_is_pointed_out():
    with pytest.warns(DoubtWarning, match="another order"):
        mda.Universe("run.tpr", "md.xtc", subset=range(653, -1, -1))


@pytest.mark.parametrize("kind", ["psf", "data"])
def test_psf_and_data_files_are_known_under_any_name(cli, kind):
    assert cli("convert", "run.tpr", f"a.{kind}")[0] == 0
    Path(f"a.{kind}").rename("system.lmp")
    for source in ("system.lmp", io.StringIO(Path("system.lmp").read_text())):
        assert len(under_bonds("system.gro", bonds=source).bonds) == 480
    assert len(under_bonds("system.lmp", "md.xtc").bonds) == 480
    with pytest.raises(TypeError, match="add_bonds"):
        under_bonds("system.gro", bonds=mda.Universe("run.tpr").bonds)


def test_a_dump_is_known_by_its_content(cli):
    u = mda.Universe("run.tpr")
    rows = "".join(f"{i} 1 {x} {y} {z}\n" for i, (x, y, z) in enumerate(u.atoms.positions, 1))
    head = (
        "ITEM: TIMESTEP\n0\nITEM: NUMBER OF ATOMS\n654\nITEM: BOX BOUNDS pp pp pp\n" + "0 24\n" * 3
    )
    Path("cg.lammpstrj").write_text(2 * f"{head}ITEM: ATOMS id type x y z\n{rows}")
    assert cli("check", "top.in", "cg.lammpstrj")[0] == 0
    assert cli("check", "top.in", "cg.lammpstrj", "--coordinates-format", "lammpsdump")[0] == 0
    assert cli("check", "top.in", "cg.lammpstrj", "--coordinates-format", "NONE")[0] == 2
    assert cli("check", "cg.lammpstrj", "--bonds", "top.in")[0] == 0
    part = mda.Universe("top.in", "cg.lammpstrj", subset=[5, 3])
    assert_allclose(part.trajectory[1].positions, u.atoms.positions[[5, 3]], atol=1e-4)


def test_a_dcd_of_lammps_has_its_own_unit_of_time():
    right = mda.Universe(data.LAMMPSdata2, data.LAMMPSdcd2, format="LAMMPS").trajectory.dt
    with pytest.warns(DoubtWarning, match="taken to be in fs"):
        assert under_bonds(data.LAMMPSdata2, data.LAMMPSdcd2).trajectory.dt == pytest.approx(right)
    with mda.lib.util.openany(data.LAMMPSdata2) as file:
        body = file.read().partition("\n")[2]
    Path("a.data").write_text(
        f"LAMMPS data file via write_data, timestep = 0, units = metal\n{body}"
    )
    assert under_bonds("a.data", data.LAMMPSdcd2).trajectory.dt == pytest.approx(1000 * right)


def test_guessed_types_agree_with_guessed_elements():
    u = mda.Universe("system.gro")
    ions = u.atoms[650:]
    ions.names, ions.residues.resnames = ["Au", "Ne", "SOD", "CA"], ["AU", "NE", "SOD", "CA"]
    u.atoms.write("system.gro")
    assert under_bonds("system.gro").atoms.types[650:].tolist() == ["AU", "NE", "NA", "CA"]
