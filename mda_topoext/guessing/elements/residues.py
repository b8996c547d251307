"""Judge each distinct residue, then settle the unclear ones by the rest of the system."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from functools import cache

from . import beads
from .bonding import Site
from .distinct import Residue
from .names import Name, parse
from .reading import Reading, Scale, read_names, refine_by_bonds
from .verdict import BEAD, VIRTUAL_SITE, Verdict

#: From an element per atom name of each residue to what the bonds show of it.
Survey = Callable[[list[str]], list[Site]]


def judge(residues: list[Residue], survey: Survey | None = None) -> list[Verdict]:
    """Return a verdict for each atom name of each residue."""
    parsed = cache(parse)
    names = [list(map(parsed, residue.atom_names)) for residue in residues]
    resnames = [parsed(residue.name) for residue in residues]
    readings = list(map(read_names, names, resnames))
    if survey:
        readings = _with_bonds(readings, names, survey)
    sizes: Counter[Scale] = Counter()
    for residue, reading in zip(residues, readings, strict=True):
        sizes[reading.scale] += residue.copies * len(reading.verdicts)
    n_atoms, n_beads = sizes[Scale.ATOMS] + sizes[Scale.HEAVY_ATOMS], sizes[Scale.BEADS]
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


def _with_bonds(readings: list[Reading], names: list[list[Name]], survey: Survey) -> list[Reading]:
    pairs = list(zip(readings, names, strict=True))
    sites = iter(survey([reading.element(name) for reading, own in pairs for name in own]))
    among_atoms = any(reading.scale is Scale.ATOMS for reading in readings)
    return [
        refine_by_bonds(reading, {name: next(sites) for name in own}, among_atoms)
        for reading, own in pairs
    ]


def _among_beads(reading: Reading, is_hybrid: bool) -> dict[Name, Verdict]:
    if reading.scale is Scale.HEAVY_ATOMS:
        return {name: verdict.unless("a bead") for name, verdict in reading.verdicts.items()}
    if reading.scale is Scale.UNCLEAR:
        return dict.fromkeys(reading.verdicts, BEAD.unless("an atom") if is_hybrid else BEAD)
    return reading.verdicts


def _among_atoms(reading: Reading) -> dict[Name, Verdict]:
    if reading.scale is Scale.BEADS and not reading.is_measured:
        return dict.fromkeys(reading.verdicts, BEAD.unless("an atom"))
    return reading.verdicts


def _without_context(reading: Reading, resname: str) -> dict[Name, Verdict]:
    verdicts = reading.verdicts
    if reading.is_measured:
        return verdicts
    if resname == "ION" and len(verdicts) == 1:  # as Martini calls all of its ions
        return {name: BEAD.unless(old.element or "an atom") for name, old in verdicts.items()}
    if beads.may_be_beads(list(verdicts)):
        return {name: old if old.doubt else old.unless("a bead") for name, old in verdicts.items()}
    return verdicts
