"""GRO files, read as GROMACS reads them."""

from __future__ import annotations

import re
from functools import partial

import numpy as np

from ...errors import FormatError, LossWarning, located, quoted, warn
from ...files.sources import Source
from ...model.system import Floats
from .boxes import is_gro_box_cut, read_gro_box
from .content import Atoms, Frames, Place, Snapshot, StructureFile
from .numbering import count_on, is_stars
from .numbers import POINT, is_digit
from .records import step_in, time_in
from .spans import Spans
from .text import Text, open_text
from .wraps import after_wraps

_RESIDUE_NUMBERS_WRAP_AT = 100_000
_COORDINATES_START = 20
_USUAL_WIDTH, _GREATEST_WIDTH = 8, 40
_UP_TO_POINT = 5  # columns of a coordinate
_LOOK_AHEAD = 1 << 14
_COUNT = re.compile(r"\s*\+?([0-9]{1,18})(?![0-9]|[.,][0-9])")
_ATOM_LINE = re.compile(
    r"[-0-9* ]{5}(?=.{0,9}[A-Za-z]).{15}(?: {0,40}-?[0-9]{0,9}\.[0-9]{1,40}){3}"
)


def read_gro(source: Source) -> StructureFile:
    text = open_text(source)
    places = _find_frames(text)
    lines = places[0].lines(text)
    frames = Frames(text, places, _snapshot(lines, places[0]), _read_frame)
    return StructureFile(frames, partial(_atoms, lines))


def _find_frames(text: Text) -> list[Place]:
    places: list[Place] = []
    offset, number, previous_box = 0, 1, ""
    while offset < text.size:
        title, count_start = text.line_at(offset)
        count_line, start = text.line_at(count_start)
        count = _COUNT.match(count_line)
        if not (count and int(count[1])) or _ATOM_LINE.match(count_line):
            if not places:
                if count_start == text.size:
                    raise FormatError(_truncated(text, 1, "before the atoms"))
                raise FormatError(_no_count(text, count_line, 2))
            if not title.strip():  # between frames, or after the last
                offset, number = _after_blank_lines(text, offset, number)
                continue
            places += _rest(text, offset, number, count_line)
            break
        stop, n_lines = text.after_lines(start, int(count[1]))
        place = Place(start, stop, number + 2, int(count[1]), time_in(title), step=step_in(title))
        number += n_lines + 3
        if n_lines < place.n_atoms:
            where = f"after {n_lines} of its {place.n_atoms} atoms"
            place.fault = _truncated(text, number - 2, where)
        elif n_lines > _LOOK_AHEAD and stop - start < n_lines * _COORDINATES_START:
            cause = f"the {n_lines} lines that this count announces are too short to be atoms"
            raise FormatError(located(text.name, place.first_line - 1, cause))
        box, offset = text.line_at(stop)
        place.box = box, number - 1
        if stop + len(box) == text.size:  # the line has no end
            place.is_box_cut = is_gro_box_cut(box, previous_box)
        places.append(place)
        previous_box = box
        if len(places) == 1 and _ATOM_LINE.match(box):
            _box(text, place)  # refuses it, before the other atoms get a warning
    return places


def _truncated(text: Text, line: int, where: str) -> str:
    return located(text.name, line, f"the GRO file is truncated: it ends {where}; copy it again")


def _no_count(text: Text, line: str, number: int) -> str:
    cause = f"{quoted(line.strip())} is no atom count; a GRO file has a title line, then the count"
    return located(text.name, number, cause)


def _after_blank_lines(text: Text, offset: int, number: int) -> tuple[int, int]:
    """Go on by one line at least, and to the last blank one, which may be a frame's title."""
    data = text.part(offset, offset + _LOOK_AHEAD).tobytes()
    n_lines = max(data.count(b"\n", 0, len(data) - len(data.lstrip())) - 1, 1)
    return text.after_lines(offset, n_lines)[0], number + n_lines


