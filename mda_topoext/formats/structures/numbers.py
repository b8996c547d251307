"""Numbers from a table of characters, one number a row, without a loop over the rows."""

from __future__ import annotations

import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...model.system import Floats, Mask

Characters = NDArray[np.uint8]

SPACE, PLUS, MINUS, POINT, ZERO, NEWLINE = b" +-.0\n"
NUMBER = r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"

_SPELLED_OUT = re.compile(rf"\s*(?:{NUMBER}|[-+]?(?:nan|inf))\s*".encode(), re.IGNORECASE)
_POWERS = 10.0 ** np.arange(256)
_DIGITS_IN_32_BITS = 9
_LOWER_CASE = np.uint8(0x20)


def is_digit(characters: Characters) -> Mask:
    return characters - np.uint8(ZERO) < 10


def is_letter(characters: Characters) -> Mask:
    return (characters | _LOWER_CASE) - np.uint8(ord("a")) < 26


def count_decimals(number: str) -> int:
    return len(number.partition(".")[2])


def read_integers(table: Characters) -> tuple[Floats, Mask]:
    """Return each row's value, and whether it holds exactly one whole number."""
    return _read_decimals(table, most_points=0)


def read_floats(table: Characters) -> tuple[Floats, Mask]:
    """Return each row's value, and whether it holds exactly one number."""
    values, is_read = _read_decimals(table, most_points=1)
    if not is_read.all():
        rows = np.flatnonzero(~is_read)
        folded = table[rows] | _LOWER_CASE
        rows = rows[((folded == ord("e")) | (folded == ord("n"))).any(axis=1)]
        fields, places = np.unique(table[rows].view(f"V{table.shape[1]}"), return_inverse=True)
        found = [_SPELLED_OUT.fullmatch(field) for field in fields.tolist()]
        values[rows] = np.array([float(each[0]) if each else 0 for each in found])[places.ravel()]
        is_read[rows] = np.array(list(map(bool, found)), dtype=bool)[places.ravel()]
    return values, is_read


def _count(marks: Mask) -> NDArray[np.uint8]:
    return marks.view(np.uint8).sum(axis=0, dtype=np.uint8)


def _read_decimals(table: Characters, most_points: int) -> tuple[Floats, Mask]:
    columns = np.ascontiguousarray(table.T)
    is_filled = columns > SPACE
    used = np.flatnonzero(is_filled.any(axis=1))
    if not len(used):
        return np.zeros(len(table)), np.zeros(len(table), dtype=bool)
    columns, is_filled = columns[used[0] : used[-1] + 1], is_filled[used[0] : used[-1] + 1]
    digits, points, minuses = is_digit(columns), columns == POINT, columns == MINUS
    starts_word = is_filled.copy()
    starts_word[1:] &= ~is_filled[:-1]
    is_allowed = digits | points | ~is_filled | (starts_word & (minuses | (columns == PLUS)))
    is_read = is_allowed.all(axis=0) & digits.any(axis=0)
    is_read &= (_count(starts_word) == 1) & (_count(points) <= most_points)

    values = _join_digits(columns, digits).astype(np.float64, copy=False)
    if most_points:
        for column in range(1, len(points)):
            points[column] |= points[column - 1]
        decimals = _count(digits & points)
        values /= _POWERS[decimals[0]] if (decimals == decimals[0]).all() else _POWERS[decimals]
    if minuses.any():
        values *= 1 - 2 * minuses.any(axis=0).view(np.int8)
    return values, is_read


def _join_digits(columns: Characters, digits: Mask) -> NDArray[Any]:
    """Read the digits of each field as one whole number, skipping all else."""
    factors = digits.view(np.uint8) * np.uint8(9) + np.uint8(1)
    addends = (columns - np.uint8(ZERO)) * digits.view(np.uint8)
    fits = len(columns) <= _DIGITS_IN_32_BITS
    whole: NDArray[Any] = np.zeros(columns.shape[1], dtype=np.int32 if fits else np.float64)
    for column in np.flatnonzero(digits.any(axis=1)):
        whole *= factors[column]
        whole += addends[column]
    return whole
