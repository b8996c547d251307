"""Recognise coarse-grained residues, among those without hydrogens, by their names."""

from __future__ import annotations

import re
from collections.abc import Sequence

from .names import Name, words

#: Few coarse-grained residues are larger.
MOST_BEADS = 20

_BEAD_NAME = re.compile(
    r"""
      BB\d? | BAS | SC\d | SC[NP]           # Martini proteins and nucleic acids
    | GL\d+ | ROH | AM[12] | D\d[A-D]       # Martini lipids
    | R\d | SX\d                            # Martini rings and sugars
    | GO[2-6] | GNAC                        # SIRAH sugars
    | W[FPMN]                               # Martini water
    | G[NCO] | BGL | W[NP]\d | LN\d         # SIRAH proteins, lipids and water
    """,
    re.VERBOSE,
)
# Martini's water, Amber's big ion and SIRAH's ions
_LONE_BEADS = words("W SW TW IB NAW CLW KW MGX CAX ZNX")
_WATER_BEAD = re.compile(r"W[FPMN]\d?|L[NP]\d")
_SMALL_MOLECULE = 4


def are_beads(names: Sequence[Name]) -> bool:
    texts = {name.text for name in names}
    if len(names) == 1 and names[0].stem in _LONE_BEADS:
        return True
    if {"C1X", "C5X"} <= texts and "C4X" not in texts:  # SIRAH nucleotides
        return True
    if len(names) > 1 and all(text.startswith("BC") for text in texts):  # SIRAH lipid tails
        return True
    if "PO4" in texts and not any(text.startswith("O") for text in texts):
        return True
    n_typical = sum(1 for text in texts if _BEAD_NAME.fullmatch(text))
    return n_typical >= (1 if len(names) <= MOST_BEADS else 2)


def is_typical(name: Name) -> bool:
    return bool(_BEAD_NAME.fullmatch(name.text))


def is_solvent_bead(name: Name) -> bool:
    return name.stem in _LONE_BEADS or bool(_WATER_BEAD.fullmatch(name.text))


def has_water_bead(names: Sequence[Name]) -> bool:
    """Whether this may be polarizable water, whose three sites are as close as atoms."""
    return any(name.stem == "W" for name in names)


def are_probably_beads(names: Sequence[Name]) -> bool:
    """Whether the names are a few of N1, N2, ... alone (or of B or SI), as no molecule's are."""
    stems = {name.stem for name in names}
    fewest = 4 if stems == {"N"} else 3  # azide has three
    return stems in ({"N"}, {"B"}, {"SI"}) and fewest <= len(names) <= 8 and _are_numbered(names)


def may_be_beads(names: Sequence[Name]) -> bool:
    """Whether a few names count up as Martini's small molecules do: C1 O2 C3."""
    return 2 <= len(names) <= _SMALL_MOLECULE and _are_numbered(names)


def _are_numbered(names: Sequence[Name]) -> bool:
    numbers = {name.text[len(name.stem) :] for name in names}
    return numbers == {str(number + 1) for number in range(len(names))}
