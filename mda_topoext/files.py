"""Bytes in and out: paths, compressed files and streams, and writes that cannot half-succeed."""

from __future__ import annotations

import bz2
import gzip
import io
import os
import re
import secrets
import shutil
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import IO, Any

from .errors import FormatError, located

Source = str | os.PathLike[str] | IO[Any]

_GZIP_MAGIC = b"\x1f\x8b"
_BZIP2_MAGIC = re.compile(rb"BZh[1-9](1AY&SY|\x17rE8P\x90)")
_MAGIC_SIZE = 10
_LARGEST_BLOCK = 2**20  # bzip2 yields nothing until it has a whole block


def is_stream(source: object) -> bool:
    """Tell streams from paths. MDAnalysis's NamedStream is both, and counts as a stream."""
    return hasattr(source, "read") or hasattr(source, "write")


def name_of(source: Source) -> str:
    """Return the name that messages call `source` by."""
    if is_stream(source):
        return str(getattr(source, "name", "<stream>"))
    return os.fsdecode(source)  # type: ignore[arg-type]


def split_extension(source: Source) -> tuple[str, str]:
    """Return the stem and the lower-case extension, ignoring ``.gz`` and ``.bz2``."""
    stem, extension = os.path.splitext(name_of(source))
    if extension.lower() in (".gz", ".bz2"):
        stem, extension = os.path.splitext(stem)
    return stem, extension.lower()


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


def write_bytes(target: Source, chunks: Iterable[bytes]) -> None:
    """Write `chunks` to `target`, compressed if its name ends in ``.gz`` or ``.bz2``."""
    if is_stream(target):
        _write_stream(target, b"".join(chunks))
        return
    opener: Any = {".gz": gzip.open, ".bz2": bz2.open}.get(
        os.path.splitext(name_of(target))[1].lower(), open
    )
    with replacing(name_of(target)) as temporary, opener(temporary, "wb") as stream:
        stream.writelines(chunks)


def _write_stream(stream: Any, data: bytes) -> None:
    try:
        stream.write(data)
    except TypeError:  # a text stream; NamedStream hides which kind it wraps
        stream.write(data.decode())


@contextmanager
def replacing(target: str) -> Iterator[str]:
    """Yield a temporary path beside `target` that takes its place if the block succeeds."""
    if os.path.exists(target) and not os.path.isfile(target):
        yield target  # a device or a pipe must be written to, not replaced
        return
    real = os.path.realpath(target)  # write through a symbolic link, as open() does
    folder, name = os.path.split(real)
    temporary = os.path.join(folder, f".{secrets.token_hex(4)}.{name}")
    try:
        yield temporary
        if os.path.exists(real):
            shutil.copymode(real, temporary)
        os.replace(temporary, real)
    except OSError as error:
        if error.filename == temporary:
            error.filename = target
        raise
    finally:
        with suppress(OSError):
            os.unlink(temporary)
