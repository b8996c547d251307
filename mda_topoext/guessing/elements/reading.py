"""A residue judged by itself: first by its names, then by its bonds where those are known."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto

from . import beads
from .bonding import Site
from .ions import WATERS, is_amino_acid, judge_lone_atom
from .molecules import NO_FIT, Molecule
from .names import ORGANIC, RARE, Name, words
from .sites import extras_beside, extras_of_water, sites_among_atoms, sites_among_beads
from .verdict import BEAD, Verdict

_HALOGENS = words("Cl Br")
#: A bead with a dipole is three sites, as close together as atoms are.
_LARGEST_DIPOLE = 3
_SHARE_TIGHT_IN_ATOMS = 0.8
_SHARE_PACKED_IN_ATOMS = 0.35


class Scale(Enum):
    #: With hydrogens, a protein's backbone, or bonds as short as only atoms have.
    ATOMS = auto()
    #: Large, but without hydrogens: a united-atom lipid or a crystal's ligand.
    HEAVY_ATOMS = auto()
    BEADS = auto()
    #: The names would suit atoms and beads, as NA or C1 C2 do.
    UNCLEAR = auto()


@dataclass(frozen=True, eq=False)
class Reading:
    scale: Scale
    #: For all names but those of virtual sites.
    verdicts: dict[Name, Verdict]
    #: What the names would be if the residue were atoms.
    as_atoms: dict[Name, Verdict]
    #: Whether the lengths of its bonds bear it out.
    is_measured: bool = False

    def element(self, name: Name) -> str:
        return self.as_atoms.get(name, NO_FIT).element


def may_matter(resname: Name, nameless: Reading) -> bool:
    """Whether `read_names` may give another result with this residue name than without one."""
    if len(nameless.as_atoms) < 2 or resname.stem in WATERS or is_amino_acid(resname):
        return True
    return any(len(name.stem) > 1 and name.stem[:2] in resname.text for name in nameless.as_atoms)


def read_names(all_names: Sequence[Name], resname: Name) -> Reading:
    sites = sites_among_atoms(all_names) | extras_of_water(all_names, resname)
    names = [name for name in all_names if name not in sites]
    if not names:  # A molecule without mass would have no centre of mass.
        return Reading(Scale.UNCLEAR, dict.fromkeys(all_names, BEAD.unless("a virtual site")), {})
    if len(names) == 1:
        verdicts = {names[0]: judge_lone_atom(names[0], resname)}
    else:
        molecule = Molecule(names, resname)
        verdicts = {name: molecule.judge(name) for name in names}
        # Martini's unsaturated beads start with D, as deuterium does, and SIRAH has GHo2.
        if molecule.has_backbone() or any(
            verdict.element == "H" and name.stem[0] not in "DG"
            for name, verdict in verdicts.items()
        ):
            return Reading(Scale.ATOMS, verdicts, verdicts)
    if beads.are_beads(names):
        return Reading(Scale.BEADS, _as_beads(all_names, BEAD), verdicts)
    n_misfits = sum(verdict is NO_FIT for verdict in verdicts.values())
    n_symbols = sum(_spells_symbol(*each) for each in verdicts.items())
    if (4 * n_misfits >= len(names) and n_misfits > n_symbols) or beads.are_probably_beads(names):
        return Reading(Scale.UNCLEAR, _as_beads(all_names, BEAD.unless("an atom")), verdicts)
    is_large = len(names) > beads.MOST_BEADS
    return Reading(Scale.HEAVY_ATOMS if is_large else Scale.UNCLEAR, verdicts, verdicts)


def _spells_symbol(name: Name, verdict: Verdict) -> bool:
    """Whether the name is plainly that of a common element of two letters, such as Al or AU12."""
    is_symbol = len(name.stem) == 2 and name.stem == verdict.element.upper()
    return is_symbol and not verdict.doubt and name.stem not in RARE


def _as_beads(names: Sequence[Name], verdict: Verdict) -> dict[Name, Verdict]:
    sites = sites_among_beads(names)
    return {name: verdict for name in names if name not in sites}


def refine_by_bonds(reading: Reading, sites: Mapping[Name, Site], among_atoms: bool) -> Reading:
    """Correct a reading by the bonds. `among_atoms` says that the system has sure atoms."""
    bonded = [name for name, site in sites.items() if site.is_bonded]
    if reading.scale is Scale.ATOMS and (extras := extras_beside(bonded, list(sites))):
        kept = {name: old for name, old in reading.verdicts.items() if name not in extras}
        reading = Reading(reading.scale, kept, kept)
    metals = {
        name: verdict
        for name, verdict in reading.as_atoms.items()
        if _spells_symbol(name, verdict) and sites[name].is_held and name.stem[0] not in ORGANIC
    }
    if reading.scale is Scale.BEADS:  # BE1 and BE2 are the esters of SIRAH's lipids.
        metals = {name: verdict for name, verdict in metals.items() if name.stem != "BE"}
    others = [sites[name] for name in reading.as_atoms if name not in metals]
    if metals and not others:
        return Reading(Scale.ATOMS, metals, metals, is_measured=True)
    is_lone_ion = len(sites) == 1 and among_atoms  # whose bond is a restraint
    if _lie_far_apart(others) and not is_lone_ion:
        verdicts = _as_beads(list(sites), BEAD) | metals
        return Reading(Scale.BEADS, verdicts or reading.verdicts, reading.as_atoms, True)
    if _lie_close(others) and not beads.has_water_bead(list(sites)):
        were_beads = reading.verdicts is not reading.as_atoms
        verdicts = {
            name: _lighter(name, verdict, sites[name], were_beads)
            for name, verdict in reading.as_atoms.items()
        }
        if any(verdict.element for verdict in verdicts.values()):
            is_sure = len(others) > _LARGEST_DIPOLE or reading.scale is Scale.ATOMS
            return Reading(Scale.ATOMS if is_sure else Scale.UNCLEAR, verdicts, verdicts, True)
    verdicts = {
        name: old if old.is_bead else _lighter(name, old, sites[name], were_beads=False)
        for name, old in reading.verdicts.items()
    }
    return replace(reading, verdicts=verdicts)


def _are_packed(sites: list[Site]) -> bool:
    return sum(site.is_packed for site in sites) > _SHARE_PACKED_IN_ATOMS * (len(sites) - 1)


def _lie_far_apart(sites: list[Site]) -> bool:
    # Bonds that belong to another system are long too, but the atoms stay close to one another.
    if _are_packed(sites):
        return False
    return sum(site.is_stretched for site in sites) > sum(site.is_held for site in sites)


def _lie_close(sites: list[Site]) -> bool:
    if sum(site.is_tight for site in sites) > _SHARE_TIGHT_IN_ATOMS * len(sites):
        return True
    # In a small molecule, the longer bonds of one sulfur or chlorine outweigh the others.
    return (
        len(sites) > _LARGEST_DIPOLE and all(site.is_held for site in sites) and _are_packed(sites)
    )


def _lighter(name: Name, verdict: Verdict, site: Site, were_beads: bool) -> Verdict:
    """Take a light element from the name, where the bonds are too short for the one it spells."""
    letter = next((each for each in name.stem[:2] if each in ORGANIC), "")
    if name.stem == "SC" and (site.is_cramped or site.is_like_hydrogen):  # "side chain"
        return Verdict("H") if site.is_like_hydrogen else Verdict("C").unless("N or O")
    if letter == verdict.element:
        return verdict
    if verdict.doubt and site.is_tight and verdict.element not in ORGANIC:
        if letter:
            return Verdict(letter).unless(verdict.element or "another element")
        if were_beads and beads.is_typical(name):
            return Verdict("C").unless("another element")
    if site.is_cramped and letter and verdict.element:
        if verdict.element.upper() in RARE:
            return Verdict(letter)
        is_halogen = verdict.element in _HALOGENS
        if verdict.doubt or (site.is_branched if is_halogen else site.is_tight and letter in "CN"):
            return Verdict(letter).unless(verdict.element)
    return verdict
