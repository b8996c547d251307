"""The lines of a new section, and their place at the end of a molecule type."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import Any

import numpy as np

from ....errors import quoted
from ..grammar import MOLECULE_SECTIONS, NUMBER, section_name
from ..headings import intended_section
from .columns import BadValue, Columns, as_text
from .document import Document, Edits, Role, role_of
from .outline import outline
from .records import from_rows
from .table import Table


def addition(
    document: Document, molecule: int, name: str, rows: Iterable[Any], ifdef: str | None
) -> Edits:
    """Return the edits that add a section to the molecule type whose heading is at this line."""
    try:
        lines = _lines(Table(_checked_name(name), document), rows)
        if ifdef is not None:
            if not re.fullmatch(r"\w+", macro := as_text(ifdef), re.ASCII):
                raise BadValue(f"{quoted(macro)} is no macro's name; use letters, digits and '_'")
            lines = [f"#ifdef {macro}", *lines, "#endif"]
    except BadValue as error:
        raise document.place(molecule).error(f"in the new section, {error}") from None
    edits = Edits()
    edits.added_after[_last_line(document, molecule)] += ["", *lines]
    return edits


def _checked_name(given: str) -> str:
    if (name := section_name(text := as_text(given))) in MOLECULE_SECTIONS and "]" not in text:
        return name
    likely = intended_section(text.strip("[] "))
    advice = quoted(likely) if likely in MOLECULE_SECTIONS else ", ".join(MOLECULE_SECTIONS)
    raise BadValue(f"{quoted(text)} is no section of a molecule type; use {advice}")


def _lines(table: Table, rows: Iterable[Any]) -> list[str]:
    records = from_rows([_named(row, table.columns) for row in rows], table.columns, ("values",))
    return [f"[ {table.name} ]", *(table.new_line(record, like=0) for record in records)]


def _named(row: Any, columns: Columns) -> Any:
    """Name the values of a tuple, as a new section has no present columns to go by."""
    if not isinstance(row, tuple | list | np.ndarray) or not len(row):
        return row
    *values, last = row
    comment = {}
    if isinstance(last, str) and not NUMBER.fullmatch(last):
        # One word in the place of the parameters is a macro, such as gb_27. Behind some of
        # them, it is one only in capitals, such as POSRES_FC.
        has_parameters = len(values) > columns.n_always_shown and not isinstance(values[-1], str)
        if (has_parameters and not (last.isidentifier() and last.isupper())) or last.split() != [
            last
        ]:
            comment = {"comment": last}
    return {columns.name(i): value for i, value in enumerate(values if comment else row)} | comment


def _last_line(document: Document, molecule: int) -> int:
    """Find the end of a molecule type, in no conditional that its heading is not in."""
    last = max(each.statement.lines[-1] for each in outline(document) if molecule in each.owners)
    ends = []
    for line in range(last, len(document.lines)):
        is_text = role_of(document.lines[line]) in (Role.HEADING, Role.DATA)
        if line > last and (is_text or document.is_include(line)):
            break
        if document.branches[line] == document.branches[molecule]:
            ends.append(line)
    else:
        ends = ends[-1:]  # no comment here can be about what follows
    if not ends:
        raise document.place(last).error(
            "this molecule type does not end in the #ifdef branch in which it starts; close the "
            "branch, or write the file with preprocess=True and edit that"
        )
    return ends[0]
