"""Telling a GROMACS topology from the other files that are called ``.top``."""

from __future__ import annotations

import os
import re
from typing import Any

from ...files.reading import read_bytes
from ...files.sources import is_stream, split_extension
from ...files.text import decode, normalise, peek_text
from .grammar import SECTIONS, section_name

_BLANK_WINDOW = 4096
_HEADING = re.compile(r"^[ \t]*\[(.*)", re.MULTILINE)
_INCLUDE = re.compile(r'^[ \t]*#[ \t]*include[ \t]+["<]([^"<>\n]+)', re.MULTILINE)
_AMBER = re.compile(r"^%(VERSION|FLAG)\b", re.MULTILINE)
# The first line that is neither blank, a comment, a banner nor a directive.
_CONTENT = re.compile(r"^[ \t]*(?!#[ \t]*(?:include|define|undef|if|else|endif))[^\s;*]", re.M)


def _is_empty_top(thing: Any) -> bool:
    """Any parser refuses it, but ours says why."""
    try:
        # Reading would use up a pipe.
        rereadable = thing.seekable() if is_stream(thing) else os.path.isfile(os.fspath(thing))
        if not rereadable or split_extension(thing)[1] != ".top":
            return False
        return not normalise(decode(read_bytes(thing, _BLANK_WINDOW), "")[0]).strip()
    except Exception:  # hints are asked about arbitrary objects
        return False


def is_topology(thing: Any) -> bool:
    """Tell from its start whether `thing` is a GROMACS topology that is no ``.itp``."""
    text = peek_text(thing)
    if not text.strip():
        return _is_empty_top(thing)
    extension = split_extension(thing)[1]
    if extension == ".itp":
        return False
    content = _CONTENT.search(text)
    if extension != ".top" and content and not content[0].endswith("["):
        return False
    sections = {section_name(heading) for heading in _HEADING.findall(text)}.intersection(SECTIONS)
    includes = _INCLUDE.findall(text)
    if extension == ".top":
        # A banner may fill all that a hint is shown.
        return bool(sections or includes or not content) and not _AMBER.search(text)
    # Under another name it takes more: a force field, and molecules to use it on.
    has_force_field = "defaults" in sections or any(name.endswith(".itp") for name in includes)
    return has_force_field and not sections.isdisjoint(("moleculetype", "molecules"))
