"""Recognise virtual sites, lone pairs and Drude particles among the names of a residue."""

from __future__ import annotations

import re
from collections.abc import Sequence

from .ions import ION_NAMES, WATERS
from .names import ORGANIC, RARE, Name

_DUMMY = re.compile(r"DUM.*|DU\d*|VS\d*|VIR.*")
_AMONG_ATOMS = re.compile(rf"[EL]P.*|MW\d?|{_DUMMY.pattern}")
_IN_WATER = re.compile(r"O[MD]|M\d?|L\d|[DS]W|XP?\d?|Y\d")
# pdb2gmx -vsite adds a pair of dummy masses to each CH3 and NH3 group: MCB1, MNZ2, MN1.
_DUMMY_MASS = re.compile(r"M([CN].?)[12]")
_LARGEST_WATER = 7


def sites_among_beads(names: Sequence[Name]) -> set[Name]:
    # Go models of Martini proteins put a site called CA on each backbone bead.
    is_protein = any(name.text == "BB" for name in names)
    return {
        name for name in names if _DUMMY.fullmatch(name.text) or (is_protein and name.text == "CA")
    }


def sites_among_atoms(names: Sequence[Name]) -> set[Name]:
    sites = {name for name in names if _AMONG_ATOMS.fullmatch(name.text)}
    if _is_water(names):
        sites.update(name for name in names if _IN_WATER.fullmatch(name.text))
    return sites | _dummy_masses(names) | _drude_particles(names)


def _is_water(names: Sequence[Name]) -> bool:
    if len(names) > _LARGEST_WATER:
        return False
    letters = sorted(name.text[:1] for name in names if not _IN_WATER.fullmatch(name.text))
    return [letter for letter in letters if letter in ORGANIC] == ["H", "H", "O"]


def extras_of_water(names: Sequence[Name], resname: Name) -> set[Name]:
    """Find what a water by name has besides its three atoms."""
    if resname.stem not in WATERS:
        return set()
    atoms = [name for name in names if name.text in ("OW", "OH2") or name.text.startswith("H")]
    return extras_beside(atoms, names)


def extras_beside(atoms: Sequence[Name], names: Sequence[Name]) -> set[Name]:
    """If `atoms` make a water, return the other `names`, unless they are common ions."""
    if len(names) > _LARGEST_WATER or sorted(name.text[:1] for name in atoms) != ["H", "H", "O"]:
        return set()
    others = (name for name in names if name not in atoms)
    return {name for name in others if name.stem not in ION_NAMES or name.stem in RARE}


def _dummy_masses(names: Sequence[Name]) -> set[Name]:
    candidates = {name: match[1] for name in names if (match := _DUMMY_MASS.fullmatch(name.text))}
    if not candidates or not any(name.text.startswith("H") for name in names):
        return set()
    # MN1 and MN2 are dummies beside an atom N, and manganese elsewhere.
    starts = {name.text[:2] for name in names}
    texts = {name.text for name in candidates}
    return {
        name
        for name, parent in candidates.items()
        if parent in starts and {f"M{parent}1", f"M{parent}2"} <= texts
    }


def _drude_particles(names: Sequence[Name]) -> set[Name]:
    """Find D before the name of a heavy atom, also where a file has cut the whole short."""
    candidates = [name for name in names if name.text.startswith("D")]
    if not candidates:
        return set()
    parents = [name.text for name in names if not name.text.startswith(("D", "LP"))]
    if len(parents) > 1:  # else it may be helium
        parents = [parent for parent in parents if not parent.startswith("H")]
    expected = {f"D{parent}"[:width] for parent in parents for width in (4, 5, None)}
    found = {name for name in candidates if name.text in expected}
    # A deuterium such as DO2' fits too, but then most heavy atoms have no such partner.
    return found if 2 * len(found) >= max(len(parents) - 1, len(candidates)) else set()
