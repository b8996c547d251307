"""PQR files: words between blanks, except where a writer's full columns leave none."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from ..files.sources import Source
from ..model.system import Floats, Ints, Labels
from .structures.content import Atoms, Frames, Place, Snapshot, Structure
from .structures.numbering import after_wraps, is_stars
from .structures.numbers import MINUS, POINT, SPACE, Characters, Mask, is_digit, is_letter
from .structures.records import POINTS_OF_XYZ, Survey, atom_lines, read_cell, record_names
from .structures.spans import Spans
from .structures.text import Text, open_text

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


def read_pqr(source: Source) -> Structure:
    text = open_text(source)
    # The files of a complex's parts are often joined as they are, each with its END.
    places = Survey(text, end_divides=False).places
    words = _Words(atom_lines(text, places[0]))
    frames = Frames(text, places, _snapshot(words, places[0]), _read_frame)
    return Structure(frames, partial(_atoms, words))


class _Words:
    """The words of the atoms' lines, by field. One that a line lacks is empty."""

    def __init__(self, lines: Spans) -> None:
        lengths = lines.stops - lines.starts
        lines.refuse(lengths > _LONGEST_LINE, f"the line has more than {_LONGEST_LINE} characters")
        cut = _cutter(lines)
        starts, stops = np.empty((2, _ELEMENT + 1, len(lines)), dtype=np.uint8)
        for rows, table in lines.tables(0, max(int(lengths.max()), POINTS_OF_XYZ[-1]) + 1):
            starts[:, rows], stops[:, rows] = _fields(lines.take(rows), table, cut)
        self.lines, self._starts, self._stops = lines, starts, stops
        is_absent = (starts == stops) * np.uint8(255)
        firsts, lasts = (starts | is_absent).min(axis=1), (stops & ~is_absent).max(axis=1)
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


_Cutter = Callable[[Characters, Mask], None]


def _cutter(lines: Spans) -> _Cutter:
    """Return what parts the words that run together in this writer's columns."""

    def all_have(column: int, test: Callable[[Characters], Mask]) -> bool:
        return bool(test(lines.data.take(lines.starts + column, mode="clip")).all())

    if _OF_GROMACS.fullmatch(lines.string(0)) and all_have(24, is_digit):
        return _cut_as_gromacs
    if all(all_have(column, lambda each: each == POINT) for column in POINTS_OF_XYZ):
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


def _word_edges(table: Characters, cut: _Cutter) -> tuple[Ints, Ints]:
    """Return where each word starts and stops in the flattened table, whose rows end in a blank."""
    flat = table.ravel()
    is_filled = flat > SPACE
    is_joined = np.zeros(len(flat) + 1, dtype=bool)  # to the character before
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
    return np.flatnonzero(is_filled > is_joined[:-1]), np.flatnonzero(is_filled > is_joined[1:]) + 1


def _fields(lines: Spans, table: Characters, cut: _Cutter) -> tuple[Characters, Characters]:
    """Return, per field and row, the columns at which its word starts and stops."""
    edges, flat = _word_edges(table, cut), table.ravel()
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
