"""A whole TPR file: its parts in order, and which of them can be trusted."""

from __future__ import annotations

import os
from dataclasses import dataclass, replace

from ...errors import BinaryFormatError, DoubtWarning, FormatError, located, quoted, warn
from ...files.reading import read_bytes, refuse_empty
from ...files.sources import Source, is_stream, name_of
from ...model.system import Frame, System
from . import gromacs3, messages
from .cursor import XDR, Cursor, Mismatch
from .header import (
    HEADER_BYTES,
    Contents,
    Header,
    find_body,
    read_contents,
    read_identity,
    starts_like_tpr,
)
from .state import check_frame, read_box, read_frame
from .topology import read_topology
from .versions import GROMACS_4, Layout, layouts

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
        Why `frame` is empty, if the topology passed its checks and the coordinates did not.
    run_parameters
        A cursor at their start, if the file has any. It holds the file's bytes.
    whole
        Whether the file states its size, and has that.
    """

    header: Header
    system: System
    frame: Frame
    frame_problem: str | None = None
    run_parameters: Cursor | None = None
    whole: bool = False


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
    DoubtWarning
        If the version is newer than those known or comes from a branch of GROMACS, if the file is
        cut or damaged after its topology, and if the intermolecular interactions may be left over
        from a larger system.
    """
    tpr, notices = load_tpr(source)
    for notice in notices:
        warn(DoubtWarning, notice)
    return tpr


def load_tpr(source: Source) -> tuple[Tpr, list[str]]:
    """Do as `read_tpr`, but return the warnings."""
    name = name_of(source)
    if not is_stream(source) and os.path.getsize(name) > _LARGE_FILE:
        _require_support(name, read_header(source))
    header, cursor = _open(name, _load(source))
    _require_support(name, header)
    try:
        contents = read_contents(cursor, header)
        body, cut = find_body(cursor, header)
    except Mismatch as mismatch:
        raise _refusal(name, header, mismatch, size_checked=False) from None
    if not contents.topology:
        cause = f"the file holds no topology. {messages.REPLACE}"
        raise BinaryFormatError(located(name, None, cause))
    tpr, notices = _read_body(name, header, contents, body, cut)
    if not header.familiar:
        notices.append(messages.read_by_guess(header))
    notices = [located(name, None, notice) for notice in dict.fromkeys(notices)]
    if header.familiar and tpr.frame_problem:
        notices.append(tpr.frame_problem)
    return tpr, notices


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
        raise _refusal(name, None, mismatch, size_checked=False) from None


def _require_support(name: str, header: Header) -> None:
    if not header.supported:
        raise BinaryFormatError(messages.unsupported(name, header))


def _refusal(
    name: str, header: Header | None, mismatch: Mismatch, size_checked: bool
) -> BinaryFormatError:
    return BinaryFormatError(messages.explain(name, header, mismatch, size_checked))


def _read_body(
    name: str, header: Header, contents: Contents, body: Cursor, cut: Mismatch | None
) -> tuple[Tpr, list[str]]:
    whole = header.packed and cut is None
    mismatches = []
    version, is_old = header.version, header.version < GROMACS_4
    for layout in [gromacs3.layout_of(version)] if is_old else layouts(version, header.familiar):
        body.position = 0
        try:
            tpr, notices = _read_as(layout, name, header, contents, body, whole)
        except Mismatch as mismatch:
            mismatches.append(mismatch)
        else:
            return tpr, [*notices, messages.CUT_IN_SETTINGS] if cut else notices
    raise _refusal(name, header, cut or mismatches[0], whole)


def _read_as(
    layout: Layout, name: str, header: Header, contents: Contents, body: Cursor, whole: bool
) -> tuple[Tpr, list[str]]:
    notices: list[str] = []
    if layout.version < GROMACS_4:
        system, frame = gromacs3.read_body(body, layout, contents, header.n_atoms, name)
    else:
        box = read_box(body, layout, contents)
        system, notices = read_topology(body, layout, header.n_atoms, name)
        frame = read_frame(body, contents, system.n_atoms, box)
    tpr = Tpr(header, system, frame, None, body if contents.run_parameters else None, whole)
    end_of_frame = body.position
    try:
        if layout.version >= GROMACS_4:
            check_frame(body, layout, contents, frame)
        elif contents.run_parameters:
            gromacs3.check_start(body, layout.version)
    except Mismatch as mismatch:
        if mismatch.ran_out and header.familiar and not whole:
            notices.append(messages.CUT_IN_SETTINGS)
        elif (mismatch.ran_out and whole) or (header.familiar and layout.guessed):
            raise  # another layout may fit
        else:  # the run parameters may be all that is wrong, so the topology stays of use
            problem = messages.uncertain_coordinates(name, header, mismatch)
            tpr = replace(tpr, frame=Frame(None, None, None), frame_problem=problem)
    body.position = end_of_frame
    return tpr, notices
