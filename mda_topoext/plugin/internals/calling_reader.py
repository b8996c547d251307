"""Which reader is applying a transformation. MDAnalysis hands over the frame alone."""

from __future__ import annotations

import inspect
from typing import Any

from MDAnalysis.coordinates.base import ProtoReader

_APPLYING = {"_apply_transformations", "add_transformations"}


def calling_reader() -> Any:
    """Return the innermost reader that is applying its transformations, or None."""
    frame = inspect.currentframe()
    while frame:
        if frame.f_code.co_name in _APPLYING:
            reader = frame.f_locals.get("self")
            if isinstance(reader, ProtoReader):
                return reader
        frame = frame.f_back
    return None
