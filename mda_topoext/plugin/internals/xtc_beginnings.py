"""Decoding only the first atoms of an XTC frame, as for a protein that comes before its water.

A frame is one stream of atoms, and MDAnalysis's decoder stops at the count that the frame states.
So it is given a copy that states fewer. The copy lies in memory, which only Linux can name.
"""

from __future__ import annotations

import os
import struct
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from MDAnalysis.lib.formats.libmdaxdr import XTCFile

# The decoder finishes a run of close atoms even beyond the count. It keeps its buffers from frame
# to frame, so a first frame that has this many atoms more makes the room for that.
_LONGEST_RUN = 10
_FEWEST_COMPRESSED = 10  # atoms
_MOST_BYTES_PER_ATOM = 13
_INT = struct.Struct(">i")
_COUNTS_AT, _SIZE_AT, _HEADER_SIZE = (4, 52), 88, 92


class XtcBeginnings:
    """Raises OSError where it cannot work. The frames must be whole, and have more atoms."""

    def __init__(self, path: str, n_atoms: int) -> None:
        self._path, self.n_atoms = path, max(n_atoms, _FEWEST_COMPRESSED)
        room = np.zeros((self.n_atoms + _LONGEST_RUN, 3))
        with _file_in_memory() as name:
            with XTCFile(name, "w") as file:
                file.write(room, np.eye(3), 0, 0)
            with open(name, "rb") as written:
                self._first_frame = written.read()

    def read(self, offset: int) -> Any:
        """Return the frame that starts at this byte, as XTCFile does, but with our atoms alone."""
        with open(self._path, "rb") as source:
            source.seek(offset)
            header = bytearray(source.read(_HEADER_SIZE).ljust(_HEADER_SIZE, b"\0"))
            enough = _MOST_BYTES_PER_ATOM * (self.n_atoms + _LONGEST_RUN)
            stream = source.read(max(0, min(_INT.unpack_from(header, _SIZE_AT)[0], enough)))
        for place in _COUNTS_AT:
            _INT.pack_into(header, place, self.n_atoms)
        _INT.pack_into(header, _SIZE_AT, len(stream))
        with _file_in_memory() as name:
            with open(name, "wb") as copy:
                copy.write(self._first_frame + header + stream + bytes(-len(stream) % 4))
            with XTCFile(name) as file:
                file.read()
                frame = file.read()
        return frame._replace(x=frame.x[: self.n_atoms])


@contextmanager
def _file_in_memory() -> Iterator[str]:
    if not hasattr(os, "memfd_create"):
        raise OSError("this system has no files in memory")
    descriptor = os.memfd_create("xtc")
    try:
        yield f"/proc/self/fd/{descriptor}"
    finally:
        os.close(descriptor)
