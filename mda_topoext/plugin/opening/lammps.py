"""The trajectories of LAMMPS, which have no extensions of their own."""

from __future__ import annotations

import re
from contextlib import suppress
from typing import Any

from ...errors import DoubtWarning, located, warn
from ...files.reading import read_bytes
from ...files.sources import name_of, split_extension
from ...files.text import peek_text
from .by_content import format_by_content

_DCD_HEADER_BYTES = 300
_DCD_REMARK = b"Written by LAMMPS"
# Its write_data names the units in the first line.
_UNITS = re.compile(r".*\bunits = (\w+)")
_TIME_UNITS = {"real": "fs", "metal": "ps"}
_BINARY = (".xtc", ".trr", ".nc", ".ncdf", ".tpr", ".tng", ".h5md")


def lammps_format(path: Any) -> str | None:
    """Return MDAnalysis's name for a LAMMPS dump or DCD file, and None for any other file."""
    extension = split_extension(path)[1]
    if extension != ".dcd":
        is_dump = extension not in _BINARY and format_by_content(path) == "LAMMPSDUMP"
        return "LAMMPSDUMP" if is_dump else None
    with suppress(OSError, ValueError):  # its reader reports a file that cannot be read
        if _DCD_REMARK in read_bytes(path, _DCD_HEADER_BYTES):
            return "LAMMPS"
    return None


def time_unit(path: Any, topology: Any) -> dict[str, str]:
    """Return the keyword for the reader of a LAMMPS DCD file, which does not state its units."""
    stated = _UNITS.match(peek_text(topology))
    if stated and stated[1] in _TIME_UNITS:
        return {"timeunit": _TIME_UNITS[stated[1]]}
    cause = (
        "LAMMPS wrote it and did not say in which units, so its times are taken to be in fs, as "
        'under "units real". Name its format as LAMMPS to confirm that'
    )
    warn(DoubtWarning, located(name_of(path), None, cause))
    return {}
