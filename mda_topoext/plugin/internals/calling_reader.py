"""Which reader is applying a transformation. MDAnalysis hands over the frame alone."""

from __future__ import annotations

import inspect
from collections.abc import Iterator
from typing import Any

from MDAnalysis.coordinates.base import ProtoReader

_APPLYING = {"_apply_transformations", "add_transformations"}


def calling_readers() -> Iterator[Any]:
    """Yield the readers that are applying or adding their transformations, the innermost first."""
    frame = inspect.currentframe()
    while frame:
        if frame.f_code.co_name in _APPLYING:
            reader = frame.f_locals.get("self")
            if isinstance(reader, ProtoReader):
                yield reader
        frame = frame.f_back
