"""ITP: edits change the lines that they must, and no others."""

import difflib
import io

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mda_topoext import ITP, FormatError

from ....support import ZOO

CHAIN = (ZOO / "zoo_chain.itp").read_text()
BONDS = """\
[ bonds ]
; ai aj
  1 2 1 0.10 ; first
; between
  2 3 1 0.20
#ifndef RIGID
  3 4 1 0.30
#else
  3 4 1 0.35
#endif

[ angles ]
"""


def parsed(text, **defines):
    return ITP(io.StringIO(text), **defines)


def changes(itp, before=CHAIN):
    diff = difflib.ndiff(before.split("\n"), str(itp).split("\n"))
    return [line for line in diff if line[0] in "+-"]


@pytest.fixture
def itp():
    return parsed(CHAIN)


@pytest.mark.parametrize(
    ("section", "column", "row", "value", "line"),
    [
        ("atoms", "charge", 0, 0.5, "  1  NX    7   ALA  N     1   0.50  14.007"),
        ("atoms", "charge", 2, 1 / 3, "  3  CT    7   ALA  C     3 0.3333333333333333"),
        ("atoms", "mass", 2, 13, "  3  CT    7   ALA  C     3   0.20  13.0"),
        ("atoms", "mass", 0, None, "  1  NX    7   ALA  N     1  -0.30"),
        ("atoms", "resnr", 2, "7B", "  3  CT    7B  ALA  C     3   0.20"),
        ("atoms", "comment", 1, "", "  2  CT    7   ALA  CA    2   0.10  12.011"),
        ("atoms", "comment", 1, "a; b", "  2  CT    7   ALA  CA    2   0.10  12.011  ; a; b"),
        ("atoms", "comment", 2, "x" * 200, "  3  CT    7   ALA  C     3   0.20 ; " + "x" * 200),
        ("bonds", "b0", 1, 0.154, "  2  3  2  0.154 7.15e6"),
        ("bonds", "b0", 0, "B_CN", "  1  2  1  B_CN"),
        ("bonds", "aj", 10, 15, " 13 15"),
        ("bonds", "b0", 10, "B_CC", " 13 14  1  B_CC"),
        ("dihedrals", "c1", 7, 400, "  2  1  3  4  2  35.3 400"),
    ],
)
def test_one_value_changes_one_line(itp, section, column, row, value, line):
    itp.header.moleculetype.sections[section].data[column][row] = value
    removed, added = sorted(changes(itp), reverse=True)
    assert (removed[0], added) == ("-", "+ " + line)


def test_every_way_of_editing_in_place_counts(itp):
    data = itp.header.moleculetype.atoms.data
    data.charge *= 2
    data["atomname"][data.atomname == "SG"] = "SULFUR"
    data[0].mass = 15
    for atom in data[1:3]:
        atom.atomtype = b"CX"
    again = parsed(str(itp)).header.moleculetype.atoms.data
    assert again.charge[:3].tolist() == [-0.6, 0.2, 0.4]
    assert (again.atomname[11], again.mass[0], again.atomtype[2]) == ("SULFUR", 15, "CX")


def test_setting_an_absent_column_is_no_silent_loss(itp):
    with pytest.raises(AttributeError, match="set_data"):
        itp.header.moleculetype.pairs.data.c0 = 1.0


def test_a_continued_line_stays_continued():
    itp = parsed("[ bonds ]\n1 2 \\\n#define X\n  1 0.1 ; c\n")
    itp.header.bonds.data.b0 = 0.2
    assert str(itp) == "[ bonds ]\n1 2 \\\n#define X\n  1 0.2 ; c\n"
    itp.header.bonds.set_data([])
    assert str(itp) == "[ bonds ]\n#define X\n"


def test_atom_numbers_among_parameters_stay_whole():
    itp = parsed("[ virtual_sitesn ]\n9 3 1 0.5 2 0.5\n")
    itp.header.virtual_sitesn.set_data([(9, 3, 3.0, 0.25, 2, 0.75)])
    assert str(itp) == "[ virtual_sitesn ]\n9 3 3 0.25 2 0.75\n"


