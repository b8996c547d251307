"""The bonds format by itself: reading, refusing and writing."""

import bz2
import gzip
import io

import MDAnalysis as mda
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from MDAnalysis.lib.util import NamedStream

from mda_topoext import FormatError, add_bonds_file

from ..support import BAD, SAVED_AS, ZOO, pairs

N_ATOMS = 30
CLEAN = "# Mölecule – one\n1 2 4\n\n2\t3 # again: 1 2\n7\n"  # noqa: RUF001
CLEAN_BONDS = {(0, 1), (0, 3), (1, 2)}


def read(data, n_atoms=N_ATOMS):
    universe = mda.Universe.empty(n_atoms)
    data = data.encode() if isinstance(data, str) else data
    add_bonds_file(universe, NamedStream(io.BytesIO(data), "given.bnd"))
    return universe


rows = st.lists(st.lists(st.integers(1, N_ATOMS), max_size=6, unique=True), min_size=1)


@given(rows, st.data())
def test_first_number_of_a_line_is_bonded_to_the_others(rows, data):
    blanks = st.sampled_from([" ", "   ", "\t", " \t", "\u00a0"])
    spellings = st.sampled_from(["{}", "{}", "+{}", "{:020}"])
    ends = st.sampled_from(["\n", "\r\n", " \n\n", "# 5 6\n", " #x#\n"])
    text = "".join(
        "".join(data.draw(blanks) + data.draw(spellings).format(n) for n in row) + data.draw(ends)
        for row in rows
    )
    expected = {tuple(sorted((row[0] - 1, other - 1))) for row in rows for other in row[1:]}
    assert pairs(read(text)) == expected


@given(st.text("0123 \n\t#+-.e,x\0", min_size=1, max_size=25))
def test_any_text_is_read_as_a_plain_loop_reads_it_or_refused(text):
    lines = [line.partition("#")[0].split() for line in text.split("\n")]
    valid = all(word.removeprefix("+").isdigit() for line in lines for word in line)
    rows = [[int(word) - 1 for word in line] for line in lines if line] if valid else []
    valid = valid and all(
        min(row) >= 0 and max(row) < N_ATOMS and row[0] not in row[1:] for row in rows
    )
    data = b"\xef\xbb\xbf" + text.encode()  # without the mark, a NUL may look like UTF-16
    if valid:
        expected = {tuple(sorted((row[0], other))) for row in rows for other in row[1:]}
        assert pairs(read(data)) == expected
    else:
        with pytest.raises(FormatError, match=r"given\.bnd, line \d"):
            read(data)


@pytest.mark.parametrize("save", SAVED_AS.values(), ids=SAVED_AS)
def test_reads_the_same_however_it_was_saved(save):
    assert pairs(read(save(CLEAN))) == CLEAN_BONDS


@pytest.mark.parametrize("compress", [gzip.compress, bz2.compress])
def test_compressed(compress):
    data = compress(CLEAN.encode())
    assert pairs(read(data)) == CLEAN_BONDS
    with pytest.raises(FormatError, match="truncated"):
        read(data[:-12])


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("beyond_last_atom.bnd", ["line 3", "atom 102", "101 atoms"]),
        ("counts_from_0.bnd", ["line 2", "numbering starts at 1"]),
        ("negative.bnd", ["line 2", "'-3'"]),
        ("fraction.bnd", ["line 4", "'5.5'", "whole number"]),
        ("overflow.bnd", ["line 2", "18446744073709551619"]),
    ],
)
def test_bad_file_is_named_and_changes_nothing(name, words):
    universe = mda.Universe(str(ZOO / "zoo.gro"))
    universe.add_bonds([(5, 6)])
    assert len(universe.atoms.fragments) == 100
    with pytest.raises(FormatError) as caught:
        add_bonds_file(universe, BAD / name)
    assert all(word in str(caught.value) for word in [name, *words])
    assert pairs(universe) == {(5, 6)}
    assert len(universe.atoms.fragments) == 100


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("1 2\n\n# c\n3 4 3\n", "line 4: atom 3 is bonded to itself"),
        ("1 2\n31\n", "line 2: there is no atom 31"),
        ("1 2\r\n1,3\r\n", "line 2: '1,3'"),
        ("1 \u0663\n", "line 1: '\u0663' is not a whole number"),
        ("1 4294967298\n", "no atom 4294967298"),
    ],
)
def test_faults(text, message):
    with pytest.raises(FormatError, match=message):
        read(text)


def test_highest_number_beyond_memory_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr("mda_topoext.files.limits.machine_memory", lambda: 10**9)
    (tmp_path / "a.bnd").write_text("1 2\n3 2000000000\n")
    with pytest.raises(ValueError, match=r"line 2: .* GB of memory"):
        mda.Universe(str(tmp_path / "a.bnd"))


@given(rows, st.lists(st.integers(0, N_ATOMS - 1), min_size=1, unique=True))
def test_written_selection_is_numbered_by_position(tmp_path, rows, chosen):
    bonds = {(row[0] - 1, other - 1) for row in rows for other in row[1:]}
    universe = mda.Universe.empty(N_ATOMS, trajectory=True)
    universe.add_TopologyAttr("bonds", bonds)
    universe.atoms[chosen].write(str(tmp_path / "out.bnd"))
    back = mda.Universe(str(tmp_path / "out.bnd"))
    assert len(back.atoms) == len(chosen)
    assert pairs(back) == {
        tuple(sorted(map(chosen.index, bond))) for bond in bonds if set(bond) <= set(chosen)
    }


def test_written_text(tmp_path):
    universe = mda.Universe.empty(1002, trajectory=True)
    universe.add_TopologyAttr("bonds", [(9, 0), (0, 1), (99, 1000)])
    universe.atoms.write(str(tmp_path / "out.bnd.gz"))
    lines = gzip.decompress((tmp_path / "out.bnd.gz").read_bytes()).decode().splitlines()
    assert lines[1:] == ["1 2 10", "100 1001", "1002"]


def test_writer_refuses_what_it_cannot_number(tmp_path):
    target = tmp_path / "out.bnd"
    target.write_text("old")
    universe = mda.Universe.empty(3, trajectory=True)
    with pytest.raises(mda.NoDataError, match="has no bonds"):
        universe.atoms.write(str(target))
    universe.add_bonds([(0, 1)])
    with pytest.raises(ValueError, match="an atom twice"):
        universe.atoms[np.array([0, 1, 0])].write(str(target))
    assert target.read_text() == "old"
