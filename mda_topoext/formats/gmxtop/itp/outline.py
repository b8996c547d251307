"""Which section and which molecule type each row belongs to, in every ``#ifdef`` branch.

A heading may stand in a branch that its rows are not in, so a row can have several of either.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from ....errors import FormatError
from ....files.reading import read_bytes
from ....files.text import decode
from ..grammar import MOLECULE_SECTIONS, SYSTEM_SECTIONS, section_name
from ..preprocessor import INCLUDED_NAME, OPENERS
from .document import Document, Role, Statement

T = TypeVar("T")
#: A macro, how often the file has changed it so far, and whether it is defined.
Condition = tuple[str, int, bool]
Conditions = frozenset[Condition]

_HEADING = re.compile(r"^[^\S\n]*\[(.*)", re.MULTILINE)


@dataclass(frozen=True)
class Entry:
    """A row, a heading, or an ``#include`` that may add to the molecule type before it."""

    statement: Statement
    sections: frozenset[str]
    #: The lines of the ``[ moleculetype ]`` headings; None stands for no type of this file.
    owners: frozenset[int | None]


def outline(document: Document) -> Iterator[Entry]:
    """Yield the entries of a document in which all branches are active."""
    headings: list[tuple[Conditions, str]] = []
    molecules: list[tuple[Conditions, int | None]] = []
    places = None
    for statement, conditions in _with_conditions(document):
        line = statement.lines[0]
        if statement.role is not Role.DATA:
            places = None
        if statement.role is Role.HEADING:
            headings.append((conditions, name := statement.section_name))
            if name in ("moleculetype", *SYSTEM_SECTIONS):
                molecules.append((conditions, line if name == "moleculetype" else None))
        elif statement.role is Role.DIRECTIVE:
            if not (molecules and document.is_include(line)):
                continue
            adds_rows, starts_molecule = _look_into(document, line)
            if adds_rows:
                yield Entry(statement, frozenset(), _latest(molecules, conditions, None))
            if starts_molecule:
                molecules.append((conditions, None))
            continue
        places = places or (_latest(headings, conditions, ""), _latest(molecules, conditions, None))
        yield Entry(statement, *places)


def _with_conditions(document: Document) -> Iterator[tuple[Statement, Conditions]]:
    enclosing: list[Condition] = []
    conditions: Conditions = frozenset()
    n_changes: Counter[str] = Counter()
    for statement in document.statements():
        if statement.role is Role.DIRECTIVE:
            directive = document.directives[statement.lines[0]]
            macro = next(iter(directive.argument.split()), "")
            if directive.name in OPENERS:
                enclosing.append((macro, n_changes[macro], directive.name == "ifdef"))
            elif directive.name == "else" and enclosing:
                enclosing[-1] = _opposite(enclosing[-1])
            elif directive.name == "endif":
                del enclosing[-1:]
            elif directive.name in ("define", "undef"):
                n_changes[macro] += 1
            conditions = frozenset(enclosing)
        if statement.role is not Role.REMARK:
            yield statement, conditions


def _opposite(condition: Condition) -> Condition:
    return condition[0], condition[1], not condition[2]


def _latest(marks: Sequence[tuple[Conditions, T]], known: Conditions, default: T) -> frozenset[T]:
    """Return each mark that can be the last active one, where the conditions `known` hold."""
    found = set()
    for needed, mark in reversed(marks):
        if any(_opposite(each) in known for each in needed):
            continue
        found.add(mark)
        if not (undecided := needed - known):
            return frozenset(found)
        if len(undecided) == 1:  # an earlier mark counts only if this one is not active
            known |= set(map(_opposite, undecided))
    return frozenset({*found, default})


def _look_into(document: Document, line: int) -> tuple[bool, bool]:
    """Tell whether an included file may add to the molecule type, and whether it starts one."""
    found = INCLUDED_NAME.match(document.directives[line].argument)
    name = found[1] if found else ""
    path = Path(document.filename).parent / name
    try:
        text = decode(read_bytes(path), name)[0] if path.is_file() else None
    except (OSError, FormatError):
        text = None
    if text is None:
        is_library = ".ff/" in name  # a force field's water or ions, as pdb2gmx includes them
        return not is_library, is_library
    names = [section_name(heading) for heading in _HEADING.findall(text)]
    return not names or names[0] in MOLECULE_SECTIONS, "moleculetype" in names
