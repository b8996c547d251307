"""The names of a first frame, without the rest of the file."""

import io

import pytest
from hypothesis import given
from hypothesis import strategies as st

from mda_topoext.formats.structures import atom_names

from ...support import SAVED_AS


def gro(names):
    lines = [f"    1RES  {name:>5}    1   0.000   0.000   0.000\n" for name in names]
    return f"für Å\n{len(names)}\n{''.join(lines)}1 1 1\n"


def pdb(names):
    records = ["ATOM  ", "HETATM"]
    lines = [f"{records[i % 2]}    1 {name:^4} RES\nANISOU\n" for i, name in enumerate(names)]
    return f"REMARK für Å\nMODEL        1\n{''.join(lines)}TER\nENDMDL\n"


def read(data, layout):
    names = atom_names.read_atom_names(io.BytesIO(data), layout)
    return None if names is None else names.strings().tolist()


@given(
    st.lists(st.text("CH12'*", min_size=1, max_size=4), min_size=1),
    st.sampled_from([(gro, "GRO"), (pdb, "PDB")]),
    st.sampled_from(sorted(SAVED_AS)),
    st.integers(1, 3),
    st.integers(2, 200),
)
def test_any_names_wherever_the_first_read_ends(names, kind, saved_as, n_frames, half_limit):
    write, layout = kind
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(atom_names, "_BYTES_TO_TRY", (2 * half_limit, -1))
        assert read(SAVED_AS[saved_as](write(names) * n_frames), layout) == names


@pytest.mark.parametrize(("write", "layout"), [(gro, "GRO"), (pdb, "PDB")])
def test_a_long_trajectory_is_not_read(monkeypatch, write, layout):
    limits, read_bytes = [], atom_names.read_bytes
    monkeypatch.setattr(atom_names, "read_bytes", lambda *a: limits.append(a[1]) or read_bytes(*a))
    assert read(write(["A", "B"]).encode() * 50_000, layout) == ["A", "B"]
    assert limits == [2**20]


@pytest.mark.parametrize("text", ["title", "title\nmany\n", "title\n3\nshort\n", "t\n0\n"])
@pytest.mark.parametrize("layout", ["GRO", "PDB"])
def test_another_layout_has_no_names(text, layout):
    assert read(text.encode(), layout) is None


def test_a_bare_end_between_atoms_leaves_the_frame_in_doubt():
    chain = "ATOM      1  CA  ALA\nEND\n"
    assert read(chain.encode(), "PDB") == ["CA"]
    assert read(chain.encode() * 2, "PDB") is None


def test_words_after_the_count():
    assert read(gro(["A", "B"]).replace("\n2\n", "\n 2 atoms\n").encode(), "GRO") == ["A", "B"]
