"""The TOP writer, judged by what grompp makes of its output."""

import re
import warnings

import MDAnalysis as mda
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from MDAnalysisTests import datafiles
from numpy.testing import assert_allclose, assert_array_equal

from mda_topoext import FormatError, parameters
from mda_topoext.example import FOLDER

from ....support import CORPUS, ROOT, ZOO, needs_corpus, needs_gromacs, pairs
from ...tpr.tpr_writer import Molecule, TprFile
from .round_trip import ORIENTED, assert_same_force_field, grompp

EVERY = ROOT / "tests" / "data" / "force_field" / "every.tpr"
SMALL = """
[ defaults ]
{defaults}
[ atomtypes ]
{types}
[ moleculetype ]
M 1
[ atoms ]
1 A 1 R A1 1 0.5
2 B 1 R B2 2 -0.25
3 C 1 R C3 3 -0.25
[ bonds ]
1 2 1 0.1 1000
[ system ]
small
[ molecules ]
M 2
"""

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.fixture
def top(tmp_path):
    return tmp_path / "topol.top"


@pytest.fixture
def octanol():
    """Three molecules of the packaged example."""
    return mda.Universe(FOLDER / "run.tpr").atoms[:30]


def write(atoms, top, warns="^$"):
    """Return the text; `warns` must be found in the warnings, but those of reference positions."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        atoms.write(top, file_format="GMXTOP")
    messages = (str(each.message) for each in caught)
    assert re.search(warns, " ".join(each for each in messages if "with -r" not in each))
    return top.read_text(encoding="utf-8")


def rows(text, directive):
    """Return the words of each line in the sections of this name."""
    sections = re.findall(rf"^\[ {directive} \]\n(.*?)(?=^\[|\Z)", text, re.M | re.S)
    lines = "".join(sections).splitlines()
    return [line.split() for line in lines if line and not line.startswith(";")]


def one_of_each_type(universe):
    atoms = universe.atoms
    firsts = np.unique(atoms.moltypes, return_index=True)[1]
    return atoms[np.isin(atoms.molnums, atoms.molnums[firsts])]


@needs_gromacs
@pytest.mark.parametrize(
    ("path", "settings"),
    [(EVERY, ORIENTED), (ZOO / "zoo_tpx139.tpr", ""), (ZOO / "zoo_tpx127_double.tpr", "")],
)
def test_grompp_makes_the_same_force_field(path, settings, top):
    universe = mda.Universe(path)
    write(universe.atoms, top)
    again = grompp(top, len(universe.atoms), settings)
    assert_same_force_field(universe.atoms, again)
    for other in again, mda.Universe(top):
        for name in ("names", "types", "resnames", "moltypes", "molnums", "elements"):
            assert_array_equal(getattr(other.atoms, name), getattr(universe.atoms, name), name)
        assert_allclose(other.atoms.charges, universe.atoms.charges, 1e-6)
        assert pairs(other) == pairs(universe)


def in_corpus(name, *values):
    return pytest.param(CORPUS / name, *values, marks=needs_corpus, id=name)


@needs_gromacs
@pytest.mark.parametrize(
    ("path", "defaults", "has_exceptions"),
    [
        (datafiles.TPR400, "1 3 yes 0.5 0.5", False),  # OPLS
        (datafiles.TPR2020Double, "1 3 yes 0.5 0.5", False),  # once single precision
        in_corpus("minitpr/small_aa_2021.tpr", "1 2 yes 0.5 0.8333", False),  # Amber
        in_corpus("minitpr/large_2021_aa_posres.tpr", "1 2 yes 1.0 1", True),  # CHARMM
        in_corpus("gorder/ua.tpr", "1 1 no 1.0 1", True),  # GROMOS and Berger
        in_corpus("gorder/cg.tpr", "1 2 no 1.0 1", True),  # Martini 3
    ],
)
def test_real_force_fields_get_their_own_rule_back(path, defaults, has_exceptions, top):
    atoms = one_of_each_type(mda.Universe(path))
    text = write(atoms, top)
    assert rows(text, "defaults") == [defaults.split()]
    assert bool(rows(text, "nonbond_params")) == has_exceptions
    assert_same_force_field(atoms, grompp(top, len(atoms)))


@needs_gromacs
@pytest.mark.parametrize(
    ("defaults", "numbers"),
    [
        ("1 1 no 1.0 1", ["0.0026 2.6e-06", "0.0023 3.3e-06", "0.001 0"]),
        ("1 2 no 1.0 0.5 9.0", ["0.31 0.4", "0.33 0.6", "0.21 0.07"]),
        ("1 3 no 1.0 1", ["0.31 0.4", "0.33 0.6", "0 0"]),
        ("2 1 no 1.0 1", ["1000 30 0.002", "2000 35 0.003", "3000 0 0"]),
    ],
)
def test_each_combination_rule_is_recovered(defaults, numbers, top):
    types = "\n".join(f"{name} 6 12 0 A {each}" for name, each in zip("ABC", numbers, strict=True))
    top.write_text(SMALL.format(defaults=defaults, types=types))
    atoms = grompp(top, 6).atoms
    text = write(atoms, top)
    assert rows(text, "defaults") == [defaults.split()]
    assert rows(text, "atomtypes") == [line.split() for line in types.splitlines()]
    assert not rows(text, "nonbond_params")
    assert_same_force_field(atoms, grompp(top, 6))


def test_the_numbers_are_those_that_were_typed(top):
    text, original = write(mda.Universe(EVERY).atoms, top), EVERY.with_suffix(".top").read_text()
    assert rows(text, "nonbond_params") == [["A", "C", "1", "0.44", "0.55"]]
    assert sorted(rows(text, "moleculetype")) == [["CHAIN", "2"], ["SHELLS", "0"], ["SITES", "1"]]
    for directive in ("molecules", "exclusions", "orientation_restraints", "angle_restraints"):
        assert all(row in rows(text, directive) for row in rows(original, directive))
    for directive, line in [
        ("bonds", "2 3 2 0.103 1003 0.104 1004"),
        ("angles", "2 3 4 2 103.5 203 90 204"),
        ("dihedrals", "3 4 5 6 5 1.1 2.2 3.3 4.4 5.5 6.6 7.7 0"),
        ("virtual_sites3", "10 1 2 3 3 -119.5 0.17"),
        ("pairs", "2 5 1"),
        ("pairs", "4 7 1 0.22 0.13 0.23 0.14"),
    ]:
        assert line.split() in rows(text, directive)


@needs_gromacs
@pytest.mark.parametrize("coupling", ["vdw-q\ncouple-lambda1 = none", "none\ncouple-lambda1 = vdw"])
def test_a_decoupled_molecule_stays_so_without_its_settings(coupling, example, top):
    perturbed = "free-energy = yes\ninit-lambda = 0.5\nsc-alpha = 0.5\n"
    settings = f"{perturbed}couple-moltype = OCT\ncouple-lambda0 = {coupling}\n"
    atoms = grompp(top, 654, settings).atoms
    write(atoms, top, "'OA_2' for 'OA'" if coupling.startswith("none") else "^$")
    assert "LJC_NB" in parameters(atoms)
    assert_same_force_field(atoms, grompp(top, 654, perturbed))


@needs_gromacs
def test_cmap_grids_that_type_names_do_not_decide(top):
    """As in Amber's ff19SB, where the residue chooses the grid."""
    text = EVERY.with_suffix(".top").read_text()
    text = text.replace("  B C A B C 1 4 4", "  A B D A B 1 4 4").replace("  6 C 5", "  6 D 5")
    text = text.replace("  R  1 ", "  D  8 16.5 0 A 0.29 0.83\n  R  1 ")
    top.write_text(
        text.replace("  2 3 4 5 6 1\n", "  4 5 6 7 8 1\n").replace("A C 1 0.44 0.55", "")
    )
    grompp(top, 69, ORIENTED)
    tpr = top.with_suffix(".tpr")
    # Rename the type D, and the atom D with it.
    tpr.write_bytes(tpr.read_bytes().replace(b"\0\0\0\x01D", b"\0\0\0\x01C"))
    atoms = mda.Universe(tpr).atoms
    write(atoms, top, "'C_2' for 'C'")
    assert_same_force_field(atoms, grompp(top, 69, ORIENTED))


