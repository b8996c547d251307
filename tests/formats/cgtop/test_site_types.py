"""Digits under sitetypes, as MSCG and OpenMSCG read them; and files with nothing in them."""

import gzip
import io
import warnings

import MDAnalysis as mda
import pytest
from hypothesis import given
from hypothesis import strategies as st
from MDAnalysisTests.datafiles import FHIAIMS

from mda_topoext import FormatError
from mda_topoext.formats.cgtop import looks_like_cgtop, read_system


def types(names, words, **options):
    """Read two molecule types with these sites; return the first's types, and the warnings."""
    molecule = [f"mol {len(words)} 1", "sitetypes", *words, "bonds 0"]
    lines = [f"cgsites {len(words)}", f"cgtypes {len(names)}", *names, "moltypes 2"]
    text = "\n".join([*lines, *molecule, *molecule, "system 1", "1 1", ""])
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        (kind,) = read_system(io.StringIO(text), **options).molecule_types
    return list(kind.types.strings()), [str(each.message) for each in caught]


@given(st.permutations(["1", "2", "3", "A"]), st.lists(st.sampled_from("123A"), min_size=1))
def test_one_warning_exactly_if_the_two_programs_differ(names, words):
    mscg = [word if word == "A" else names[int(word) - 1] for word in words]
    assert types(names, words, sitetypes="indices") == (mscg, [])
    assert types(names, words, sitetypes="names") == (words, [])
    found, remarks = types(names, words)
    assert (found, len(remarks)) == (mscg, mscg != words)


def test_the_warning_has_the_line_and_both_readings():
    (remark,) = types(["2", "1"], ["2", "1"])[1]
    assert remark.startswith("<stream>, line 8: 2 under 'sitetypes'")
    assert "gives the type '1'; OpenMSCG takes the type named '2'" in remark


def test_a_number_that_is_only_a_name_needs_the_keyword():
    with pytest.raises(FormatError, match=r'line 8: .*sitetypes="names"'):
        types(["10", "20"], ["20"])
    assert types(["10", "20"], ["20"], sitetypes="names") == (["20"], [])


def test_names_never_fall_back_to_an_index():
    with pytest.raises(FormatError, match="line 8: '1' is no name"):
        types(["A", "2"], ["1"], sitetypes="names")


def test_another_rule_is_refused():
    with pytest.raises(ValueError, match="'indices' or 'names', not 'name'"):
        types(["A"], ["1"], sitetypes="name")


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.in", b""),
        ("a.IN", b" \r\n"),
        ("a.in", b"\xef\xbb\xbf"),
        ("a.in.gz", gzip.compress(b"", mtime=0)),
    ],
)
def test_an_empty_file_is_called_so(tmp_path, name, content):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(ValueError, match=f"{name}: the file is empty"):
        mda.Universe(str(tmp_path / name))


def test_other_programs_files_stay_theirs(tmp_path):
    files = {
        "empty.pdb": b"",
        "binary.in": b"\0\0\0\1",
        "late.in": b"\n" * 70_000 + b"atom 0 0 0 H",
    }
    for name, content in files.items():
        (tmp_path / name).write_bytes(content)
    assert not any(looks_like_cgtop(tmp_path / name) for name in [*files, "missing.in"])
    assert len(mda.Universe(FHIAIMS).atoms) == 6
