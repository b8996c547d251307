"""Ways to write frames in pieces, and to put the pieces together."""

from __future__ import annotations

import io
import os
import shutil
import warnings
from collections.abc import Iterable, Iterator
from contextlib import redirect_stderr
from typing import Any

import numpy as np
from MDAnalysis import AtomGroup, Universe
from MDAnalysis.lib.formats.libmdaxdr import XTCFile
from MDAnalysis.lib.mdamath import triclinic_vectors

from ...errors import FormatError, located
from ...files.writing import replacing
from ...formats.xdr_frames import xdr_frames
from ...model.system import Ints
from ..internals.registry import get_reader_for
from .frame_log import FrameLog
from .stock_writers import INCOMPLETE, blaming_writer
from .targets import Target

NM_PER_ANGSTROM = 0.1
CHUNK_SIZE = 1 << 20


class Sink:
    """Writes the `atoms` of each frame. It is pickled for workers, if it `takes_pieces`."""

    takes_pieces = True

    def __init__(self, target: Target, atoms: Ints) -> None:
        self.target, self.n_atoms = target, len(atoms)
        #: That of the pieces. Some writers rename a file that lacks their own.
        self.extension = f".{target.format.lower()}"
        is_run = (np.diff(atoms) == 1).all()
        self.atoms = slice(int(atoms[0]), int(atoms[-1]) + 1) if is_run else atoms

    def write(self, path: str, frames: Iterable[Any]) -> None:
        raise NotImplementedError

    def is_complete(self, path: str, n_frames: int) -> bool:
        """The compiled writers do not report a write that fails when the file is closed."""
        return True

    def finish(self, pieces: list[str], log: FrameLog) -> None:
        """Replace the target with the pieces, in their order."""
        with replacing(self.target.path) as draft:
            os.rename(pieces[0], draft)
            with open(draft, "r+b") as whole:
                whole.seek(0, os.SEEK_END)
                for path in pieces[1:]:
                    with open(path, "rb") as piece:
                        self.skip_header(piece)
                        shutil.copyfileobj(piece, whole, CHUNK_SIZE)
                    os.remove(path)  # so that the disk needs room for only one piece twice
                self.complete_header(whole, log)

    def skip_header(self, piece: io.BufferedReader) -> None:
        """Move to the first frame."""

    def complete_header(self, whole: io.BufferedRandom, log: FrameLog) -> None:
        """Fill in what depends on all frames."""

    def require_complete(self, path: str, n_frames: int) -> None:
        if not self.is_complete(path, n_frames):
            raise FormatError(located(self.target.path, None, INCOMPLETE))


class StockSink(Sink):
    """One of MDAnalysis's writers that needs to know nothing of the atoms but their number."""

    def __init__(self, target: Target, atoms: Ints, **options: Any) -> None:
        super().__init__(target, atoms)
        self._options = options

    def write(self, path: str, frames: Iterable[Any]) -> None:
        with (
            blaming_writer(self.target.path),
            self.target.writer(path, n_atoms=self.n_atoms, **self._options) as writer,
        ):
            for group in self._groups_in(frames):
                writer.write(group)

    def _groups_in(self, frames: Iterable[Any]) -> Iterator[AtomGroup]:
        carrier = Universe.empty(self.n_atoms, trajectory=True)
        for frame in frames:
            carrier.trajectory.ts = frame.copy_slice(self.atoms)
            yield carrier.atoms

    def is_complete(self, path: str, n_frames: int) -> bool:
        try:
            # Old versions of the DCD reader print their errors as well.
            with warnings.catch_warnings(), redirect_stderr(io.StringIO()):
                warnings.simplefilter("ignore")
                reader_class = get_reader_for(path, format=self.target.format)
                with reader_class(path, n_atoms=self.n_atoms) as reader:
                    return (len(reader), len(reader[-1].positions)) == (n_frames, self.n_atoms)
        except Exception:  # each reader has its own ways to fail at a cut file
            return False


class GroupSink(StockSink):
    """Any other writer. It may look at the atoms' names and bonds, and at the file's extension."""

    takes_pieces = False

    def __init__(self, target: Target, atoms: AtomGroup, **options: Any) -> None:
        super().__init__(target, atoms.ix, **options)
        self._group = atoms
        self.extension = os.path.splitext(target.path)[1]

    def _groups_in(self, frames: Iterable[Any]) -> Iterator[AtomGroup]:
        for number, frame in enumerate(frames):
            # A TRZ file stores the frames' numbers, and its reader finds a frame by them.
            frame.data.setdefault("step", frame.frame)
            frame.frame = number
            yield self._group


class TrrSink(StockSink):
    def is_complete(self, path: str, n_frames: int) -> bool:
        return _has_frames(path, n_frames)


class XtcSink(Sink):
    """MDAnalysis's writer would copy each frame three times, and knows only powers of ten."""

    def __init__(self, target: Target, atoms: Ints, precision: float) -> None:
        super().__init__(target, atoms)
        self._precision = precision

    def write(self, path: str, frames: Iterable[Any]) -> None:
        with blaming_writer(self.target.path), XTCFile(path, "w") as file:
            for frame in frames:
                box = np.zeros((3, 3))
                if frame.dimensions is not None:
                    box = triclinic_vectors(frame.dimensions) * NM_PER_ANGSTROM
                positions = frame.positions[self.atoms] * NM_PER_ANGSTROM
                step = frame.data.get("step", frame.frame)
                file.write(positions, box, step, frame.time, self._precision)

    def is_complete(self, path: str, n_frames: int) -> bool:
        return _has_frames(path, n_frames)


def _has_frames(path: str, n_frames: int) -> bool:
    found = xdr_frames(path)
    return found is not None and found.is_intact and len(found.times) == n_frames
