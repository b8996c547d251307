"""Judge each distinct residue, then settle the unclear ones by the rest of the system."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from enum import Enum, auto
from functools import cache

from . import beads
from .distinct import Residue
from .ions import judge_lone_atom
from .molecules import NO_FIT, Molecule
from .names import Name, parse
from .sites import sites_among_atoms, sites_among_beads
from .verdict import BEAD, VIRTUAL_SITE, Verdict


class _Scale(Enum):
    #: With hydrogens or a protein's backbone.
    ATOMS = auto()
    #: Large, but without hydrogens: a united-atom lipid or a crystal's ligand.
    HEAVY_ATOMS = auto()
    BEADS = auto()
    #: The names would suit atoms and beads, as NA or C1 C2 do.
    UNCLEAR = auto()


@dataclass(frozen=True)
class _Reading:
    """A residue judged by itself."""

    scale: _Scale
    #: For all names but those of virtual sites.
    verdicts: dict[Name, Verdict]


def judge(residues: list[Residue]) -> list[Verdict]:
    """Return a verdict for each atom name of each residue."""
    parsed = cache(parse)
    names = [list(map(parsed, residue.atom_names)) for residue in residues]
    readings = [
        _read(own, parsed(residue.name)) for own, residue in zip(names, residues, strict=True)
    ]
    sizes: Counter[_Scale] = Counter()
    for residue, reading in zip(residues, readings, strict=True):
        sizes[reading.scale] += residue.copies * len(reading.verdicts)
    n_atoms, n_beads = sizes[_Scale.ATOMS] + sizes[_Scale.HEAVY_ATOMS], sizes[_Scale.BEADS]
    verdicts = []
    for residue, own, reading in zip(residues, names, readings, strict=True):
        if n_beads > n_atoms:
            settled = _among_beads(reading, is_hybrid=n_atoms > 0)
        elif n_atoms:
            settled = _among_atoms(reading)
        else:
            settled = _without_context(reading, residue.name)
        verdicts += [settled.get(name, VIRTUAL_SITE) for name in own]
    return verdicts


def _read(all_names: list[Name], resname: Name) -> _Reading:
    sites = sites_among_atoms(all_names)
    names = [name for name in all_names if name not in sites]
    if not names:  # A molecule without mass would have no centre of mass.
        return _Reading(_Scale.UNCLEAR, dict.fromkeys(all_names, BEAD.unless("a virtual site")))
    if len(names) == 1:
        verdicts = {names[0]: judge_lone_atom(names[0], resname)}
    else:
        molecule = Molecule(names, resname)
        verdicts = {name: molecule.judge(name) for name in names}
        # Martini's unsaturated beads start with D, as deuterium does.
        if molecule.has_backbone() or any(
            verdict.element == "H" and name.stem[0] != "D" for name, verdict in verdicts.items()
        ):
            return _Reading(_Scale.ATOMS, verdicts)
    if beads.are_beads(names):
        return _as_beads(all_names, _Scale.BEADS, BEAD)
    n_misfits = sum(verdict is NO_FIT for verdict in verdicts.values())
    if 4 * n_misfits >= len(names) or beads.are_probably_beads(names):
        return _as_beads(all_names, _Scale.UNCLEAR, BEAD.unless("an atom"))
    is_large = len(names) > beads.MOST_BEADS
    return _Reading(_Scale.HEAVY_ATOMS if is_large else _Scale.UNCLEAR, verdicts)


def _as_beads(names: list[Name], scale: _Scale, verdict: Verdict) -> _Reading:
    sites = sites_among_beads(names)
    return _Reading(scale, {name: verdict for name in names if name not in sites})


def _among_beads(reading: _Reading, is_hybrid: bool) -> dict[Name, Verdict]:
    if reading.scale is _Scale.HEAVY_ATOMS:
        return {name: verdict.unless("a bead") for name, verdict in reading.verdicts.items()}
    if reading.scale is _Scale.UNCLEAR:
        return dict.fromkeys(reading.verdicts, BEAD.unless("an atom") if is_hybrid else BEAD)
    return reading.verdicts


def _among_atoms(reading: _Reading) -> dict[Name, Verdict]:
    if reading.scale is _Scale.BEADS:
        return dict.fromkeys(reading.verdicts, BEAD.unless("an atom"))
    return reading.verdicts


def _without_context(reading: _Reading, resname: str) -> dict[Name, Verdict]:
    verdicts = reading.verdicts
    if resname == "ION" and len(verdicts) == 1:  # as Martini calls all of its ions
        return {name: BEAD.unless(old.element or "an atom") for name, old in verdicts.items()}
    if beads.may_be_beads(list(verdicts)):
        return {name: old if old.doubt else old.unless("a bead") for name, old in verdicts.items()}
    return verdicts
