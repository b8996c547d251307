"""The files of other programs that often lack the extension by which MDAnalysis would know them."""

from __future__ import annotations

import re
from typing import Any

from ...files.sources import Source, is_stream, name_of
from ...files.text import peek_text
from ..internals.registry import get_parser_for

_STARTS = {
    "LAMMPSDUMP": re.compile(r"\s*ITEM: (TIMESTEP|UNITS|TIME)\b"),
    "PSF": re.compile(r"PSF\b"),
    "PRMTOP": re.compile(r"%VERSION\b"),
    "DATA": re.compile(r".*\n(?:[ \t]*(?:#.*)?\n)*[ \t]*[0-9]+[ \t]+atoms\b"),
}


def format_by_content(source: Any) -> str | None:
    text = peek_text(source)
    return next((name for name, start in _STARTS.items() if start.match(text)), None)


def parser_by_name_or_content(source: Source) -> Any:
    """Raise MDAnalysis's ValueError if neither tells."""
    try:
        return get_parser_for(name_of(source) if is_stream(source) else source)
    except (ValueError, TypeError):
        if (found := format_by_content(source)) is None:
            raise
        return get_parser_for(source, format=found)
