"""Index files as people save and edit them."""

import io
import warnings

import pytest
from hypothesis import given
from hypothesis import strategies as st

from mda_topoext import FormatError
from mda_topoext.formats.ndx import read_index

from ..support import SAVED_AS

TEXT = "; für Å\n[ my group ]\n 9 10\t11 ; why\n\n5\n[Empty]\n[ r_1_&_!H* ]\n  3  3 1\n"
GROUPS = {"my group": [8, 9, 10, 4], "Empty": [], "r_1_&_!H*": [2, 2, 0]}


def read(data, n_atoms=20):
    stream = io.BytesIO(data.encode() if isinstance(data, str) else data)
    stream.name = "a.ndx"
    return {name: indices.tolist() for name, indices in read_index(stream, n_atoms).items()}


@pytest.mark.parametrize("saved_as", SAVED_AS)
def test_any_editor(saved_as):
    assert list(read(SAVED_AS[saved_as](TEXT)).items()) == list(GROUPS.items())


def test_unusual_but_clear():
    assert read("# mine\n  [ name_C[12] ] two lines\n1 2\n+3\xa004[ last ]") == {
        "name_C[12]": [0, 1, 2, 3],
        "last": [],
    }


def test_repeated_names():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert read("[ NA ]\n1\n[ NA ]\n1\n") == {"NA": [0]}
    with pytest.warns(UserWarning, match="'A' of line 3 as 'A_3'$"):
        groups = read("[ A ]\n1\n[ A ]\n2\n[ A_2 ]\n3\n[ A ]\n2\n")
    assert groups == {"A": [0], "A_3": [1], "A_2": [2]}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "a.ndx: the file is empty"),
        ("; nothing\n", "a.ndx: it holds no group"),
        ("\n1 2\n[ A ]\n", "line 2: '1' stands before any group"),
        ("[ A ]\n1\n[ B\n2\n", r"line 3: '\[ B' is no heading"),
        ("[ ]\n1\n", "line 1: .* is no heading"),
        ("[ A ]\n1\n\n[ B ]\n2\n20 21\n", "a.ndx, line 6: in the group 'B', there is no atom 21"),
        ("[ A ]\n" + "9" * 5000, "line 2: .*no atom 9"),
        ("[ A ]\n18446744073709551617", "line 2: .*no atom 18446744073709551617"),
        ("[ A ]\n1 0\n", "line 2: .*counts atoms from 1"),
        ("[ A ]\n-3\n", "line 2: .*counts atoms from 1"),
        ("[ A ]\n1-5\n", "line 2: .*'1-5' is not a whole number"),
        ("[ A ]\n1,2\n", "'1,2' is not a whole number"),
        ("[ A ]\n1\nB ]\n2\n", "line 3: .*'B' is not a whole number"),
        ("[ A ] [ B ]\n2\n", "line 1: .*is no heading"),
        ("[ A ] 1 2\n", "line 1: .*on a line of its own"),
    ],
)
def test_faults(text, words):
    with pytest.raises(FormatError, match=words):
        read(text)


names = st.text("abC 1-&_", min_size=1).map(str.strip).filter(bool)
gaps = st.sampled_from([" ", "\t", "\n", "   \n\n", " ; [ 7 ]\n"])


@given(st.dictionaries(names, st.lists(st.tuples(gaps, st.integers(0, 19))), min_size=1))
def test_any_groups_come_back(groups):
    text = "".join(
        f"[ {name} ]\n" + "".join(f"{gap}{index + 1}" for gap, index in items) + "\n"
        for name, items in groups.items()
    )
    assert read(text) == {name: [index for _, index in items] for name, items in groups.items()}


@pytest.mark.filterwarnings("ignore")
@given(st.text("[]; \n012-+a\0é", max_size=30))
def test_any_text_is_read_or_refused(text):
    try:
        groups = read("[ A ]\n" + text)
    except FormatError as error:
        message = str(error)
    else:
        message = "a.ndx"
        assert all(0 <= index < 20 for indices in groups.values() for index in indices)
    assert message.startswith("a.ndx")
