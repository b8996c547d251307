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
from .limits import expansion_problem, room_for_content
from .sources import Source, is_stream, name_of

_GZIP_MAGIC = b"\x1f\x8b"
_BZIP2_MAGIC = re.compile(rb"BZh[1-9](1AY&SY|\x17rE8P\x90)")
_MAGIC_SIZE = 10
_CHUNK = 2**18
_LARGEST_BLOCK = 2**20  # bzip2 yields nothing until it has a whole block


def refuse_empty(content: str | bytes, filename: str, blank_too: bool = True) -> None:
    """Refuse a file that holds nothing or, with `blank_too`, only white space."""
    if not content or (blank_too and content.isspace()):
        cause = "the file is empty; write it again, or copy it again"
        raise FormatError(located(filename, None, cause))


def read_bytes(source: Source, limit: int = -1) -> bytes:
    """Return the uncompressed content of `source`, or its first `limit` bytes."""
    with _open_binary(source, limit) as stream:
        if not (opener := _decompressor(stream)):
            return stream.read(limit)
        content, room = io.BytesIO(), room_for_content()
        for chunk in _expanded(stream, opener, name_of(source), limit):
            content.write(chunk)
            if content.tell() > room:
                cause = (
                    f"it expands to more than {room / 1e6:.0f} MB, the limit for the memory at "
                    "hand; if it is a real file, decompress it first"
                )
                raise FormatError(located(name_of(source), None, cause))
        return content.getvalue()


def refuse_endless(source: Source) -> None:
    """Apply the limit on expansion to a file that someone else's reader is about to get."""
    if is_stream(source) or not os.path.isfile(name_of(source)):
        return  # reading would use up a pipe
    with _open_binary(source, -1) as stream:
        if opener := _decompressor(stream):
            for _ in _expanded(stream, opener, name_of(source)):
                pass


def _decompressor(stream: IO[bytes]) -> Any:
    magic = stream.read(_MAGIC_SIZE)
    stream.seek(0)
    if magic.startswith(_GZIP_MAGIC):
        return gzip.open
    return bz2.open if _BZIP2_MAGIC.match(magic) else None


def _expanded(stream: IO[bytes], opener: Any, filename: str, limit: int = -1) -> Iterator[bytes]:
    """Yield the content in chunks, or its first `limit` bytes, and stop where it grows too fast."""
    size = 0
    try:
        with opener(stream, "rb") as inner:
            while chunk := inner.read(_CHUNK if limit < 0 else min(_CHUNK, limit - size)):
                size += len(chunk)
                if problem := expansion_problem(stream.tell(), size):
                    raise FormatError(located(filename, None, problem))
                yield chunk
    except (EOFError, OSError, zlib.error) as error:
        state = "truncated" if isinstance(error, EOFError) else "damaged"
        cause = f"the compressed file is {state} ({error}); copy it again"
        raise FormatError(located(filename, None, cause)) from None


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