def test_atomtypes_keep_or_change_their_layout():
    itp = parsed("[ atomtypes ]\nC 6 12.0 0.0 A 0.3 0.4\nW 72.0 0.0 A 0.4 3.5\n")
    itp.header.atomtypes.data.mass[1] = 54
    itp.header.atomtypes.data.bond_type[0] = "CT"
    assert str(itp).split()[3:] == "C CT 6 12.0 0.0 A 0.3 0.4 W 54.0 0.0 A 0.4 3.5".split()  # noqa: SIM905
    itp.header.atomtypes.data.bond_type[1] = "12"
    with pytest.raises(FormatError, match="other columns"):
        str(itp)


def test_molecule_and_header(itp):
    itp.header.moleculetype.data["nrexcl"] = 2
    itp.header.data[1:] = ["; Edited.", "; Twice."]
    assert sorted(changes(itp)) == [
        "+ ; Edited.",
        "+ ; Twice.",
        "+ Protein_chain_B   2",
        "- ; Its residue numbers have a gap and an insertion code.",
        "- Protein_chain_B   3",
    ]
    itp.header.data.append(["; in a list"])
    with pytest.raises(FormatError, match="no text"):
        str(itp)
    itp.header.data[-1] = "no comment"
    with pytest.raises(FormatError, match="start it with ';'"):
        str(itp)


def test_removing_and_renumbering_keeps_each_row_in_its_branch():
    itp = parsed(BONDS)
    data = itp.header.bonds.data[1:]
    data.ai -= 1
    data.aj -= 1
    itp.header.bonds.set_data(data)
    expected = BONDS.replace("  1 2 1 0.10 ; first\n", "").replace("2 3 1 0.20", "1 2 1 0.20")
    assert str(itp) == expected.replace("3 4 1 0.30", "2 3 1 0.30")


@pytest.mark.parametrize(
    ("position", "above"), [(0, "  1 2 1"), (1, "; between"), (2, "#ifndef"), (3, "\n[ angles")]
)
def test_new_rows_are_in_no_conditional(position, above):
    itp = parsed(BONDS)
    data = itp.header.bonds.data
    itp.header.bonds.set_data(np.insert(data, position, (7, 8, 1, 0.5, "new")))
    assert str(itp) == BONDS.replace(above, "  7 8 1 0.50 ; new\n" + above)


def test_new_rows_stay_in_the_conditional_of_their_section():
    itp = ITP(ZOO / "zoo_small.itp")
    settles = itp.moleculetypes["SOL"].settles
    settles.set_data([*settles.data, {"ai": 2, "doh": 0.1, "dhh": 0.16}])
    assert "0.15139\n  2 1 0.10000 0.16000\n#else" in str(itp)


def test_an_empty_section_can_be_filled():
    itp = parsed("[ pairs ]\n; ai aj\n\n[ bonds ]")
    itp.header.pairs.set_data([(1, 4)])
    itp.header.bonds.set_data([{"ai": 1, "aj": 2, "b0": np.float32(0.1), "kb": 500}])
    assert str(itp) == "[ pairs ]\n; ai aj\n  1  4  1\n\n[ bonds ]\n  1  2  1  0.1  500.0"


def test_a_tuple_may_go_on_with_numbers():
    itp = parsed("[ angles ]\n1 2 3 ; kept\n[ bonds ]\n")
    angles = itp.header.angles
    assert angles.data.func.tolist() == [1]
    angles.set_data([*angles.data, (2, 3, 4, 2, 109.5, 400), (3, 4, 5, 1, "note")])
    itp.header.bonds.set_data([(1, 2, 6, 0.5, 100)])
    assert [line.split() for line in str(itp).splitlines()[1:]] == [
        ["1", "2", "3", ";", "kept"],
        ["2", "3", "4", "2", "109.5", "400.0"],
        ["3", "4", "5", "1", ";", "note"],
        ["[", "bonds", "]"],
        ["1", "2", "6", "0.5", "100.0"],
    ]


@pytest.mark.parametrize("row", [(7, 8, 1, 0.5), (7, 8, 1, 0.5, ""), {"ai": 7, "aj": 8, "b0": 0.5}])
def test_a_new_row_inherits_nothing_from_a_removed_one(row):
    itp = parsed(BONDS.replace("0.30", "0.30 ; about 3 and 4"))
    bonds = itp.header.bonds
    bonds.set_data([*bonds.data[:2], row])
    expected = BONDS.replace("  3 4 1 0.30\n", "").replace("#ifndef", "  7 8 1 0.50\n#ifndef")
    assert str(itp) == expected


