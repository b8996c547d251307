"""Where bytes come from and go to: paths and streams, and their names."""

from __future__ import annotations

import os
from typing import IO, Any, TypeGuard

Source = str | os.PathLike[str] | IO[Any]


def is_stream(source: object) -> bool:
    """Tell streams from paths. MDAnalysis's NamedStream is both, and counts as a stream."""
    return hasattr(source, "read") or hasattr(source, "write")


def is_source(thing: object) -> TypeGuard[Source]:
    return isinstance(thing, str | os.PathLike) or is_stream(thing)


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