@needs_gromacs
def test_molecules_follow_the_selection(top):
    universe = mda.Universe(EVERY)
    molecules = universe.atoms.split("molecule")
    atoms = molecules[3] + molecules[2] + molecules[5] + molecules[0]
    assert rows(write(atoms, top), "molecules") == [["SHELLS", "1"], ["CHAIN", "1"], ["SITES", "2"]]
    again = grompp(top, len(atoms), ORIENTED)
    assert_same_force_field(atoms, again)
    assert parameters(again)["HARMONIC"]["atoms"][-1].tolist() == [32, 8]


@pytest.mark.parametrize("numbering", ["gromacs", "mdanalysis"])
def test_a_subset_is_written_like_its_selection(numbering, top):
    subset = mda.Universe(EVERY, subset="molnum 0 2 3", numbering=numbering, split_chains=True)
    assert write(subset.atoms, top) == write(mda.Universe(EVERY).select_atoms("molnum 0 2 3"), top)


def test_terms_that_reach_outside_are_named(top):
    text = write(
        mda.Universe(EVERY).select_atoms("moltype CHAIN"),
        top,
        "outside the selection: 1 of HARMONIC, 1 of LJ14$",
    )
    assert "[ intermolecular" not in text


def test_reference_positions_are_warned_of(top):
    with pytest.warns(UserWarning, match="reference positions for POSRES of 'CHAIN', FBPOSRES"):
        mda.Universe(EVERY).atoms.write(top, file_format="GMXTOP")
    assert "with -r" in top.read_text().splitlines()[1]


