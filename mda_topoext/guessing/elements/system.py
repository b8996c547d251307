"""The guess for a whole system: once per distinct residue, then spread over the atoms."""

from __future__ import annotations

from functools import partial

import numpy as np

from ...model.system import Ints, Labels
from .bonding import Bonding, survey
from .distinct import Residue, distinct_residues
from .residues import judge
from .result import Concern, Guess
from .verdict import Verdict


def guess(
    names: Labels, resnames: Labels, resindices: Ints, bonding: Bonding | None = None
) -> Guess:
    """Guess the elements of a system.

    `names` and `resindices` are per atom and `resnames` per residue. The atoms of a residue
    need not be contiguous, and their order does not matter.
    """
    residues, places = distinct_residues(names, resnames, resindices)
    if bonding and not (len(bonding.bonds) or bonding.search):
        bonding = None
    verdicts = judge(residues, partial(survey, bonding, places, resindices) if bonding else None)
    return Guess(
        elements=Labels.of(verdict.element for verdict in verdicts).take(places),
        is_bead=np.array([verdict.is_bead for verdict in verdicts], dtype=bool)[places],
        concerns=_concerns(residues, verdicts, places),
    )


def _concerns(
    residues: list[Residue], verdicts: list[Verdict], places: Ints
) -> tuple[Concern, ...]:
    """Gather the doubts by residue name and atom name, in the order of their first atoms."""
    keys = ((residue.name, name) for residue in residues for name in residue.atom_names)
    numbers = np.full(len(verdicts), -1, dtype=np.int32)
    found: dict[tuple[str, str], tuple[int, set[str]]] = {}
    for place, (key, verdict) in enumerate(zip(keys, verdicts, strict=True)):
        if verdict.doubt:
            numbers[place], reasons = found.setdefault(key, (len(found), set()))
            reasons.add(verdict.doubt)
    if not found:
        return ()
    atoms = np.flatnonzero((numbers >= 0)[places])
    atom_numbers = numbers[places[atoms]]
    ends = np.cumsum(np.bincount(atom_numbers))
    groups = np.split(atoms[np.argsort(atom_numbers, kind="stable")], ends[:-1])
    concerns = (
        Concern(resname, name, "; or ".join(sorted(reasons)), groups[number])
        for (resname, name), (number, reasons) in found.items()
    )
    return tuple(sorted(concerns, key=lambda concern: concern.indices[0]))
