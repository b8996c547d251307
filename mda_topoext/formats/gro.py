"""A vectorised reading of regular GRO files: those whose atom lines all have one layout."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..errors import FormatError, located, quoted
from ..files.reading import refuse_empty
from ..model.system import Floats, Ints, Labels

Characters = NDArray[np.uint8]

_ROWS_PER_CHUNK = 1 << 14  # so that a chunk's columns stay in the processor's cache
_COORDINATES_START = 20
_MOST_DIGITS = 15  # as many as a double holds exactly
_SPACE, _MINUS, _POINT, _ZERO, _NEWLINE = b" -.0\n"


class IrregularError(Exception):
    """The file may be valid, but needs a reader that goes line by line."""


@dataclass(frozen=True, eq=False)
class GroAtoms:
    """The columns before the coordinates, per atom and as they are written."""

    resnumbers: Ints
    resnames: Labels
    names: Labels
    numbers: Ints


class GroFile:
    """The text of a GRO file, with LF line ends. Reading it may raise `IrregularError`."""

    def __init__(self, data: bytes, filename: str) -> None:
        self._data, self._filename = data, filename
        refuse_empty(data, filename)
        count_start = data.find(b"\n") + 1
        self._start = data.find(b"\n", count_start) + 1
        if not self._start:
            raise self._truncated("before the atoms")
        count = data[count_start : self._start].decode().strip()
        if not (count.isascii() and count.isdigit() and len(count) < 20 and int(count)):
            cause = f"{quoted(count)} is no atom count; a GRO file has a title line, then the count"
            raise FormatError(located(filename, 2, cause))
        self.n_atoms = int(count)
        self._n_lines = data.count(b"\n") + (not data.endswith(b"\n"))
        if self._n_lines < self.n_atoms + 2:
            raise self._truncated(f"after {self._n_lines - 2} of its {self.n_atoms} atoms")
        self._width = data.find(b"\n", self._start) + 1 - self._start

    def _truncated(self, where: str) -> FormatError:
        line = self._data.rstrip(b"\n").count(b"\n") + 1
        cause = f"the GRO file is truncated: it ends {where}; copy it again"
        return FormatError(located(self._filename, line, cause))

    def _lines(self) -> Characters:
        size = self.n_atoms * self._width
        if self._width <= _COORDINATES_START or self._start + size > len(self._data):
            raise IrregularError
        lines = np.frombuffer(self._data, np.uint8, size, self._start).reshape(self.n_atoms, -1)
        n_breaks = self._data.count(b"\n", self._start, self._start + size)
        if n_breaks != self.n_atoms or (lines[:, -1] != _NEWLINE).any() or lines.max() > 127:
            raise IrregularError
        return lines

    def atoms(self) -> GroAtoms:
        lines = self._lines()
        names = _words(lines[:, 10:15])
        if "" in names.words:
            raise IrregularError
        resnumbers, numbers = (
            _numbers(lines[:, start : start + 5], 5, decimals=0)[:, 0].astype(np.int32)
            for start in (0, 15)
        )
        return GroAtoms(resnumbers, _words(lines[:, 5:10]), names, numbers)

    def coordinates(self) -> tuple[Floats, Floats | None]:
        """Return the positions, and the velocities if the lines have them."""
        if self._n_lines < self.n_atoms + 3:
            raise self._truncated("before the box")
        fields = self._lines()[:, _COORDINATES_START:-1]
        width = fields[0, 5:].tobytes().find(b".") + 1  # the first point stands in column 4
        if not 6 <= width < _MOST_DIGITS or fields.shape[1] not in (3 * width, 6 * width):
            raise IrregularError
        positions = _numbers(fields[:, : 3 * width], width, decimals=width - 5)
        if fields.shape[1] == 3 * width:
            return positions, None
        return positions, _numbers(fields[:, 3 * width :], width, decimals=width - 4)

    def first_atom_and_box(self) -> str:
        """Return the same file without its other atoms."""
        box_start = self._start + self.n_atoms * self._width
        box_end = self._data.find(b"\n", box_start) + 1 or None
        atom = self._data[self._start : self._start + self._width]
        return (b"\n1\n" + atom + self._data[box_start:box_end]).decode()


def _words(field: Characters) -> Labels:
    packed = np.zeros((len(field), 8), dtype=np.uint8)
    packed[:, : field.shape[1]] = field
    keys = packed.view(np.uint64)[:, 0]
    distinct = np.unique(keys)
    spellings = distinct.view(np.uint8).reshape(-1, 8)[:, : field.shape[1]]
    words = Labels.of(spelling.tobytes().decode().strip() for spelling in spellings)
    return words.take(np.searchsorted(distinct, keys))


def _numbers(fields: Characters, width: int, decimals: int) -> Floats:
    """Read adjacent right-aligned numbers, each with this many decimals, as float32."""
    numbers = np.empty((len(fields), fields.shape[1] // width), dtype=np.float32)
    point = width - 1 - decimals if decimals else width
    for start in range(0, len(fields), _ROWS_PER_CHUNK):
        chunk = fields[start : start + _ROWS_PER_CHUNK]
        columns = np.ascontiguousarray(chunk.reshape(-1, width).T)
        digits = columns - np.uint8(_ZERO)
        is_digit, is_minus, is_space = digits < 10, columns == _MINUS, columns == _SPACE
        # Spaces, then at most one minus, then at least one digit.
        if not (
            (is_digit | is_minus | is_space)[:point].all()
            and (is_space[: point - 1] | is_digit[1:point]).all()
            and is_digit[point - 1].all()
            and (columns[point : point + 1] == _POINT).all()
            and is_digit[point + 1 :].all()
        ):
            raise IrregularError
        digits *= is_digit
        whole = np.zeros(columns.shape[1])
        for column in (*digits[:point], *digits[point + 1 :]):
            whole *= 10
            whole += column
        whole /= np.where(is_minus.any(axis=0), -(10.0**decimals), 10.0**decimals)
        numbers[start : start + len(chunk)] = whole.reshape(len(chunk), -1)
    return numbers
