"""The reader of a subset in a trajectory that holds all atoms."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from MDAnalysis.coordinates.base import ReaderBase

from ...files.sources import Source, name_of
from ..internals.registry import get_reader_for
from ..state.origin import Part


@dataclass(frozen=True, eq=False)
class Cut:
    part: Part
    #: The format of each file by its name, since the files of a chain share their keywords.
    formats: Mapping[str, Any]


class CutReader(ReaderBase):
    """Reads each frame with the file's own reader, and keeps some of its atoms."""

    def __init__(self, filename: Source, *, cut: Cut, **kwargs: Any) -> None:
        super().__init__(filename, cut=cut, **kwargs)
        kwargs |= {"n_atoms": cut.part.n_whole, "format": None}
        reader = get_reader_for(filename, format=cut.formats[name_of(filename)])
        self.whole = reader(filename, **kwargs)
        self._indices, self.n_atoms = cut.part.indices, len(cut.part.indices)
        self.format, self.units = self.whole.format, self.whole.units
        self._keep(self.whole.ts)

    @property
    def n_frames(self) -> int:
        return len(self.whole)

    def _keep(self, frame: Any) -> Any:
        self.ts = frame.copy_slice(self._indices)
        for key, values in self.ts.data.items():  # such as the occupancies of a PDB file
            if isinstance(values, np.ndarray) and values.shape[:1] == (frame.n_atoms,):
                self.ts.data[key] = values[self._indices]
        self._next = frame.frame + 1
        return self.ts

    def _read_frame(self, frame: int) -> Any:
        return self._keep(self.whole[frame])

    def _read_next_timestep(self, ts: Any = None) -> Any:
        if self._next >= self.n_frames:
            raise EOFError
        if self._next == 0:
            return self._read_frame(0)
        try:
            return self._keep(self.whole.next())
        except StopIteration:  # the file is cut short
            raise EOFError from None

    def _reopen(self) -> None:
        self._next = 0

    def close(self) -> None:
        if "whole" in vars(self):  # it lacks one if the file could not be opened
            self.whole.close()

    def Writer(self, filename: Source, **kwargs: Any) -> Any:
        """Return a writer of the same format."""
        return self.whole.Writer(filename, **{"n_atoms": self.n_atoms} | kwargs)
