"""PQR files: words between blanks, except where a writer's full columns leave none."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from ...errors import DoubtWarning, warn
from ...files.sources import Source
from ...model.system import Floats, Ints, Labels, Mask
from .boxes import read_cell
from .content import SEEMS_CUT, Atoms, Frames, Place, Snapshot, StructureFile
from .numbering import is_stars
from .numbers import MINUS, POINT, SPACE, Characters, is_digit, is_letter
from .records import POINTS_OF_XYZ, Survey, atom_lines, record_names
from .spans import Spans
from .text import Text, open_text
from .wraps import after_wraps

_BLANK_IN_PDB = 28
_LONGEST_LINE = 250
_RESIDUE_NUMBERS_WRAP_AT = 10_000
#: Record, serial, name, residue name, residue number, x, y, z, charge and radius.
_FEWEST_WORDS = 10
_RECORD, _SERIAL, _NAME, _RESNAME, _CHAIN, _RESID, _ICODE = range(7)
_X, _Y, _Z, _CHARGE, _RADIUS, _ELEMENT = range(7, 13)
_FIELDS = (
    "{} is not a serial number, a name, a residue name, an optional chain, a residue number, "
    "x, y, z, a charge and a radius"
)
_OF_GROMACS = re.compile(
    r".{6}[ 0-9]{5} .{7}\S.[ 0-9-]{3}[0-9]( [ 0-9-]{4,}\.[0-9]{3}){3}( [ 0-9-]{3,}\.[0-9]{2}){2}\s*"
)


def read_pqr(source: Source) -> StructureFile:
    text = open_text(source)
    # The files of a complex's parts are often joined as they are, each with its END.
    places = Survey(text, end_divides=False).places
    words = _Words(atom_lines(text, places[0]))
    frames = Frames(text, places, _snapshot(words, places[0]), _read_frame)
    return StructureFile(frames, partial(_atoms, words))


class _Words:
    """The words of the atoms' lines, by field. One that a line lacks is empty."""

    def __init__(self, lines: Spans) -> None:
        lengths = lines.stops - lines.starts
        lines.refuse(lengths > _LONGEST_LINE, f"the line has more than {_LONGEST_LINE} characters")
        cut = _cutter(lines)
        starts, stops = np.empty((2, _ELEMENT + 1, len(lines)), dtype=np.uint8)
        extents = []
        for rows, table in lines.tables(0, max(int(lengths.max()), POINTS_OF_XYZ[-1]) + 1):
            starts[:, rows], stops[:, rows] = found = _fields(lines.take(rows), table, cut)
            extents.append(_extents(*found))
        self.lines, self._starts, self._stops = lines, starts, stops
        firsts, lasts = np.min(extents, axis=0)[0], np.max(extents, axis=0)[1]
        self._ranges = list(zip(firsts.tolist(), lasts.tolist(), strict=True))
        # With a number too few or too many the others shift, and only the residue number shows it.
        self.resids, is_read = self.integers(_RESID)
        lines.refuse(~is_read, _FIELDS, 6)

    def __getitem__(self, field: int) -> Spans:
        offsets = self.lines.starts
        starts, stops = offsets + self._starts[field], offsets + self._stops[field]
        return replace(self.lines, starts=starts, stops=stops)

    def _columns(self, field: int) -> tuple[Spans, int, int | None]:
        """Return the lines and the field's columns if no other word enters those: it is quicker."""
        start, stop = self._ranges[field]
        others = (each for index, each in enumerate(self._ranges) if index != field)
        if start >= stop or any(first < stop and start < last for first, last in others):
            return self[field], 0, None
        return self.lines, start, stop

    def labels(self, field: int) -> Labels:
        if self._ranges[field][0] >= self._ranges[field][1]:
            return Labels.repeat("", len(self.lines))
        return Spans.words(*self._columns(field))

    def integers(self, field: int) -> tuple[Ints, Mask]:
        return Spans.integers(*self._columns(field))

    def floats(self, field: int, what: str) -> Floats:
        values, is_read = Spans.floats(*self._columns(field))
        if not is_read.all():
            self[field].refuse(~is_read, f"{{}} is no {what}")
        return values[:, 0]


def _extents(starts: Characters, stops: Characters) -> tuple[Characters, Characters]:
    """Return per field the first and the last column that any of its words takes up."""
    is_absent = (starts == stops) * np.uint8(255)
    return (starts | is_absent).min(axis=1), (stops & ~is_absent).max(axis=1)


_Cutter = Callable[[Characters, Mask], None]


def _cutter(lines: Spans) -> _Cutter:
    """Return what parts the words that run together in this writer's columns."""

    def all_have(column: int, test: Callable[[Characters], Mask]) -> bool:
        return bool(test(lines.data.take(lines.starts + column, mode="clip")).all())

    if _OF_GROMACS.fullmatch(lines.string(0)) and all_have(24, is_digit):
        return _cut_as_gromacs
    has_points = all(all_have(column, lambda each: each == POINT) for column in POINTS_OF_XYZ)
    if has_points and all_have(_BLANK_IN_PDB, lambda each: each == SPACE):
        chain = lines.table(21, 23) > SPACE
        return partial(_cut_as_pdb, has_chains=bool((chain[:, 0] & ~chain[:, 1]).any()))
    return lambda table, is_joined: None


def _cut_as_gromacs(table: Characters, is_joined: Mask) -> None:
    is_joined[:, [16, 20, 21]] = False


