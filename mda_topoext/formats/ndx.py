"""GROMACS's index files: named lists of atom numbers."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import count

import numpy as np

from ..errors import FormatError, LossWarning, located, quoted, warn
from ..files.reading import refuse_empty
from ..files.sources import Source, name_of
from ..files.text import read_text
from ..model.system import Ints

_COMMENT = re.compile(r";.*")
_REMARK = re.compile(r"^[ \t]*#.*", re.MULTILINE)
# A name may hold brackets itself. GROMACS ignores what follows it, even atom numbers.
_HEADING = re.compile(r"\[((?:[^][]|\[[^][]*\])*)\](?!\s*[0-9])[^[]*")
_WORD = re.compile(r"\S+")
_NUMBER = re.compile(r"\+?0*([0-9]{1,18})")
_PLAIN = b"0123456789 \t\n"


def read_index(source: Source, n_atoms: int) -> dict[str, Ints]:
    """Return each group's indices from 0, in the file's order, for a system of `n_atoms`.

    The first group of a name keeps it. A later one with other atoms becomes ``name_2``, and so on.
    """
    filename, text = name_of(source), read_text(source)
    refuse_empty(text, filename)
    if "#" in text:
        text = _REMARK.sub("", text)
    sections = list(_sections(_COMMENT.sub("", text), filename))
    in_file = {name for name, _, _ in sections}
    groups: dict[str, Ints] = {}
    seen: set[tuple[str, bytes]] = set()
    suffixes: defaultdict[str, Iterator[int]] = defaultdict(lambda: count(2))
    renamed = []
    for name, line, body in sections:
        indices = _indices(body, n_atoms, filename, line, name)
        if (name, indices.tobytes()) in seen:
            continue
        seen.add((name, indices.tobytes()))
        key = name
        if name in groups:
            while key in in_file:
                key = f"{name}_{next(suffixes[name])}"
            renamed.append(f"{quoted(name)} of line {line} as {quoted(key)}")
        groups[key] = indices
    if renamed:
        cause = f"groups with different atoms share a name; reading {', '.join(renamed[:5])}"
        more = f", and {len(renamed) - 5} more" if len(renamed) > 5 else ""
        warn(LossWarning, located(filename, None, cause + more))
    return groups


def _sections(text: str, filename: str) -> Iterator[tuple[str, int, str]]:
    """Yield each group's name, the line of its heading, and the text from the end of that line."""
    start = text.find("[")
    stray = _WORD.search(text, 0, len(text) if start < 0 else start)
    if stray or start < 0:
        what = f"{quoted(stray[0])} stands before any group" if stray else "it holds no group"
        cause = f"{what}; an index file starts with a heading such as [ System ]"
        place = text.count("\n", 0, stray.start()) + 1 if stray else None
        raise FormatError(located(filename, place, cause))
    line = text.count("\n", 0, start) + 1
    while start >= 0:
        end = text.find("\n", start)
        end = len(text) if end < 0 else end
        heading = _HEADING.fullmatch(text, start, end)
        if not (heading and heading[1].strip()):
            cause = "is no heading such as [ System ], which stands on a line of its own"
            raise FormatError(located(filename, line, f"{quoted(text[start:end])} {cause}"))
        start = text.find("[", end)
        body = text[end : len(text) if start < 0 else start]
        yield heading[1].strip(), line, body
        line += body.count("\n")


def _indices(body: str, n_atoms: int, filename: str, line: int, group: str) -> Ints:
    if not body or body.isspace():
        return np.empty(0, dtype=np.intp)
    data = body.encode()
    if not data.translate(None, _PLAIN):
        numbers = np.fromstring(data, dtype=np.int64, sep=" ")  # too long a one is the largest
        if numbers.min() >= 1 and numbers.max() <= n_atoms:
            return numbers - 1
    # Word by word, to find the fault, or to read the rare file with signs or unusual blanks.
    indices = []
    for word in _WORD.finditer(body):
        number = _NUMBER.fullmatch(word[0])
        if not (number and 1 <= int(number[1]) <= n_atoms):
            place = line + body.count("\n", 0, word.start())
            cause = f"in the group {quoted(group)}, {_fault(word[0], n_atoms)}"
            raise FormatError(located(filename, place, cause))
        indices.append(int(number[1]) - 1)
    return np.array(indices, dtype=np.intp)


def _fault(word: str, n_atoms: int) -> str:
    if re.fullmatch(r"-[0-9]+|\+?0+", word):
        return f"{quoted(word)} is below 1; an index file counts atoms from 1"
    if re.fullmatch(r"\+?[0-9]+", word):
        return (
            f"there is no atom {word[:20]}: the system has {n_atoms} atoms; "
            "check that the index file belongs to it"
        )
    return (
        f"{quoted(word)} is not a whole number; a group lists atom numbers separated by spaces, "
        "and a comment starts with ;"
    )