def test_a_row_that_is_made_again_keeps_its_place():
    itp = parsed(BONDS)
    bonds = itp.header.bonds
    bonds.set_data([*bonds.data[:2], (3, 4, 1, 0.31)])
    assert str(itp) == BONDS.replace("0.30", "0.31")
    bonds.set_data([(1, 2, 1, 0.1), (2, 3, 1, 0.2), (3, 5, 1, 0.3, "c")])
    assert str(itp) == BONDS.replace("3 4 1 0.30", "3 5 1 0.30 ; c")


def test_parameters_that_are_text_cannot_be_garbled():
    itp = parsed(text := "[ dihedrals ]\n1 2 3 4 9 180 1.5 2\n")
    data = itp.header.dihedrals.data
    with pytest.raises(TypeError, match="float"):
        data.c0 *= 2
    for word in ("1.51.5", "1,5", "nan"):
        data.c1 = word
        with pytest.raises(FormatError, match=f"c1 '{word}' is no number"):
            str(itp)
    data.c1 = "1.5"
    data.c1 = data.c1.astype(float) * 2
    assert str(itp) == text.replace("1.5", "3.0")


def test_names_may_be_bytes_if_they_are_text(itp):
    molecule = itp.header.moleculetype
    molecule.set_moleculename(b"LIG")
    assert set(parsed(str(itp)).moleculetypes["LIG"].atoms.data.resname) == {"LIG"}
    assert list(itp.moleculetypes) == ["LIG"]
    molecule.atoms.data.atomname[0] = b"\xff"
    with pytest.raises(FormatError, match="no text"):
        str(itp)


def test_changes_that_could_not_reach_the_file_are_refused(itp):
    molecule = itp.header.moleculetype
    for name in ("name", "atoms"):
        with pytest.raises(AttributeError, match="would not change the file"):
            setattr(molecule, name, "X")
    with pytest.raises(TypeError):
        del itp.moleculetypes["Protein_chain_B"]
    molecule.sections["pairs_nb"] = molecule.sections.pop("pairs")
    with pytest.raises(FormatError, match="new name"):
        str(itp)


MOLECULE = "[ moleculetype ]\nM 1\n[ pairs ]\n1 4 1\n"
RESTRAINTS = "#ifdef POSRES\n[ position_restraints ]\n1 1 9 9 9\n#endif\n"
INCLUDED_RESTRAINTS = '#ifdef POSRES\n#include "posre.itp"\n#endif\n'


@pytest.mark.parametrize("restraints", [RESTRAINTS, INCLUDED_RESTRAINTS])
def test_restraints_outlast_the_section_before_them_but_not_their_molecule(restraints):
    itp = parsed(MOLECULE + restraints)
    del itp.header.moleculetype.sections["pairs"]
    assert str(itp) == "[ moleculetype ]\nM 1\n" + restraints
    del itp.header.sections["moleculetype"]
    with pytest.raises(FormatError, match=r"without the heading \[ moleculetype \]"):
        str(itp)


def test_an_inactive_heading_holds_only_the_rows_of_its_branch():
    itp = parsed(MOLECULE + RESTRAINTS + "#ifdef MORE\n2 5 1\n#endif\n")
    del itp.header.moleculetype.sections["pairs"]
    with pytest.raises(FormatError, match=r"line 10: without the heading \[ pairs \]"):
        str(itp)


def test_an_array_in_the_old_dtypes_keeps_comments_and_takes_long_names():
    itp = parsed("[ atoms ]\n1 C 1 RES C1 1 ; one\n2 C 1 RES C2 1 ; two\n")
    names = "atomnr,atomtype,resnr,resname,atomname,chargegrp"
    rows = [(1, b"C", 1, b"RES", b"C1", 1), (2, b"N", 1, b"RES", b"C2", 1)]
    itp.header.atoms.set_data(np.rec.array(rows, formats="i4,S10,i4,S4,S4,i4", names=names))
    itp.header.atoms.set_resname("LONGER")
    assert str(itp) == "[ atoms ]\n1 C 1 LONGER C1 1 ; one\n2 N 1 LONGER C2 1 ; two\n"


def test_an_array_that_was_set_stays_live():
    itp = parsed(BONDS)
    data = itp.header.bonds.data.copy()
    itp.header.bonds.set_data(data)
    data.b0[1] = 0.25
    assert str(itp) == BONDS.replace("0.20", "0.25")


