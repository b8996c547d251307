"""``[ atoms ]``, read by column so that each distinct word is parsed only once."""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from ...errors import quoted
from ...model.system import Floats, Ints, Labels, Mask, MoleculeType, Terms
from .atomtypes import AtomType, AtomTypes
from .grammar import INTEGER, NUMBER
from .passages import Rows

T = TypeVar("T")
Words = NDArray[np.object_]

_REQUIRED = ("number", "type", "residue number", "residue name", "name", "charge group")
_RESIDUE_NUMBER = re.compile(r"([+-]?[0-9]{1,10})([^0-9]?)")
# grompp reads these without complaint, and never as their writer meant them.
_MISTYPED = re.compile(r"[+-]?([0-9]*,[0-9]|nan$|inf)|[^\x00-\x7f]", re.IGNORECASE)


class _BadWord(Exception):
    """A word cannot stand in its column; the argument says why."""


@dataclass(frozen=True)
class Atoms:
    """Consecutive atoms of a molecule. An unknown charge or mass is NaN."""

    names: Labels
    types: Labels
    resnames: Labels
    resnumbers: Ints
    icodes: Ints  # code points; 0 for none
    charges: Floats
    masses: Floats
    atomic_numbers: Ints


def read_atoms(rows: Rows, n_before: int, atomtypes: AtomTypes) -> Atoms:
    """Read rows of ``[ atoms ]`` that follow `n_before` atoms of their molecule."""
    numbers, *words = _columns(rows, len(_REQUIRED) + 2)
    _check_numbering(rows, numbers, n_before)
    types, residues, resnames, names, groups, charges, masses = (
        Labels.of(column.tolist()) for column in words
    )

    def atom_type(name: str) -> AtomType:
        if (found := atomtypes.get(name)) is None:
            raise _BadWord(
                f"the atom type {quoted(name)} is not defined; "
                "check its spelling, and that the file with its [ atomtypes ] row is included"
            )
        return found

    by_type = np.array(_parsed(rows, types, atom_type))[types.codes]
    residue = np.array(_parsed(rows, residues, _residue_number), dtype=np.int32)[residues.codes]
    _check_charge_groups(rows, groups)
    charge, charge_is_whole = _reals(rows, charges, "charge")
    mass = np.where(charge_is_whole, _reals(rows, masses, "mass")[0], np.nan)
    return Atoms(
        names=names,
        types=types,
        resnames=resnames,
        resnumbers=residue[:, 0],
        icodes=residue[:, 1],
        charges=np.where(np.isnan(charge), by_type[:, 1], charge),
        masses=np.where(np.isnan(mass), by_type[:, 0], mass),
        atomic_numbers=by_type[:, 2].clip(-1, 2**15).astype(np.int32),
    )


def _columns(rows: Rows, n_columns: int) -> list[Words]:
    """Return the first columns, with "" where a row has ended."""
    # No row holds a ";" any more, so it can mark their ends.
    words = np.array((" ; ".join(rows.lines) + " ;").split(), dtype=object)
    ends = np.flatnonzero(words == ";")
    starts = np.concatenate([[0], ends[:-1] + 1])
    words[ends] = ""
    if (short := ends - starts < len(_REQUIRED)).any():
        cause = f"the atom has too few columns; give its {', '.join(_REQUIRED)}"
        raise rows.error(int(short.argmax()), cause)
    return [words[np.minimum(starts + column, ends)] for column in range(n_columns)]


def _check_numbering(rows: Rows, numbers: Words, n_before: int) -> None:
    expected = range(n_before + 1, n_before + len(numbers) + 1)
    if numbers.tolist() == list(map(str, expected)):
        return
    for row, (word, number) in enumerate(zip(numbers, expected, strict=True)):
        if not INTEGER.fullmatch(word) or int(word) != number:
            cause = f"atom {number} is due; number the atoms of each molecule type 1, 2, 3, ..."
            raise rows.error(row, cause)


