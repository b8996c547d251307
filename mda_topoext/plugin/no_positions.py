"""The trajectory of a topology that is opened without coordinates."""

from __future__ import annotations

from MDAnalysis.coordinates.base import SingleFrameReaderBase


class NoPositionsReader(SingleFrameReaderBase):
    """One frame without positions: enough for ``atoms.write`` and ``copy``, and nothing made up."""

    def _read_first_frame(self) -> None:
        if self.n_atoms is None:
            raise ValueError(f"{self.filename} holds no coordinates; open it as a topology")
        self.ts = self._Timestep(self.n_atoms, positions=False, **self._ts_kwargs)
        self.ts.frame = 0