@pytest.mark.parametrize(
    ("version", "lists", "message"),
    [
        (100, {"GB12": [[0, 1]]}, "lacks GB12 of 'M'"),
        (73, {"DIHRES": [[0, 1, 2, 3]]}, "kfac in DIHRES of 'M' by the run's dihre-fc"),
        (139, {}, "QM or neural-network region"),
    ],
)
def test_what_a_top_cannot_say_is_warned_of(version, lists, message, top):
    file = TprFile(version, [Molecule("M", list("ABCD"), lists)], [(0, 1, False)])
    top.with_suffix(".tpr").write_bytes(bytes(file))
    write(mda.Universe(top.with_suffix(".tpr")).atoms, top, message)


def test_a_settle_with_distant_hydrogens_is_refused(top):
    water = Molecule("SOL", ["H", "O", "H"], {"SETTLE": [[1, 0, 2]]})
    top.with_suffix(".tpr").write_bytes(bytes(TprFile(100, [water], [(0, 1, False)])))
    with pytest.raises(FormatError, match="SETTLE of 'SOL' the hydrogens do not follow"):
        write(mda.Universe(top.with_suffix(".tpr")).atoms, top)


@pytest.mark.parametrize(
    ("indices", "message"),
    [
        (range(15), r"cuts a molecule 'OCT' \(atoms 11 to 20 of the TPR\): it has 5 of its 10"),
        (range(1, 10), "it has 9 of its 10"),
        ([*range(5), *range(15, 20)], "it has 5 of its 10"),
        (range(9, -1, -1), "not together and in order"),
        ([*range(10)] * 2, "an atom twice"),
    ],
)
def test_only_whole_molecules_are_written(indices, message, octanol, top):
    top.write_text("as it was")
    with pytest.raises(ValueError, match=message):
        write(octanol[list(indices)], top)
    assert top.read_text() == "as it was"


@pytest.mark.parametrize("name", ["topol.top", "system.gro"])
def test_a_universe_without_parameters_is_told_to_open_the_tpr(name, top):
    with pytest.raises(mda.NoDataError, match="open the TPR"):
        write(mda.Universe(FOLDER / name).atoms, top)


def test_edits_of_all_molecules_keep_their_type(octanol, top):
    octanol.charges *= 0.5
    octanol[::10].masses = 3.024
    octanol[::10].names = "D"
    octanol.residues.resnames = "OCD"
    octanol.residues.moltypes = "HEAVY"
    assert rows(write(octanol, top), "molecules") == [["HEAVY", "3"]]
    again = mda.Universe(top).atoms
    for name in ("charges", "masses"):
        assert_allclose(getattr(again, name), getattr(octanol, name), 1e-6)
    assert (list(again.names), set(again.resnames)) == (list(octanol.names), {"OCD"})
    assert {len(row) for row in rows(top.read_text(), "atoms")} == {8}  # and no B state


def test_an_edited_molecule_gets_its_own_type(octanol, top):
    octanol[11].charge = -1
    text = write(octanol, top, "'OCT_2' for 'OCT'")
    assert rows(text, "molecules") == [["OCT", "1"], ["OCT_2", "1"], ["OCT", "1"]]
    assert_allclose(mda.Universe(top).atoms.charges, octanol.charges, 1e-6)


