"""ITP: the interface that scripts written for GromacsWrapper use, and reading and writing."""

import copy
import gzip
import io
import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mda_topoext import ITP, FormatError

from ....support import SAVED_AS, ZOO

LIGAND = """\
; A made-up ligand
; "second line"

[ atomtypes ]
;name bond_type mass charge ptype sigma epsilon
 cx   cx  0.0000  0.0000  A  3.40000e-01  4.50000e-01
 hx   hx  0.0000  0.0000  A  2.60000e-01  6.50000e-02

[ moleculetype ]
; Name nrexcl
5FH 3

[ atoms ]
; atomnr atomtype resnr resname atomname chargegrp charge mass
  1  cx  1  5FH  C7   7  -0.115  12.01100 ; CA # ring; see #12
  2  hx  1  5FH  H71  7   0.115   1.00800 ; HA
  3  cx  1  5FH  C8   8  -0.115  12.01100
  4  hx  1  5FH  H81  8   0.115   1.00800

[ bonds ]
  1 2 1 ; CA-HA # aromatic
  1 3 1
  3 4 1

[ angles ]
  2 1 3 1 ; HA-CA-CA #

[ dihedrals ]
  2 1 3 4 3 ; proper

[ pairs ]
  2 4 1

[ dihedrals ]
  1 2 3 4 2 gi_1

#ifdef POSRES
[ position_restraints ]
  1 1 FORCE FORCE 0 ; FORCE is given
#endif
"""


def parsed(text, **defines):
    return ITP(io.StringIO(text), **defines)


@pytest.fixture
def path(tmp_path):
    (tmp_path / "ligand.itp").write_text(LIGAND)
    return tmp_path / "ligand.itp"


@pytest.fixture
def itp(path):
    return ITP(str(path))


def test_sections_print_as_in_the_file(itp):
    assert str(itp.header) == '; A made-up ligand\n; "second line"\n'
    assert itp.header.data == ["; A made-up ligand", '; "second line"']
    assert str(itp.header.moleculetype) == "[ moleculetype ]\n; Name nrexcl\n5FH 3\n"
    assert itp.header.moleculetype.pairs.section() == "[ pairs ]\n  2 4 1\n"


def test_moleculetype(itp):
    molecule = itp.header.moleculetype
    assert list(molecule.data.items()) == [("name", "5FH"), ("nrexcl", 3)]
    assert list(molecule.sections.keys()) == ["atoms", "bonds", "angles", "dihedrals", "pairs"]
    assert len(molecule.atoms) == 4
    assert itp.moleculetypes == {"5FH": molecule}


def test_sections_and_attributes_are_the_same(itp):
    data = itp.sections["header"].sections["moleculetype"].sections["atoms"].data
    assert data is itp.header.moleculetype.atoms.data
    assert isinstance(data, np.recarray)
    with pytest.raises(AttributeError, match="'cmap'"):
        itp.header.moleculetype.cmap  # noqa: B018


@pytest.mark.parametrize(
    ("section", "names", "first_row"),
    [
        (
            "atoms",
            "atomnr atomtype resnr resname atomname chargegrp charge mass comment",
            (1, "cx", 1, "5FH", "C7", 7, -0.115, 12.011, "CA # ring; see #12"),
        ),
        ("bonds", "ai aj func comment", (1, 2, 1, "CA-HA # aromatic")),
        ("angles", "ai aj ak func comment", (2, 1, 3, 1, "HA-CA-CA #")),
        ("dihedrals", "ai aj ak al func c0 comment", (2, 1, 3, 4, 3, None, "proper")),
        ("pairs", "ai aj func comment", (2, 4, 1, "")),
    ],
)
def test_documented_columns(itp, section, names, first_row):
    data = itp.header.moleculetype.sections[section].data
    assert data.dtype.names == tuple(names.split())
    assert data.tolist()[0] == first_row
    assert data.dtype[0] == "i4"


def test_dtypes_list_the_columns_that_a_section_can_have(itp):
    assert itp.header.moleculetype.bonds.dtypes[2:] == [("func", "i4"), ("b0", "f8"), ("kb", "f8")]


def test_atomtypes_in_every_layout(itp):
    assert itp.header.atomtypes.data.tolist()[0] == ("cx", "cx", 0, 0, "A", 0.34, 0.45, "")
    data = ITP(ZOO / "zoo_ff.itp").header.atomtypes.data[[0, -2, -1]]
    assert data.bond_type.tolist() == [None, "CT", None]
    assert data.atnum.tolist() == [6, 6, None]
    assert data.mass.tolist() == [12.011, 12.011, 72.0]


