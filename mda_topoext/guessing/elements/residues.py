"""Judge each distinct residue, then settle the unclear ones by the rest of the system."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from functools import cache
from itertools import islice

from . import beads
from .bonding import Site
from .distinct import Residue
from .names import Name, parse
from .reading import Reading, Scale, may_matter, read_names, refine_by_bonds
from .verdict import BEAD, VIRTUAL_SITE, Verdict

#: From an element per atom name of each residue to what the bonds show of it.
Survey = Callable[[list[str]], list[Site]]
_NAMELESS = parse("")


def judge(residues: list[Residue], survey: Survey | None = None) -> list[Verdict]:
    """Return a verdict for each atom name of each residue."""
    parsed = cache(parse)
    all_parsed = cache(lambda names: tuple(map(parsed, names)))
    names = [all_parsed(residue.atom_names) for residue in residues]
    # Residues that differ only in a name that says nothing share their reading.
    read = cache(read_names)
    readings = []
    for residue, own in zip(residues, names, strict=True):
        reading, resname = read(own, _NAMELESS), parsed(residue.name)
        readings.append(read(own, resname) if may_matter(resname, reading) else reading)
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


def _with_bonds(
    readings: list[Reading], names: list[tuple[Name, ...]], survey: Survey
) -> list[Reading]:
    pairs = list(zip(readings, names, strict=True))
    elements_of = cache(lambda reading, own: list(map(reading.element, own)))
    sites = iter(survey([element for pair in pairs for element in elements_of(*pair)]))
    among_atoms = any(reading.scale is Scale.ATOMS for reading in readings)

    @cache
    def refined(reading: Reading, own: tuple[Name, ...], seen: tuple[Site, ...]) -> Reading:
        return refine_by_bonds(reading, dict(zip(own, seen, strict=True)), among_atoms)

    return [refined(reading, own, tuple(islice(sites, len(own)))) for reading, own in pairs]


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
