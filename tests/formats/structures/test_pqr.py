"""PQR files as PDB2PQR, GROMACS, VMD and MDAnalysis write them."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from mda_topoext import FormatError
from mda_topoext.formats.structures.pqr import read_pqr

from .support import CELL, assert_read_or_refused, damaged, stream, strings

ATOM = "ATOM      1  O   HOH A   1     -45.751-100.406  19.252 -0.8340 1.5000\n"


def read(text):
    return read_pqr(stream(text, "a.pqr"))


def as_pdb2pqr(record, serial, name, resname, chain, resid, x, y, z, charge, radius):
    name, resname = (word if len(word) == 4 else f" {word:3}" for word in (name, resname))
    labels = f"{record:6}{serial:5} {name}{resname} {chain:1}{resid:4}    "
    return f"{labels}{x:8.3f}{y:8.3f}{z:8.3f}{charge:8.4f}{radius:7.4f}\n"


def as_gromacs(record, serial, name, resname, chain, resid, x, y, z, charge, radius):
    labels = f"{record:6}{serial:5} {name:4}{resname:>4}{chain:1}{resid:4}"
    return f"{labels} {x:8.3f} {y:8.3f} {z:8.3f} {charge:6.2f} {radius:6.2f}\n"


def in_pdb_columns(record, serial, name, resname, chain, resid, x, y, z, charge, radius):
    labels = f"{record:6}{serial:5} {name:4} {resname:4}{chain:1}{resid:4}    "
    return f"{labels}{x:8.3f}{y:8.3f}{z:8.3f} {charge:7.4f} {radius:7.4f}     C\n"


def in_words(*fields):
    return " ".join(map(str, fields)) + "\n"


def with_tabs(*fields):
    return "\t".join(map(str, fields)) + "\n"


_WORDS = st.from_regex(r"[A-Z][A-Z1']{0,3}", fullmatch=True)
_COORDINATES = st.integers(-999_999, 9_999_999).map(lambda number: number / 1000)
_ATOMS = st.tuples(
    st.sampled_from(["ATOM", "HETATM"]),
    st.sampled_from([1, 345, 99_999]),
    _WORDS,
    _WORDS,
    st.sampled_from(["", "A"]),
    st.sampled_from([-999, -1, 5, 999, 1000, 9999]),
    *[_COORDINATES] * 3,
    st.sampled_from([-0.83, 0, 2]),
    st.sampled_from([0, 1.52]),
)


@pytest.mark.parametrize("write", [as_pdb2pqr, as_gromacs, in_pdb_columns, in_words, with_tabs])
@given(st.lists(_ATOMS, min_size=1, max_size=5))
def test_every_field_comes_back(write, rows):
    structure = read("".join(write(*row) for row in rows))
    atoms, expected = structure.read_atoms(), list(map(list, zip(*rows, strict=True)))
    labels = atoms.records, atoms.names, atoms.resnames, atoms.segids
    assert list(map(strings, labels)) == [expected[i] for i in (0, 2, 3, 4)]
    assert [atoms.ids.tolist(), atoms.resids.tolist()] == [expected[1], expected[5]]
    numbers = [*structure.frames[0].positions.T, atoms.charges, atoms.radii]
    assert_allclose(numbers, expected[6:], rtol=1e-6)


def test_words_that_meet_the_pdb_s_points_by_chance():
    atoms = read(
        with_tabs("ATOM", 345, "HD11", "LIG1", "", -999, 0.001, -10.001, -10.001, 0, 1.52)
    ).read_atoms()
    assert strings(atoms.resnames) == ["LIG1"]


def test_insertion_codes_elements_and_wrapped_numbers():
    lines = ["ATOM 1 N MET 9999A 1 2 3 0 1 N\n", "ATOM ***** CA MET B 0 1e0 2 3 0 1\n"]
    atoms = read("".join(lines)).read_atoms()
    assert (atoms.ids.tolist(), atoms.resids.tolist()) == ([1, 2], [9999, 10_000])
    assert [strings(atoms.icodes), strings(atoms.symbols)] == [["A", ""], ["N", ""]]


def test_models_are_frames_and_joined_files_are_one_structure():
    frames = read(CELL + f"MODEL 1\n{ATOM}ENDMDL\n" * 3).frames
    assert [frames[i].box[1] for i in range(len(frames))] == [60, 60, 60]
    assert [len(frame.positions) for frame in read(f"{ATOM}TER\nEND\n" * 2).frames] == [2]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (ATOM.replace(" 1.5000", ""), "is not a serial number, a name"),
        (ATOM.replace(" A ", "   ").replace("\n", " 1.0\n"), "is not a serial number, a name"),
        (ATOM[:30], "is not a serial number, a name"),
        (ATOM.replace("19.252", "19,252"), "'19,252' is no coordinate"),
        (ATOM.replace("0.8340", "0.8?40"), "is no charge"),
        (ATOM.replace("   1  O", "   ?  O"), "is no serial number"),
        (ATOM[:-1] + " 1" * 200, "more than 250 characters"),
    ],
)
def test_faults(line, message):
    with pytest.raises(FormatError, match=rf"^a\.pqr, line 2: .*{message}"):
        read(ATOM + line).read_atoms()


_FIELDS = ("HETATM", 10_000, "HD11", "NMET", "A", 1000, -100.5, -200.5, 3, 0.5, 1.5)


@pytest.mark.parametrize("write", [as_pdb2pqr, as_gromacs, in_words])
@given(st.data())
def test_damage(write, data):
    text = CELL + f"MODEL 1\n{write(*_FIELDS) * 2}ENDMDL\n" * 2
    assert_read_or_refused(read_pqr, data.draw(damaged(text)), "a.pqr")


def test_a_long_file_whose_layout_changes():
    n_atoms = 40_000
    chains = ["A"] * 20_000 + [""] * 20_000
    rows = [("ATOM", i, "OW", "SOL", chains[i], i % 900, i / 8, 0, 0, 0, 1) for i in range(n_atoms)]
    structure = read("".join(as_gromacs(*row) for row in rows))
    atoms = structure.read_atoms()
    assert (strings(atoms.segids), atoms.resids.tolist()) == (chains, [row[5] for row in rows])
    assert structure.frames[0].positions[:, 0].tolist() == [i / 8 for i in range(n_atoms)]
