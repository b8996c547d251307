"""Frames as a file holds them, read without a trace in the reader or its transformations."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from ..state.frames import keeping_frame


@contextmanager
def raw_frames(reader: Any) -> Iterator[Callable[[int], Any]]:
    """Give what reads a timestep, and then put back the current one with all its changes.

    Transformations are passed over, since some of them remember the frames that they have seen.
    """
    with keeping_frame(reader, reader._read_frame):
        yield reader._read_frame
