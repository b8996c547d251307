"""The bonds file: each line is an atom and the atoms bonded to it, numbered by position from 1."""

from __future__ import annotations

import re
from collections.abc import Iterable

import numpy as np

from ..errors import FormatError, located, printable, quoted
from ..files.limits import MAX_ATOMS, size_problem
from ..files.reading import refuse_empty
from ..files.sources import Source, name_of
from ..files.text import read_text
from ..files.writing import write_bytes
from ..model.arrays import changes
from ..model.system import Ints

_COMMENT = re.compile(r"#[^\n]*")
_PLUS_SIGN = re.compile(r"(?<!\S)\+(?=[0-9])")
_OTHER_BLANK = re.compile(r"[^\S\n]")
_ALLOWED = b"0123456789 \t\n"
_NOT_ALLOWED = re.compile(r"[^0-9\s]")
_TOO_LONG = re.compile(rb"[1-9][0-9]{18}")  # would overflow the conversion
_DIGITS_TO_ZERO = bytes.maketrans(b"123456789", b"0" * 9)  # quicker to search than a pattern
_LINE_START = -1
_FROM_ONE = "atom numbering starts at 1"
_HEADER = b"# Each line: an atom, then the atoms bonded to it. Atoms count from 1, by position.\n"


def starts_like_bonds(text: str) -> bool:
    """Tell whether the start of a text file holds nothing but whole numbers and comments."""
    return bool(text) and not _NOT_ALLOWED.search(_PLUS_SIGN.sub("", _COMMENT.sub("", text)))


def read_bonds(source: Source, n_atoms: int | None = None) -> tuple[Ints, int]:
    """Return the bonds as pairs of indices from 0, with repeats, and the number of atoms.

    Without `n_atoms`, the highest number in the file counts as that.
    """
    filename = name_of(source)
    text = read_text(source)
    refuse_empty(text, filename, blank_too=False)  # blank lines say that nothing is bonded
    tokens = _tokens(text, filename)
    is_number = tokens != _LINE_START
    numbers = tokens[is_number]
    leads_line = ~is_number[:-1][is_number[1:]]
    leaders = np.repeat(numbers[leads_line], np.diff(np.flatnonzero(np.r_[leads_line, True])))

    def fault(index: int, cause: str) -> FormatError:
        line = int(np.flatnonzero(is_number)[index]) - index
        return FormatError(located(filename, line, cause))

    limit = MAX_ATOMS if n_atoms is None else n_atoms
    wrong = (numbers < 1) | (numbers > limit) | ((numbers == leaders) & ~leads_line)
    if wrong.any():
        index = int(wrong.argmax())
        raise fault(index, _number_fault(int(numbers[index]), n_atoms))
    if n_atoms is None:
        if not len(numbers):
            raise FormatError(located(filename, None, "the file names no atom; give n_atoms"))
        n_atoms = int(numbers.max())
        if problem := size_problem(n_atoms):
            raise fault(int(numbers.argmax()), problem)
    bonds = np.stack([leaders[~leads_line], numbers[~leads_line]], axis=1).astype(np.int32)
    bonds -= 1
    return bonds, n_atoms


def _tokens(text: str, filename: str) -> Ints:
    """Return the numbers of the text, with _LINE_START before those of each line."""
    if "#" in text:
        text = _COMMENT.sub("", text)
    data = text.encode()
    if data.translate(None, _ALLOWED):
        text = _OTHER_BLANK.sub(" ", _PLUS_SIGN.sub("", text))
        if stray := _NOT_ALLOWED.search(text):
            raise _word_fault(text, stray.start(), filename)
        data = text.encode()
    if b"0" * 19 in data.translate(_DIGITS_TO_ZERO) and (huge := _TOO_LONG.search(data)):
        raise _word_fault(text, huge.start(), filename)
    marker = b" %d " % _LINE_START
    return np.fromstring(marker + data.replace(b"\n", marker), dtype=np.int64, sep=" ")


def _word_fault(text: str, position: int, filename: str) -> FormatError:
    start = max(text.rfind(blank, 0, position) for blank in " \t\n") + 1
    word = text[start : position + 100].split()[0]
    if re.fullmatch(r"[0-9]+", word):
        cause = f"{quoted(word)} is above the limit of {MAX_ATOMS} atoms; is a space missing?"
    elif re.fullmatch(r"-[0-9]+", word):
        cause = f"{quoted(word)} is below 1; {_FROM_ONE}"
    else:
        cause = (
            f"{quoted(word)} is not a whole number; a line holds atom numbers separated by "
            "spaces, and a comment starts with #"
        )
    return FormatError(located(filename, text.count("\n", 0, position) + 1, cause))


def _number_fault(number: int, n_atoms: int | None) -> str:
    if number < 1:
        return f"there is no atom 0: {_FROM_ONE}; if the file counts from 0, add 1 to every number"
    if n_atoms is None and number > MAX_ATOMS:
        return f"atom {number} is above the limit of {MAX_ATOMS} atoms; is a space missing?"
    if n_atoms is not None and number > n_atoms:
        return (
            f"there is no atom {number}: the system has {n_atoms} atoms; "
            "check that the bonds file belongs to it"
        )
    return f"atom {number} is bonded to itself; remove the repeated number"


def write_bonds(target: Source, bonds: Ints, n_atoms: int, remarks: Iterable[str] = ()) -> None:
    """Write distinct, sorted pairs of indices from 0, with one line for each first atom."""
    leads_line = changes(bonds[:, 0])
    ends_line = np.roll(leads_line, -1)
    is_written = np.stack([leads_line, np.ones_like(leads_line)], axis=1)
    separators = np.full(bonds.shape, ord(" "), dtype=np.uint8)
    separators[ends_line, 1] = ord("\n")
    body = _decimal(bonds[is_written] + 1, separators[is_written])
    # The highest number tells a reader how many atoms there are.
    last_atom = b"" if bonds.max(initial=-1) == n_atoms - 1 else b"%d\n" % n_atoms
    comments = "".join(f"# {printable(remark)}\n" for remark in remarks)
    write_bytes(target, [_HEADER, comments.encode(), body, last_atom])


def _decimal(numbers: Ints, separators: Ints) -> bytes:
    """Spell positive numbers, each followed by its separator."""
    width = len(str(numbers.max(initial=1)))
    characters = np.empty((len(numbers), width + 1), dtype=np.uint8)
    for place in range(width):
        leading = numbers // 10 ** (width - 1 - place)
        characters[:, place] = np.where(leading > 0, leading % 10 + ord("0"), 0)
    characters[:, width] = separators
    return characters[characters != 0].tobytes()
