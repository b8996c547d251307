"""The records that PDB and PQR files share: where the frames are, and their cells."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from ...errors import FormatError, LossWarning, located, warn
from ...model.system import Labels, Mask
from .content import Place
from .numbers import NUMBER, POINT, SPACE, is_digit, is_letter
from .spans import Spans
from .text import Text

_TIME = re.compile(rf"(?<!\w)t=\s*({NUMBER})")
_MARKS = (b"END", b"MODEL", b"CRYST1", b"HEADER", b"TITLE", b"COMPND", b"REMARK")
_STEP = re.compile(r"\bstep= *(-?[0-9]{1,18})\b")
_END = re.compile(r"END(?![A-Z])")
_HIDDEN_ATOM = re.compile(r"(ATOM|HETATM)\s*[0-9]", re.IGNORECASE)
_DEEPEST_INDENT = 8
POINTS_OF_XYZ = [34, 42, 50]
#: Records that have numbers where an atom has its coordinates, and a comment.
_LIKE_ATOMS = (b"SIGATM", b"REMARK", b"#")


def time_in(title: str) -> float | None:
    """Return the time that GROMACS puts into a frame's title."""
    found = _TIME.search(title)
    return float(found[1]) if found else None


def step_in(title: str) -> int | None:
    """Return the step number that GROMACS puts behind the time."""
    found = _STEP.search(title)
    return int(found[1]) if found else None


class Records:
    """Lines, by the name that they start with."""

    def __init__(self, lines: Spans) -> None:
        self._keys = lines.keys()
        self.lines = lines
        if len(rows := np.flatnonzero(self.named(b" ", b"\t"))):
            starts = lines.starts.copy()
            starts[rows] += (lines.take(rows).table(0, _DEEPEST_INDENT + 1) > SPACE).argmax(axis=1)
            self.lines = replace(lines, starts=starts)
            self._keys = self.lines.keys()

    def named(self, *names: bytes) -> Mask:
        is_named = np.zeros(len(self._keys), dtype=bool)
        for name in names:
            start = self._keys & np.uint64(256 ** len(name) - 1)
            is_named |= start == np.uint64(int.from_bytes(name, "little"))
        return is_named

    def are_atoms(self) -> Mask:
        fifth = self._keys.view(np.uint8)[4::8]
        return (self.named(b"ATOM") & ((fifth <= SPACE) | is_digit(fifth))) | self.named(b"HETATM")


def atom_lines(text: Text, place: Place) -> Spans:
    lines = place.lines(text)
    if len(lines) == place.n_atoms and is_letter(lines.table(0, 1)).all():
        return lines
    records = Records(lines)
    is_atom = records.are_atoms()
    if np.count_nonzero(is_atom) != place.n_atoms:
        raise text.changed()
    return records.lines if is_atom.all() else records.lines.take(is_atom)


def record_names(atoms: Spans) -> Labels:
    return Labels((atoms.data[atoms.starts] == ord("H")).astype(np.intp), ("ATOM", "HETATM"))


