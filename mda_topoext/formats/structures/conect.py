"""The bonds of a PDB file's CONECT records."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...errors import FormatError, LossWarning, located, quoted, warn
from ...model.arrays import ranges, unique_terms
from ...model.system import Ints, Mask, no_rows
from .content import SEEMS_CUT, Place
from .numbers import SPACE, is_digit, is_letter
from .records import Records
from .spans import Spans

_START, _WIDTH = 6, 5
_MOST_COLUMNS = 250
#: From here on, old files list hydrogen bonds and salt bridges, and then the entry's code.
_END_OF_BONDS = 31
_FIRST_OF_FIVE_DIGITS = 10_000
#: Numbers that fall by more than this have gone on from 9999 to 0.
_WRAPPING_FALL = 9900
_STARS = int.from_bytes(b"*" * _WIDTH, "little")


class UnusableConectError(FormatError):
    """The records do not tell which atoms are bonded. The atoms themselves are sound."""

    def __init__(self, place: str, cause: str) -> None:
        super().__init__(place, cause)
        self.place, self.cause = place, cause

    def __str__(self) -> str:
        return located(self.place, None, self.cause)


def read_conect(atoms: Spans, stretches: Sequence[Place]) -> Ints:
    """Return distinct pairs of indices. Serials are compared as written, however they count."""
    serials = _keys(replace(atoms, starts=atoms.starts + _START, stops=atoms.starts + 11))
    order = np.argsort(serials, kind="stable")
    serials = serials[order]
    bonds, remarks = no_rows(2), list[str]()
    seemingly_cut, has_five_digits = [], False
    for stretch in stretches:
        records = Records(stretch.lines(atoms.text))
        fields, leaders = _fields(records.lines.take(records.named(b"CONECT")), remarks)
        keys = _keys(fields)
        has_five_digits = has_five_digits or bool((keys >= _FIRST_OF_FIVE_DIGITS).any())
        if not has_five_digits:
            seemingly_cut.append(fields.take(_lack_a_digit(fields, keys, serials)))
        first, after = (np.searchsorted(serials, keys, side) for side in ("left", "right"))
        is_partner = leaders != np.arange(len(leaders))
        is_used = is_partner | np.r_[is_partner[1:], False]
        is_shared = is_used & ((after - first > 1) | (keys == _STARS))
        cause = "its CONECT records name atom {}, and several atoms have that number"
        _give_up(fields, is_shared, cause)
        fields.refuse(
            is_partner & (keys == keys[leaders]),
            "the CONECT record bonds atom {} to itself; remove the repeated number",
        )
        is_atom = after > first
        if (is_absent := is_used & ~is_atom).any():
            cause = "the CONECT record names {}, which is no atom; such bonds are left out"
            remarks.append(fields.complaint(is_absent, cause))
        is_bond = is_partner & is_atom & is_atom[leaders]
        pairs = order[np.stack([first[leaders[is_bond]], first[is_bond]], axis=1)]
        bonds = unique_terms(np.concatenate([bonds, pairs]))
    if not has_five_digits:
        cause = "its CONECT records have only the last four digits of a number, as in {}"
        for fields in seemingly_cut:
            _give_up(fields, np.ones(len(fields), dtype=bool), cause)
    if remarks:
        warn(LossWarning, remarks[0])
    return bonds


def _lack_a_digit(fields: Spans, numbers: Ints, serials: Ints) -> Mask:
    """Mark what stands for an atom from 10000 on. For atom 10012, martinize2 writes 0012."""
    is_padded = (fields.stops - fields.starts == 4) & (numbers < 1000)
    has_wrapped = np.diff(numbers, prepend=0) < -_WRAPPING_FALL
    return (is_padded | has_wrapped) & np.isin(numbers + _FIRST_OF_FIVE_DIGITS, serials)


def _give_up(spans: Spans, is_bad: Mask, cause: str) -> None:
    if is_bad.any():
        row = int(is_bad.argmax())
        word = spans.string(row).strip()
        place = f"{spans.text.name}, line {spans.line_number(row)}"
        raise UnusableConectError(place, cause.format(word if word.isalnum() else quoted(word)))


def _keys(fields: Spans) -> Ints:
    """Return a number per spelling, the same for "00012" and "12   ", or "   1A" and "1A"."""
    keys, is_decimal = fields.integers(0, _WIDTH)
    others = fields.take(~is_decimal)
    indents = (others.table(0, _WIDTH) > SPACE).argmax(axis=1)
    keys[~is_decimal] = replace(others, starts=others.starts + indents).keys(0, _WIDTH)
    return keys


def _fields(lines: Spans, remarks: list[str]) -> tuple[Spans, Ints]:
    """Return the serials of all records, and for each the place of its record's first."""
    corrupt = "the CONECT record {} is not a row of serial numbers of five columns each"
    longest = int((lines.stops - lines.starts).max())
    _give_up(lines, lines.stops - lines.starts > _MOST_COLUMNS, corrupt)
    table = lines.table(_START, _START + _WIDTH * (longest // _WIDTH + 1))
    is_filled: Mask = (table > SPACE).reshape(len(lines), -1, _WIDTH)
    after_gap = np.logical_or.accumulate(~is_filled.any(axis=2), axis=1)
    after_gap[:, : (_END_OF_BONDS - _START) // _WIDTH] = False
    is_filled[after_gap] = False
    is_aligned = np.asarray((is_filled[:, :, 1:] >= is_filled[:, :, :-1]).all(axis=2))
    if lines.stops[-1] == len(lines.data):  # the file ends in this record
        last = (lines.stops[-1] - lines.starts[-1] - _START) // _WIDTH
        if np.argwhere(~is_aligned).tolist() == [[len(lines) - 1, last]]:
            cause = f"a bond is left out, since the file ends inside its number, {SEEMS_CUT}"
            remarks.append(lines.message(-1, cause))
            is_filled[-1, last], is_aligned[-1, last] = False, True
    in_columns = is_aligned.all(axis=1)

    # A record that ignores the columns is read by its words.
    is_filled = is_filled.reshape(table.shape)
    is_joined = np.zeros_like(is_filled)
    is_joined[:, 1:] = is_filled[:, 1:] & is_filled[:, :-1]
    is_joined[in_columns, ::_WIDTH] = False
    rows, starts = np.nonzero(is_filled & ~is_joined)
    stops = np.nonzero(is_filled & ~np.roll(is_joined, -1, axis=1))[1] + 1
    is_odd = is_filled & ~(is_digit(table) | is_letter(table) | (table == ord("*")))
    is_corrupt = np.count_nonzero(is_odd, axis=1) > 0
    is_corrupt[rows[stops - starts > _WIDTH]] = True
    _give_up(lines, is_corrupt, corrupt)
    offsets, counts = lines.starts[rows] + _START, np.bincount(rows)
    leaders = np.arange(len(rows)) - ranges(np.zeros_like(counts), counts)
    return replace(lines, starts=offsets + starts, stops=offsets + stops), leaders