def test_reordering_never_crosses_a_conditional():
    itp = parsed(BONDS)
    bonds = itp.header.bonds
    with pytest.raises(FormatError, match="branch"):
        bonds.set_data(bonds.data[[2, 0, 1]])
    bonds.set_data(bonds.data[[1, 0, 2]])
    assert str(itp).index("2 3 1 0.20\n") < str(itp).index("1 2 1 0.10 ; first\n")


def test_sections_can_be_deleted_but_not_adopted(itp):
    molecule = itp.header.moleculetype
    del molecule.sections["pairs"]
    assert [line for line in changes(itp) if line != "- "] == ["- [ pairs ]", "-   1  4  1"]
    bonds = molecule.sections.pop("bonds")
    with pytest.raises(FormatError, match="another section"):
        str(itp)
    molecule.sections.update(bonds=bonds, pairs=parsed(CHAIN).header.moleculetype.pairs)
    with pytest.raises(FormatError, match="from elsewhere"):
        str(itp)


@pytest.mark.parametrize(
    ("column", "value", "message"),
    [
        ("atomname", "C A", "would break"),
        ("atomname", "C;", "would break"),
        ("atomname", "C\n", "would break"),
        ("atomname", "C\\", "would break"),
        ("atomname", "", "atomname has no value"),
        ("comment", "one\ntwo", "would break"),
        ("comment", "on \\ ", "would break"),
        ("charge", np.inf, "finite"),
        ("charge", np.nan, "charge has no value"),
        ("resnr", 1.5, "no whole number"),
        ("resnr", "1.5", "no whole number"),
    ],
)
def test_a_value_that_would_break_its_line_is_refused(itp, tmp_path, column, value, message):
    (tmp_path / "a.itp").write_text("old")
    atoms = itp.header.moleculetype.atoms
    edited = atoms.data.copy()
    edited[column][0] = value
    with pytest.raises(FormatError, match=f"line 10: in row 0 of .*{message}"):
        atoms.set_data(edited)
    assert str(itp) == CHAIN
    atoms.data[column][0] = value
    with pytest.raises(FormatError, match=message):
        itp.write(tmp_path / "a.itp")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


@pytest.mark.parametrize(
    "rows", [[(1,)], [{"ai": 1, "ak": 2}], [(1, 2, 1, "", 0)], ["1 2"], [(1, 2, 1, 0.3, "c")], [()]]
)
def test_rows_that_do_not_fit_are_refused(itp, rows):
    with pytest.raises(FormatError, match=r"\[ pairs \]"):
        itp.header.moleculetype.pairs.set_data(rows)
    assert str(itp) == CHAIN


@pytest.mark.parametrize("name", ["two words", "a;b", "#a", "[a]", "", None])
def test_a_bad_molecule_name_changes_nothing(itp, name):
    with pytest.raises(FormatError):
        itp.header.moleculetype.set_moleculename(name)
    assert str(itp) == CHAIN


@given(st.integers(0, 14), st.floats(allow_nan=False, allow_infinity=False))
def test_no_number_loses_digits(row, charge):
    itp = parsed(CHAIN)
    itp.header.moleculetype.atoms.data.charge[row] = charge
    assert parsed(str(itp)).header.moleculetype.atoms.data.charge[row] == charge
    assert len(changes(itp)) <= 2


@given(st.data(), st.booleans())
def test_any_rows_read_back_and_all_else_stays(data, as_plain_tuples):
    itp = parsed(CHAIN)
    dihedrals = itp.header.moleculetype.dihedrals
    rows = dihedrals.data[data.draw(st.lists(st.integers(0, 8), max_size=14))]
    for row in rows:
        row.ai = data.draw(st.sampled_from([row.ai, 99]))
        row.comment = data.draw(st.sampled_from([row.comment, "note"]))
    plain = [(*row[:-1], "".join(row[-1])) for row in rows.tolist()]
    dihedrals.set_data(plain if as_plain_tuples else rows)

    again = parsed(str(itp)).header.moleculetype.dihedrals
    assert list(map(without_none, again.data.tolist())) == list(map(without_none, plain))
    again.set_data([])
    dihedrals.set_data([])
    assert (
        again.section()
        == dihedrals.section()
        == ("[ dihedrals ]\n\n[ dihedrals ] ; impropers, after another section\n")
    )


def without_none(row):
    return [value for value in row if value is not None]
