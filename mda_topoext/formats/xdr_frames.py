"""What the headers of an XTC or TRR file tell of its frames, without decoding any coordinates."""

from __future__ import annotations

import os
import struct
from array import array
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..model.system import Floats, Ints, Mask

_XTC_MAGIC, _TRR_MAGIC = struct.pack(">i", 1995), struct.pack(">i", 1993)
# Atoms, step, time, and after the box: precision, and after the ranges: the size of the rest
_XTC_START, _XTC_COMPRESSED = struct.Struct(">4xiif40x"), struct.Struct(">f28xi")
_MOST_UNCOMPRESSED = 9  # atoms
# After the name of the format: the sizes of ten blocks, atoms, step
_TRR_START = struct.Struct(">24x10iii4x")
_LONGEST_HEADER = 92


@dataclass(frozen=True, eq=False)
class XdrFrames:
    """The frames up to the first that is cut or has no header."""

    #: The byte at which each starts
    offsets: Ints
    times: Floats
    has_positions: Mask
    has_velocities: Mask
    has_forces: Mask
    #: The most places per nm that a frame of an XTC file has; 0 if nothing is rounded.
    precision: float
    is_double: bool
    #: Whether the file ends with its last frame.
    is_intact: bool


class _Header(NamedTuple):
    size: int
    n_atoms: int
    time: float
    #: A bit each for positions, velocities and forces
    content: int = 1
    precision: float = 0
    is_double: bool = False


def xdr_frames(path: str) -> XdrFrames | None:
    """Return None for a file of another format."""
    if not os.path.isfile(path):
        return None
    offsets, times, contents = array("q"), array("d"), array("b")
    precision, is_double = 0.0, False
    with open(path, "rb", buffering=0) as file:
        magic, size, offset, n_atoms = file.read(4), os.path.getsize(path), 0, None
        if (read := {_XTC_MAGIC: _xtc_header, _TRR_MAGIC: _trr_header}.get(magic)) is None:
            return None
        while offset < size:
            file.seek(offset)
            data = file.read(_LONGEST_HEADER).ljust(_LONGEST_HEADER, b"\0")
            header = read(data) if data.startswith(magic) else None
            if not header or offset + header.size > size or n_atoms not in (None, header.n_atoms):
                break
            offsets.append(offset)
            offset, n_atoms = offset + header.size, header.n_atoms
            times.append(header.time)
            contents.append(header.content)
            precision, is_double = max(precision, header.precision), is_double or header.is_double
    bits: Ints = np.array(contents, dtype=np.int8)
    positions, velocities, forces = ((bits & bit) > 0 for bit in (1, 2, 4))
    return XdrFrames(
        np.array(offsets),
        np.array(times),
        positions,
        velocities,
        forces,
        precision,
        is_double,
        offset == size,
    )


def _xtc_header(data: bytes) -> _Header | None:
    n_atoms, _, time = _XTC_START.unpack_from(data)
    if n_atoms <= _MOST_UNCOMPRESSED:
        return _Header(_XTC_START.size + 12 * n_atoms, n_atoms, time) if n_atoms > 0 else None
    precision, n_bytes = _XTC_COMPRESSED.unpack_from(data, _XTC_START.size)
    if n_bytes <= 0 or not 0 < precision < np.inf:
        return None
    size = _XTC_START.size + _XTC_COMPRESSED.size + n_bytes + -n_bytes % 4
    return _Header(size, n_atoms, time, precision=precision)


def _trr_header(data: bytes) -> _Header | None:
    *sizes, n_atoms, _ = _TRR_START.unpack_from(data)
    box, vectors = sizes[2], sizes[7:]
    if n_atoms <= 0 or min(sizes) < 0:
        return None
    width = box // 9 or max(vectors) // (3 * n_atoms)
    if width not in (4, 8):
        return None
    (time,) = struct.unpack_from(">f" if width == 4 else ">d", data, _TRR_START.size)
    content = sum(bit for bit, size in zip((1, 2, 4), vectors, strict=True) if size)
    size = _TRR_START.size + 2 * width + sum(sizes)  # the time is followed by lambda
    return _Header(size, n_atoms, time, content, is_double=width == 8)
