"""What a transformation knows of the other frames of each trajectory that it serves."""

from __future__ import annotations

import uuid
import weakref
from typing import Any

import numpy as np
from MDAnalysis.coordinates.base import SingleFrameReaderBase
from MDAnalysis.coordinates.memory import MemoryReader

from ...geometry.fitting import Fitting
from ...geometry.waypoints import Waypoints
from ..internals.calling_reader import calling_readers
from .excursions import Excursions, arrays_of, put_back


class History:
    """All of it can be worked out again from the trajectory, so none of it is pickled."""

    def __init__(self) -> None:
        self.excursions = Excursions()
        self.waypoints = Waypoints()
        self.fitting: Fitting | None = None
        self._changed: set[int] = set()

    def note_change(self, reader: Any, number: int) -> None:
        if isinstance(reader, MemoryReader):
            self._changed.add(number)

    def require_unchanged(self, number: int) -> None:
        if number in self._changed:
            raise ValueError(
                f"MakeWhole must read frame {number} again, but has changed it in memory; call it "
                "on the frames in order, or give it to trajectory.add_transformations"
            )


class Histories:
    """Finds a frame's reader, which need not be the Universe's: copies share transformations."""

    def __init__(self) -> None:
        self._by_reader: weakref.WeakKeyDictionary[Any, History] = weakref.WeakKeyDictionary()
        #: Whether a reader applies the transformation, and not the user by hand.
        self.is_added = False
        self._token = uuid.uuid4()

    def __reduce__(self) -> tuple[Any, ...]:
        return Histories, (), {"is_added": self.is_added, "_token": self._token}

    def forget(self) -> None:
        self._by_reader.clear()

    def of(self, ts: Any, own_reader: Any) -> tuple[Any, History]:
        """Return the reader of `ts` and its history. `own_reader` is that of the atoms, if any."""
        reader = next(calling_readers(), None)
        if reader is None or (reader is not own_reader and getattr(own_reader, "ts", 0) is ts):
            reader = own_reader
            if reader is None or not _is_same_frame(ts, reader.ts):
                raise ValueError(
                    "MakeWhole reads other frames for fit and nojump, and cannot tell where this "
                    "one is from; give it to trajectory.add_transformations, or call it on the "
                    "current frame of its own Universe"
                )
        else:
            self.is_added = True
            self._undo_earlier_turn(ts, getattr(reader, "active_reader", None))
        if reader not in self._by_reader:
            if any(reader in getattr(each, "readers", ()) for each in calling_readers()):
                raise ValueError(
                    "MakeWhole needs one trajectory for fit and nojump, but this MDAnalysis "
                    "transforms each file of a chain by itself; use a later MDAnalysis, "
                    "in_memory=True, or mda-topoext convert"
                )
            self._by_reader[reader] = History()
        return reader, self._by_reader[reader]

    def _undo_earlier_turn(self, ts: Any, part: Any) -> None:
        """A chain does not read a part again that is in memory, but transforms it each time."""
        if not isinstance(part, SingleFrameReaderBase | MemoryReader):
            return
        # Kept with the part, they are pickled along with the frames that they undo.
        frames = vars(part).setdefault("topoext_frames_as_read", {})
        if (key := (self._token, ts.frame)) in frames:
            put_back(ts, frames[key])
        else:
            frames[key] = arrays_of(ts)


def _is_same_frame(ts: Any, other: Any) -> bool:
    return ts is other or (
        (ts.frame, ts.has_positions) == (other.frame, other.has_positions)
        and (not ts.has_positions or np.array_equal(ts.positions, other.positions, equal_nan=True))
    )
