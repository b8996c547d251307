"""What the command prints, and the files that it may replace."""

from __future__ import annotations

import os
import re
import sys
from typing import TextIO

from ..errors import FormatError, located, printable
from .arguments import PROGRAM, in_terms_of_flags


def show(*lines: str) -> None:
    """Print each of `lines` as one line, whatever the names in it hold; "" is a blank line."""
    for line in lines:
        _print(line, sys.stdout)


def complain(kind: str, message: str) -> None:
    """Print an error or a warning in one line."""
    line = in_terms_of_flags(re.sub(r"\s*\n\s*", " ", message).strip())
    _print(f"{PROGRAM}: {kind}: {line}", sys.stderr)


def _print(line: str, stream: TextIO) -> None:
    encoding = stream.encoding or "utf-8"  # which may lack a letter of a name
    print(printable(line).encode(encoding, "backslashreplace").decode(encoding), file=stream)


def refuse_existing(path: str, force: bool) -> None:
    if os.path.lexists(path) and not force:
        raise FormatError(located(path, None, "the file exists; replace it with --force"))
