"""Judge an atom that is a residue by itself: an ion, a noble gas, or what is left of a molecule."""

from __future__ import annotations

from .names import ORGANIC, SYMBOLS, Name, words
from .verdict import BEAD, Verdict

ION_NAMES = SYMBOLS | {
    "LIT": "Li",
    "SOD": "Na",
    "POT": "K",
    "RUB": "Rb",
    "CES": "Cs",
    "MAG": "Mg",
    "CAL": "Ca",
    "BAR": "Ba",
    "CAD": "Cd",
    "FLU": "F",
    "CLA": "Cl",
    "BRO": "Br",
    "IOD": "I",
    # The sodium and chloride of Amber's older force fields
    "IP": "Na",
    "IM": "Cl",
    "CIP": "Na",
    "CIM": "Cl",
}
_AMINO_ACIDS = words(
    """ALA ARG ASN ASP CYS GLN GLU GLY HIS ILE LEU LYS MET PHE PRO SER THR TRP TYR VAL
    ASH CYM CYX GLH HID HIE HIP HSD HSE HSP LYN MSE ACE NME"""
)
WATERS = words("HOH WAT SOL TIP T SPC SPCE OPC DOD SWM")
_COMMON_IONS = words("NA CL CU NI FE SE SI PT")


def judge_lone_atom(name: Name, resname: Name) -> Verdict:
    letter, ion = name.stem[:1], ION_NAMES.get(name.stem)
    # Not PRO in PRO, which is Martini's propanol, nor the selenium of MSE.
    if (
        letter in ORGANIC
        and name.stem not in (resname.stem, "SE")
        and _is_molecule(resname, letter)
    ):
        return Verdict(letter)
    residue_ion = ION_NAMES.get(resname.stem)
    if ion is None:
        return _judge_other_name(name, residue_ion)
    if ion == residue_ion or resname.text.startswith(name.stem) or resname.stem in ("ION", "IONS"):
        return Verdict(ion)
    if name.stem in ORGANIC and letter in "CNPS" and resname.text:
        return Verdict(ion).unless("a bead")
    if letter not in ORGANIC or len(name.stem) != 2 or name.stem in _COMMON_IONS:
        return Verdict(ion).unless(residue_ion) if residue_ion else Verdict(ion)
    if name.mixed_case or not resname.text:
        return Verdict(ion) if name.mixed_case else Verdict(ion).unless(letter)
    return Verdict(letter).unless(ion)


def _is_molecule(resname: Name, letter: str) -> bool:
    return is_amino_acid(resname) or (letter == "O" and resname.stem in WATERS)


def is_amino_acid(resname: Name) -> bool:
    # With a letter for a terminus or a protonation state: NALA, LYSH.
    return resname.text[:3] in _AMINO_ACIDS or resname.text[1:] in _AMINO_ACIDS


def _judge_other_name(name: Name, residue_ion: str | None) -> Verdict:
    letter = name.stem[:1]
    if name.stem in ("OW", "OH"):
        return Verdict("O")
    if residue_ion and len(residue_ion) == 2 and name.stem.startswith(residue_ion.upper()):
        return Verdict(residue_ion)
    if residue_ion and len(residue_ion) == 2:
        return Verdict(residue_ion).unless("another element, since the atom's name differs")
    if letter in ORGANIC and len(name.stem) <= 2:
        return Verdict(letter).unless("a bead")
    return BEAD._replace(doubt="no element fits the name, so it is taken as a bead")
