"""The coordinate readers of GRO, PDB and PQR files under ``BONDS``.

None sets `format` on its class, so that Universes without ``BONDS`` keep MDAnalysis's readers.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from MDAnalysis.coordinates.base import ReaderBase, SingleFrameReaderBase
from MDAnalysis.lib.mdamath import triclinic_box

from ...errors import DoubtWarning, warn
from ...files.sources import Source, is_stream, name_of
from ...formats.structures.content import Frames, Snapshot
from ...formats.structures.pdb import DEFAULT_OCCUPANCY
from ...formats.structures.table import StructureFormat
from ...model.system import Floats
from ..internals.registry import get_writer_for
from .cut_reader import CutReader

_KEYWORDS = ("convert_units", "dt", "time_offset")
_IN_NM = {"time": None, "length": "nm", "velocity": "nm/ps"}
_IN_ANGSTROM = {"time": None, "length": "Angstrom"}


def reader_of(source: Source, kind: StructureFormat, frames: Frames, **kwargs: Any) -> Any:
    """Return the kind of reader that MDAnalysis has for such a file, but for every frame."""
    reader = StructureReader if kind.has_models or len(frames) > 1 else SingleStructureReader
    # A stream has done its part, and could not be pickled.
    name = name_of(source) if is_stream(source) else source
    for remark in frames.first.remarks:
        warn(DoubtWarning, remark)
    return reader(
        name, kind=kind, frames=frames, **{k: kwargs[k] for k in _KEYWORDS if k in kwargs}
    )


def frames_behind(reader: Any) -> Frames | None:
    """Return what a reader of ours has read of its file, and None for any other reader."""
    reader = reader.whole if isinstance(reader, CutReader) else reader
    return reader._frames if isinstance(reader, _FrameFiller) else None


def dimensions_of(frame: Snapshot) -> Floats | None:
    if frame.box is None or frame.box.ndim == 1:
        return frame.box
    return triclinic_box(*frame.box.astype(np.float32))


class _FrameFiller:
    """What both readers do. MDAnalysis copies one by its keywords, among which are the frames."""

    ts: Any
    convert_units: bool
    convert_pos_from_native: Any
    convert_velocities_from_native: Any

    def _hold(self, kind: StructureFormat, frames: Frames) -> None:
        self.format, self.units = kind.name, _IN_NM if kind.is_in_nm else _IN_ANGSTROM
        self.n_atoms, self.n_frames = frames.places[0].n_atoms, len(frames)
        self._kind, self._frames = kind, frames
        vars(self).update(frames.headers)

    def _fill(self, index: int) -> Any:
        ts, frame = self.ts, self._frames[index]
        for remark in frame.remarks if index else ():
            warn(DoubtWarning, remark)
        ts.frame = index
        ts.positions = frame.positions
        # A run may start at rest, but in a single frame zeros stand for no velocities.
        ts.has_velocities = frame.velocities is not None and (
            self.n_frames > 1 or bool(frame.velocities.any())
        )
        if ts.has_velocities:
            ts.velocities = frame.velocities
        ts.dimensions = dimensions_of(frame)
        if self._kind.has_models:
            ts.data.pop("tempfactor", None)
            ts.data["occupancy"] = np.full(self.n_atoms, DEFAULT_OCCUPANCY)
            for key, values in (
                ("occupancy", frame.occupancies),
                ("tempfactor", frame.tempfactors),
            ):
                if values is not None:
                    ts.data[key] = values.copy()
        if self.convert_units:
            self.convert_pos_from_native(ts.positions)
            if ts.has_velocities:
                self.convert_velocities_from_native(ts.velocities)
            if ts.dimensions is not None:
                self.convert_pos_from_native(ts.dimensions[:3])
        return ts

    def Writer(self, filename: Source, **kwargs: Any) -> Any:
        """Return a writer of the same format."""
        kwargs.setdefault("n_atoms", self.n_atoms)
        if self._kind.has_models:
            kwargs.setdefault("multiframe", self.n_frames > 1)
        return get_writer_for(filename, self.format, kwargs.get("multiframe"))(filename, **kwargs)


class SingleStructureReader(_FrameFiller, SingleFrameReaderBase):
    def __init__(
        self, filename: Source, *, kind: StructureFormat, frames: Frames, **kwargs: Any
    ) -> None:
        self._hold(kind, frames)
        kwargs["n_atoms"] = self.n_atoms
        super().__init__(filename, kind=kind, frames=frames, **kwargs)

    def _read_first_frame(self) -> None:
        self.ts = self._Timestep(self.n_atoms, **self._ts_kwargs)
        self._fill(0)


class StructureReader(_FrameFiller, ReaderBase):
    def __init__(
        self, filename: Source, *, kind: StructureFormat, frames: Frames, **kwargs: Any
    ) -> None:
        super().__init__(filename, kind=kind, frames=frames, **kwargs)
        self._hold(kind, frames)
        self.ts = self._Timestep(self.n_atoms, **self._ts_kwargs)
        times = [place.time for place in frames.places if place.time is not None]
        self._times = times if len(times) == len(frames) > 1 and "dt" not in kwargs else None
        if self._times and times[1] > times[0]:
            self.ts.dt = times[1] - times[0]
        self._read_frame(0)

    def _read_frame(self, frame: int) -> Any:
        if frame >= self.n_frames:
            raise EOFError
        frame = max(frame, 0)
        self._fill(frame)
        if self._times:
            self.ts.data["time"] = self._times[frame]
            self.ts.data.pop("step", None)
            if (step := self._frames.places[frame].step) is not None:
                self.ts.data["step"] = step
        return self.ts

    def _read_next_timestep(self, ts: Any = None) -> Any:
        return self._read_frame(self.ts.frame + 1)

    def _reopen(self) -> None:
        self.ts.frame = -1