def _rest(text: Text, offset: int, number: int, count_line: str) -> list[Place]:
    """Take what follows the last sound frame for a damaged one if it has atoms, else for a note."""
    lines = text.decode(text.part(offset, offset + _LOOK_AHEAD).tobytes()).split("\n")
    if any(map(_ATOM_LINE.match, lines)):
        return [Place(offset, offset, number, 0, fault=_no_count(text, count_line, number + 1))]
    cause = "what follows the box is not a frame's title and atom count, and is left out"
    warn(LossWarning, located(text.name, number, cause))
    return []


def _atoms(lines: Spans) -> Atoms:
    names, resnames = lines.words(10, 15), lines.words(5, 10)
    lines.refuse(~names.is_filled(), "the atom has no name in columns 11 to 15")
    resids, is_read = lines.integers(0, 5)
    resids[is_read] = after_wraps(resids[is_read], _RESIDUE_NUMBERS_WRAP_AT)
    if not is_read.all():
        lines.refuse(~is_read & ~is_stars(lines, 0, 5), "{} is no residue number", 0, 5)
        resids = count_on(resids, is_read, names, resnames)
    ids, is_read = lines.integers(15, 20)
    if not is_read.all():  # GROMACS ignores this column
        ids = np.where(is_read, ids, np.arange(1, len(ids) + 1))
    return Atoms(ids, names, resids, resnames)


def _read_frame(text: Text, place: Place) -> Snapshot:
    return _snapshot(place.lines(text), place)


def _snapshot(lines: Spans, place: Place) -> Snapshot:
    if len(lines) != place.n_atoms:
        raise lines.text.changed()
    width = _field_width(lines.string(0))
    stop = _COORDINATES_START + 3 * width
    if lines.is_cut_short():
        raise FormatError(_truncated(lines.text, lines.line_number(-1), "inside an atom's line"))
    positions, is_read = lines.floats(_COORDINATES_START, stop, count=3)
    lines.refuse(~is_read, _not_three("coordinates", width), _COORDINATES_START, stop)
    box, remarks = _box(lines.text, place)
    velocities = _velocities(lines, stop, width, remarks)
    return Snapshot(positions, velocities, box, remarks=remarks, decimals=width - _UP_TO_POINT)


def _not_three(what: str, width: int) -> str:
    return f"{{}} is not three {what} of {width} columns each, as in the frame's first atom"


def _field_width(line: str) -> int:
    """Return the distance between the decimal points of the first atom."""
    pieces = [len(piece) + 1 for piece in line[_COORDINATES_START:].split(".", 3)]
    is_even = len(pieces) == 4 and 1 < pieces[1] == pieces[2] <= _GREATEST_WIDTH
    return pieces[1] if is_even else _USUAL_WIDTH


def _velocities(lines: Spans, start: int, width: int, remarks: list[str]) -> Floats | None:
    if (lines.stops - lines.starts).max() <= start:
        return None
    stop = start + 3 * width
    velocities, is_read = lines.floats(start, stop, count=3)
    if is_read.all():
        return velocities
    has_all = is_read[:, 0] & is_read[:, 1] & is_read[:, 2]
    others = lines.take(~has_all)
    table = others.table(start, stop)
    overflows = is_digit(table[:, 0]) & (table[:, :width] != POINT).all(axis=1)
    others.refuse(overflows, _not_three("coordinates", width), _COORDINATES_START)
    if not has_all.any():
        return None  # GROMACS ignores any words after the coordinates
    others.refuse(is_digit(table), _not_three("velocities", width), start, stop)
    remarks.append(others.message(0, "not all velocities are present; the others are set to 0"))
    velocities[~has_all] = 0
    return velocities


def _box(text: Text, place: Place) -> tuple[Floats | None, list[str]]:
    assert place.box
    line, number = place.box
    if _ATOM_LINE.match(line):
        cause = f"an atom stands where the box should; is the count of {place.n_atoms} too low?"
        raise FormatError(located(text.name, number, cause))
    return read_gro_box(text, place)