def test_dihedraltypes_with_two_or_four_names():
    data = parsed("[ dihedraltypes ]\nB C 1 0 5 3\nA B C D 9 180 1 2\n").header.dihedraltypes.data
    assert data.tolist() == [
        ("B", "C", None, None, 1, 0, 5, 3, ""),
        ("A", "B", "C", "D", 9, 180, 1, 2, ""),
    ]


def test_modify_and_write(itp, tmp_path):
    itp.header.moleculetype.atoms.data.charge[2] = -0.2
    itp.write(str(tmp_path / "modified.itp"))
    expected = LIGAND.replace("8  -0.115", "8  -0.200")
    assert (tmp_path / "modified.itp").read_text() == expected


def test_set_moleculename_and_set_resname(itp):
    itp.header.moleculetype.set_moleculename("LIG")
    assert str(itp) == LIGAND.replace("5FH", "LIG")
    assert list(itp.moleculetypes) == ["LIG"]
    itp.header.moleculetype.atoms.set_resname("A_LONG_RESIDUE_NAME")
    again = parsed(str(itp)).moleculetypes["LIG"]
    assert again.atoms.data.resname.tolist() == ["A_LONG_RESIDUE_NAME"] * 4


def test_walk_sections(itp):
    molecule = ["moleculetype", ["atoms"], ["bonds"], ["angles"], ["dihedrals"], ["pairs"]]
    assert itp.walk_sections(lambda name, _: name, flat=False) == [
        ["header", ["atomtypes"], molecule]
    ]
    sizes = itp.header.moleculetype.walk_sections(lambda _, section: [[len(section)]])
    assert list(sizes) == [2, 4, 3, 1, 2, 1]
    printed = "\n".join(itp.walk_sections())
    active = LIGAND.partition("#ifdef")[0]
    assert sorted(filter(None, printed.split("\n"))) == sorted(filter(None, active.split("\n")))


def test_contains_preprocessor_constructs(itp):
    assert itp.contains_preprocessor_constructs()
    assert not parsed(LIGAND.partition("#ifdef")[0]).contains_preprocessor_constructs()


@pytest.mark.parametrize(("value", "active"), [(True, True), (1, True), (False, False), (0, False)])
def test_defines_choose_the_active_lines(path, value, active):
    assert ("position_restraints" in ITP(path, POSRES=value).header.moleculetype.sections) is active


def test_a_force_constant_of_zero_is_a_value(path):
    assert "  1 1 0.0 0.0 0 ;" in str(ITP(path, POSRES=True, FORCE=0.0))


def test_only_the_specified_names_are_public(itp):
    def public(thing):
        return {name for name in dir(thing) if name[0] != "_" and name not in thing.sections}

    tree = {"sections", "walk_sections"}
    file = {"moleculetypes", "read", "parse", "write", "contains_preprocessor_constructs"}
    section, molecule = tree | {"data", "section"}, itp.header.moleculetype
    assert public(itp) == tree | file
    assert public(itp.header) == section
    assert public(molecule) == section | {"set_moleculename", "add_section", "remove_atoms"}
    assert public(molecule.atoms) == section | {"dtypes", "set_data", "set_resname"}


def test_read_later_and_again(path):
    itp = ITP()
    assert (dict(itp.sections), itp.moleculetypes, str(itp)) == ({}, {}, "")
    with pytest.raises(ValueError, match="filename"):
        itp.read()
    itp.read(path, POSRES=True)
    assert len(itp.header.moleculetype.position_restraints) == 1
    itp.read()
    assert "position_restraints" not in itp.header.moleculetype.sections


def test_without_preprocessing_every_branch_shows():
    itp = ITP()
    itp.read(ZOO / "zoo_small.itp", preprocess=False)
    assert {"settles", "bonds", "angles"} <= set(itp.moleculetypes["SOL"].sections)
    assert str(itp) == (ZOO / "zoo_small.itp").read_text()


class NextOnly:
    """A stream as Python 2 scripts made them."""

    def __init__(self, text):
        self._lines = text.splitlines(keepends=True)

    def next(self):
        if not self._lines:
            raise EOFError
        return self._lines.pop(0)


@pytest.mark.parametrize(
    "stream", [io.StringIO, lambda text: io.BytesIO(text.encode()), str.splitlines, NextOnly]
)
def test_parse(stream):
    itp = ITP()
    itp.parse(stream(LIGAND))
    assert (list(itp.moleculetypes), str(itp)) == (["5FH"], LIGAND)


