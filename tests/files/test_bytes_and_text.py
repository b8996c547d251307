"""Decoding text, and writing without loss."""

import os
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st

from mda_topoext import FormatError
from mda_topoext.files.text import decode, peek_text
from mda_topoext.files.writing import write_bytes


@given(st.binary().filter(lambda data: 0 not in data and data[:1] not in (b"\xff", b"\xfe")))
def test_any_code_page_decodes_without_loss(data):
    text, encoding = decode(data, "a")
    assert encoding.encode(text) == data


@given(st.text(), st.sampled_from(["utf-8-sig", "utf-16", "utf-32"]))
def test_a_mark_names_the_encoding(text, codec):
    assert decode(f"a{text}".encode(codec), "a")[0] == f"a{text}"


def test_cut_utf16_is_refused():
    with pytest.raises(FormatError, match=r"a\.top, byte 6: .* truncated"):
        decode("abc".encode("utf-16")[:-1], "a.top")


@pytest.mark.parametrize("thing", [None, 3, [1], object(), "missing", ".", "nul\0"])
def test_hints_see_nothing_in_what_is_no_text_file(thing):
    assert peek_text(thing) == ""


def test_failed_write_leaves_the_old_file_and_no_other(tmp_path):
    def chunks():
        yield b"new"
        raise OSError("disk full")

    (tmp_path / "a").write_text("old")
    with pytest.raises(OSError, match="disk full"):
        write_bytes(tmp_path / "a", chunks())
    assert (tmp_path / "a").read_text() == "old"
    assert os.listdir(tmp_path) == ["a"]


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX links and modes")
def test_write_keeps_links_and_permissions(tmp_path):
    (tmp_path / "real").write_text("old")
    (tmp_path / "real").chmod(0o640)
    (tmp_path / "link").symlink_to("real")
    write_bytes(tmp_path / "link", [b"new"])
    assert (tmp_path / "real").read_text() == "new"
    assert (tmp_path / "real").stat().st_mode & 0o777 == 0o640


def test_error_names_the_target_not_the_temporary_file(tmp_path):
    with pytest.raises(FileNotFoundError) as caught:
        write_bytes(tmp_path / "missing" / "a", [b""])
    assert caught.value.filename == str(tmp_path / "missing" / "a")
