"""Telling a GROMACS topology from the other files that are called ``.top``."""

from __future__ import annotations

import re
from typing import Any

from ...files.sources import Source, split_extension
from ...files.text import is_empty_file, peek_text
from .grammar import SECTIONS, section_name
from .passages import Passage, Place

_NUMBER_FIRST = re.compile(r"^[ \t]*\+?[0-9]", re.MULTILINE)
_COMMENT_OR_DIRECTIVE = re.compile(r'^[ \t]*(?:[;*]|#[ \t]*include[ \t]+["<]|#define\b)', re.M)
_INCLUDE = re.compile(r'^[ \t]*#[ \t]*include[ \t]+["<]([^"<>\n]+)', re.MULTILINE)
_AMBER = re.compile(r"^%(VERSION|FLAG)\b", re.MULTILINE)
# The first line that is neither blank, a comment, a banner nor a directive.
_CONTENT = re.compile(r"^[ \t]*(?!#[ \t]*(?:include|define|undef|if|else|endif))[^\s;*]", re.M)


def sections_in(text: str) -> set[str]:
    """Return GROMACS's sections among the headings of a text, whether they are active or not."""
    lines = Passage(text + "\n", Place("")).split_at("[")
    return {section_name(heading) for _, heading, _ in lines}.intersection(SECTIONS)


def is_topology_or_part(source: Source) -> bool:
    """Tell a TOP or any ITP, even one of only macros, from a file of atom numbers."""
    if not (text := peek_text(source)):  # damaged or empty: let the right reader say so
        return split_extension(source)[1] in (".itp", ".top")
    if sections_in(text):
        return True
    return not _NUMBER_FIRST.search(text) and bool(_COMMENT_OR_DIRECTIVE.search(text))


def is_topology(thing: Any) -> bool:
    """Tell from its start whether `thing` is a GROMACS topology that is no ``.itp``."""
    text = peek_text(thing)
    if not text.strip():
        return is_empty_file(thing, ".top")  # any parser refuses it, but ours says why
    extension = split_extension(thing)[1]
    if extension == ".itp":
        return False
    content = _CONTENT.search(text)
    if extension != ".top" and content and not content[0].endswith("["):
        return False
    sections = sections_in(text)
    includes = _INCLUDE.findall(text)
    if extension == ".top":
        # A banner may fill all that a hint is shown.
        return bool(sections or includes or not content) and not _AMBER.search(text)
    # Under another name it takes more: a force field, and molecules to use it on.
    has_force_field = "defaults" in sections or any(name.endswith(".itp") for name in includes)
    return has_force_field and not sections.isdisjoint(("moleculetype", "molecules"))
