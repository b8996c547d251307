"""A whole TPR file, and what to tell the user when it cannot be read."""

from __future__ import annotations

import os
import warnings
from dataclasses import dataclass

from ...errors import BinaryFormatError, FormatError, located, quoted
from ...files.reading import read_bytes, refuse_empty
from ...files.sources import Source, is_stream, name_of
from ...model.system import Frame, System
from .cursor import XDR, Cursor, Mismatch
from .header import (
    HEADER_BYTES,
    RELEASE_TAG,
    Contents,
    Header,
    find_body,
    read_contents,
    read_identity,
    starts_like_tpr,
)
from .state import check_frame, read_box, read_frame
from .topology import read_topology
from .versions import NEWEST_GENERATION, NEWEST_VERSION, OLDEST_VERSION, Layout, layouts

_WAY_OUT = (
    "To do without this file, have the GROMACS that made it write a GRO file "
    "(gmx editconf -f run.tpr -o system.gro), and open that with a bonds file: "
    'Universe("system.gro", topology_format="BONDS", bonds="system.bnd")'
)
_REPLACE = "Copy the file again, or make it anew with gmx grompp"
# Above this size, a look at the header comes before the file is loaded.
_LARGE_FILE = 2**28


@dataclass(frozen=True, eq=False)
class Tpr:
    """The content of a TPR file.

    Attributes
    ----------
    header, system
        They do not keep the file's bytes in memory.
    frame
        Read-only views of the file's bytes, in its byte order and precision.
    frame_problem
        Why `frame` is empty, if the topology of an unfamiliar version passed its checks and the
        coordinates did not.
    """

    header: Header
    system: System
    frame: Frame
    frame_problem: str | None = None


def read_header(source: Source) -> Header:
    """Read the start of a TPR file, even of a version that `read_tpr` refuses.

    Raises
    ------
    FormatError
        If the file is no TPR file, or its header is incomplete or damaged.
    """
    return _open(name_of(source), _load(source, HEADER_BYTES))[0]


def read_tpr(source: Source) -> Tpr:
    """Read a TPR file up to its run parameters.

    Raises
    ------
    FormatError
        If the file is damaged or of a version that cannot be read. It is an ``OSError`` too.

    Warns
    -----
    UserWarning
        If the version is newer than those known or comes from a branch of GROMACS, and if the
        intermolecular interactions may be left over from a larger system.
    """
    name = name_of(source)
    if not is_stream(source) and os.path.getsize(name) > _LARGE_FILE:
        _require_support(name, read_header(source))
    header, cursor = _open(name, _load(source))
    _require_support(name, header)
    try:
        contents = read_contents(cursor, header)
        body = find_body(cursor, header)
    except Mismatch as mismatch:
        raise BinaryFormatError(_explain(name, header, mismatch, size_checked=False)) from None
    if not contents.topology:
        raise BinaryFormatError(located(name, None, f"the file holds no topology. {_REPLACE}"))
    tpr, notices = _read_body(name, header, contents, body)
    if not header.familiar:
        notices.append(
            f"{_describe(header)} {_novelty(header)}. Its topology was read with the nearest known "
            "layout and passed the consistency checks"
        )
    for notice in notices:
        warnings.warn(located(name, None, notice), stacklevel=2)
    return tpr


def _load(source: Source, limit: int = -1) -> bytes:
    try:
        data = read_bytes(source, limit)
        refuse_empty(data, name_of(source))
    except FormatError as error:
        raise BinaryFormatError(str(error)) from None
    return data


def _open(name: str, data: bytes) -> tuple[Header, Cursor]:
    if not starts_like_tpr(data):
        cause = (
            "this is not a TPR file or cannot be recognized as one: "
            f"it starts with {quoted(data[:24].decode('latin-1'))}. "
            "Give the file that gmx grompp wrote, or name this one's format"
        )
        raise BinaryFormatError(located(name, "byte 0 (header)", cause))
    cursor = Cursor(data, XDR)
    try:
        return read_identity(cursor), cursor
    except Mismatch as mismatch:
        raise BinaryFormatError(_explain(name, None, mismatch, size_checked=False)) from None


def _require_support(name: str, header: Header) -> None:
    if header.supported:
        return
    reason = (
        f"is older than version {OLDEST_VERSION} (GROMACS 4.0), the first that can be read"
        if header.version < OLDEST_VERSION
        else f"is newer than generation {NEWEST_GENERATION}, the last that this release of "
        "mda-topoext can read; a later release may"
    )
    raise BinaryFormatError(located(name, None, f"{_describe(header)} {reason}. {_WAY_OUT}"))


def _read_body(
    name: str, header: Header, contents: Contents, body: Cursor
) -> tuple[Tpr, list[str]]:
    problems = []
    for layout in layouts(header.version, header.familiar):
        body.position = 0
        try:
            return _read_as(layout, name, header, contents, body)
        except Mismatch as mismatch:
            problems.append(_explain(name, header, mismatch, size_checked=header.packed))
    raise BinaryFormatError(problems[0])


def _read_as(
    layout: Layout, name: str, header: Header, contents: Contents, body: Cursor
) -> tuple[Tpr, list[str]]:
    box = read_box(body, layout, contents)
    system, notices = read_topology(body, layout, header.n_atoms)
    frame = read_frame(body, contents, system.n_atoms, box)
    try:
        check_frame(body, layout, contents, frame)
    except Mismatch as mismatch:
        if header.familiar or mismatch.ran_out:
            raise
        # The run parameters may be all that changed, so the topology stays of use.
        cause = (
            f"{_describe(header)} {_novelty(header)}, and its coordinates cannot be located with "
            f"certainty ({mismatch.cause}). Its topology can still be opened with a trajectory. "
            f"{_WAY_OUT}"
        )
        problem = located(name, mismatch.place, cause)
        return Tpr(header, system, Frame(None, None, None), problem), notices
    return Tpr(header, system, frame), notices


def _explain(name: str, header: Header | None, mismatch: Mismatch, size_checked: bool) -> str:
    """Word a mismatch. `size_checked` tells that the file is as long as its header says."""
    may_be_cut = mismatch.ran_out and not size_checked
    if header is not None and not header.familiar:
        cause = (
            f"{_describe(header)} {_novelty(header)}, and "
            f"{'either the file is truncated or ' if may_be_cut else ''}"
            f"its layout has changed ({mismatch.cause}). {_WAY_OUT}"
        )
    elif may_be_cut:
        cause = f"the file is truncated, or a count in it is wrong: {mismatch.cause}. {_REPLACE}"
    else:
        cause = f"the file is damaged: {mismatch.cause}. {_REPLACE}"
    if header is not None and header.familiar and "dev" in header.gromacs_version:
        cause += ". If it is intact, its development build of GROMACS had a layout of its own"
    return located(name, mismatch.place, cause)


def _describe(header: Header) -> str:
    return (
        f"tpx version {header.version}, generation {header.generation} "
        f"(written by GROMACS {header.gromacs_version})"
    )


def _novelty(header: Header) -> str:
    if header.tag != RELEASE_TAG:
        return f"is the format of the GROMACS branch {quoted(header.tag)}"
    return f"is newer than version {NEWEST_VERSION}, the last that mda-topoext knows"
