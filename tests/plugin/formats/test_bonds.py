"""A structure plus a bonds file, through Universe and add_bonds_file."""

import gzip
import io
import pickle
import shutil
import warnings

import MDAnalysis as mda
import numpy as np
import pytest
from MDAnalysis.lib.util import NamedStream
from MDAnalysis.topology.TPRParser import TPRParser as StockTPRParser
from MDAnalysisTests.datafiles import PSF
from numpy.testing import assert_allclose, assert_array_equal

from mda_topoext import BONDSParser, add_bonds_file

from ...support import CORPUS, SAVED_AS, needs_corpus, pairs

pytestmark = pytest.mark.usefixtures("example")

N_BONDS = 20 * 9 + 150 * 2
N_MOLECULES = 20 + 150 + 4
PDB_LINE = "ATOM  {:5d} {:<4} {:<4}A{:4d}    {:8.3f}   0.000   0.000  1.00  0.00          {:>2}\n"
CHAIN = "".join(PDB_LINE.format(10 * i, f"C{i}", "LIG", 1, 1.5 * i, "") for i in (1, 2, 3))


def bonded(*files, **options):
    return mda.Universe(*files, topology_format="BONDS", **options)


def write(name, text):
    with open(name, "wb") as file:
        file.write(text if isinstance(text, bytes) else text.encode())
    return name


@pytest.mark.parametrize(
    ("trajectories", "n_frames"), [([], 1), (["md.xtc"], 5), (["md.xtc", "md.xtc"], 10)]
)
def test_main_job(trajectories, n_frames):
    shutil.move("system.bnd", "any.extension")
    u = bonded("system.gro", *trajectories, bonds="any.extension")
    assert (len(u.bonds), len(u.atoms.fragments)) == (N_BONDS, N_MOLECULES)
    assert len(u.trajectory) == n_frames
    assert set(u.select_atoms("bonded name O").names) == {"HO", "C1"}
    assert u.bonds.values().max() > 20
    u.atoms.unwrap()
    assert u.bonds.values().max() < 1.7


def test_class_as_format_and_paths(example):
    files = (example / "system.gro", str(example / "md.xtc"))
    u = mda.Universe(*files, topology_format=BONDSParser, bonds=example / "system.bnd")
    assert len(u.bonds) == N_BONDS


def test_streams_and_compressed_structure(example):
    gro, bnd = ((example / name).read_text() for name in ("system.gro", "system.bnd"))
    streamed = bonded(NamedStream(io.StringIO(gro), "a.gro"), bonds=io.StringIO(bnd))
    packed = bonded(write("system.gro.gz", gzip.compress(gro.encode())))
    for u in (streamed, packed):
        assert len(u.bonds) == N_BONDS
        assert_array_equal(u.atoms.positions, mda.Universe("system.gro").atoms.positions)


@pytest.mark.parametrize("structure", ["a.pdb", "a.pqr", "run.tpr", "topol.top", "top.in"])
def test_file_overrides_the_bonds_of_any_structure(structure):
    source = mda.Universe("run.tpr")
    source.atoms.write("a.pdb", bonds="all")
    source.atoms.write("a.pqr")
    write("two.bnd", "1 654 3\n")
    assert pairs(bonded(structure, bonds="two.bnd")) == {(0, 2), (0, 653)}


@pytest.mark.parametrize("topology", ["run.tpr", "topol.top", "top.in", "system.bnd"])
def test_every_parser_of_ours_honours_bonds(topology):
    assert pairs(mda.Universe(topology, bonds=write("one.bnd", "2 1"))) == {(0, 1)}


def test_structure_without_coordinates():
    u = bonded(PSF, bonds=write("one.bnd", "2 1"))
    assert pairs(u) == {(0, 1)}
    assert not u.trajectory.ts.has_positions


def test_default_is_the_file_beside_then_own_bonds():
    write("a.pdb", CHAIN + "CONECT   10   20\n")
    assert pairs(bonded("a.pdb")) == {(0, 1)}
    assert len(bonded("run.tpr").bonds) == N_BONDS
    write("a.bnd", "2 3")
    assert pairs(bonded("a.pdb")) == {(1, 2)}


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.pdb", CHAIN, r"no usable CONECT.*bonds=.*a\.bnd"),
        ("a.pdb", CHAIN * 2 + "CONECT   10   20\n", "atom 10, and several atoms"),
        ("a.pdb", "", "empty"),
        ("a.gro", "t\n1\n    1SOL     OW    1   0.000   0.000   0.000\n1 1 1\n", "no bonds"),
    ],
)
def test_without_any_bonds_the_error_says_what_to_supply(name, text, message):
    with pytest.raises(ValueError, match=message):
        bonded(write(name, text))


def test_numbers_are_positions_beyond_99999_atoms():
    n = 100_002
    numbers = [i % 100_000 for i in range(1, n + 1)]
    gro = "".join(f"{i:5}W        W{i:5}   0.000   0.000   0.000\n" for i in numbers)
    write("big.gro", f"big\n{n}\n{gro}9 9 9\n")
    u = bonded("big.gro", bonds=write("far.bnd", "100001 100002\n1 100000\n"))
    assert pairs(u) == {(100_000, 100_001), (0, 99_999)}
    assert_array_equal(u.atoms.resids, np.arange(1, n + 1))

    pdb = "".join(PDB_LINE.format(i, "W", "W", 1, 0, "C") for i in numbers)
    with pytest.raises(
        ValueError, match=r"line 100003: its CONECT.*atom 1, and several.*bonds file"
    ):
        bonded(write("big.pdb", pdb + "CONECT    1    2\n"))