def test_with_defines_the_evaluated_file_is_written(path, tmp_path):
    itp = ITP(path, POSRES=True, FORCE=500)
    itp.write(tmp_path / "out.itp")
    evaluated = LIGAND.replace("#ifdef POSRES\n", "").replace("#endif\n", "")
    assert (tmp_path / "out.itp").read_text() == evaluated.replace("FORCE FORCE", "500 500")
    itp.write(tmp_path / "out.itp", preprocess=False)
    assert (tmp_path / "out.itp").read_text() == LIGAND


@pytest.mark.parametrize(
    ("text", "evaluated"),
    [
        ("#define N 3\n[ moleculetype ]\nM N\n", "[ moleculetype ]\nM 3\n"),
        ('#define N 3\n[ moleculetype ]\nM 1\n#include "uses_n.itp"\n', None),
        ("#define gb_1 0.1 1e5\n[ bondtypes ]\n", None),
    ],
)
def test_evaluation_keeps_the_macros_that_other_files_may_need(text, evaluated):
    stream = io.StringIO()
    parsed(text).write(stream, preprocess=True)
    assert stream.getvalue() == (evaluated or text)


def test_many_molecule_types_and_all_their_sections():
    itp = ITP(ZOO / "zoo_small.itp")
    sizes = {name: len(molecule.atoms) for name, molecule in itp.moleculetypes.items()}
    assert sizes == {"SITES": 15, "SOL": 4, "NA": 1, "CA": 1, "W": 1, "UNUSED": 1}
    assert itp.header.moleculetype is itp.moleculetypes["SITES"]
    assert itp.header.moleculetype_2.dummies3 is itp.moleculetypes["SOL"].virtual_sites3


def test_free_energy_columns_macros_and_long_names():
    chain = ITP(ZOO / "zoo_chain.itp").header.moleculetype
    atoms = chain.atoms.data
    assert (atoms.atomtypeB[11], atoms.chargeB[11], atoms.massB[11]) == ("CT", 0.1, 12.011)
    assert (atoms.atomtype[12], atoms.resnr[6], atoms.resnr[9]) == ("long_type_name", "8A", 21)
    assert np.isnan(atoms.charge[15])
    assert chain.bonds.data.b0[:2].tolist() == ["B_CC", 0.153]
    assert chain.bonds.data.func[10] == 1
    assert chain.dihedrals.data.func.tolist() == [1, 3, 5, 8, 9, 10, 11, 2, 4]


def test_sections_outside_molecules_and_unknown_ones():
    top = ITP(ZOO / "zoo.top").header
    assert list(top.sections) == ["system", "molecules", "intermolecular_interactions"]
    assert top.molecules.data.nmol[:5].tolist() == [2, 2, 3, 1, 0]
    assert top.intermolecular_interactions.bonds.data.aj.tolist() == [28]
    molecule = parsed("[ moleculetype ]\nM 1\n[ mapping ]\nA 1 ; bead\n").header.moleculetype
    assert molecule.mapping.data.tolist() == [("A", "1", "bead")]


def test_a_short_row_is_reported_and_can_be_completed():
    itp = parsed("[ bonds ]\n1 2\n3\n")
    with pytest.warns(UserWarning, match="line 3: .*'3' ends before aj"):
        itp.header.bonds.data.aj[1] = 4
    assert str(itp) == "[ bonds ]\n1 2\n3  4\n"


def test_a_repeated_name_is_reported_and_kept():
    with pytest.warns(UserWarning, match="line 3: .*'M' is defined again"):
        itp = parsed("[ moleculetype ]\nM 1\n[ moleculetype ]\nM 2\n")
    assert (itp.moleculetypes["M"].data["nrexcl"], itp.header.moleculetype_2.data["nrexcl"]) == (
        1,
        2,
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("#ifdef\n#endif\n#define\n", "lacks a macro name"),
        ("#include ff.itp\n", "line 1: .*names no file"),
        ("#ifdef X\n#endif; why\n", "line 2: .*space before"),
        ("[ moleculetype ]\n\n[ moleculetype ]\nM 1\n", "line 1: .*names no molecule"),
        ("\n#if X\n", "line 2: .*no directive"),
        ("#else\n", "line 1: .*no #ifdef"),
        ("#ifdef X\n[ atoms ]\n", "line 1: .*#endif"),
        ("[ moleculetype ]\n; name\n", "line 1: .*truncated"),
        ("[ moleculetype ]\nM\n", "line 1: .*nrexcl"),
    ],
)
def test_a_broken_topology_opens_with_a_warning_and_comes_back(text, message):
    with pytest.warns(UserWarning, match=message):
        itp = ITP(io.StringIO(text))
    assert str(itp) == text


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("row", ["", "M\n"])
def test_a_broken_moleculetype_can_be_mended(row):
    itp = ITP(io.StringIO(f"[ moleculetype ]\n; name nrexcl\n{row}[ atoms ]\n"))
    assert list(itp.moleculetypes) == row.split()
    itp.header.moleculetype.data.update(name="M", nrexcl=3)
    assert str(itp).split("\n")[2].split() == ["M", "3"]
    assert list(itp.moleculetypes) == ["M"]


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_an_open_conditional_is_edited_but_not_resolved(path):
    itp = ITP(io.StringIO(LIGAND + "#ifdef X\n[ bonds ]\n1 3\n"))
    itp.header.moleculetype.atoms.data.atomname[0] = "CX"
    assert str(itp) == LIGAND.replace("C7", "CX") + "#ifdef X\n[ bonds ]\n1 3\n"
    with pytest.raises(FormatError, match="hides the rest"):
        itp.write(path, preprocess=True)


