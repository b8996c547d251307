"""The elements that a force field leaves blank, found once per molecule type."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from ...model.system import Labels, Mask, MoleculeType, System
from .masses import LIGHTEST_ATOM, by_mass, overlaid
from .system import guess


def blank_elements(system: System, table: Mapping[str, float]) -> list[Labels] | None:
    """Return per molecule type the element of each real atom that has a mass but no atomic number.

    Every other particle gets "". Return None if there is no such atom in the system.
    """
    kinds, copies = system.molecule_types, system.copies()
    blanks = [_is_blank(kind) & bool(count) for kind, count in zip(kinds, copies, strict=True)]
    if not any(map(np.any, blanks)):
        return None
    found = [_find(kind, blank, table) for kind, blank in zip(kinds, blanks, strict=True)]
    n_beads = system.total(
        int((blank & ~each.is_filled()).sum()) for blank, each in zip(blanks, found, strict=True)
    )
    if n_beads > _atoms_in_molecules(system, found):  # Martini's ions have their elements' masses
        found = [Labels.repeat("", 1) if len(each) == 1 else each for each in found]
    return found if any(each.is_filled().any() for each in found) else None


def _has_number(kind: MoleculeType) -> Mask:
    if kind.atomic_numbers is None:
        return np.zeros(kind.n_atoms, dtype=bool)
    return kind.atomic_numbers > 0


def _is_blank(kind: MoleculeType) -> Mask:
    if kind.masses is None:
        return np.zeros(kind.n_atoms, dtype=bool)
    is_blank = ~_has_number(kind) & (kind.masses > LIGHTEST_ATOM)
    is_blank[kind.terms.virtual_sites[:, 0]] = False
    return is_blank


def _find(kind: MoleculeType, is_blank: Mask, table: Mapping[str, float]) -> Labels:
    nothing = Labels.repeat("", kind.n_atoms)
    if kind.masses is None or not is_blank.any():
        return nothing
    named = guess(kind.names, kind.resnames, kind.resindices).elements
    bonds = np.concatenate([kind.terms.bonds, kind.terms.shells])
    found = by_mass(kind.names, named, np.nan_to_num(kind.masses.astype(float)), bonds, table)
    n_found = np.count_nonzero(found.is_filled() & is_blank)
    # Among beads, a mass fits an element only by chance.
    if n_found + np.count_nonzero(_has_number(kind)) <= np.count_nonzero(is_blank) - n_found:
        return nothing
    return overlaid(nothing, found, is_blank)


def _atoms_in_molecules(system: System, found: Sequence[Labels]) -> int:
    return system.total(
        int((_has_number(kind) | each.is_filled()).sum()) if kind.n_atoms > 1 else 0
        for kind, each in zip(system.molecule_types, found, strict=True)
    )
