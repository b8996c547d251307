"""Frames as a file holds them, read without a trace in the reader or its transformations."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

_ARRAYS = ("positions", "velocities", "forces")


@contextmanager
def raw_frames(reader: Any) -> Iterator[Callable[[int], Any]]:
    """Give what reads a timestep, and then put back the current one with all its changes.

    Transformations are passed over, since some of them remember the frames that they have seen.
    """
    current = reader.ts
    saved = current.copy()
    try:
        yield reader._read_frame
    finally:
        reader._read_frame(saved.frame)
        # Some readers make a new timestep for each frame, and the user may hold the old one.
        for timestep in (current, reader.ts):
            _restore(timestep, saved)


def _restore(timestep: Any, saved: Any) -> None:
    for name in _ARRAYS:
        if getattr(saved, f"has_{name}"):
            setattr(timestep, name, getattr(saved, name))
        else:
            setattr(timestep, f"has_{name}", False)
    timestep.frame, timestep.dimensions = saved.frame, saved.dimensions
    timestep.data.update(saved.data)