class Survey:
    """One pass over a file, which finds its frames, its header and its CONECT records.

    MODEL and ENDMDL end a frame; so does END, if `end_divides`.
    """

    def __init__(self, text: Text, end_divides: bool) -> None:
        self.places: list[Place] = []
        #: Stretches of the file that hold all of its CONECT records.
        self.conects: list[Place] = []
        self.has_models = False
        self.header = ""
        self.notes: dict[str, list[str]] = {"title": [], "compound": [], "remarks": []}
        self._end_divides, self._is_in_frame = end_divides, False
        self._cells: list[tuple[str, int]] = []
        self._times: list[tuple[tuple[float, int | None], int]] = []
        #: The lines of the last record that closed a frame, and of the last MODEL.
        self._last_end = self._last_model = 0
        self._strays: list[str] = []
        first_line = 1
        for offset, data in text.blocks():
            records = Records(Spans.lines(text, data, first_line))
            self._add_block(records, offset)
            first_line += len(records.lines)
        if not self.places:
            cause = "it has no ATOM or HETATM record; check that the extension fits the format"
            raise FormatError(located(text.name, None, cause))
        if self._strays:
            warn(LossWarning, self._strays[0])
        if line := self._drop_header_without_atoms():
            cause = "the file is truncated: a last frame starts here, has no atoms, and is left out"
            warn(LossWarning, located(text.name, line, cause))
        self._share_out_cells_and_times()

    def _add_block(self, records: Records, offset: int) -> None:
        lines, is_atom = records.lines, records.are_atoms()

        def place(first: int, last: int, n_atoms: int) -> Place:
            start, stop = offset + int(lines.starts[first]), offset + int(lines.stops[last]) + 1
            return Place(start, stop, lines.first_line + first, n_atoms)

        atoms, other_rows = (
            np.flatnonzero(is_atom),
            np.flatnonzero(~is_atom & (lines.stops > lines.starts)),
        )
        others = Records(lines.take(other_rows))
        marks = other_rows[others.named(*_MARKS)].tolist()
        for mark, before in zip(
            [*marks, None], np.split(atoms, np.searchsorted(atoms, marks)), strict=True
        ):
            if len(before):
                self._add_atoms(place(int(before[0]), int(before[-1]), len(before)))
            if mark is not None:
                self._add_mark(lines.string(mark), lines.first_line + mark)
        if len(conects := other_rows[others.named(b"CONECT")]):
            self.conects.append(place(int(conects[0]), int(conects[-1]), 0))
        self._note_strays(others.lines.take(~others.named(*_LIKE_ATOMS)))

    def _note_strays(self, lines: Spans) -> None:
        table = lines.table(0, POINTS_OF_XYZ[-1] + 1)
        is_stray = np.asarray((table[:, POINTS_OF_XYZ] == POINT).all(axis=1))
        is_odd = ~is_letter(table[:, 0]) | (table[:, 0] > ord("Z"))
        starts = lines.take(is_odd).words(0, 2 * _DEEPEST_INDENT)
        is_stray[is_odd] |= starts.where(_HIDDEN_ATOM.search)
        if is_stray.any():
            cause = "this looks like an atom, but is left out, since {} is neither ATOM nor HETATM"
            self._strays.append(lines.complaint(is_stray, cause, 0, 6))

    def _add_atoms(self, atoms: Place) -> None:
        if self._is_in_frame:
            self.places[-1].stop = atoms.stop
            self.places[-1].n_atoms += atoms.n_atoms
        else:
            self.places.append(atoms)
        self._is_in_frame = True

    def _add_mark(self, line: str, number: int) -> None:
        if line.startswith("MODEL"):
            self.has_models, self._is_in_frame, self._last_model = True, False, number
        elif line.startswith("ENDMDL"):
            self.has_models, self._is_in_frame, self._last_end = True, False, number
        elif _END.match(line) and self._end_divides:
            self._is_in_frame, self._last_end = False, number
        elif line.startswith("CRYST1"):
            self._cells.append((line, number))
        elif line.startswith("HEADER"):
            self.header = line[10:66].strip()
        elif line.startswith("TITLE"):
            self.notes["title"].append(line[8:80].strip())
            if (time := time_in(line)) is not None:
                self._times.append(((time, step_in(line)), number))
        elif line.startswith("COMPND"):
            self.notes["compound"].append(line[7:80].strip())
        elif line.startswith("REMARK"):
            self.notes["remarks"].append(line[6:].strip())

    def _drop_header_without_atoms(self) -> int | None:
        """Forget the time and cell of a frame that the file ends before. Return its first line."""
        if self._is_in_frame:
            return None
        end = max(self._last_end, self.places[-1].first_line)
        numbers = [self._last_model] if self._last_model > end else []
        for records in (self._times, self._cells):
            if len(records) > len(self.places) and records[-1][1] > end:
                numbers.append(records.pop()[1])
        return min(numbers, default=None)

    def _share_out_cells_and_times(self) -> None:
        """One cell a frame pairs off wherever they stand. Else each holds from its line on."""
        cells, places = self._cells, self.places
        if len(places) == 1:
            cells = cells[-1:]
        numbers = [number for _, number in cells]
        latest = np.searchsorted(numbers, [place.first_line for place in places]) - 1
        for index, place in enumerate(places):
            chosen = index if len(cells) == len(places) else latest[index]
            place.box = cells[chosen] if chosen >= 0 else None
        if len(self._times) == len(places):
            for place, (clock, _) in zip(places, self._times, strict=True):
                place.time, place.step = clock
