"""The parser and the coordinate reader that take over the TPR format."""

from __future__ import annotations

from contextvars import ContextVar
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from MDAnalysis.coordinates.base import SingleFrameReaderBase
from MDAnalysis.lib.mdamath import triclinic_box

from ...errors import BinaryFormatError
from ...files.sources import Source, is_stream, name_of, split_extension
from ...formats.tpr import Tpr, read_tpr
from ...model.system import Floats, Frame, Ints, System
from ..internals import universe_call
from ..internals.registry import warn_before_displacing
from ..opening.system_parser import SystemParser
from ..state.origin import origin_of

warn_before_displacing("TPR")

# MDAnalysis copies a reader by constructing another, which must not go back to the file.
_being_copied: ContextVar[TPRReader | None] = ContextVar("being_copied", default=None)


def _is_named_tpr(thing: Any) -> bool:
    """Say early what the extension would, which spares the slow hints of other formats."""
    return isinstance(thing, str | Path) and split_extension(thing)[1] == ".tpr"


class TPRParser(SystemParser):
    """Read the topology of a GROMACS run input file, from GROMACS 4.0 on.

    A file that is newer than this package is read as long as its topology passes the consistency
    checks, with one warning.
    """

    format = "TPR"
    _format_hint = staticmethod(_is_named_tpr)
    _default_numbering = "mdanalysis"
    _has_coordinates = True

    def _read_system(self, **kwargs: Any) -> System:
        tpr = read_tpr(self.filename)
        universe_call.offer(self.filename, lambda: _Coordinates.of(tpr))
        return tpr.system


class TPRReader(SingleFrameReaderBase):
    """Read the positions, velocities and box of a GROMACS run input file.

    The file is read once: rewinding, copying and pickling do not need it any more.

    Parameters
    ----------
    filename
        A path or a stream; it may be compressed.
    convert_units
        Convert from nm to Å.
    """

    format = "TPR"
    _format_hint = staticmethod(_is_named_tpr)
    units = {"length": "nm", "velocity": "nm/ps"}  # noqa: RUF012

    _stored: _Coordinates

    def __init__(
        self,
        filename: Source,
        convert_units: bool = True,
        n_atoms: int | None = None,
        **kwargs: Any,
    ) -> None:
        if (original := _being_copied.get()) is not None:
            self._stored = original._stored
        else:
            whole = universe_call.collect(filename) or _Coordinates.of(read_tpr(filename))
            self._stored = whole.cut(_subset_wanted(whole.n_atoms, kwargs.get("subset")))
        if self._stored.problem:
            raise BinaryFormatError(self._stored.problem)
        # A stream has done its part, and could not be pickled.
        name = name_of(filename) if is_stream(filename) else filename
        super().__init__(name, convert_units=convert_units, n_atoms=n_atoms, **kwargs)

    def _read_first_frame(self) -> None:
        frame = self._stored.frame
        self.n_atoms = self._stored.n_atoms
        self.ts = ts = self._Timestep(self.n_atoms, positions=False, **self._ts_kwargs)
        ts.frame = 0
        if frame.positions is not None:
            ts.positions = frame.positions
        if frame.velocities is not None:
            ts.velocities = frame.velocities
        if frame.box is not None:
            ts.dimensions = triclinic_box(*frame.box)
        if not self.convert_units:
            return
        if ts.has_positions:
            self.convert_pos_from_native(ts.positions)
        if ts.has_velocities:
            self.convert_velocities_from_native(ts.velocities)
        if ts.dimensions is not None:
            self.convert_pos_from_native(ts.dimensions[:3])

    def copy(self) -> TPRReader:
        """Return an independent reader with the same current coordinates."""
        token = _being_copied.set(self)
        try:
            return super().copy()
        finally:
            _being_copied.reset(token)


def _subset_wanted(n_atoms: int, keyword: Any) -> Ints | None:
    """Return the atoms to keep of a file with this many, if the Universe is a subset of those."""
    universe = universe_call.loading("self")
    if universe is None:  # a chain of files is copied by opening them with the same keywords
        return keyword if isinstance(keyword, np.ndarray) and keyword.max() < n_atoms else None
    origin = origin_of(universe)
    return origin.indices if origin and origin.system.n_atoms == n_atoms else None


@dataclass(frozen=True, eq=False)
class _Coordinates:
    """What the reader needs of a file, copied so that the file's bytes can be freed."""

    n_atoms: int
    problem: str | None
    frame: Frame

    @classmethod
    def of(cls, tpr: Tpr) -> _Coordinates:
        frame = Frame(
            _native(tpr.frame.positions, np.float32),
            _native(tpr.frame.velocities, np.float32),
            _native(tpr.frame.box, np.float64),
        )
        return cls(tpr.system.n_atoms, tpr.frame_problem, frame)

    def cut(self, indices: Ints | None) -> _Coordinates:
        if indices is None:
            return self
        positions, velocities = (
            None if rows is None else rows.take(indices, axis=0)
            for rows in (self.frame.positions, self.frame.velocities)
        )
        return _Coordinates(
            len(indices), self.problem, Frame(positions, velocities, self.frame.box)
        )


def _native(values: Floats | None, dtype: type[np.floating[Any]]) -> Floats | None:
    return None if values is None else values.astype(dtype)
