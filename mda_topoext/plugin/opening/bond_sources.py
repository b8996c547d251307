"""What ``bonds=`` and `add_bonds_file` take bonds from, sorted by content."""

from __future__ import annotations

import io
import os
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from ...errors import FormatError, located
from ...files.reading import read_bytes
from ...files.sources import Source, is_source, is_stream, name_of, split_extension
from ...files.text import peek_text
from ...formats.bonds import starts_like_bonds
from ...formats.cgtop import looks_like_cgtop
from ...formats.gmxtop import is_topology_or_part
from ...formats.tpr.header import starts_like_tpr
from ...model.options import PREPROCESSING, TERM_CHOICES
from .other_programs import has_other_parser, is_atoms

GUESS = "guess"

_TPR_MAGIC_SIZE = 15


@dataclass(frozen=True, eq=False)
class SortedSources:
    numbered: list[Source] = field(default_factory=list)
    tprs: list[Source] = field(default_factory=list)
    #: GROMACS's text topologies.
    texts: list[Source] = field(default_factory=list)
    #: The files of other programs, and Universes and groups.
    others: list[Any] = field(default_factory=list)
    wants_guess: bool = False

    @property
    def options_taken(self) -> tuple[str, ...]:
        choices = TERM_CHOICES if self.tprs or self.texts else ()
        of_cgtop = ("masses", "sitetypes") if any(map(looks_like_cgtop, self.others)) else ()
        return (*choices, *of_cgtop, *(PREPROCESSING if self.texts else ()))


def sort_sources(bonds: Any) -> SortedSources:
    given = _distinct(bonds)
    files = [each for each in given if not _asks_for_guess(each)]
    found = SortedSources(wants_guess=len(files) < len(given))
    for each in files:
        if is_atoms(each):
            found.others.append(each)
        elif _is_tpr(source := _rereadable(each)):
            found.tprs.append(source)
        elif is_topology_or_part(source):
            found.texts.append(source)
        elif not starts_like_bonds(peek_text(source)) and has_other_parser(source):
            found.others.append(source)
        else:
            found.numbered.append(source)
    return found


def is_plain_bonds_file(bonds: Any) -> bool:
    """Tell whether ``bonds=`` is one file of atom numbers, which needs no names to be read."""
    is_file = isinstance(bonds, str | os.PathLike) and os.path.isfile(bonds)
    return is_file and bool(sort_sources(bonds).numbered)


def _asks_for_guess(thing: Any) -> bool:
    return isinstance(thing, str) and thing == GUESS and not os.path.isfile(thing)


def _is_one(thing: Any) -> bool:
    return is_atoms(thing) or is_source(thing) or isinstance(thing, bytes)


def _distinct(bonds: Any) -> list[Any]:
    given = list(bonds) if isinstance(bonds, Iterable) and not _is_one(bonds) else [bonds]
    for each in given:
        if not _is_one(each):
            raise TypeError(
                'bonds= takes a bonds file, a topology file, a Universe, "guess", or a list of '
                f"them, not {type(each).__name__}; for pairs of atoms use Universe.add_bonds"
            )
    if not given:
        raise ValueError("bonds= is an empty list; if a pattern made it, no file matched that")

    def key(thing: Any) -> Any:
        return id(thing) if is_stream(thing) or is_atoms(thing) else os.path.abspath(thing)

    return list({key(each): each for each in given}.values())


def _rereadable(source: Any) -> Source:
    """Hold a pipe's content in memory, as a look at its start would use that up."""
    if is_stream(source):
        if getattr(source, "seekable", bool)():
            return source
    elif os.path.isfile(source):
        return source
    elif os.path.isdir(source):
        cause = "this is a folder; give the files in it, such as all that end in .itp"
        raise FormatError(located(name_of(source), None, cause))
    held = io.BytesIO(read_bytes(source))
    held.name = name_of(source)
    return held


def _is_tpr(source: Source) -> bool:
    start = read_bytes(source, _TPR_MAGIC_SIZE)
    if len(start) == _TPR_MAGIC_SIZE and starts_like_tpr(start):
        return True
    return split_extension(source)[1] == ".tpr" and not peek_text(source)  # a damaged one
