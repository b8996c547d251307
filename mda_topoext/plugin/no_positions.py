"""The trajectory of a topology that is opened without coordinates."""

from __future__ import annotations

from typing import Any

from MDAnalysis.coordinates.base import SingleFrameReaderBase

from ..files.sources import Source, is_stream, name_of


class NoPositionsReader(SingleFrameReaderBase):
    """One frame without positions: enough for ``atoms.write`` and ``copy``, and nothing made up."""

    def __init__(self, filename: Source, n_atoms: int | None = None, **kwargs: Any) -> None:
        if n_atoms is None:
            raise ValueError(f"{name_of(filename)} holds no coordinates; open it as a topology")
        self.n_atoms = n_atoms  # older MDAnalysis does not keep it
        # The base class keeps its arguments, and a stream among them could not be pickled.
        name = name_of(filename) if is_stream(filename) else filename
        timing = {key: kwargs[key] for key in ("dt", "time_offset") if key in kwargs}
        super().__init__(name, n_atoms=n_atoms, **timing)

    def _read_first_frame(self) -> None:
        self.ts = self._Timestep(self.n_atoms, positions=False, **self._ts_kwargs)
        self.ts.frame = 0
