"""Judge the atoms of a residue of several atoms, each in the light of the others."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from functools import cached_property

from .ions import is_amino_acid
from .names import ORGANIC, RARE, SYMBOLS, Name, words
from .verdict import VIRTUAL_SITE, Verdict

NO_FIT = Verdict(doubt="no element fits the name")

# Two letters that are more often an element than an organic atom and its position.
_USUALLY_ELEMENTS = words("CL SE SI FE CU NI PT SN")
# Two letters that are read as an element even if more letters follow, as in CLA or BRAB.
_TAKE_LETTERS = words("CL BR SE SI FE ZN MG MO CU RU")
# Letters that name a model's sites more often than a metal.
_PLACEHOLDERS = words("U V W Y")
# Californium, curium and promethium, which the carbon of a CF3 or a methyl group would become.
_NEVER_IN_MOLECULES = words("CF CM PM")
_CHARMM_IONS = {"SOD": "Na", "POT": "K"}
_PLAIN = {letter: Verdict(letter) for letter in ORGANIC}
# As many nitrogens as surround a metal in a corrin or an ammine.
_CHELATING_NITROGENS = 4


class Molecule:
    """The names of a residue, without its virtual sites."""

    def __init__(self, names: Sequence[Name], resname: Name) -> None:
        self._names = names
        self._resname = resname
        self._texts = {name.text for name in names}
        self._stems = Counter(name.stem for name in names)
        self._initials = Counter(name.stem[:1] for name in names)

    def has_backbone(self) -> bool:
        return {"N", "CA", "C"} <= self._texts

    def judge(self, name: Name) -> Verdict:
        letter, pair = name.stem[:1], name.stem[:2]
        if pair[1:] in ORGANIC and letter in self._prefixes:
            return _PLAIN[pair[1]]
        if letter not in ORGANIC:
            return self._judge_inorganic(name)
        if name.stem in _CHARMM_IONS:
            return Verdict(_CHARMM_IONS[name.stem]).unless(letter)
        if len(pair) == 2 and pair in SYMBOLS and (pair == name.stem or pair in _TAKE_LETTERS):
            return self._judge_ambiguous(name)
        return _PLAIN[letter]

    def _judge_inorganic(self, name: Name) -> Verdict:
        stem, letter, pair = name.stem, name.stem[:1], name.stem[:2]
        if letter == "V" and self._initials["C"] and self._initials["O"] < 3:  # no vanadate
            return VIRTUAL_SITE.unless("V")
        if stem in _PLACEHOLDERS and not self._initials["O"]:
            return Verdict(stem).unless("a bead or a virtual site")
        if stem in SYMBOLS or pair in _TAKE_LETTERS:
            return Verdict(SYMBOLS[pair])
        if letter == "D" and len(self._names) > 2:  # deuterium
            return _PLAIN["H"]
        if stem in ("ME", "MET"):  # a methyl group as one atom
            return _PLAIN["C"]
        if letter == "I":
            return Verdict(letter)
        for symbol in (letter, pair, pair[1:] if pair[1:] in ORGANIC else ""):
            if symbol in SYMBOLS:
                return Verdict(SYMBOLS[symbol]).unless("another element")
        return NO_FIT

    def _judge_ambiguous(self, name: Name) -> Verdict:
        """Choose between an element such as Ca and an organic atom with a position, as in CA."""
        pair = name.stem[:2]
        organic, element = _PLAIN[pair[0]], Verdict(SYMBOLS[pair])
        if pair in _NEVER_IN_MOLECULES:
            return organic
        if name.mixed_case and (self._case_marks_symbols or pair == "CL"):
            return element
        if pair in _USUALLY_ELEMENTS:
            if pair == "SE" or not self._is_position(pair):
                return element
            if self._confirms_position(name):
                return organic.unless(element.element)
            return element.unless(organic.element)
        if self._suggests_metal(name):
            return element.unless(organic.element)
        return organic.unless(element.element) if self._stands_out(name) else organic

    def _is_position(self, pair: str) -> bool:
        """Whether other atoms carry the second letter too, or the one before it: HL, CK for CL."""
        letter, position = pair[0], pair[1]
        others = {other + position for other in "HCNO"} - {pair}
        return any(stem in self._stems for stem in (*others, letter + chr(ord(position) - 1)))

    def _confirms_position(self, name: Name) -> bool:
        if name.stem.startswith("CL"):  # Chlorine has no hydrogens.
            return "HL" in self._stems or "CK" in self._stems
        if name.stem.startswith("FE"):  # FE1 is the fluorine on CE1.
            return name.text != "FE" and f"C{name.text[1:]}" in self._texts
        return True

    def _suggests_metal(self, name: Name) -> bool:
        pair = name.stem
        if is_amino_acid(self._resname):
            return False
        if name.text == "NA" and self._is_whole_system:
            return "NB" not in self._stems  # which a heme would have
        if pair == "CO" and self._initials["N"] >= _CHELATING_NITROGENS:
            return "CN" not in self._stems or "CP" not in self._stems
        if name.text == "HG" and self._stems[pair] == 1:  # As hydrogen it would sit on CG or OG.
            return not self._has_gamma_atom
        if pair[0] == "C" and self._initials["C"] == 1 and self._initials["O"] > 4:
            return True  # a hydrated ion, since a carbon has four bonds
        if pair[0] == "H" or self._is_position(pair):
            return False
        if pair in ("PB", "PD"):  # As phosphorus it would have oxygens.
            return self._initials["O"] < 2
        if pair == "OS" and "S" in self._stems:  # a sulfate
            return False
        own_and_chlorines = sum(self._stems[stem] for stem in {pair, "CL"} if stem[0] == "C")
        if self._initials["C"] > own_and_chlorines:
            return False
        if pair in RARE:
            return pair in self._resname.text
        return pair in self._resname.text or not self._initials["H"]

    def _stands_out(self, name: Name) -> bool:
        """Whether this is the one name of two letters in a ligand of C1, C2, N1 and the like."""
        return (
            name.stem[0] != "H"
            and name.stem != "CA"
            and self._lettered == 1
            and self._initials["C"] > 4
        )

    @cached_property
    def _lettered(self) -> int:
        """The number of heavy organic atoms whose position is a letter."""
        return sum(
            count
            for stem, count in self._stems.items()
            if len(stem) > 1 and stem[0] in "CNOPS" and stem != "CL"
        )

    @cached_property
    def _is_whole_system(self) -> bool:
        """Whether this is all of a file without residues: it holds water, or bare symbols."""
        return "OW" in self._texts or self._texts <= SYMBOLS.keys()

    @cached_property
    def _has_gamma_atom(self) -> bool:
        return any(stem[1:2] == "G" and stem[0] in "CNOSP" for stem in self._stems)

    @cached_property
    def _case_marks_symbols(self) -> bool:
        """Whether small letters occur in symbols only; beside Cb or Ha, Ca is a carbon."""
        return all(name.stem[:2] in SYMBOLS for name in self._names if name.mixed_case)

    @cached_property
    def _prefixes(self) -> set[str]:
        """Letters that mark a part of a cofactor, as A and N do in GROMOS's AC5* and NC5*."""
        before_carbon = Counter(name.stem[0] for name in self._names if name.stem[1:2] == "C")
        if len(self._initials) == 1 and all(stem[1:2] in ORGANIC for stem in self._stems):
            return set(before_carbon) - {"H", "C", "O"}
        # Beside a carbon C1, FC1 is its fluorine.
        excluded = {"H", "C", "O", "D"} | (ORGANIC if self._initials["C"] else set())
        return {letter for letter, count in before_carbon.items() if count > 1} - excluded
