"""The sections of a topology, and the rules for lines that all of them share."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from ..interactions import FUNCTIONS, Function
from .macros import check_line_lengths
from .passages import Passage, Place

#: Sections of the force field, which must come before the first molecule type.
PARAMETER_SECTIONS = (
    "defaults",
    "atomtypes",
    "bondtypes",
    "constrainttypes",
    "pairtypes",
    "angletypes",
    "dihedraltypes",
    "nonbond_params",
    "implicit_genborn_params",
    "implicit_surface_params",
    "cmaptypes",
)
SYSTEM_SECTIONS = ("system", "molecules", "intermolecular_interactions")

#: Section -> function number -> function.
INTERACTIONS: dict[str, dict[int, Function]] = {}
for _function in FUNCTIONS:
    for _number in _function.numbers:
        INTERACTIONS.setdefault(_function.directive, {})[_number] = _function

MOLECULE_SECTIONS = ("atoms", "exclusions", *INTERACTIONS)
SECTIONS = (*PARAMETER_SECTIONS, "moleculetype", *MOLECULE_SECTIONS, *SYSTEM_SECTIONS)

#: A number as C's scanf reads one, without its hexadecimal and non-finite forms.
NUMBER = re.compile(r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")
INTEGER = re.compile(r"[+-]?[0-9]{1,18}")
#: A comment in another language's style. After a row's last number grompp never gets to it.
STRAY_COMMENT = re.compile(r"(?:[#!]|//).*")

_BREAK = r"\\[^\S\n]*\n"
_CONTINUED = re.compile(rf"{_BREAK}(?:[^\n]*{_BREAK})*[^\n]*")


def section_key(name: str) -> str:
    return name.lower().replace("_", "").replace("-", "")


SECTION_BY_KEY = {section_key(name): name for name in SECTIONS}
SECTION_BY_KEY |= {f"dummies{size}": f"virtual_sites{size}" for size in "1234n"}


@dataclass(frozen=True)
class Heading:
    """A line such as ``[ atoms ]``."""

    name: str
    place: Place


def section_name(after_bracket: str) -> str:
    """Return the name in a heading: the usual spelling if GROMACS knows it, else as written."""
    written = after_bracket.partition(";")[0].partition("]")[0].strip()
    return SECTION_BY_KEY.get(section_key(written), written)


def leading_numbers(words: Iterable[str]) -> list[float]:
    """Read parameters as grompp does: of ``500*1.0`` it takes the 500, and stops there."""
    numbers = []
    for word in words:
        if found := NUMBER.match(word):
            numbers.append(float(found[0]))
        if not found or found.end() < len(word):
            break
    return numbers


def n_listed_atoms(section: str) -> int:
    """Return how many atoms come before the function number in a section of interactions."""
    return 1 if section in ("settles", "virtual_sitesn") else INTERACTIONS[section][1].n_atoms


def atomtype_layout(words: Sequence[str]) -> tuple[bool, bool]:
    """Tell whether a row of ``[ atomtypes ]`` has a bonded type, and an atomic number.

    The particle type, a single letter, shows how many of the two there are.
    """

    def is_letter(column: int) -> bool:
        return column < len(words) and len(words[column]) == 1 and words[column].isalpha()

    if is_letter(5):
        return True, True
    if is_letter(3) or len(words) < 2:
        return False, False
    has_number = INTEGER.fullmatch(words[1]) is not None
    return not has_number, has_number


def is_continued(line: str) -> bool:
    """Tell whether the next line belongs to this one. In grompp that holds for comments too."""
    return line.rstrip().endswith("\\")


def join_continued(text: str) -> str:
    """Join continued lines. Blank lines after each keep the later ones in their places."""
    return _CONTINUED.sub(_joined, text)


def split_sections(passages: Iterable[Passage]) -> Iterator[Heading | Passage]:
    """Yield the headings in preprocessed text, and the passages between them."""
    for passage in _with_whole_lines(passages):
        for before, line, place in passage.split_at("["):
            if before.text:
                yield before
            if line != "\n":
                yield Heading(section_name(line), place)


def _with_whole_lines(passages: Iterable[Passage]) -> Iterator[Passage]:
    """Join continued lines, even across directives."""
    unfinished = Passage("", Place(""))
    for passage in passages:
        text, rest = unfinished.text + passage.text, ""
        if "\\" in text:
            goes_on = is_continued(text[text.rfind("\n", 0, -1) + 1 :])
            text = join_continued(text)
            if goes_on:
                before, newline, rest = text.rstrip("\n").rpartition("\n")
                text = before + newline
        passage = Passage(text, passage.place)
        unfinished = Passage(rest, passage.place_at(len(text)) if rest else passage.place)
        check_line_lengths(unfinished)
        yield passage
    yield Passage(unfinished.text + "\n", unfinished.place)


def _joined(continued: re.Match[str]) -> str:
    return re.sub(_BREAK, " ", continued[0]) + "\n" * continued[0].count("\n")
