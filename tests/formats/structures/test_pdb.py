"""PDB files by the wwPDB's columns, and as GROMACS, VMD, OpenMM and CHARMM write them."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mda_topoext import FormatError
from mda_topoext.formats.structures.conect import UnusableConectError
from mda_topoext.formats.structures.pdb import read_pdb

from .support import CELL, assert_read_or_refused, damaged, pdb_line, stream, strings

THREE = "".join(pdb_line(serial) for serial in (1, 2, 3))


def read(text):
    return read_pdb(stream(text, "a.pdb"))


def atoms_of(lines):
    return read("".join(lines)).read_atoms()


def cell(length):
    return CELL.replace("50.000", f"{length:6.3f}")


@pytest.mark.parametrize(
    ("header", "frame", "lengths"),
    [
        (CELL, "{atoms}END\n", [50, 50, 50]),
        ("", "{cell}{atoms}END   \n", [1, 2, 3]),
        (CELL, "MODEL 1\n{atoms}TER\nENDMDL\n", [50, 50, 50]),
        ("", "{cell}MODEL 1\n{atoms}ENDMDL\nEND\n", [1, 2, 3]),
        ("", "MODEL 1\n{cell}{atoms}ENDMDL\n", [1, 2, 3]),
        ("", "MODEL 1\n{atoms}{cell}ENDMDL\n", [1, 2, 3]),
        ("", "{cell}MODEL 1\n{atoms}", [1, 2, 3]),
        (CELL, "MODEL 1\n{cell}{atoms}ENDMDL\n", [1, 2, 3]),
    ],
)
def test_frames_and_their_cells(header, frame, lengths):
    text = header + "".join(frame.format(cell=cell(x), atoms=pdb_line(x=x) * 2) for x in (1, 2, 3))
    frames = read(text).frames
    assert [frames[i].positions[:, 0].tolist() for i in range(3)] == [[1, 1], [2, 2], [3, 3]]
    assert [frames[i].box[0] for i in range(len(frames))] == lengths


def test_a_model_of_another_size_is_announced_and_then_refused():
    message = "line 7: frame 2 has 1 atoms, and the first has 3"
    with pytest.warns(UserWarning, match=message):
        frames = read(f"MODEL 1\n{THREE}ENDMDL\nMODEL 2\n{pdb_line()}ENDMDL\n").frames
    with pytest.raises(FormatError, match=message):
        frames[1]


@pytest.mark.parametrize(
    ("serials", "ids"),
    [
        (["99999", "A0000", "A0001"], [99_999, 100_000, 100_001]),
        (["99999", "186a0", "186a1"], [99_999, 100_000, 100_001]),
        (["99999", "*****", "*****"], [99_999, 100_000, 100_001]),
        (["99999", "0", "1"], [99_999, 0, 1]),
    ],
)
def test_serials_beyond_five_digits(serials, ids):
    structure = read("".join(map(pdb_line, ["7", *serials])) + "CONECT    799999\n")
    assert structure.read_atoms().ids.tolist() == [7, *ids]
    assert structure.read_conect().tolist() == [[0, 1]]


def test_a_sixth_digit_in_the_record_s_name():
    atoms = atoms_of([pdb_line(99999), pdb_line("00000").replace("ATOM  ", "ATOM 1")])
    assert (atoms.ids.tolist(), strings(atoms.records)) == ([99_999, 100_000], ["ATOM"] * 2)


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("A9999 AA000 AA001", [9999, 10_000, 10_001]),
        ("A9999 A2710 A2711", [9999, 10_000, 10_001]),
        ("A9999 A0 A1 B2", [9999, 10_000, 10_001, 10_002]),
        ("A9999 B0", [9999, 10_000]),
        ("A9990 A12", [9990, 10_012]),
        ("A-1 A0 A1 B0", [-1, 0, 1, 0]),
        ("A6000 B1", [6000, 1]),
        ("A9999 A0 A20 B1", [9999, 10_000, 10_020, 1]),
        ("Affff A**** A****", [65_535, 65_536, 65_537]),
    ],
)
def test_residue_numbers_by_chain(written, meant):
    rows = [(word[0], word[1:], name) for word in written.split() for name in ("O", "H")]
    atoms = atoms_of(pdb_line(name=name, chain=chain, resid=resid) for chain, resid, name in rows)
    assert atoms.resids[::2].tolist() == atoms.resids[1::2].tolist() == meant


def test_a_fifth_digit_is_no_insertion_code():
    fields = ["  52A", "9999 ", "10000", "10001"]
    atoms = atoms_of(pdb_line()[:22] + field + pdb_line()[27:] for field in fields)
    assert atoms.resids.tolist() == [52, 9999, 10_000, 10_001]
    assert strings(atoms.icodes) == ["A", "", "", ""]


@pytest.mark.parametrize(
    "records",
    [
        "CONECT    1    2    3\n",
        "CONECT    2    1\nCONECT    3    1    1\nCONECT    2\nCONECT\n",
        "CONECT 1 2 3\n",
        "CONECT000010000200003   \n",
        "CONECT    1    2    3\nCONECT    2    1" + " " * 15 + "    3" + " " * 36 + "1ABC 123\n",
    ],
)
def test_conect_as_it_is_written(records):
    assert read(THREE + records).read_conect().tolist() == [[0, 1], [0, 2]]


@pytest.mark.parametrize("serials", [("A0000", "A000Z", "a0000"), ("186a0", "186a1", "186b0")])
def test_conect_beyond_five_digits(serials):
    text = "".join(map(pdb_line, serials)) + f"CONECT{''.join(serials)}\n"
    assert read(text).read_conect().tolist() == [[0, 1], [0, 2]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (THREE + pdb_line(2) + "CONECT    1    2\n", "line 5: .*atom 2, and several atoms"),
        (THREE + pdb_line("*****") + "CONECT    1*****\n", r"line 5: .*\*\*\*\*\*"),
        (THREE + "CONECT100000100001100002\n", "line 4: .* is not a row of serial numbers"),
        (THREE + "CONECT    1,   2\n", "line 4: .* is not a row of serial numbers"),
    ],
)
def test_conect_that_does_not_tell(text, message):
    with pytest.raises(UnusableConectError, match=message):
        read(text).read_conect()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            THREE + "CONECT    1    2    4\n",
            "line 4: the CONECT record names '4', which is no atom",
        ),
        (THREE + pdb_line().replace("ATOM", "AT0M"), "line 4: this looks like an atom"),
        (THREE + "\x1b[31m" + pdb_line(), "line 4: this looks like an atom"),
        (THREE + pdb_line(resid=""), "line 4: the residue number is missing"),
        (THREE + pdb_line("?"), r"line 4: '\?' is no serial number"),
        (THREE + pdb_line(tail=" " * 24 + "+1"), "line 4: '\\+1' is no formal charge"),
    ],
)
def test_what_is_left_out_gets_a_warning(text, message):
    with pytest.warns(UserWarning, match=message) as caught:
        structure = read(text)
        structure.read_atoms(), structure.read_conect()
    assert len(caught) == 1


@pytest.mark.parametrize(
    ("line", "box", "remark"),
    [
        ("CRYST1 50 60 70 90 90 120\n", [50, 60, 70, 90, 90, 120], ""),
        (CELL.replace("   60.000", "60000.000"), [50, 60_000, 70, 90, 90, 120], ""),
        (CELL[:33] + "\n", None, "is not three lengths and three angles"),
        ("CRYST1    1.000    1.000    1.000  90.00  90.00  90.00 P 1\n", None, "placeholder"),
    ],
)
def test_cells(line, box, remark):
    frame = read(line + THREE).frames[0]
    assert (frame.box if box is None else frame.box.tolist()) == box
    assert len(frame.remarks) == bool(remark)
    assert remark in "".join(frame.remarks)


def test_indented_atoms_are_not_lost():
    frame = read(THREE + "  " + pdb_line(x=7)).frames[0]
    assert frame.positions[:, 0].tolist() == [1, 1, 1, 7]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (" \n", "empty"),
        ("REMARK nothing\nEND\n", "no ATOM or HETATM record"),
        (
            THREE + pdb_line().replace("2.000", "2,000"),
            "line 4: .*2,000.* is not three coordinates",
        ),
        (THREE + pdb_line("100000"), "line 4: .* is not three coordinates"),
        (THREE + pdb_line()[:51], "line 4: the PDB file is truncated"),
        (THREE + pdb_line(resid="1?"), r"line 4: '1\?' is no residue number"),
        (THREE + "END\n" + pdb_line(), "line 5: frame 2 has 1 atoms.*delete the END lines"),
        (
            THREE + "CONECT    1    2\nCONECT    2    3    2\n",
            "line 5: .* bonds atom '2' to itself",
        ),
    ],
)
def test_faults(text, message):
    with pytest.raises(FormatError, match=rf"^a\.pdb.*{message}"):
        structure = read(text)
        structure.read_atoms(), structure.read_conect()


@given(st.sets(st.tuples(st.integers(0, 8), st.integers(1, 8)), min_size=1), st.integers(1, 99_000))
def test_any_bonds_come_back(steps, first):
    bonds = {tuple(sorted((atom, (atom + step) % 9))) for atom, step in steps}
    text = "".join(pdb_line(first + i) for i in range(9))
    text += "".join(f"CONECT{first + j:5}{first + i:5}\n" for i, j in bonds)
    assert set(map(tuple, read(text).read_conect().tolist())) == bonds


_WATER = pdb_line(99999, resid=9999) + pdb_line("A0000", resid="A000", tail=" " * 22 + " O1-")


@settings(max_examples=150)
@given(damaged(f"TITLE t= 1\n{CELL}MODEL 1\n{_WATER}ENDMDL\n" * 2 + "CONECT99999A0000\nEND\n"))
def test_damage(data):
    assert_read_or_refused(read_pdb, data, "a.pdb")


def test_joined_files_of_one_size_are_no_frames():
    ion = "HETATM    1 {0:4} {0:3} A   1       1.000   1.000   1.000  1.00  0.00\nEND\n"
    with pytest.raises(FormatError, match=r"line 3: the atom 'CL\s*' has another name.*END lines"):
        read(ion.format("NA") + ion.format("CL"))
