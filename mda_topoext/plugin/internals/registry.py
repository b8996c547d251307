"""MDAnalysis's tables of formats."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import MDAnalysis
from MDAnalysis.coordinates.core import get_reader_for, get_writer_for
from MDAnalysis.topology.core import get_parser_for

from ...errors import TopologyWarning, warn

__all__ = ["ask_hints_first", "get_parser_for", "get_reader_for", "get_writer_for"]

_NO_READER = "NO COORDINATES"  # a format that no reader has


def ask_hints_first(*formats: str) -> None:
    """Put these formats' hints before stock's, which import ParmEd, RDKit and OpenMM to say no."""
    for name in ("_PARSER_HINTS", "_READER_HINTS"):
        hints = getattr(MDAnalysis, name, {})
        for other in [each for each in hints if each not in (_NO_READER, *formats)]:
            hints[other] = hints.pop(other)


def find_no_reader_if(hint: Callable[[Any], bool]) -> None:
    """Make MDAnalysis find no reader for what `hint` accepts. Call it before readers are added."""
    getattr(MDAnalysis, "_READER_HINTS", {})[_NO_READER] = hint


def watch_other_formats(watch: Callable[[Any], None]) -> None:
    """Show `watch` each topology whose format is sought, unless a hint of ours accepts it."""
    getattr(MDAnalysis, "_PARSER_HINTS", {})["NEVER CHOSEN"] = watch


def parser_by_extension(extension: str) -> Any:
    return getattr(MDAnalysis, "_PARSERS", {}).get(extension.lstrip(".").upper())


def reader_by_extension(extension: str) -> type | None:
    return getattr(MDAnalysis, "_READERS", {}).get(extension.lstrip(".").upper())


def hinted_readers(thing: Any, base: type) -> list[type]:
    """Return the subclasses of `base` whose hints accept `thing`."""
    readers = getattr(MDAnalysis, "_READERS", {})
    return [
        readers[name]
        for name, hint in getattr(MDAnalysis, "_READER_HINTS", {}).items()
        if issubclass(readers.get(name, object), base) and hint(thing)
    ]


def registered_classes() -> list[type]:
    """Return all parsers and readers."""
    tables = (getattr(MDAnalysis, name, {}) for name in ("_PARSERS", "_READERS"))
    return [kind for table in tables for kind in table.values()]


def is_stock(kind: type) -> bool:
    return kind.__module__.startswith("MDAnalysis.")


def is_ours(kind: type) -> bool:
    return kind.__module__.startswith("mda_topoext.")


def warn_before_displacing(name: str) -> None:
    """Warn if the parser or the reader of this format is neither MDAnalysis's own nor ours."""
    for table, role, keyword in (
        ("_PARSERS", "parser", "topology_format"),
        ("_READERS", "reader", "format"),
    ):
        kind = getattr(MDAnalysis, table, {}).get(name)
        if kind and not is_stock(kind) and not is_ours(kind):
            warn(
                TopologyWarning,
                f"mda_topoext replaces {kind.__module__}.{kind.__qualname__} as the {role} of "
                f"{name} files. To keep using that class, import mda_topoext before it is "
                f"defined, or give it to Universe as {keyword}={kind.__name__}",
            )
