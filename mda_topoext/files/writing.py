"""Writes that cannot half-succeed."""

from __future__ import annotations

import bz2
import gzip
import os
import secrets
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from .sources import Source, is_stream, name_of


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
