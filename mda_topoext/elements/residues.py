"""Judge the atom names of each distinct residue."""

from __future__ import annotations

import re

from .distinct import Residue
from .verdict import BEAD, VIRTUAL_SITE, Verdict

_IONS = {"SOD": "Na", "POT": "K", "CLA": "Cl", "CAL": "Ca", "CES": "Cs"} | {
    symbol.upper(): symbol for symbol in ("Li", "Na", "K", "Mg", "Ca", "Zn", "Cl", "Br")
}
_BEADS = {"BB", "W", "GL1", "PO4", "ROH"}


def judge(residues: list[Residue]) -> list[Verdict]:
    """Return a verdict for each atom name of each residue."""
    return [_verdict(name, residue) for residue in residues for name in residue.atom_names]


def _verdict(name: str, residue: Residue) -> Verdict:
    letters = re.sub("[^A-Z]", "", name.upper())
    if not _BEADS.isdisjoint(residue.atom_names):
        return BEAD
    if len(residue.atom_names) == 1 and letters in _IONS:
        return Verdict(_IONS[letters])
    if letters in ("MW", "LP"):
        return VIRTUAL_SITE
    if letters.startswith(tuple("HCNOSP")):
        return Verdict(letters[0])
    return Verdict(is_bead=True, doubt="no element fits the name")
