"""Atom and residue numbers that have outgrown their columns.

After 9999 (and likewise after 99999), programs go on in these ways:

=================  ==========================================================
GROMACS            0, 1, ...
cctbx (hybrid-36)  A000, ..., A00F, A00G, ..., ZZZZ, a000, ...
VMD                2710, ..., 2719, 271a, ..., ffff, then ****
OpenMM             A000, ..., A00F, A010, ..., FFFF, 0, ..., 9, A, ...
=================  ==========================================================

With ``hexadecimal_indices``, Packmol counts 1, ..., 9, A, ..., F, 10 from the start.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...model.arrays import changes
from ...model.system import Ints, Labels, Mask
from .numbers import SPACE, Characters, is_letter
from .spans import Spans

_NO_DIGIT = 36
_DIGIT_VALUES = np.full(256, _NO_DIGIT, dtype=np.uint8)
_DIGIT_VALUES[list(b"0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ")] = range(36)
_DIGIT_VALUES[list(b"abcdefghijklmnopqrstuvwxyz")] = range(10, 36)
_DIGIT_VALUES[SPACE] = 0
# So many numbers in hybrid-36 would show a letter beyond F.
_ENOUGH_TO_RULE_OUT_HYBRID = 20


def read_overflowing(
    lines: Spans, start: int, stop: int, all_hexadecimal: bool = False
) -> tuple[Ints, Mask]:
    """Return the numbers in these columns, and which of them could be read."""
    numbers, is_read = lines.integers(start, stop)
    width = stop - start
    if is_read.all() and not all_hexadecimal and not _turns_hexadecimal(numbers, width).any():
        return numbers, is_read
    is_new = changes(lines.keys(start, width))
    fields = _Fields.of(lines.take(is_new).table(start, stop), numbers[is_new], is_read[is_new])
    numbers, is_read = fields.all_hexadecimal() if all_hexadecimal else fields.decode()
    runs = np.cumsum(is_new) - 1
    return numbers[runs], is_read[runs]


def _steps(numbers: Ints, is_read: Mask) -> int:
    """Count the numbers that are one more than the one before."""
    return int(np.count_nonzero(np.diff(numbers[is_read]) == 1))


def _turns_hexadecimal(numbers: Ints, width: int) -> Mask:
    """Mark 2710 after 9999, which is the one change to hexadecimal that shows no letter."""
    first = f"{10**width:x}"
    if not first.isdigit():
        return np.zeros(len(numbers), dtype=bool)
    return np.r_[False, (numbers[:-1] == 10**width - 1) & (numbers[1:] == int(first))]


@dataclass(frozen=True, eq=False)
class _Fields:
    """A column of numbers without its repeats."""

    table: Characters
    digits: Characters
    decimal: Ints
    is_decimal: Mask
    has_letter: Mask

    @classmethod
    def of(cls, table: Characters, decimal: Ints, is_decimal: Mask) -> _Fields:
        digits = _DIGIT_VALUES[table]
        digits[:, 1:][(table[:, 1:] == SPACE) & (table[:, :-1] != SPACE)] = _NO_DIGIT
        return cls(table, digits, decimal, is_decimal, np.asarray(is_letter(table).any(axis=1)))

    @property
    def width(self) -> int:
        return self.table.shape[1]

    def _in_base(self, base: int) -> tuple[Ints, Mask]:
        values, fits = np.zeros(len(self.digits), dtype=np.int64), self.table[:, -1] != SPACE
        for column in self.digits.T:
            values = values * base + column
            fits &= column < base
        return values, fits

    def all_hexadecimal(self) -> tuple[Ints, Mask]:
        values, fits = self._in_base(16)
        return np.where(fits, values, self.decimal), fits | self.is_decimal

    def decode(self) -> tuple[Ints, Mask]:
        """Choose the way of counting that explains the most."""
        values, fits = self.all_hexadecimal()
        # Other programs use letters only once the decimal numbers have run out.
        has_early_letter = (values[self.has_letter & fits][:1] < 10**self.width).any()
        if has_early_letter and _steps(values, fits) > _steps(self.decimal, self.is_decimal):
            return values, fits
        hybrid, hexadecimal = self._hybrid(), self._hexadecimal()
        scores = [
            (np.count_nonzero(is_read), _steps(numbers, is_read))
            for numbers, is_read in (hybrid, hexadecimal)
        ]
        if scores[0] != scores[1]:
            return hybrid if scores[0] > scores[1] else hexadecimal
        is_few = np.count_nonzero(self.has_letter) < _ENOUGH_TO_RULE_OUT_HYBRID
        return hybrid if is_few and self.table.max() < ord("a") else hexadecimal

    def _hybrid(self) -> tuple[Ints, Mask]:
        values, fits = self._in_base(36)
        fits &= is_letter(self.table[:, 0])
        per_letter = 36 ** (self.width - 1)
        values += 10**self.width + per_letter * np.where(self.table[:, 0] >= ord("a"), 16, -10)
        return np.where(fits, values, self.decimal), fits | self.is_decimal

    def _hexadecimal(self) -> tuple[Ints, Mask]:
        values, fits = self._in_base(16)
        limit, modulus = 10**self.width, 16**self.width
        first = self.table[(self.has_letter & fits).argmax()]
        is_shifted = ord("A") <= first[0] <= ord("F")
        lowest = 10 * modulus // 16 if is_shifted else limit
        is_hex = self._hexadecimal_rows(values, fits, 0 if is_shifted else limit)
        if is_shifted:
            rows = np.arange(len(values))
            stretch_start = np.maximum.accumulate(np.where(changes(is_hex), rows, 0))
            wraps = np.cumsum(np.diff(values, prepend=0) < -modulus // 2)
            values = values + modulus * (wraps - wraps[stretch_start])
        is_hex &= values >= lowest
        return np.where(is_hex, values - lowest + limit, self.decimal), is_hex | self.is_decimal

    def _hexadecimal_rows(self, values: Ints, fits: Mask, least: int) -> Mask:
        """Judge a field without letters by those that count up to it or on from it."""
        series = np.cumsum(np.diff(values, prepend=values[0]) % 16**self.width != 1)
        carries = (np.diff(self.decimal) == 1) & (np.diff(values) != 1) & ~self.has_letter[1:]
        carries &= self.is_decimal[:-1]
        shows_decimal = self.is_decimal & (~fits | (values < least))
        shows_decimal |= np.r_[carries, False] | np.r_[False, carries]
        shows_hex = fits & (self.has_letter | _turns_hexadecimal(self.decimal, self.width))
        # A new chain of a few residues shows neither.
        shows_decimal |= self.is_decimal & (self.decimal == 1)
        is_hex, is_decimal = (np.bincount(series, each) > 0 for each in (shows_hex, shows_decimal))
        is_hex, is_clear = is_hex[series], (is_hex | is_decimal)[series]
        # The rest count as the clear field before them does, or after a fall as the next one.
        rises = np.cumsum(np.diff(values, prepend=values[0]) < 0)
        rows, last = np.arange(len(values)), len(values) - 1
        before = np.maximum.accumulate(np.where(is_clear, rows, 0))
        after = np.minimum.accumulate(np.where(is_clear, rows, last)[::-1])[::-1]
        model = np.where(is_clear[before] & (rises[before] == rises), before, after)
        return is_hex[model] & (rises[model] == rises) & fits


def count_on(resids: Ints, is_known: Mask, names: Labels, resnames: Labels) -> Ints:
    """Number the residues that have only stars. One ends where its first atom's name returns."""
    rows = np.arange(len(resids))
    run_start = np.maximum.accumulate(np.where(changes(is_known, resnames.codes), rows, 0))
    counts = np.cumsum(~is_known & (names.codes == names.codes[run_start]))
    last_known = np.maximum.accumulate(np.where(is_known, rows + 1, 0))
    return np.r_[0, resids][last_known] + counts - np.r_[0, counts][last_known]


def is_stars(lines: Spans, start: int = 0, stop: int | None = None) -> Mask:
    return lines.words(start, stop).where(lambda word: set(word) == {"*"})
