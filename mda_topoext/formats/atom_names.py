"""The atom names in the first frame of a GRO or PDB file, read without anything else."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from ..files.reading import read_bytes
from ..files.sources import Source, name_of
from ..files.text import clean_bytes
from ..model.system import Ints, Labels

#: How many characters of a name each format holds.
NAME_WIDTHS = {"GRO": 5, "PDB": 4}
_NAME_COLUMNS = {"GRO": 10, "PDB": 12}
# A trajectory may follow the first frame, so only as much is read as turns out to be needed.
_BYTES_TO_TRY = (2**20, 2**24, 2**28, -1)
_SPACE, _NEWLINE = b" \n"


class _Lines:
    """The whole lines of a text."""

    def __init__(self, data: bytes) -> None:
        self._characters = np.frombuffer(data, np.uint8)
        self._ends = np.flatnonzero(self._characters == _NEWLINE)
        self._starts = np.r_[0, self._ends + 1][:-1]

    def __len__(self) -> int:
        return len(self._ends)

    def field(self, lines: Ints | slice, first: int, width: int) -> NDArray[np.uint64]:
        """Return up to eight columns of each line as one number. Short lines count as padded."""
        starts, ends = self._starts[lines] + first, self._ends[lines]
        packed = np.full((len(starts), 8), _SPACE, dtype=np.uint8)
        for column in range(width):
            packed[:, column] = self._characters.take(np.minimum(starts + column, ends))
        packed[packed == _NEWLINE] = _SPACE
        return packed.view(np.uint64)[:, 0]


def read_atom_names(source: Source, file_format: str) -> Labels | None:
    """Return the names, or None if the file is not laid out as a "GRO" or a "PDB" file is."""
    for limit in _BYTES_TO_TRY:
        data = read_bytes(source, limit)
        is_all = limit < 0 or len(data) < limit
        text = clean_bytes(data, name_of(source))
        lines = _Lines(text + b"\n" if is_all and not text.endswith(b"\n") else text)
        atoms = _FIND_ATOMS[file_format](text, lines, is_all)
        if atoms is not None or is_all:
            break
    if atoms is None or not len(atoms):
        return None
    keys = lines.field(atoms, _NAME_COLUMNS[file_format], NAME_WIDTHS[file_format])
    distinct = np.unique(keys)
    words = tuple(key.tobytes().decode(errors="replace").strip() for key in distinct)
    return Labels(np.searchsorted(distinct, keys), words)


def _gro_atoms(text: bytes, lines: _Lines, is_all: bool) -> Ints | None:
    """Return the atoms' lines, or None if the text ends too soon."""
    if len(lines) < 2:
        return None
    start = text.find(b"\n") + 1
    count = text[start : text.find(b"\n", start)].strip()
    if not (count.isdigit() and len(count) < 20):
        return np.empty(0, dtype=np.intp)
    return np.arange(2, int(count) + 2) if len(lines) >= int(count) + 2 else None


def _pdb_atoms(text: bytes, lines: _Lines, is_all: bool) -> Ints | None:
    records = lines.field(slice(None), 0, 6)

    def where(*names: bytes) -> Ints:
        keys = np.frombuffer(b"".join(name.ljust(8) for name in names), np.uint64)
        return np.flatnonzero(np.logical_or.reduce([records == key for key in keys]))

    atoms, models = where(b"ATOM", b"HETATM"), where(b"MODEL")
    if len(models) > 1:
        return atoms[atoms < models[1]]
    return atoms if is_all else None


_FIND_ATOMS: dict[str, Callable[[bytes, _Lines, bool], Ints | None]] = {
    "GRO": _gro_atoms,
    "PDB": _pdb_atoms,
}
