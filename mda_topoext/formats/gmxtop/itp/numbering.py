"""The atom numbers in the rows of a molecule type: finding missing atoms, and removing atoms."""

from __future__ import annotations

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Sequence
from itertools import takewhile

from ....errors import first_of, quoted
from ..grammar import INTEGER, MOLECULE_SECTIONS, SECTIONS, STRAY_COMMENT, n_listed_atoms
from .columns import BadValue
from .document import Document, Edits, Role, Statement
from .layout import laid_out
from .outline import Entry, outline

_MOST_LISTED = 5


def _words(row: Statement) -> list[str]:
    return row.text.partition(";")[0].split()


def _atom_columns(section: str, words: Sequence[str]) -> list[int]:
    count = len(list(takewhile(lambda word: not STRAY_COMMENT.match(word), words)))
    if section == "exclusions":
        return list(range(count))
    if section == "virtual_sitesn":  # function 3 has a weight after each atom
        return [0, *range(2, count, 2 if words[1:2] == ["3"] else 1)]
    if section in MOLECULE_SECTIONS:
        return list(range(min(count, 1 if section == "atoms" else n_listed_atoms(section))))
    return []


def _with_hydrogens(section: str, atoms: list[int]) -> list[int]:
    """A settle lists its oxygen, and means the next two atoms too."""
    return [atom + step for atom in atoms for step in range(3)] if section == "settles" else atoms


def _numbers(section: str, row: Statement) -> list[int]:
    words = _words(row)
    listed = (words[column] for column in _atom_columns(section, words))
    return _with_hydrogens(section, [int(word) for word in listed if INTEGER.fullmatch(word)])


def warn_of_missing_atoms(document: Document) -> None:
    """Warn once for each molecule type whose terms name an atom that no branch has."""
    atoms: defaultdict[int | None, set[int]] = defaultdict(set)
    missing: defaultdict[int | None, dict[int, Entry]] = defaultdict(dict)
    unknown: set[int | None] = {None}
    for entry in outline(document):
        row = entry.statement
        # An included file may bring atoms, and a macro may stand for one.
        if row.role is Role.DIRECTIVE:
            unknown |= entry.owners
        elif row.role is Role.DATA and "atoms" in entry.sections:
            for owner in entry.owners:
                atoms[owner].update(numbers := _numbers("atoms", row))
                unknown.update(() if numbers else [owner])
        elif row.role is Role.DATA:
            named = set.intersection(*(set(_numbers(each, row)) for each in entry.sections))
            for owner in entry.owners - unknown:
                for number in named - atoms[owner]:
                    missing[owner].setdefault(number, entry)
    for owner, entries in missing.items():
        if numbers := [number for number in entries if number not in atoms[owner]]:
            first = entries[numbers[0]]
            document.place(first.statement.lines[0]).warn(
                f"from this row of [ {min(first.sections)} ] on, terms name atoms that are not in "
                f"[ atoms ]: {first_of(map(str, sorted(numbers)), _MOST_LISTED)}. grompp will "
                "refuse them; remove_atoms takes atoms out together with their terms"
            )


def removal(document: Document, molecule: int, numbers: set[int]) -> Edits:
    """Return the edits that take atoms out of the molecule type whose heading is at this line."""
    everything = list(outline(document))
    entries = [entry for entry in everything if molecule in entry.owners]
    rows = [entry for entry in entries if entry.statement.role is Role.DATA]
    present = {
        n for row in rows if "atoms" in row.sections for n in _numbers("atoms", row.statement)
    }
    if absent := sorted(numbers - present):
        raise document.place(molecule).error(
            f"this molecule type has no atom {first_of(map(str, absent), _MOST_LISTED)}; give the "
            "numbers of [ atoms ], which count from 1"
        )
    edits, gaps = Edits(), sorted(numbers)
    for entry in rows:
        row = entry.statement
        try:
            words = _remaining_words(entry, numbers, gaps)
        except BadValue as error:
            raise document.place(row.lines[0]).error(f"{error}. No atom is removed") from None
        if words != _words(row):
            text = "\n".join(document.lines[line] for line in row.lines)
            edits.replace(row, laid_out(words, text, None).split("\n") if words else [])
    if left := _out_of_reach(entries, everything):
        document.place(molecule).warn(
            f"atom numbers may be wrong now in {first_of(left, _MOST_LISTED)}, which remove_atoms "
            "cannot renumber; correct them yourself"
        )
    return edits


def _remaining_words(entry: Entry, removed: set[int], gaps: list[int]) -> list[str]:
    words = _words(entry.statement)
    first, *others = (_renumbered(each, words, removed, gaps) for each in sorted(entry.sections))
    if any(other != first for other in others) or (len(entry.owners) > 1 and first != words):
        raise BadValue(
            "the section or the molecule type of this row depends on an #ifdef; write the file "
            "with preprocess=True and edit that"
        )
    return first


def _renumbered(section: str, words: list[str], removed: set[int], gaps: list[int]) -> list[str]:
    """Return the new words of a row, and none if it goes. `gaps` are the removed atoms in order."""
    atoms = {}
    for column in _atom_columns(section, words):
        if not INTEGER.fullmatch(words[column]):
            raise BadValue(f"{quoted(words[column])} cannot be renumbered; write the atom's number")
        atoms[column] = int(words[column])
    needed = _with_hydrogens(section, list(atoms.values()))
    if lost := [atom for atom in needed if atom in removed]:
        if section == "settles" and len(lost) < len(needed):
            raise BadValue(f"this settle needs atom {lost[0]}; remove all its atoms, or this row")
        if section.startswith("virtual_sites") and needed[0] not in removed:
            cause = f"the virtual site {needed[0]} is built from atom {lost[0]}"
            raise BadValue(f"{cause}; remove the site too, or change this row first")
        # A row of exclusions is a pair of its first atom with each other one.
        if section != "exclusions" or needed[0] in removed or len(needed) - len(lost) < 2:
            return []
    new = list(words)
    for column, atom in atoms.items():
        if shift := bisect_left(gaps, atom):
            new[column] = str(atom - shift)
    return [word for column, word in enumerate(new) if atoms.get(column) not in removed]


def _out_of_reach(entries: list[Entry], everything: list[Entry]) -> list[str]:
    """Name the places that may hold numbers of the molecule's atoms, and that stay as they are."""
    left = {}
    for entry in entries:
        if entry.statement.role is Role.DIRECTIVE:
            left[entry.statement.text.strip()] = True
        elif entry.sections.isdisjoint(SECTIONS):
            left[f"[ {min(entry.sections)} ]"] = True
    if any("intermolecular_interactions" in entry.sections for entry in everything):
        left["[ intermolecular_interactions ]"] = True
    return list(left)
