"""Decoding text, and writing without loss."""

import io
import os
import signal
import sys
import unicodedata
from concurrent.futures import ThreadPoolExecutor

import pytest
from hypothesis import given
from hypothesis import strategies as st

from mda_topoext import FormatError
from mda_topoext.errors import located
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
    with pytest.raises(OSError, match=r"a: it cannot be written \(disk full"):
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


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
def test_errors_name_a_device_and_a_stream():
    with pytest.raises(OSError, match=r"No space left.*/dev/full"):
        write_bytes("/dev/full", [b"new"])
    with (
        open("/dev/full", "wb", buffering=0) as stream,
        pytest.raises(OSError, match=r"No space left.*/dev/full"),
    ):
        write_bytes(stream, [b"new"])


def test_a_stream_that_takes_a_part_gets_the_rest():
    class Slow(io.BytesIO):
        def write(self, data):
            return super().write(data[:2])

    write_bytes(stream := Slow(), [b"abcde"])
    assert stream.getvalue() == b"abcde"


def test_the_longest_name_can_be_written(tmp_path):
    write_bytes(tmp_path / ("a" * 255), [b"new"])
    assert (tmp_path / ("a" * 255)).read_text() == "new"


@pytest.mark.parametrize("handler", [signal.SIG_DFL, signal.SIG_IGN, print])
def test_writing_leaves_the_program_s_signal_handler(tmp_path, handler):
    before = signal.signal(signal.SIGTERM, handler)
    write_bytes(tmp_path / "a", [b"new"])
    assert signal.signal(signal.SIGTERM, before) == handler


def test_a_thread_can_write(tmp_path):
    with ThreadPoolExecutor() as pool:
        pool.submit(write_bytes, tmp_path / "a", [b"new"]).result()
    assert (tmp_path / "a").read_text() == "new"


@given(st.text(st.characters(), max_size=20) | st.text("a\x1b\n\r\x9b\x7f\u202e\udc80"))
def test_messages_hold_no_control_characters(name):
    message = located(name, name, name.replace("\n", ""))
    assert not {unicodedata.category(each) for each in message} & {"Cc", "Cs", "Zl", "Zp"}
    assert "\u202e" not in message
    assert message.startswith(name) or not name.isprintable()
