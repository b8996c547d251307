"""The error that bad input raises, and the one shape of its message."""

from __future__ import annotations

_LONGEST_QUOTE = 60


class FormatError(ValueError):
    """A file cannot be read or written as its format demands.

    The message names the file, the place in it and the cause.
    """


class BinaryFormatError(FormatError, OSError):
    """A damaged TPR file: an ``OSError`` too, which scripts written for MDAnalysis catch."""


def located(filename: str, place: int | str | None, cause: str) -> str:
    """Word a message; `place` is a line number, a description, or None for the whole file."""
    if place is None:
        return f"{filename}: {cause}"
    return f"{filename}, {place if isinstance(place, str) else f'line {place}'}: {cause}"


def quoted(text: str) -> str:
    """Show offending text with invisible characters escaped, and cut if it is long."""
    return repr(text[:_LONGEST_QUOTE]) + ("..." if len(text) > _LONGEST_QUOTE else "")
