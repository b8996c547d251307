"""The parts of a run as one trajectory, and the frames that are chosen from it."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np
from MDAnalysis.coordinates.base import ReaderBase

from ...errors import DoubtWarning, FormatError, LossWarning, located, warn, without_controls
from ...model.system import Ints
from .parts import Part

# What MDAnalysis's writers copy from a reader
_HEADINGS = ("header", "compound", "remarks")


class Timeline(ReaderBase):
    """Reads the frames `kept[i]` of `parts[i]`, in turn.

    A reader's `format` would register it with MDAnalysis, so there is none.
    """

    def __init__(self, parts: list[Part], kept: list[Ints]) -> None:
        super().__init__(without_controls(parts[0].name))
        self.parts, self.kept = parts, kept
        self._starts = np.cumsum([0, *map(len, kept)])
        self.n_atoms, self.n_frames = parts[0].reader.n_atoms, int(self._starts[-1])
        first = parts[0].reader
        for name in _HEADINGS:
            if hasattr(first, name):
                setattr(self, name, getattr(first, name))
        self._read_frame(0)

    def __reduce__(self) -> tuple[Any, ...]:
        return Timeline, (self.parts, self.kept), {"transformations": self.transformations}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.transformations = state["transformations"]

    def place_of(self, frame: int) -> tuple[Part, int]:
        """Return the part that has a frame, and the frame's number there."""
        which = int(np.searchsorted(self._starts, frame, side="right")) - 1
        return self.parts[which], int(self.kept[which][frame - self._starts[which]])

    def between(self, begin: float | None, end: float | None) -> Ints:
        """Return the frames from `begin` to `end`, both included."""
        if begin is None and end is None:
            return np.arange(self.n_frames)
        low, high = -np.inf if begin is None else begin, np.inf if end is None else end
        times, is_inside = [], []
        for part, kept in zip(self.parts, self.kept, strict=True):
            if not part.states_times:
                counted = "steps" if part.counts_steps else "frames from 0"
                remark = f"it states no times, so --begin and --end count its {counted}"
                warn(DoubtWarning, located(part.name, None, remark))
            times.append(own := part.times[kept])
            is_inside.append((own >= low - part.slack(low)) & (own <= high + part.slack(high)))
        if not len(frames := np.flatnonzero(np.concatenate(is_inside))):
            limits = {"--begin": begin, "--end": end}.items()
            asked = " ".join(f"{flag} {time:.10g}" for flag, time in limits if time is not None)
            every = np.concatenate(times)
            cause = f"{asked} leaves no frame; the times go from {span(every.min(), every.max())}"
            raise FormatError(located(self.names, None, cause))
        return frames

    def all_have(self, name: str, frames: Ints) -> bool:
        """Tell whether each of `frames` has "velocities", or "forces"."""
        marks = [
            np.full(len(kept), getattr(part.reader.ts, f"has_{name}"))
            if part.headers is None
            else getattr(part.headers, f"has_{name}")[kept]
            for part, kept in zip(self.parts, self.kept, strict=True)
        ]
        return bool(np.concatenate(marks)[frames].all())

    @property
    def states_times(self) -> bool:
        return all(part.states_times for part in self.parts)

    @property
    def names(self) -> str:
        return ", ".join(part.name for part in self.parts)

    def _read_frame(self, frame: int) -> Any:
        if frame >= self.n_frames:
            raise EOFError
        part, index = self.place_of(frame)
        self.ts = part.read(index)
        self.ts.frame = self._current = int(frame)
        return self.ts

    def _read_next_timestep(self, ts: Any = None) -> Any:
        return self._read_frame(self._current + 1)

    def _reopen(self) -> None:
        self._current = -1


def span(first: float, last: float) -> str:
    return f"{picoseconds(first)} to {picoseconds(last)} ps"


def picoseconds(time: float) -> str:
    """Word a time without the digits that single precision makes up."""
    rounded = (round(float(time), places) for places in range(10))
    close = (each for each in rounded if abs(each - time) <= 2e-7 * abs(time))
    return np.format_float_positional(next(close, time), trim="-")


def joined(parts: list[Part], needs_positions: bool) -> tuple[list[Ints], list[str]]:
    """Return the frames that count of each part, and remarks on how the parts were joined.

    A part that starts later than the one before replaces that one's frames from there on.
    """
    kept: list[Ints] = [np.arange(part.n_frames) for part in parts]
    remarks = []
    for i, (before, part) in enumerate(pairwise(parts)):
        if not (before.start < part.start and before.states_times == part.states_times):
            if before.states_times and part.states_times:
                remarks.append(f"{part.name} starts no later than {before.name}, and is appended")
            continue
        # A file may hold several runs, of which only the last is continued.
        earlier = np.flatnonzero(before.times < part.start - before.slack(part.start))
        kept[i] = kept[i][: earlier.max(initial=0) + 1]
        if (n_replaced := before.n_frames - len(kept[i])) > 1:
            remarks.append(f"{part.name} replaces the last {n_replaced} frames of {before.name}")
    return (list(_with_positions(parts, kept)) if needs_positions else kept), remarks


def _with_positions(parts: list[Part], kept: list[Ints]) -> Iterator[Ints]:
    """Leave out the frames of a TRR file that hold only velocities or forces."""
    for part, frames in zip(parts, kept, strict=True):
        usable = frames if part.headers is None else frames[part.headers.has_positions[frames]]
        if n_left := len(frames) - len(usable):
            remark = f"{n_left} of its frames have no positions, and are left out"
            warn(LossWarning, located(part.name, None, remark))
        yield usable
