"""The box of a frame: the last line in GRO, and the CRYST1 record in PDB and PQR."""

from __future__ import annotations

import re
from itertools import pairwise

import numpy as np

from ...errors import FormatError, located, quoted
from ...model.system import Floats
from .content import SEEMS_CUT, Place
from .numbers import NUMBER, count_decimals
from .text import Text

# Lengths from 1000 nm on fill their ten columns, and only their five decimals tell them apart.
_BOX_NUMBER = re.compile(
    rf"\s*(-?[0-9]+\.[0-9]{{5}}(?=[0-9]+\.)|{NUMBER}(?=[\s;#-]|nm|$))", re.ASCII
)
#: The place in the box line of each entry of the three vectors.
_BOX_ORDER = [[0, 3, 4], [5, 1, 6], [7, 8, 2]]
_USUAL_DECIMALS, _FEWEST_PROGRAM_DECIMALS = 5, 3
_CELL_COLUMNS = (6, 15, 24, 33, 40, 47, 54)
_PLACEHOLDER_CELL = (1, 1, 1, 90, 90, 90)


def read_cell(text: Text, place: Place) -> tuple[Floats | None, list[str]]:
    """Return the lengths and angles of a frame's CRYST1 record, and what to warn of."""
    if place.box is None:
        return None, []
    line, number = place.box
    in_columns = [line[a:b].strip() for a, b in pairwise(_CELL_COLUMNS)]
    in_words = line[6:].split()[:6]
    # Words come first: in a record that is spaced otherwise, the columns can cut a number in two.
    for fields in (in_words, in_columns):
        if len(fields) == 6 and all(re.fullmatch(NUMBER, field) for field in fields):
            cell = np.array(list(map(float, fields)))
            if not np.allclose(cell, _PLACEHOLDER_CELL):
                return cell, []
            cause = "a CRYST1 record of 1 A^3 is a placeholder, so the frame has no box"
            break
    else:
        cause = f"{quoted(line)} is not three lengths and three angles, so the frame has no box"
    return None, [located(text.name, number, cause)]


def read_gro_box(text: Text, place: Place) -> tuple[Floats | None, list[str]]:
    """Return three lengths and three angles, or three vectors; and what to warn of."""
    assert place.box
    line, number = place.box
    values = list(map(float, _fields(line)))
    if len(values) < 3 and re.match(r"\s*[-+.0-9*]", line):
        cause = f"{quoted(line.strip())} is no box, which has three or nine numbers"
        raise FormatError(located(text.name, number, cause))
    if place.is_box_cut:
        cause = f"the frame has no box, since the file ends inside that line, {SEEMS_CUT}"
        return None, [located(text.name, number, cause)]
    if not any(values):
        cause = "the box is empty" if values else "the box line is missing"
        return None, [located(text.name, number, f"{cause}, so the frame has no box")]
    if len(values) == 9:
        return np.array(values)[_BOX_ORDER], []
    cause = f"the box has {len(values)} numbers, not three or nine; it is taken as rectangular"
    remarks = [] if len(values) == 3 else [located(text.name, number, cause)]
    return np.array([*values[:3], 90, 90, 90]), remarks


def is_gro_box_cut(line: str, previous: str) -> bool:
    """Judge a box line that has no line break, by its own numbers and the previous frame's line."""
    fields = _fields(line)
    if len(fields) < 3:
        return False
    if len(fields) < len(_fields(previous)):
        return True
    *others, last = fields
    decimals = count_decimals(others[0])
    # Typed numbers, as in "2.25 2.25 3", may differ in length. Those of a program do not.
    is_by_program = all(count_decimals(each) == decimals for each in others) and (
        decimals == _USUAL_DECIMALS or (line[0] == " " and decimals >= _FEWEST_PROGRAM_DECIMALS)
    )
    fills_its_columns = line[0] == " " and len(last) >= len(others[-1])
    return is_by_program and count_decimals(last) < decimals and not fills_its_columns


def _fields(line: str) -> list[str]:
    """Return the first nine numbers at most, each with the blanks before it."""
    fields: list[str] = []
    position = 0
    while len(fields) < 9 and (found := _BOX_NUMBER.match(line, position)):
        fields.append(found[0])
        position = found.end()
    return fields
