"""MDAnalysis's tables of formats."""

from __future__ import annotations

import MDAnalysis
from MDAnalysis.coordinates.core import get_reader_for, get_writer_for
from MDAnalysis.topology.core import get_parser_for

__all__ = ["ask_hints_first", "get_parser_for", "get_reader_for", "get_writer_for"]


def ask_hints_first(*formats: str) -> None:
    """Put these formats' hints before stock's, which import ParmEd, RDKit and OpenMM to say no."""
    for name in ("_PARSER_HINTS", "_READER_HINTS"):
        hints = getattr(MDAnalysis, name, {})
        for other in [each for each in hints if each not in formats]:
            hints[other] = hints.pop(other)