def test_a_failed_read_keeps_the_old_content(itp):
    with pytest.raises(FormatError, match=r"line 2: .*binary"):
        itp.read(io.StringIO("[ moleculetype ]\nM 1\0\n"))
    assert str(itp) == LIGAND


@pytest.mark.parametrize("saved_as", SAVED_AS)
def test_encoding_and_line_ends_survive_an_edit(tmp_path, saved_as):
    text = "; 1 Å\n" + LIGAND.partition("\n#ifdef")[0]
    (tmp_path / "a.itp").write_bytes(SAVED_AS[saved_as](text))
    itp = ITP(tmp_path / "a.itp")
    dihedrals = itp.header.moleculetype.dihedrals
    dihedrals.data.c0[1] = "gi_2"
    dihedrals.set_data([*dihedrals.data, (4, 3, 2, 1, 2, "gi_3")])
    itp.write(tmp_path / "a.itp")
    expected = text.replace("gi_1\n", "gi_2\n  4 3 2 1 2 gi_3\n")
    assert (tmp_path / "a.itp").read_bytes() == SAVED_AS[saved_as](expected)


def test_a_character_that_the_encoding_lacks_is_refused(path):
    path.write_bytes(saved := ("; Å\n" + LIGAND).encode("cp1252"))
    itp = ITP(path)
    itp.header.moleculetype.pairs.data.comment[0] = "\N{GREEK SMALL LETTER PHI}"
    with pytest.raises(FormatError, match=r"line 33: .*cp1252"):
        itp.write(path)
    assert path.read_bytes() == saved


def test_compressed(itp, tmp_path):
    itp.write(tmp_path / "a.itp.gz")
    assert gzip.decompress((tmp_path / "a.itp.gz").read_bytes()).decode() == LIGAND
    assert str(ITP(tmp_path / "a.itp.gz")) == LIGAND


@pytest.mark.parametrize("duplicate", [copy.deepcopy, lambda itp: pickle.loads(pickle.dumps(itp))])
def test_copies_are_independent(itp, duplicate):
    itp.header.moleculetype.atoms.data.atomname[0] = "CX"
    other = duplicate(itp)
    other.header.moleculetype.atoms.data.atomname[2] = "CY"
    assert str(itp) == LIGAND.replace("C7", "CX")
    assert str(other) == LIGAND.replace("C7", "CX").replace("C8", "CY")


PIECES = st.sampled_from(
    [
        *("[ atoms ]", "[bonds]", "[ atomtypes ]", "[ odd", "[ moleculetype ]\nM 1", "1 2", "1.50"),
        *(" ", "\t", "\n", "\n", "\r\n", "\r", "\\", ";", "é", "\x0c", "\ufeff", "\x1a", "A"),
        *("\n#define A 1\n", "\n#ifdef A\n1 2\n#else\n3\n#endif\n", '\n#include "x"\n'),
        *("\n[ moleculetype ]\n", "\n#ifdef A\n", "\n#else\n", "\n#endif", "\n#"),
    ]
)


@pytest.mark.filterwarnings("ignore::UserWarning")
@given(st.lists(PIECES, max_size=30), st.sampled_from(["utf-8", "utf-16"]))
def test_looking_at_any_file_changes_no_byte(pieces, encoding):
    saved = "".join(pieces).encode(encoding)
    itp = ITP(io.BytesIO(saved))
    list(itp.walk_sections(lambda _, section: [section.data, str(section)]))
    itp.write(written := io.BytesIO())
    assert written.getvalue() == saved
