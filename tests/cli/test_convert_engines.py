"""What convert writes for other programs: LAMMPS data files and PDB files."""

from pathlib import Path

import MDAnalysis as mda
import numpy as np
import pytest
from numpy.testing import assert_allclose

from ..support import pairs

pytestmark = pytest.mark.usefixtures("example")

CGTOP = """cgsites 6\ncgtypes 3\nTAIL\nSPARE\nHEAD\nmoltypes 1\nmol 3 3\nsitetypes\n3\n1\n1
bonds 2\n1 2\n2 3\nsystem 1\n1 2\n"""


def write_frame(n_atoms, box=(20, 20, 20, 80, 90, 70)):
    u = mda.Universe.empty(n_atoms, trajectory=True)
    u.atoms.positions, u.dimensions = np.arange(3 * n_atoms).reshape(-1, 3) / 2, box
    u.atoms.write("a.trr")
    return u


def test_a_data_file_numbers_the_types_as_the_cgtop_does(cli):
    Path("a.in").write_text(CGTOP)
    frame = write_frame(6)
    words = ["--coordinates", "a.trr", "--mass", "HEAD=72", "--mass", "TAIL=54"]
    assert cli("convert", "a.in", "a.data", *words)[::2] == (0, "")
    u = mda.Universe("a.data", atom_style="id resid type x y z")
    assert "".join(u.atoms.types) == "311311"
    assert (list(u.atoms.masses), list(u.atoms.resids)) == (2 * [72, 54, 54], [1, 1, 1, 2, 2, 2])
    assert {(*bond.indices, bond.type) for bond in u.bonds} == {
        (0, 1, "2"),
        (1, 2, "1"),
        (3, 4, "2"),
        (4, 5, "1"),
    }
    assert len(u.angles) == 2
    assert_allclose(u.atoms.positions, frame.atoms.positions, atol=1e-5)
    assert_allclose(u.dimensions, frame.dimensions, atol=1e-3)
    assert "# bond type 2: TAIL HEAD\n" in Path("a.data").read_text()


def test_a_selection_of_a_data_file_keeps_its_type_numbers(cli):
    assert cli("convert", "run.tpr", "a.data")[0] == 0
    assert cli("convert", "a.data", "b.data", "--select", "resid 22 23")[0] == 0
    known, water = mda.Universe("run.tpr").residues[21:23].atoms, mda.Universe("b.data")
    same = mda.Universe("a.data").atoms[known.ix]
    assert list(water.atoms.types) == list(same.types)
    assert [bond.type for bond in water.bonds] == [bond.type for bond in same.bonds]
    assert pairs(water) == {(0, 1), (0, 2), (3, 4), (3, 5)}
    for name in ("masses", "charges", "positions"):
        assert_allclose(getattr(water.atoms, name), getattr(known, name), atol=1e-4)
    per_fs = np.loadtxt(Path("b.data").read_text().split("Velocities")[1].splitlines()[2:8])
    assert_allclose(1000 * per_fs[:, 1:], known.velocities, atol=1e-4)


def test_a_data_file_needs_a_box_and_one_mass_per_type(cli):
    write_frame(654, box=None)
    assert "LAMMPS needs a box" in cli("convert", "top.in", "a.data", "--coordinates", "a.trr")[2]
    Path("a.top").write_text(
        "[ defaults ]\n1 2\n[ atomtypes ]\nC 6 12 0 A 0.3 0.3\n[ moleculetype ]\nM 1\n[ atoms ]\n"
        "1 C 1 M A 1 0 12\n2 C 1 M B 2 0 14\n[ system ]\nx\n[ molecules ]\nM 327\n"
    )
    err = cli("convert", "a.top", "a.data", "--coordinates", "md.xtc")[2]
    assert "one mass per type, but the atoms of type 'C' differ" in err


def test_a_conect_record_has_at_most_four_partners(cli):
    write_frame(7)
    Path("a.bnd").write_text("2 1 3 4 5 6 7\n")
    cli("convert", "a.bnd", "a.pdb", "--coordinates", "a.trr")
    lines = Path("a.pdb").read_text().splitlines()
    assert lines[-9:-5] == [
        "CONECT    1    2",
        "CONECT    2    1    3    4    5",
        "CONECT    2    6    7",
        "CONECT    3    2",
    ]
    assert pairs(mda.Universe("a.pdb")) == {(0, 1), *((1, i) for i in range(2, 7))}


def column(name, start, stop):
    lines = Path(name).read_text().splitlines()
    return [line[start:stop] for line in lines if line.startswith("ATOM")]


def test_the_segment_column_has_a_real_name_or_none(cli):
    for source in ("run.tpr", "system.gro"):
        cli("convert", source, "a.pdb", "--force")
        assert set(column("a.pdb", 72, 76)) == {"    "}
    u = mda.Universe("run.tpr")
    u.segments.segids = ["OCTA", "W", "IONS1", "IONS2"]
    u.atoms.write("a.psf")
    err = cli("convert", "a.psf", "b.pdb", "--coordinates", "md.xtc")[2]
    assert set(column("b.pdb", 72, 76)) == {"OCTA", "W   ", "IONS"}
    assert "several become 'IONS'" in err