def _cut_as_pdb(table: Characters, is_joined: Mask, has_chains: bool) -> None:
    is_joined[:, 16] &= ~is_joined[:, 17]  # a residue name of four letters, as PDB2PQR writes it
    is_joined[:, 21] &= ~is_joined[:, 18]
    if has_chains:
        is_joined[:, 22] = False
    for point in POINTS_OF_XYZ[1:]:
        is_joined[:, point - 4] &= ~(is_joined[:, point - 3] & is_joined[:, point - 2])


def _joints(table: Characters, cut: _Cutter) -> tuple[Mask, Mask]:
    """Mark in the flattened table what is not blank, and what belongs to the word before it."""
    flat = table.ravel()
    is_filled = flat > SPACE
    is_joined = np.zeros(len(flat) + 1, dtype=bool)
    np.logical_and(is_filled[1:], is_filled[:-1], out=is_joined[1:-1])
    by_row = is_joined[:-1].reshape(table.shape)
    by_row[:, 6] &= table[:, 0] != ord("H")
    by_row[:, 4] &= table[:, 0] == ord("H")
    cut(table, by_row)
    if len(signs := np.flatnonzero(is_joined[:-1] & (flat == MINUS))):
        rows, columns = np.divmod(signs, table.shape[1])
        follows_number = is_digit(flat[signs - 1]) & (
            columns > (table == POINT).argmax(axis=1)[rows]
        )
        is_joined[signs[follows_number]] = False
    return is_filled, is_joined


def _edges(is_filled: Mask, is_joined: Mask) -> tuple[Ints, Ints]:
    return np.flatnonzero(is_filled > is_joined[:-1]), np.flatnonzero(is_filled > is_joined[1:]) + 1


def _shared_row(
    table: Characters, is_filled: Mask, is_joined: Mask
) -> tuple[Characters, tuple[Ints, Ints]] | None:
    """If all rows have their words in the same columns, return one that stands for them all."""
    row = table.max(axis=0)
    is_ever_joined = np.r_[is_joined[:-1].reshape(table.shape).any(axis=0), False]
    starts, stops = _edges(row > SPACE, is_ever_joined)
    if len(starts) not in (_FEWEST_WORDS, _FEWEST_WORDS + 1) or row[starts[-6] :].max() > ord("9"):
        return None  # each row must be asked for its chain, insertion code or element
    is_never_blank = np.logical_or.reduceat(table.min(axis=0) > SPACE, starts).all()
    has_no_more = np.count_nonzero(is_filled > is_joined[:-1]) == len(starts) * len(table)
    return (row[None], (starts, stops)) if is_never_blank and has_no_more else None


def _fields(lines: Spans, table: Characters, cut: _Cutter) -> tuple[Characters, Characters]:
    """Return, per field and row, the columns that hold its word. Each row ends in a blank."""
    joints = _joints(table, cut)
    table, edges = _shared_row(table, *joints) or (table, _edges(*joints))
    flat = table.ravel()
    offsets = np.arange(len(table)) * table.shape[1]
    first = np.searchsorted(edges[0], offsets)
    last = np.r_[first[1:], len(edges[0])] - 1
    has_element = is_letter(flat[edges[0][last]])
    radius = last - has_element
    n_chains = radius + 1 - first - _FEWEST_WORDS
    lines.refuse((n_chains < 0) | (n_chains > 1), _FIELDS, 6)
    from_left = first + np.arange(_CHAIN + 1)[:, None]
    from_right = radius + np.array([-5, -5, -4, -3, -2, -1, 0])[:, None]
    words = np.concatenate([from_left, from_right, last[None]])
    # A column is below 256, so the lowest bytes suffice for the difference.
    starts, stops = (each.astype(np.uint8).take(words) - offsets.astype(np.uint8) for each in edges)
    stops[_ELEMENT] = np.where(has_element, stops[_ELEMENT], starts[_ELEMENT])
    # A chain may touch a residue number of four digits, and an insertion code always does.
    touches = (n_chains == 0) & is_letter(flat[offsets + starts[_RESID]])
    stops[_CHAIN] = np.where(n_chains, stops[_CHAIN], starts[_CHAIN] + touches)
    starts[_RESID] += touches
    stops[_RESID] -= is_letter(flat[offsets + stops[_RESID] - 1])
    starts[_ICODE] = stops[_RESID]
    return starts, stops


def _read_frame(text: Text, place: Place) -> Snapshot:
    return _snapshot(_Words(atom_lines(text, place)), place)


def _snapshot(words: _Words, place: Place) -> Snapshot:
    positions = np.stack([words.floats(axis, "coordinate") for axis in (_X, _Y, _Z)], axis=1)
    box, remarks = read_cell(words.lines.text, place)
    return Snapshot(positions, box=box, remarks=remarks)


def _atoms(words: _Words) -> Atoms:
    resids = words.resids
    if resids.max() < _RESIDUE_NUMBERS_WRAP_AT:
        resids = after_wraps(resids, _RESIDUE_NUMBERS_WRAP_AT)
    ids, is_read = words.integers(_SERIAL)
    if not is_read.all():
        serials = words[_SERIAL]
        serials.refuse(~is_read & ~is_stars(serials), "{} is no serial number")
        ids = np.where(is_read, ids, np.arange(1, len(ids) + 1))
    if words[_RADIUS].ends_in_cut_number():
        warn(DoubtWarning, words.lines.message(-1, f"the file ends inside the radius, {SEEMS_CUT}"))
    symbols = words.labels(_ELEMENT)
    return Atoms(
        ids,
        words.labels(_NAME),
        resids,
        words.labels(_RESNAME),
        words.labels(_ICODE),
        segids=words.labels(_CHAIN),
        records=record_names(words.lines),
        symbols=symbols if any(symbols.words) else None,
        charges=words.floats(_CHARGE, "charge"),
        radii=words.floats(_RADIUS, "radius"),
    )
