"""The parser and the coordinate reader that take over the TPR format."""

from __future__ import annotations

from contextlib import suppress
from contextvars import ContextVar
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from MDAnalysis import Universe
from MDAnalysis.coordinates.base import SingleFrameReaderBase
from MDAnalysis.lib.mdamath import triclinic_box

from ...errors import BinaryFormatError, FormatError, located
from ...files.sources import Source, is_stream, name_of, split_extension
from ...formats.tpr import Tpr, read_tpr
from ...formats.tpr.file import load_tpr
from ...model.options import Options
from ...model.system import Floats, Frame, Ints
from ..internals.registry import warn_before_displacing
from ..internals.universe_call import Call, current_call
from ..opening.run_facts import run_of
from ..opening.system_parser import SystemFormat, SystemParser
from ..state.origin import Origin, knowledge_of

warn_before_displacing("TPR")

# MDAnalysis copies a reader by constructing another, which must not go back to the file.
_being_copied: ContextVar[TPRReader | None] = ContextVar("being_copied", default=None)


def _is_named_tpr(thing: Any) -> bool:
    """Say early what the extension would, which spares the slow hints of other formats."""
    return isinstance(thing, str | Path) and split_extension(thing)[1] == ".tpr"


def _read_origin(source: Source, options: Options, call: Call) -> Origin:
    tpr, name = read_tpr(source), name_of(source)
    call.offer(lambda: _Coordinates.of(tpr))
    return Origin(name, tpr.system, run=run_of(tpr, name))


class TPRParser(SystemParser):
    """Read the topology of a GROMACS run input file, from GROMACS 3.3 on.

    A file that is newer than this package is read as long as its topology passes the consistency
    checks, with one warning.
    """

    format = "TPR"
    _format_hint = staticmethod(_is_named_tpr)
    system_format = SystemFormat(_read_origin, default_numbering="mdanalysis")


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
            call = current_call()
            whole = call.collect(filename) or _Coordinates.of(read_tpr(filename))
            self._stored = whole.cut(_subset(filename, whole.n_atoms, kwargs.get("subset"), call))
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


def _subset(source: Source, n_atoms: int, keyword: Any, call: Call) -> Ints | None:
    """Return the atoms to keep of a file with this many, if the Universe is a subset of those."""
    if call.loading is not None:
        part = knowledge_of(call.loading).part
        return part.indices if part and part.n_whole == n_atoms else None
    if keyword is not None and not call.is_readable:
        cause = (
            "this version of MDAnalysis hides from mda_topoext which atoms subset= chose, so the "
            "file's coordinates cannot be cut; upgrade mda-topoext, or give a trajectory"
        )
        raise FormatError(located(name_of(source), None, cause))
    # A chain of files is copied by opening them with the same keywords.
    return keyword if isinstance(keyword, np.ndarray) and keyword.max() < n_atoms else None


def positions_given_to_grompp(universe: Universe, origin: Origin) -> Floats | None:
    """Return those of a Universe whose topology is a TPR file, in nm, if they can still be had."""
    reader = universe.trajectory
    if isinstance(reader, TPRReader) and name_of(reader.filename) == origin.filename:
        return reader._stored.frame.positions
    with suppress(ValueError, OSError):
        tpr, _ = load_tpr(origin.filename)
        if tpr.frame.positions is not None and tpr.system.n_atoms == origin.system.n_atoms:
            return tpr.frame.positions[origin.in_system(universe.atoms.ix)]
    return None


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