def _first_row(column: Labels, code: int) -> int:
    return int((column.codes == code).argmax())


def _parsed(rows: Rows, column: Labels, parse: Callable[[str], T]) -> list[T]:
    """Parse each distinct word of a column."""
    values = []
    try:
        for word in column.words:
            values.append(parse(word))
    except _BadWord as error:
        raise rows.error(_first_row(column, len(values)), str(error)) from None
    return values


def _residue_number(word: str) -> tuple[int, int]:
    found = _RESIDUE_NUMBER.fullmatch(word.removesuffix(".0"))
    if found is None or abs(int(found[1])) >= 2**31:
        raise _BadWord(
            f"{quoted(word)} is no residue number; "
            "give a whole number, with at most one character after it as insertion code"
        )
    return int(found[1]), ord(found[2] or "\0")


def _check_charge_groups(rows: Rows, groups: Labels) -> None:
    """The groups are not used, but a bad one shows that a column is missing or one too many."""
    if "".join(groups.words).isdecimal():
        return

    def is_whole(word: str) -> bool:
        if not INTEGER.match(word):
            raise _BadWord(f"{quoted(word)} is no charge group; give {', '.join(_REQUIRED)}")
        return INTEGER.fullmatch(word) is not None

    whole = _parsed(rows, groups, is_whole)
    if not all(whole):
        rows.warn(
            _first_row(groups, whole.index(False)),
            "the charge group is no whole number; check whether a column is missing",
        )


def _reals(rows: Rows, column: Labels, what: str) -> tuple[Floats, Mask]:
    """Return a column's numbers, NaN where it has none, and whether each took its whole word.

    grompp reads the start of a word, and nothing after a word that is more than a number.
    """

    def read(word: str) -> tuple[float, bool]:
        found = NUMBER.match(word)
        value = float(found[0]) if found else math.nan
        whole = not word or (found is not None and found.end() == len(word))
        if math.isinf(value) or (not whole and _MISTYPED.match(word)):
            raise _BadWord(f"{quoted(word)} is no {what}; write a number such as -0.25")
        return value, whole

    values, whole = zip(*_parsed(rows, column, read), strict=True)
    if not all(whole):
        code = whole.index(False)
        taken = f"the {what} of the atom type" if math.isnan(values[code]) else values[code]
        rows.warn(
            _first_row(column, code),
            f"the {what} {quoted(column.words[code])} is no number, so like grompp we take "
            f"{taken} and ignore the rest of the line; correct it, or define it if it is a macro",
        )
    return np.array(values)[column.codes], np.array(whole)[column.codes]


def molecule_type(name: str, parts: list[Atoms]) -> MoleculeType:
    """Join the atoms of a molecule. A residue starts where the name, number or code changes."""

    def joined(field: str) -> NDArray[Any]:
        return np.concatenate([getattr(part, field) for part in parts])

    resnames = Labels.join(part.resnames for part in parts)
    resnumbers, icodes = joined("resnumbers"), joined("icodes")
    keys = np.stack([resnames.codes, resnumbers, icodes])
    is_first = np.concatenate([[True], (keys[:, 1:] != keys[:, :-1]).any(axis=0)])
    firsts = np.flatnonzero(is_first)
    points, icode_codes = np.unique(icodes[firsts], return_inverse=True)
    return MoleculeType(
        name=name,
        names=Labels.join(part.names for part in parts),
        types=Labels.join(part.types for part in parts),
        resindices=np.cumsum(is_first, dtype=np.int32) - 1,
        resnames=resnames.take(firsts),
        resnumbers=resnumbers[firsts],
        icodes=Labels(icode_codes, tuple(chr(point) if point else "" for point in points)),
        terms=Terms(),
        masses=joined("masses"),
        charges=joined("charges"),
        atomic_numbers=joined("atomic_numbers"),
    )
