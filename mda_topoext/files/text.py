"""Text as people save it: any common encoding, byte-order mark and line end."""

from __future__ import annotations

import codecs
import os
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from ..errors import FormatError, located
from .reading import read_bytes
from .sources import Source, is_stream, name_of, split_extension

# UTF-32 first: its little-endian mark starts with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
    (codecs.BOM_UTF8, "utf-8"),
)
_SNIFFED_BYTES = 512
_HINT_WINDOW = 64 * 1024


@dataclass(frozen=True)
class Encoding:
    """How a file was saved, so that it can be saved the same way."""

    codec: str = "utf-8"
    mark: bytes = b""

    def encode(self, text: str) -> bytes:
        return self.mark + text.encode(self.codec)


def decode(data: bytes, filename: str) -> tuple[str, Encoding]:
    """Decode without loss: ``encoding.encode(text) == data``, line ends included."""
    mark, codec = _detect(data)
    body = data[len(mark) :]
    # Only comments leave ASCII, so it does not matter which legacy code page it really is.
    for candidate in (codec, "cp1252", "latin-1") if codec == "utf-8" else (codec,):
        try:
            return body.decode(candidate), Encoding(candidate, mark)
        except UnicodeDecodeError as error:
            offset = len(mark) + error.start
    cause = f"the {codec.upper()} text is truncated or damaged; save it again as UTF-8"
    raise FormatError(located(filename, f"byte {offset}", cause))


def _detect(data: bytes) -> tuple[bytes, str]:
    for mark, codec in _MARKS:
        if data.startswith(mark):
            return mark, codec
    even, odd = data[0:_SNIFFED_BYTES:2], data[1:_SNIFFED_BYTES:2]
    for high, low, codec in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if high.count(0) > len(high) / 2 and low.count(0) < len(low) / 8:
            return b"", codec
    return b"", "utf-8"


def normalise(text: str) -> str:
    """End every line with LF alone, and drop the marks that editors and ``cat`` leave."""
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text.replace("\ufeff", "").removesuffix("\x1a")


def read_text(source: Source) -> str:
    """Return the text of `source` with LF line ends.

    Split it with ``split("\\n")``: ``splitlines`` also breaks at characters found in comments.
    """
    return normalise(decode(read_bytes(source), name_of(source))[0])


def clean_bytes(data: bytes, filename: str) -> bytes:
    """Return a file's text as UTF-8 with LF line ends; `data` itself if it is that already."""
    if data.isascii() and not any(odd in data for odd in (b"\r", b"\0", b"\x1a")):
        return data
    return normalise(decode(data, filename)[0]).encode()


def peek_text(thing: Any) -> str:
    """Return the start of a text file for a format hint, or "" for anything else. Never raises."""
    text = _roughly_decoded(_peek_bytes(thing) or b"")
    return "" if "\0" in text else text


def is_empty_file(thing: Any, extension: str) -> bool:
    """Tell a file with this extension that holds nothing but white space. Never raises."""
    data = _peek_bytes(thing)
    if data is None or len(data) == _HINT_WINDOW:
        return False
    return split_extension(thing)[1] == extension and not _roughly_decoded(data).strip()


def _peek_bytes(thing: Any) -> bytes | None:
    with suppress(Exception):  # hints are asked about arbitrary objects
        # Reading would use up a pipe before its parser sees it.
        if thing.seekable() if is_stream(thing) else os.path.isfile(os.fspath(thing)):
            return read_bytes(thing, _HINT_WINDOW)
    return None


def _roughly_decoded(data: bytes) -> str:
    mark, codec = _detect(data)
    return normalise(data[len(mark) :].decode(codec, "replace"))