@pytest.mark.parametrize("save", SAVED_AS.values(), ids=SAVED_AS)
@pytest.mark.parametrize("extension", ["pdb", "pqr", "gro"])
def test_structure_reads_the_same_however_it_was_saved(save, extension):
    mda.Universe("run.tpr").atoms[:12].write(f"clean.{extension}")
    with open(f"clean.{extension}") as file:
        lines = file.readlines()
    if extension == "gro":
        lines[0] = "Größe\n"
    else:  # an atom comes first, where a byte-order mark would hide it
        lines = [line for line in lines if line.startswith("ATOM")] + ["REMARK Größe\n"]
    u = bonded(write(f"a.{extension}", save("".join(lines))), bonds=write("one.bnd", "1 2"))
    clean = mda.Universe(f"clean.{extension}")
    for each in (u, u.copy(), pickle.loads(pickle.dumps(u))):
        assert_array_equal(each.atoms.names, clean.atoms.names)
        assert_array_equal(each.trajectory[0].positions, clean.atoms.positions)


@pytest.mark.parametrize("codec", ["utf-8", "cp1252"])
def test_pdb_header_with_a_character_where_stock_cuts(codec):
    text = f"HEADER{'x' * 59}éé\nTITLE  \xa0\xa0\n{CHAIN}CONECT   10   20\n"
    u = bonded(write("a.pdb", text.encode(codec)))
    assert (pairs(u), u.atoms.positions[:, 0].tolist()) == ({(0, 1)}, [1.5, 3.0, 4.5])


def test_bonds_file_alone():
    u = mda.Universe("system.bnd")
    assert (len(u.atoms), len(u.copy().atoms.fragments)) == (654, N_MOLECULES)
    with pytest.raises(mda.NoDataError):
        _ = u.atoms.positions
    u.atoms[:10].write("first.bnd")
    assert pairs(mda.Universe("first.bnd")) == {(i, i + 1) for i in range(9)}
    assert len(mda.Universe("first.bnd", "md.xtc", n_atoms=654).atoms.fragments) == 654 - 9
    assert len(bonded(shutil.copy("first.bnd", "first.txt")).atoms) == 10
    with pytest.raises(ValueError, match="the system has 9 atoms"):
        mda.Universe("first.bnd", n_atoms=9)


@pytest.mark.parametrize("replace", [True, False])
@pytest.mark.parametrize("parser", ["TPR", StockTPRParser])
def test_add_bonds_file_after_fragments_were_used(parser, replace):
    u = mda.Universe("run.tpr", "md.xtc", topology_format=parser)
    ions, before = u.atoms[-4:], pairs(u)
    assert len(ions.fragments) == 4
    add_bonds_file(u, write("ions.bnd", "651 653\n1 2\n"), replace=replace)
    assert pairs(u) == {(650, 652), (0, 1)} | (set() if replace else before)
    assert [len(fragment) for fragment in ions.fragments] == [2, 1, 1]
    assert (len(u.angles), len(u.dihedrals)) == (20 * 8, 20 * 7)


def test_selection_written_as_gro_and_bnd_gives_the_same_molecules():
    chosen = bonded("system.gro").select_atoms("(resname OCT and not name C4) or name NA")
    chosen.write("part.gro")
    chosen.write("part.bnd")
    molecules = [" ".join(each.names) for each in bonded("part.gro").atoms.fragments]
    assert molecules == ["HO O C1 C2 C3", "C5 C6 C7 C8"] * 20 + ["NA"] * 2


def test_elements_and_masses_are_filled_in_without_a_warning():
    with warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)
        u = bonded("system.gro")
    assert len(u.select_atoms("element C")) == 20 * 8
    assert_allclose(u.atoms.masses[-4:], [22.99, 22.99, 35.45, 35.45], atol=0.01)
    assert not hasattr(bonded("system.gro", guess_elements=False).atoms, "elements")


def test_doubts_give_one_warning_and_given_elements_stay():
    atoms = [("CL", ""), ("HL", ""), ("CA", "CA"), ("XX", "")]
    write("a.pdb", "".join(PDB_LINE.format(1, name, "LIG", 1, 0, e) for name, e in atoms))
    with pytest.warns(UserWarning, match="doubts") as caught:
        u = bonded("a.pdb", bonds=write("one.bnd", "1 2"))
    assert sum("doubts" in str(each.message) for each in caught) == 1
    assert list(u.atoms.elements) == ["C", "H", "Ca", ""]
    assert_allclose(u.atoms.masses[:3], [12.01, 1.01, 40.08], atol=0.01)


@needs_corpus
def test_membrane_unwraps_as_its_tpr_does_under_stock():
    folder = CORPUS / "gorder"
    trajectory = shutil.copy(folder / "ua.xtc", ".")
    ours = bonded(str(folder / "ua.gro"), trajectory, bonds=folder / "ua.bnd")
    stock = mda.Universe(str(folder / "ua.tpr"), trajectory, topology_format=StockTPRParser)
    assert_array_equal(ours.atoms.fragindices, stock.atoms.fragindices)
    assert_allclose(
        ours.atoms.unwrap(reference="cog"), stock.atoms.unwrap(reference="cog"), atol=1e-4
    )


@needs_corpus
def test_martini_beads_have_a_centre_of_mass():
    u = bonded(str(CORPUS / "gorder" / "cg.gro"))
    lipids = u.select_atoms("resname POP*")
    centres = lipids.center_of_mass(unwrap=True, compound="fragments")
    # Martini's regular beads all weigh the same.
    assert_allclose(centres, lipids.centroid(unwrap=True, compound="fragments"), atol=1e-3)
    assert centres.shape == (508, 3)
