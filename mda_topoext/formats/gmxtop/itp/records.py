"""Rows as the record array that users edit, and back."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain, count
from typing import Any

import numpy as np

from .columns import BadValue, Columns, Type, Value, as_text


class Comment(str):
    """A row's comment. Each is an object of its own, which NumPy carries along with the row.

    That tells which line a row came from after any filtering, sorting and renumbering.
    """

    __slots__ = ()


class NewComment(str):
    """The comment of a row that was made from scratch, and not taken from an array."""

    __slots__ = ()


@dataclass(frozen=True)
class Record:
    """The values of a row by column, None for none, without any None at the end."""

    values: tuple[Any, ...]
    #: None if the data has no comments, so that those of the file stay.
    comment: Any

    @classmethod
    def of(cls, values: Iterable[Any], comment: Any) -> Record:
        plain = [_plain(value) for value in values]
        while plain and plain[-1] is None:
            plain.pop()
        return cls(tuple(plain), as_text(comment) if isinstance(comment, bytes) else comment)

    def get(self, column: int) -> Any:
        return self.values[column] if column < len(self.values) else None


def _plain(value: Any) -> Any:
    if isinstance(value, bytes):
        value = as_text(value)
    if isinstance(value, str):
        return value or None
    if isinstance(value, float | np.floating) and math.isnan(value):
        return None
    if value is None or isinstance(value, int | float | np.number):
        return value
    raise BadValue(f"{value!r} is neither a number nor text; give one of those")


class RecordArray(np.recarray):
    """A record array that refuses to set a column that it lacks, which NumPy would let pass."""

    def __setattr__(self, name: str, value: Any) -> None:
        if not (name.startswith("_") or name in (self.dtype.names or ()) or hasattr(self, name)):
            raise AttributeError(
                f"the data has no column {name!r}; to add one, give set_data rows that have it"
            )
        super().__setattr__(name, value)


def to_array(records: Sequence[Record], columns: Columns) -> RecordArray:
    """Use up the columns from left to right, as far as the longest row reaches."""
    fields = {}
    for column in range(max([columns.n_always_shown, *(len(record.values) for record in records)])):
        values = [record.get(column) for record in records]
        name = columns.name(column)
        if name == "func":
            values = [1 if value is None else value for value in values]
        if name != "atnum" or any(value is not None for value in values):
            fields[name] = _column_array(values, columns.type(column))
    fields["comment"] = np.empty(len(records), dtype=object)
    for row, record in enumerate(records):  # one by one, since NumPy may copy a list's strings
        fields["comment"][row] = "" if record.comment is None else record.comment
    array = np.empty(len(records), dtype=[(name, field.dtype) for name, field in fields.items()])
    for name, field in fields.items():
        array[name] = field
    return array.view(RecordArray)


def _column_array(values: list[Value], kind: Type) -> np.ndarray[Any, Any]:
    """Return numbers as numbers, unless a macro or the like stands among them."""
    if kind is Type.WHOLE and all(isinstance(v, int | np.integer) for v in values):
        fits = all(abs(value) < 2**31 for value in values)  # type: ignore[arg-type]
        return np.array(values, dtype=kind.dtype if fits else object)
    if kind is Type.REAL and not any(isinstance(value, str) for value in values):
        return np.array([math.nan if v is None else float(str(v)) for v in values], dtype=float)
    return np.array(values, dtype=object)


def from_rows(rows: Iterable[Any], columns: Columns, usual: Sequence[str]) -> list[Record]:
    """Read a structured array, or records, mappings and tuples of the columns called `usual`."""
    indices: dict[str, int] = {}
    records = []
    for row in np.asarray(rows) if isinstance(rows, np.ndarray) else rows:
        named = _by_name(row, columns, usual)
        comment = None
        if "comment" in named:
            comment = named.pop("comment")
            comment = "" if comment is None else comment
            if type(comment) is str and not isinstance(row, np.void):
                comment = NewComment(comment)
        indices.update((name, columns.index(name)) for name in named.keys() - indices.keys())
        values = [None] * (1 + max(indices.values(), default=0))
        for name, value in named.items():
            values[indices[name]] = value
        records.append(Record.of(values, comment))
    return records


def _by_name(row: Any, columns: Columns, usual: Sequence[str]) -> dict[str, Any]:
    if isinstance(row, Mapping):
        return dict(row)
    if isinstance(row, np.void) and row.dtype.names:
        return {name: row[name] for name in row.dtype.names}
    if isinstance(row, tuple | list | np.ndarray) and len(row):
        names = [name for name in usual if name != "comment"]
        if len(row) == len(usual) and isinstance(row[-1], str | bytes | None):
            return dict(zip(usual, row, strict=True))
        # What goes beyond the present columns starts new ones, unless it may be a comment.
        if len(row) <= len(names) or not isinstance(row[-1], str | bytes):
            further = map(columns.name, count(max(map(columns.index, names), default=-1) + 1))
            return dict(zip(chain(names, further), row, strict=False))
    raise BadValue(f"{row!r} is no row; give a record, a dict, or a tuple of {', '.join(usual)}")
