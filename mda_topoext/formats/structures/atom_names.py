"""The atom names in the first frame of a structure file, read without the frames behind it."""

from __future__ import annotations

import io
import re
from functools import partial

import numpy as np

from ...files.reading import read_bytes
from ...files.sources import Source
from ...model.system import Labels
from .records import Records
from .spans import Spans
from .table import STRUCTURE_FORMATS
from .text import open_text

# A trajectory may follow the first frame, so only as much is read as turns out to be needed.
_BYTES_TO_TRY = (2**20, 2**24, 2**28, -1)
_COUNT = re.compile(r"\s*([0-9]{1,18})(\s|$)")


def read_atom_names(source: Source, file_format: str, to_end: bool = False) -> Labels | None:
    """Return the names in a "GRO", "PDB" or "PQR" file, or None if it is in doubt which they are.

    With `to_end`, any END record of a PDB file counts as the end of a frame.
    """
    kind = STRUCTURE_FORMATS[file_format]
    if (first := kind.name_column) is None:
        return kind.read(source).read_atoms().names
    find_atoms = partial(_pdb_atoms, to_end=to_end) if kind.has_models else _gro_atoms
    for limit in _BYTES_TO_TRY:
        data = read_bytes(source, limit)
        is_all = limit < 0 or len(data) < limit
        text = open_text(io.BytesIO(data))
        lines = Spans.lines(text, text.part(0, text.size), 1)
        atoms = find_atoms(lines if is_all else lines.take(slice(-1)), is_all)
        if atoms is not None or is_all:
            break
    return atoms.words(first, first + kind.widths[0]) if atoms else None


def _gro_atoms(lines: Spans, is_all: bool) -> Spans | None:
    """Return the atoms' lines: none if they are in doubt, and None if the text ends too soon."""
    if len(lines) < 2:
        return None
    count = _COUNT.match(lines.string(1))
    stop = 2 + (int(count[1]) if count else 0)
    return lines.take(slice(2, stop)) if len(lines) >= stop else None


def _pdb_atoms(lines: Spans, is_all: bool, to_end: bool) -> Spans | None:
    records = Records(lines)
    atoms = np.flatnonzero(records.are_atoms())
    ends = np.flatnonzero(records.named(b"END", b"MODEL"))
    ends = ends[(ends > atoms.min(initial=len(lines))) & (ends < atoms.max(initial=0))]
    if not len(ends):
        return records.lines.take(atoms) if is_all else None
    # Between atoms, a bare END divides frames for some readers, and only chains for others.
    is_clear = to_end or records.named(b"MODEL", b"ENDMDL")[ends[0]]
    return records.lines.take(atoms[(atoms < ends[0]) & is_clear])
