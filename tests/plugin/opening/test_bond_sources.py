"""TPR, TOP and ITP files as sources of bonds, through Universe and the command."""

import gzip
import io
import os
import pickle
import shutil
from pathlib import Path

import MDAnalysis as mda
import pytest

from mda_topoext import FormatError, add_bonds_file
from mda_topoext.formats.bonds import read_bonds

from ...support import CORPUS, SAVED_AS, ZOO, gmx, needs_corpus, needs_gromacs, pairs

FORCE_FIELD = "#define _FF\n#define RUBBER 6 0.5 500\n[ defaults ]\n1 2\n"
MOLECULE = """[ moleculetype ]
M 1
[ atoms ]
#ifdef _FF
1 C 1 MOL C1 1
2 C 1 MOL C2 1
3 C 1 MOL C3 1
#endif
[ bonds ]
1 2
1 3 RUBBER
#ifdef RING
2 3
#endif
"""
GRO = "\n3\n" + "".join(f"    1MOL     C{i}    {i}   0.000   0.000   0.000\n" for i in (1, 2, 3))


@pytest.fixture
def toppar(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("a.gro").write_text(GRO + "1 1 1\n")
    Path("m.itp").write_text(MOLECULE)
    Path("z.itp").write_text(FORCE_FIELD)
    Path("posre.itp").write_text("[ position_restraints ]\n1 1 9 9 9\n")


def opened(structure, bonds, **options):
    return mda.Universe(str(structure), topology_format="BONDS", bonds=bonds, **options)


def numbered(path):
    return {(min(pair), max(pair)) for pair in read_bonds(path)[0].tolist()}


@pytest.mark.parametrize("source", ["run.tpr", "topol.top"])
@pytest.mark.parametrize("kind", ["gro", "pdb"])
@pytest.mark.filterwarnings("ignore")
def test_a_part_of_a_system_in_another_order(example, source, kind):
    whole = opened("system.gro", "system.bnd")
    part = whole.residues[[-1, 30, 2, 31, 0]].atoms
    part.write(f"part.{kind}", **({"bonds": None} if kind == "pdb" else {}))
    part.write("part.bnd")
    shutil.copy(source, "recognised.by.content")
    assert pairs(opened(f"part.{kind}", "recognised.by.content")) == numbered("part.bnd")


@pytest.mark.parametrize("source", ["zoo.top", "zoo_tpx127.tpr"])
@pytest.mark.parametrize(
    "options",
    [{}, {"intermolecular": False}, {"virtual_site_bonds": True}, {"chemical_bonds_only": True}],
    ids=str,
)
def test_the_options_for_terms_apply(source, options):
    expected = pairs(mda.Universe(ZOO / "zoo_tpx127.tpr", **options))
    assert (expected == numbered(ZOO / "zoo.bnd")) == (not options)
    assert pairs(opened(ZOO / "zoo.gro", ZOO / source, **options)) == expected
    add_bonds_file(universe := mda.Universe(str(ZOO / "zoo.gro")), ZOO / source, **options)
    assert pairs(universe) == expected


def test_the_elastic_network_can_be_left_out(toppar):
    beads = "".join(f"{i} P {i} ALA BB {i}\n" for i in (1, 2, 3))
    bonds = "1 2 1 0.35 4000\n2 3 1 0.35 4000\n1 3 1 0.65 700\n"
    Path("p.itp").write_text(f"[ moleculetype ]\nP 1\n[ atoms ]\n{beads}[ bonds ]\n{bonds}")
    lines = "".join(f"    {i}ALA     BB    {i}   0.000   0.000   0.000\n" for i in (1, 2, 3))
    Path("p.gro").write_text(f"\n3\n{lines}1 1 1\n")
    assert pairs(opened("p.gro", "p.itp")) == {(0, 1), (1, 2), (0, 2)}
    assert pairs(opened("p.gro", "p.itp", elastic_network=False)) == {(0, 1), (1, 2)}


@pytest.mark.parametrize("names", ["m z", "z posre m", "m m z z"])
def test_the_force_field_s_macros_hold_in_any_order(toppar, names):
    files = [f"{name}.itp" for name in names.split()]
    assert pairs(opened("a.gro", files)) == {(0, 1), (0, 2)}
    options = {"chemical_bonds_only": True, "defines": {"RING": True}}
    assert pairs(opened("a.gro", files, **options)) == {(0, 1), (1, 2)}


@pytest.mark.parametrize("saved_as", SAVED_AS)
def test_files_saved_by_any_editor(toppar, saved_as):
    Path("m.itp").write_bytes(SAVED_AS[saved_as]("; 1 Å\n" + MOLECULE))
    Path("z.itp").write_bytes(SAVED_AS[saved_as]("#define _FF\n"))
    assert pairs(opened("a.gro", ["m.itp", "z.itp"])) == {(0, 1), (0, 2)}


def test_patterns_streams_pipes_and_bonds_files_mix(toppar):
    assert pairs(opened("a.gro", Path().glob("*.itp"))) == {(0, 1), (0, 2)}
    reading, writing = os.pipe()
    os.write(writing, FORCE_FIELD.encode())
    os.close(writing)
    with open(reading, "rb") as pipe:
        numbers = io.StringIO("# [ bonds ]\n2 3\n")
        universe = opened("a.gro", [io.BytesIO(gzip.compress(MOLECULE.encode())), pipe, numbers])
    assert pairs(pickle.loads(pickle.dumps(universe.copy()))) == {(0, 1), (0, 2), (1, 2)}


def test_bonds_outside_any_molecule_type_are_not_lost_in_silence(toppar):
    Path("more.itp").write_text("[ bonds ]\n2 3\n")
    with pytest.warns(UserWarning, match=r"more\.itp: its bonds are in no"):
        assert (1, 2) not in pairs(opened("a.gro", Path().glob("*.itp")))
    Path("m.itp").write_text(MOLECULE + '#include "more.itp"\n')
    assert (1, 2) in pairs(opened("a.gro", Path().glob("*.itp")))


def test_missing_includes_can_be_skipped(toppar):
    Path("a.top").write_text('#include "no.ff/a.itp"\n#define _FF\n' + MOLECULE)
    universe = mda.Universe("a.gro")
    with pytest.raises(FormatError, match="skip_missing_includes"):
        add_bonds_file(universe, "a.top")
    with pytest.warns(UserWarning, match=r"no\.ff"):
        add_bonds_file(universe, "a.top", skip_missing_includes=True)
    assert pairs(universe) == {(0, 1), (0, 2)}


def test_a_listed_type_of_a_skipped_file_is_not_needed(example):
    top = Path("topol.top").read_text()
    Path("a.top").write_text(top.replace("octanol.itp", "absent.itp"))
    mda.Universe("system.gro").select_atoms("resname SOL").write("a.gro")
    universe = mda.Universe("a.gro")
    with pytest.warns(UserWarning, match="absent.itp"):
        add_bonds_file(universe, "a.top", skip_missing_includes=True)
    assert len(universe.bonds) == 300


@pytest.mark.parametrize(
    ("given", "error", "message"),
    [
        ("z.itp", FormatError, r"z\.itp: no molecule type"),
        (["z.itp", "other.itp"], FormatError, r"a\.gro, atom 2: .*'C2'.*'CX'"),
        (["z.itp", "m.itp", "ring.itp"], FormatError, r"'M' of m\.itp and 'M' of ring\.itp"),
        (["z.itp", "absent.itp"], FileNotFoundError, "absent"),
        (".", FormatError, "is a folder"),
        ("damaged.itp", FormatError, "NUL character"),
        ("damaged.tpr", FormatError, "TPR"),
        ([], ValueError, "empty list"),
        (True, TypeError, "bonds="),
        ([(0, 1)], TypeError, "add_bonds"),
    ],
)
def test_after_an_error_the_universe_is_as_it_was(toppar, given, error, message):
    Path("other.itp").write_text(MOLECULE.replace("C2", "CX"))
    for name in ("damaged.itp", "damaged.tpr"):
        Path(name).write_text(MOLECULE + "\0")
    Path("ring.itp").write_text("#define RING\n" + MOLECULE)
    universe = opened("a.gro", io.StringIO("2 3\n"))
    with pytest.raises(error, match=message):
        add_bonds_file(universe, given)
    assert pairs(universe) == {(1, 2)}


def test_atoms_without_names_cannot_be_matched():
    with pytest.raises(FormatError, match="lacks atom or residue names"):
        add_bonds_file(mda.Universe.empty(3), ZOO / "zoo.top")


def test_a_gro_file_has_room_for_five_letters(toppar):
    Path("m.itp").write_text(MOLECULE.replace("MOL", "MOLE"))
    with pytest.warns(UserWarning, match="called 'MOL'"):
        add_bonds_file(universe := mda.Universe("a.gro"), ["m.itp", "z.itp"])
    assert not len(universe.bonds)
    with pytest.warns(UserWarning, match=r"a\.gro: .*called 'MOL'"):
        assert not len(opened("a.gro", ["m.itp", "z.itp"]).bonds)


def test_the_command_makes_a_bonds_file(toppar, cli):
    assert cli("convert", "a.gro", "out.bnd", "--bonds", "m.itp", "--bonds", "z.itp")[0] == 0
    assert numbered("out.bnd") == {(0, 1), (0, 2)}


@needs_corpus
def test_a_membrane_gets_the_bonds_of_its_tpr_from_all_of_martini_s_libraries():
    universe = opened(CORPUS / "gorder/cg.pdb", (CORPUS / "martini").glob("*.itp"))
    assert pairs(universe) == numbered(CORPUS / "gorder/cg.bnd")


@needs_gromacs
def test_the_files_of_an_installed_force_field_give_the_bonds_of_its_water(tmp_path):
    gmx(tmp_path, "solvate", "-cs", "tip4p.gro", "-box", 1, "-o", "water.gro")
    folder = Path(shutil.which("gmx")).resolve().parents[1] / "share/gromacs/top/charmm27.ff"
    universe = opened(tmp_path / "water.gro", folder.glob("*.itp"))
    oxygens = universe.select_atoms("name OW").indices.tolist()
    assert pairs(universe) == {(o, o + h) for o in oxygens for h in (1, 2)}
