"""The bytes of a path or a stream, which may be compressed."""

from __future__ import annotations

import bz2
import gzip
import io
import os
import re
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import IO, Any

from ..errors import FormatError, located
from .sources import Source, is_stream, name_of

_GZIP_MAGIC = b"\x1f\x8b"
_BZIP2_MAGIC = re.compile(rb"BZh[1-9](1AY&SY|\x17rE8P\x90)")
_MAGIC_SIZE = 10
_LARGEST_BLOCK = 2**20  # bzip2 yields nothing until it has a whole block


def refuse_empty(content: str | bytes, filename: str, blank_too: bool = True) -> None:
    """Refuse a file that holds nothing or, with `blank_too`, only white space."""
    if not content or (blank_too and content.isspace()):
        cause = "the file is empty; write it again, or copy it again"
        raise FormatError(located(filename, None, cause))


def read_bytes(source: Source, limit: int = -1) -> bytes:
    """Return the uncompressed content of `source`, or its first `limit` bytes."""
    with _open_binary(source, limit) as stream:
        magic = stream.read(_MAGIC_SIZE)
        stream.seek(0)
        if not (magic.startswith(_GZIP_MAGIC) or _BZIP2_MAGIC.match(magic)):
            return stream.read(limit)
        try:
            with (gzip if magic.startswith(_GZIP_MAGIC) else bz2).open(stream, "rb") as inner:
                return inner.read(limit)
        except (EOFError, OSError, zlib.error) as error:
            state = "truncated" if isinstance(error, EOFError) else "damaged"
            cause = f"the compressed file is {state} ({error}); copy it again"
            raise FormatError(located(name_of(source), None, cause)) from None


@contextmanager
def _open_binary(source: Any, limit: int) -> Iterator[IO[bytes]]:
    if not is_stream(source):
        # Unbuffered, so that a large file is not copied once more to join it to its first block.
        with open(os.fspath(source), "rb", buffering=0) as stream:
            yield stream if stream.seekable() else io.BytesIO(stream.read())
        return
    _rewind(source)
    content = source.read() if limit < 0 else source.read(limit + _LARGEST_BLOCK)
    _rewind(source)
    yield io.BytesIO(content.encode() if isinstance(content, str) else content)


def _rewind(stream: IO[Any]) -> None:
    with suppress(AttributeError, OSError):  # a pipe is read from where it stands
        stream.seek(0)
