"""Writes that cannot half-succeed."""

from __future__ import annotations

import bz2
import gzip
import os
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from ..errors import located
from .scratch import scratch_folder
from .sources import Source, is_stream, name_of


def write_bytes(target: Source, chunks: Iterable[bytes]) -> None:
    """Write `chunks` to `target`, compressed if its name ends in ``.gz`` or ``.bz2``."""
    name = name_of(target)
    if is_stream(target):
        with _naming(name):
            _write_stream(target, b"".join(chunks))
        return
    opener: Any = {".gz": gzip.open, ".bz2": bz2.open}.get(os.path.splitext(name)[1].lower(), open)
    with replacing(name) as draft, opener(draft, "wb") as stream:
        stream.writelines(chunks)


def _write_stream(stream: Any, data: bytes) -> None:
    try:
        written = stream.write(data)
    except TypeError:  # a text stream; NamedStream hides which kind it wraps
        stream.write(data.decode())
        return
    while written and (data := data[written:]):  # an unbuffered stream may take only a part
        written = stream.write(data)


@contextmanager
def replacing(target: str) -> Iterator[str]:
    """Yield the path of a draft that takes the place of `target` if the block succeeds.

    The draft has the target's own name, since gzip and some writers put that into the file.
    """
    with drafts_for(target) as folder:
        draft = os.path.join(folder, os.path.basename(target))
        yield draft
        if _is_device(target):
            with open(draft, "rb") as source, open(target, "wb") as sink:
                shutil.copyfileobj(source, sink)
            return
        real = os.path.realpath(target)  # write through a symbolic link, as open() does
        if os.path.exists(real):
            with open(draft, "ab") as file:
                os.fsync(file.fileno())  # a network disk may report only now that it is full
            shutil.copymode(real, draft)
        os.replace(draft, real)


@contextmanager
def drafts_for(target: str) -> Iterator[str]:
    """Yield a temporary folder on the disk of `target`, and name `target` in errors of writing."""
    with _naming(target):
        if os.path.isdir(target):
            open(target, "ab").close()  # the system's own words, before any work is done
        beside = None if _is_device(target) else os.path.dirname(os.path.realpath(target))
        with scratch_folder(beside) as folder:
            yield folder


def _is_device(target: str) -> bool:
    """Tell what must be written to, not replaced, such as a pipe."""
    return os.path.exists(target) and not os.path.isfile(target)


@contextmanager
def _naming(target: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        if error.errno is None:
            raise OSError(located(target, None, f"it cannot be written ({error})")) from error
        raise OSError(error.errno, error.strerror, target) from error