def test_an_edit_keeps_a_b_state_and_names_copies_of_the_old_value(top):
    universe = mda.Universe(EVERY)
    universe.select_atoms("moltype CHAIN")[0].charge = 0.5
    text = write(universe.atoms, top, "new charges .* LJC14_Q of 'CHAIN', LJC_NB")
    assert ["1", "A", "3", "ONE", "A1", "1", "0.5", "12.1", "B", "0.21", "13.1"] in rows(
        text, "atoms"
    )


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda atoms: setattr(atoms[:2], "types", "X"), r"atom types \(2 changed\)"),
        (lambda atoms: atoms.universe.add_bonds([(0, 5)]), r"bonds \(1 added, 0 removed\)"),
        (lambda atoms: atoms.universe.delete_angles([(0, 1, 2)]), r"angles \(0 added, 1 removed"),
    ],
)
def test_edits_that_cannot_be_written(edit, message, octanol, top):
    before = write(octanol, top)
    edit(octanol)
    assert write(octanol, top, message) == before


@pytest.mark.parametrize("numbering", ["gromacs", "mdanalysis"])
def test_edited_residue_numbers_are_warned_of(numbering, top):
    universe = mda.Universe(EVERY, numbering=numbering)
    before = write(universe.atoms, top)
    universe.residues[2].resid = 77
    assert write(universe.atoms, top, "residue numbers of the TPR") == before


def test_an_unknown_mass_is_refused(octanol, top):
    octanol[3].mass = np.nan
    with pytest.raises(FormatError, match="masses include nan, at index 3"):
        write(octanol, top)


NAMES = st.text(
    st.sampled_from("#[];\\\n\r\t \0\x0c\x85\u2028{}%éA1"), max_size=6
) | st.sampled_from(["\n#include x", "[ atoms ]", "#define A", "é" * 5000])


@given(NAMES, NAMES, NAMES, NAMES)
def test_names_stay_text(tmp_path, molecule, atom, residue, other):
    lists = {"BONDS": [[0, 1]]}
    kinds = [
        Molecule(name, [atom, "B"], lists, None, [(residue, 1, ";")]) for name in (molecule, other)
    ]
    data = bytes(TprFile(139, kinds, [(0, 2, False), (1, 1, False)]))
    (tmp_path / "odd.tpr").write_bytes(
        data.replace(b"System", b"#a;\n[\\").replace(b"\x01T", b"\x01#")
    )
    text = write(mda.Universe(tmp_path / "odd.tpr").atoms, tmp_path / "odd.top", "some names")
    assert not re.search(r"^ *#|\\ *$|^[^;\n]+;", text, re.M)  # directives, joined lines, comments
    assert max(len(line.encode()) for line in text.splitlines()) < 4000
    again = mda.Universe(tmp_path / "odd.top")
    assert (again.atoms.molnums.tolist(), len(again.bonds)) == ([0, 0, 1, 1, 2, 2], 3)
    assert_array_equal(again.atoms.masses, [1, 2] * 3)


@needs_gromacs
def test_changed_names_are_listed_and_grompp_reads_them(octanol, top):
    octanol[::10].names = "H ;1"
    octanol.residues.moltypes = "#include"
    write(octanol, top, "'_include' for '#include', 'H__1' for 'H ;1'")
    assert_same_force_field(octanol, grompp(top, 30))


def test_convert(example, cli):
    status, _, errors = cli("convert", "run.tpr", "out.top", "--select", "not resname SOL")
    assert (status, errors) == (0, "")
    original = rows((example / "topol.top").read_text(), "molecules")
    wanted = [row for row in original if row[0] != "SOL"]
    assert rows((example / "out.top").read_text(), "molecules") == wanted


@pytest.mark.parametrize("path", sorted(ROOT.glob("tests/data/written/*/topol.top")))
def test_what_a_release_wrote_of_the_example_opens_whole(path):
    stored, original = mda.Universe(path), mda.Universe(FOLDER / "run.tpr")
    for name in ("names", "types", "resnames", "moltypes"):
        assert_array_equal(getattr(stored.atoms, name), getattr(original.atoms, name), name)
    for name in ("charges", "masses"):
        assert_allclose(getattr(stored.atoms, name), getattr(original.atoms, name), 1e-6)
    for kind in ("bonds", "angles", "dihedrals"):
        assert_array_equal(getattr(stored, kind).indices, getattr(original, kind).indices, kind)
