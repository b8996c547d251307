"""PQR files: words between blanks, except where a writer's full columns leave none."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from ..files.sources import Source
from ..model.system import Floats, Ints
from .structures.content import Atoms, Frames, Place, Snapshot, Structure
from .structures.numbering import after_wraps, is_stars
from .structures.numbers import MINUS, POINT, SPACE, Characters, Mask, is_digit, is_letter
from .structures.records import Survey, atom_lines, read_cell, record_names
from .structures.spans import Spans
from .structures.text import Text, open_text

_LONGEST_LINE = 250
_RESIDUE_NUMBERS_WRAP_AT = 10_000
#: Record, serial, name, residue name, residue number, x, y, z, charge and radius.
_FEWEST_WORDS = 10
_NAME, _RESNAME, _CHAIN, _RESID, _X, _CHARGE, _RADIUS, _ELEMENT = 1, 2, 3, 4, 5, 8, 9, 10
_FIELDS = (
    "{} is not a serial number, a name, a residue name, an optional chain, a residue number, "
    "x, y, z, a charge and a radius"
)
_OF_GROMACS = re.compile(
    r".{6}[ 0-9]{5} .{7}\S.[ 0-9-]{3}[0-9]( [ 0-9-]{4,}\.[0-9]{3}){3}( [ 0-9-]{3,}\.[0-9]{2}){2}\s*"
)
_POINTS_OF_PDB = (34, 42, 50)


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
        for rows, table in lines.tables(0, max(int(lengths.max()), _POINTS_OF_PDB[-1]) + 1):
            starts[:, rows], stops[:, rows] = _fields(lines.take(rows), table, cut)
        self.lines, self._starts, self._stops = lines, starts, stops
        # With a number too few or too many the others shift, and only the residue number shows it.
        both = self[_RESID]
        number_stops = both.stops - is_letter(both.data[both.stops - 1])
        self.resids, is_read = replace(both, stops=number_stops).integers()
        lines.refuse(~is_read, _FIELDS, 6)
        self.icodes = replace(both, starts=number_stops)

    def __getitem__(self, field: int) -> Spans:
        offsets = self.lines.starts
        starts, stops = offsets + self._starts[field], offsets + self._stops[field]
        return replace(self.lines, starts=starts, stops=stops)

    def floats(self, field: int, what: str) -> Floats:
        words = self[field]
        values, is_read = words.floats()
        words.refuse(~is_read, f"{{}} is no {what}")
        return values[:, 0]


_Cutter = Callable[[Characters, Mask], None]


def _cutter(lines: Spans) -> _Cutter:
    """Return what parts the words that run together in this writer's columns."""

    def all_have(column: int, test: Callable[[Characters], Mask]) -> bool:
        return bool(test(lines.data.take(lines.starts + column, mode="clip")).all())

    if _OF_GROMACS.fullmatch(lines.string(0)) and all_have(24, is_digit):
        return _cut_as_gromacs
    if all(all_have(column, lambda each: each == POINT) for column in _POINTS_OF_PDB):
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
    for point in _POINTS_OF_PDB[1:]:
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


def _fields(lines: Spans, table: Characters, cut: _Cutter) -> tuple[Ints, Ints]:
    starts, stops = _word_edges(table, cut)
    offsets = np.arange(len(table) + 1) * table.shape[1]
    bounds = np.searchsorted(starts, offsets)
    first, last = bounds[:-1], bounds[1:] - 1
    has_element = is_letter(table.ravel()[starts[last]])
    radius = last - has_element
    n_chains = radius + 1 - first - _FEWEST_WORDS
    lines.refuse((n_chains < 0) | (n_chains > 1), _FIELDS, 6)
    words = np.concatenate(
        [first + np.arange(1, 5)[:, None], radius + np.arange(-5, 1)[:, None], last[None]]
    )
    starts, stops = starts[words] - offsets[:-1], stops[words] - offsets[:-1]
    stops[_CHAIN] = np.where(n_chains, stops[_CHAIN], starts[_CHAIN])
    stops[_ELEMENT] = np.where(has_element, stops[_ELEMENT], starts[_ELEMENT])
    # A chain may touch a residue number of four digits.
    touches = (n_chains == 0) & is_letter(table.ravel()[starts[_RESID] + offsets[:-1]])
    stops[_CHAIN] += touches
    starts[_RESID] += touches
    return starts, stops


def _read_frame(text: Text, place: Place) -> Snapshot:
    return _snapshot(_Words(atom_lines(text, place)), place)


def _snapshot(words: _Words, place: Place) -> Snapshot:
    positions = np.stack([words.floats(_X + axis, "coordinate") for axis in range(3)], axis=1)
    box, remarks = read_cell(words.lines.text, place)
    return Snapshot(positions, box=box, remarks=remarks)


def _atoms(words: _Words) -> Atoms:
    resids = words.resids
    if resids.max() < _RESIDUE_NUMBERS_WRAP_AT:
        resids = after_wraps(resids, _RESIDUE_NUMBERS_WRAP_AT)
    serials = words[0]
    ids, is_read = serials.integers()
    if not is_read.all():
        serials.refuse(~is_read & ~is_stars(serials), "{} is no serial number")
        ids = np.where(is_read, ids, np.arange(1, len(ids) + 1))
    symbols = words[_ELEMENT].words()
    return Atoms(
        ids,
        words[_NAME].words(),
        resids,
        words[_RESNAME].words(),
        words.icodes.words(),
        segids=words[_CHAIN].words(),
        records=record_names(words.lines),
        symbols=symbols if any(symbols.words) else None,
        charges=words.floats(_CHARGE, "charge"),
        radii=words.floats(_RADIUS, "radius"),
    )
