"""One coordinate file of a run: its frames, and their times and step numbers."""

from __future__ import annotations

from contextlib import suppress
from functools import cached_property
from typing import Any

import numpy as np
from MDAnalysis.lib.formats.libdcd import DCDFile
from MDAnalysis.lib.mdamath import triclinic_box

from ...errors import FormatError, LossWarning, located, warn
from ...formats.xdr_frames import xdr_frames
from ...model.system import Floats
from ..internals.xtc_beginnings import XtcBeginnings
from ..opening.structure_reader import frames_behind
from ..state.frames import blaming

_ANGSTROMS_PER_NM = 10
_MOST_DECIMALS = 6  # all that single precision holds
_FEWEST_WORTH_IT = 100  # atoms


class UnreadableFrame(FormatError):
    """A frame is damaged, and those before it may be whole."""


class Part:
    """`reader` must be at its first frame. The parts before have `n_before` frames."""

    def __init__(self, name: str, reader: Any, n_before: int = 0) -> None:
        self.name, self.reader, self._n_before = name, reader, n_before
        self.headers = xdr_frames(name)
        with blaming(name):
            self.n_frames = len(reader)
        if self.headers is not None and not self.headers.is_intact:
            n_whole = min(len(self.headers.times), self.n_frames)
            if not n_whole:
                raise FormatError(
                    located(name, None, "it is truncated or damaged in its first frame")
                )
            warn_of_damage(name, n_whole, max(self.n_frames, n_whole + 1))
            self.n_frames = n_whole
        #: Places per nm, or 0 if the file does not state them
        self.precision = 0.0 if self.headers is None else self.headers.precision
        self._only_place = None
        if (frames := frames_behind(reader)) is not None:
            if decimals := frames.first.decimals:
                self.precision = 10.0 ** min(decimals, _MOST_DECIMALS)
            # The reader gives a single frame no time, as MDAnalysis's own does not.
            if len(frames) == 1 and frames.places[0].time:
                self._only_place = frames.places[0]
        data = self._with_title(reader.ts.copy() if self._only_place else reader.ts).data
        #: A LAMMPS dump has only steps, which stand in for times. Other files count their frames.
        self.counts_steps = reader.format == "LAMMPSDUMP"
        self.states_times = ("time" in data or "dt" in data) and not self.counts_steps
        self.start = self._time_of(reader.ts, 0)
        self._beginnings: XtcBeginnings | None = None
        self._dcd_steps = None
        if reader.format in ("DCD", "LAMMPS"):  # MDAnalysis gives a count of frames as their step
            with DCDFile(name) as file:
                self._dcd_steps = file.header["istart"], file.header["nsavc"]

    def _with_title(self, frame: Any) -> Any:
        if place := self._only_place:
            frame.data.update(
                {"time": place.time} | ({} if place.step is None else {"step": place.step})
            )
        return frame

    def decode_only(self, n_atoms: int) -> None:
        """Allow `read` to leave the positions of all later atoms undefined, if that saves time."""
        is_compressed = self.headers is not None and self.headers.precision > 0
        if not is_compressed or 3 * max(n_atoms, _FEWEST_WORTH_IT) > self.reader.n_atoms:
            return
        expected = self.read(0).copy()
        with suppress(OSError):
            self._beginnings = XtcBeginnings(self.name, n_atoms)
        found = self.read(0)
        # They differ if the reader does more than decode, such as cutting out a subset.
        if not np.array_equal(found.positions[:n_atoms], expected.positions[:n_atoms]):
            self._beginnings = None

    def _decoded(self, index: int) -> Any:
        if self._beginnings is not None and self.headers is not None:
            try:
                found = self._beginnings.read(self.headers.offsets[index])
            except OSError:
                self._beginnings = None
            else:
                frame, box = self.reader.ts, triclinic_box(*found.box)
                box[:3] *= _ANGSTROMS_PER_NM
                frame.positions[: len(found.x)] = found.x * _ANGSTROMS_PER_NM
                frame.dimensions, frame.time, frame.data["step"] = box, found.time, found.step
                return frame
        return self.reader[index]

    def read(self, index: int) -> Any:
        """Return a frame that may be changed."""
        with blaming(self.name):
            try:
                frame = self._decoded(index)
            except (OSError, EOFError, StopIteration):
                cause = "it is truncated or damaged"
                raise UnreadableFrame(located(self.name, f"frame {index}", cause)) from None
        if self.headers is None:  # other readers never read their frame anew, or seek from it
            frame = self._with_title(frame.copy())
        frame.time = self._time_of(frame, index)
        if self._dcd_steps:
            frame.data["step"] = self._dcd_steps[0] + index * self._dcd_steps[1]
        return frame

    def _time_of(self, frame: Any, index: int) -> float:
        if self.states_times:
            return float(self._only_place.time or 0 if self._only_place else frame.time)
        return float(frame.data["step"] if self.counts_steps else self._n_before + index)

    @cached_property
    def times(self) -> Floats:
        """The frames are read for this only if the format keeps their times nowhere else."""
        reader, numbers = self.reader, np.arange(self.n_frames, dtype=float)
        if self.headers is not None:
            return self.headers.times[: self.n_frames]
        if not (self.states_times or self.counts_steps):
            return self._n_before + numbers
        if self._only_place:
            return np.array([self.start])
        if self.states_times and (self._dcd_steps or "time" not in reader.ts.data):
            return self.start + numbers * reader.dt
        if hasattr(reader, "scale_factors"):  # NetCDF
            stored = np.array(reader.trjfile.variables["time"][:], dtype=float)
            return stored * (reader.scale_factors["time"] or 1)
        return np.array([self.read(index).time for index in range(self.n_frames)])

    def slack(self, time: float) -> float:
        """Return how far a frame may be from `time` and still be at it: files round their times."""
        gaps = np.abs(np.diff(self.times))
        return min(1e-6 * abs(time), gaps[gaps > 0].min(initial=np.inf) / 4, 1e3)


def warn_of_damage(name: str, n_read: int, n_frames: int) -> None:
    remark = f"it is truncated or damaged; only {n_read} of its {n_frames} frames were read"
    warn(LossWarning, located(name, None, remark))
