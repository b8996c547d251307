"""The parts of an atom name, and the symbols that they may spell."""

from __future__ import annotations

import re
from typing import NamedTuple


def words(text: str) -> frozenset[str]:
    return frozenset(text.split())


#: Symbols by their spelling in capitals. Elements too unstable to be simulated are left out.
SYMBOLS = {
    symbol.upper(): symbol
    for symbol in words(
        """H He Li Be B C N O F Ne Na Mg Al Si P S Cl Ar K Ca Sc Ti V Cr Mn Fe Co Ni Cu Zn Ga Ge
        As Se Br Kr Rb Sr Y Zr Nb Mo Tc Ru Rh Pd Ag Cd In Sn Sb Te I Xe Cs Ba La Ce Pr Nd Pm Sm Eu
        Gd Tb Dy Ho Er Tm Yb Lu Hf Ta W Re Os Ir Pt Au Hg Tl Pb Bi Rn Ra Ac Th U Np Pu Am Cm Cf"""
    )
}
#: The elements whose names are usually their letter and a position, as in CA, HG1 or OXT.
ORGANIC = words("H C N O P S F")
#: Symbols that a name spells by chance more often than by intent.
RARE = words("CF CM NP PM PU SC HO HF OS NB ND PR SM SB AC AM RA RN TC TB TM")

_PARTS = re.compile(r"[^A-Za-z]*(([A-Za-z]*).*)", re.DOTALL)


class Name(NamedTuple):
    """An atom or residue name without what precedes its first letter, as the 1 of 1HG2 does."""

    #: All of it, in capitals.
    text: str
    #: The letters that it starts with, in capitals.
    stem: str
    #: Whether it starts with a capital and a small letter, as Cl1 does.
    mixed_case: bool


def parse(name: str) -> Name:
    match = _PARTS.match(name.strip())
    assert match is not None
    text, stem = match.groups()
    return Name(text.upper(), stem.upper(), stem[:1].isupper() and stem[1:2].islower())