@pytest.mark.parametrize("kind", ["pdb", "gro", "xyz"])
def test_a_percent_sign_in_a_name_stays(cli, kind):
    Path("a.gro").write_text(Path("system.gro").read_text().replace("HW1", "%sd"))
    flags = ["--coordinates", "md.xtc", "--all-frames", "--no-guess-elements"]
    assert cli("convert", "a.gro", f"b.{kind}", *flags)[0] == 0
    assert Path(f"b.{kind}").read_text().count(" %sd ") == 5 * 150


def test_a_trajectory_gets_no_advice_on_elements(cli):
    data = pytest.importorskip("MDAnalysisTests.datafiles")
    assert cli("convert", data.PRMncdf, "a.xtc", "--coordinates", data.NCDF)[::2] == (0, "")


def test_doubts_about_elements_come_only_where_they_matter(cli):
    Path("a.gro").write_text(Path("system.gro").read_text().replace("HW1", "QQ1"))
    lines = ("a.xtc", "b.gro", "c.pdb", "d.xtc --fit all --bonds system.bnd")
    is_told = ["Elements were guessed" in cli("convert", "a.gro", *x.split())[2] for x in lines]
    assert is_told == [False, False, True, True]


def test_elements_do_not_matter_to_moving_atoms_whose_masses_are_stated(cli):
    data = pytest.importorskip("MDAnalysisTests.datafiles")
    flags = "--coordinates", data.TRZ, "--whole"
    assert cli("convert", data.TRZ_psf, "a.trr", *flags)[::2] == (0, "")
    assert "Elements were guessed" in cli("convert", data.TRZ_psf, "a.pdb", *flags)[2]


def test_a_pdb_of_several_frames_has_its_bonds_where_vmd_and_openmm_look(cli):
    cli("convert", "run.tpr", "a.pdb", "--coordinates", "md.xtc", "--all-frames")
    models = Path("a.pdb").read_text().split("ENDMDL")
    assert [each.count("CONECT") for each in models] == [650, 0, 0, 0, 0, 650]
    for options in ({}, {"topology_format": "BONDS"}):
        u = mda.Universe("a.pdb", **options)
        assert (pairs(u), len(u.trajectory)) == (pairs(mda.Universe("run.tpr")), 5)
        assert_allclose(u.trajectory[3].positions, mda.Universe("md.xtc").trajectory[3], atol=1e-3)


def test_a_dump_has_steps_for_times_and_keeps_them(cli):
    frame = (
        "ITEM: TIMESTEP\n{}\nITEM: NUMBER OF ATOMS\n2\nITEM: BOX BOUNDS pp pp pp\n"
        "0 20\n0 20\n0 20\nITEM: ATOMS id type x y z\n1 1 0.5 5 5\n2 1 19.3 5 5\n"
    )
    Path("a.dump").write_text("".join(map(frame.format, [0, 100, 200, 2**31 + 5])))
    Path("a.bnd").write_text("1 2\n")
    flags = ["--coordinates", "a.dump", "--whole", "--begin", 100, "--jobs", 2]
    _, out, err = cli("convert", "a.bnd", "a.xtc", *flags)
    assert out == "Wrote 2 atoms to a.xtc: 3 frames\n"
    assert "count its steps" in err
    assert "XTC counts steps to 2,147,483,647" in err
    found = [(ts.data["step"], ts.positions[1, 0]) for ts in mda.Universe("a.xtc").trajectory]
    assert_allclose(found, [(100, -0.7), (200, -0.7), (5, -0.7)], atol=1e-3)


@pytest.mark.parametrize("flags", [[], ["--coordinates-format", "LAMMPS"]])
def test_the_dcd_of_lammps_has_its_own_unit_of_time(cli, flags):
    data = pytest.importorskip("MDAnalysisTests.datafiles")
    words = [data.LAMMPSdata2, "a.xtc", "--coordinates", data.LAMMPSdcd2, "--begin", 0.5, *flags]
    assert cli("convert", *words)[1].endswith(": 4 frames, 0.5 to 2 ps\n")


@pytest.mark.parametrize(
    ("flags", "is_doubted"), [([], True), (["--coordinates-format", "LAMMPS"], False)]
)
def test_the_dcd_of_lammps_has_its_unit_of_time_without_a_topology_too(cli, flags, is_doubted):
    data = pytest.importorskip("MDAnalysisTests.datafiles")
    _, out, err = cli("convert", data.LAMMPSdcd2, "a.xtc", *flags)
    assert out.endswith(": 5 frames, 0 to 2 ps\n") and ("which units" in err) == is_doubted


def test_a_subset_of_a_trajectory_without_a_topology(cli):
    assert cli("convert", "md.xtc", "a.trr", "--subset", "index 3:8")[::2] == (0, "")
    wanted = mda.Universe("md.xtc").trajectory[4].positions[3:9]
    assert_allclose(mda.Universe("a.trr").trajectory[4].positions, wanted, atol=1e-5)
