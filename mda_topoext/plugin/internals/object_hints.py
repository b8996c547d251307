"""MDAnalysis's hints for the objects of other libraries, which import each library to say no."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

import MDAnalysis

_OF_OBJECTS = ("PARMED", "RDKIT", "OPENMM")


@contextmanager
def opening_only_files() -> Iterator[None]:
    """Silence those hints, for all threads. Importing ParmEd alone takes a third of a second."""
    tables = [getattr(MDAnalysis, name, {}) for name in ("_PARSER_HINTS", "_READER_HINTS")]
    kept = [{key: each[key] for key in each if key.startswith(_OF_OBJECTS)} for each in tables]
    try:
        for table, hints in zip(tables, kept, strict=True):
            table.update(dict.fromkeys(hints, lambda _: False))
        yield
    finally:
        for table, hints in zip(tables, kept, strict=True):
            table.update(hints)
