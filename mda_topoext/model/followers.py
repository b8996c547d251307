"""Where no topology states the molecules: which unbonded pieces of a residue belong together."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .arrays import changes, packed
from .pieces import in_order, residue_links
from .system import Ints, Mask


@dataclass(frozen=True, eq=False)
class Evidence:
    """What the atoms themselves tell."""

    resindices: Ints
    #: A number for each distinct name; None if the atoms have no names.
    names: Ints | None
    #: Whether an atom has the name of an ion.
    is_ion: Mask
    #: Whether it has no mass, or none that is known.
    is_massless: Mask


def follower_links(bonds: Ints, atoms: Evidence) -> Ints:
    """Return the pairs of atoms that are in one molecule, whether a bond joins them or not.

    A residue is one molecule if each of its atoms has a name of its own, unless all are ions.
    In any other, only a site without mass follows the atom before it.
    """
    units = atoms.resindices
    is_molecule = np.zeros(len(units), dtype=bool)
    if atoms.names is not None:
        units = _units(atoms.resindices, atoms.names)
        keys = np.sort(packed(units, atoms.names), kind="stable")
        per_unit = np.bincount(units, ~atoms.is_ion) > 0
        per_unit[keys[1:][keys[1:] == keys[:-1]] >> 32] = False
        is_molecule = per_unit[units]
    links = residue_links(bonds, units)
    links = links[is_molecule[links[:, 0]]]
    has_bonds = np.bincount(units[bonds.ravel()], minlength=units.max() + 1) > 0
    is_site = atoms.is_massless & ~is_molecule & has_bonds[units]
    is_site[bonds] = False
    if not is_site.any():
        return links
    steps = in_order(units)
    return np.concatenate([links, steps[is_site[steps[:, 1]]]])


def _units(resindices: Ints, names: Ints) -> Ints:
    """Divide each residue where its first name comes again, as in copies under one number."""
    order = np.argsort(resindices, kind="stable")
    is_first, names = changes(resindices[order]), names[order]
    units = np.empty_like(order)
    units[order] = np.cumsum(names == names[is_first][np.cumsum(is_first) - 1]) - 1
    return units
