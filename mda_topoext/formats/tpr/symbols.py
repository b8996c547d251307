"""The symbol table: every name of the topology, once. The other blocks hold indices into it."""

from __future__ import annotations

from ...model.system import Labels
from .cursor import Cursor


def read_symbols(cursor: Cursor) -> tuple[str, ...]:
    cursor.block = "symbol table"
    return tuple(cursor.string() for _ in range(cursor.count("names", 8)))


def read_labels(cursor: Cursor, symbols: tuple[str, ...], count: int) -> Labels:
    return Labels(cursor.indices(cursor.integers(count), len(symbols), "name"), symbols)


def read_name(cursor: Cursor, symbols: tuple[str, ...]) -> str:
    return symbols[read_labels(cursor, symbols, 1).codes[0]]
