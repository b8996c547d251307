"""Our errors and warnings, and the one shape of their messages."""

from __future__ import annotations

import inspect
import re
import sys
import warnings
from collections.abc import Iterable
from itertools import islice

_LONGEST_QUOTE = 60
# Control characters, line separators, marks that reorder text, and the stand-ins of bad bytes.
_UNPRINTABLE = re.compile(r"[\0-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")
# A warning points past these packages, at the code that called them.
_NOT_THE_USERS = {"mda_topoext", "MDAnalysis", "tqdm", *sys.stdlib_module_names}


class FormatError(ValueError):
    """A file cannot be read or written as its format demands.

    The message names the file, the place in it and the cause.
    """


class BinaryFormatError(FormatError, OSError):
    """A damaged TPR file: an ``OSError`` too, which scripts written for MDAnalysis catch."""


class TopologyWarning(UserWarning):
    """The base of all warnings of this package. Each points at the line of the user's own call."""


class DoubtWarning(TopologyWarning):
    """The result may be wrong: a doubtful guess, residues without bonds, names that differ."""


class LossWarning(TopologyWarning):
    """Something is left out or changed: what a format cannot hold, frames that are cut."""


def warn(category: type[TopologyWarning], message: str) -> None:
    """Give a warning at the user's line, however deep in MDAnalysis and this package we are."""
    frame, level = inspect.currentframe(), 1
    while frame and str(frame.f_globals.get("__name__")).partition(".")[0] in _NOT_THE_USERS:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


def located(filename: str, place: int | str | None, cause: str) -> str:
    """Word a message; `place` is a line number, a description, or None for the whole file."""
    if place is not None:
        filename = f"{filename}, {place if isinstance(place, str) else f'line {place}'}"
    return f"{printable(str(filename))}: {printable_lines(cause)}"


def printable(text: str) -> str:
    """Spell out control characters, line breaks included, so that a name stays one line of text."""
    return _UNPRINTABLE.sub(lambda found: ascii(found[0])[1:-1], text)


def printable_lines(text: str) -> str:
    """As `printable`, but keep the line breaks."""
    return "\n".join(map(printable, text.split("\n")))


def without_controls(text: str) -> str:
    """Put ``_`` for each control character, which keeps the columns of a file in place."""
    return _UNPRINTABLE.sub("_", text)


def quoted(text: str) -> str:
    """Show offending text with invisible characters escaped, and cut if it is long."""
    return repr(text[:_LONGEST_QUOTE]) + ("..." if len(text) > _LONGEST_QUOTE else "")


def first_of(items: Iterable[str], most: int) -> str:
    """List up to `most` items, and show if there are more."""
    shown = list(islice(items, most + 1))
    return ", ".join(shown[:most] + ["..."] * (len(shown) > most))
