"""Where no topology states the molecules: which unbonded pieces of a residue belong together."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .arrays import changes, packed
from .pieces import in_order
from .system import Ints, Mask


@dataclass(frozen=True, eq=False)
class Evidence:
    """What the atoms themselves tell."""

    resindices: Ints
    #: A number for each distinct name; None if the atoms have no names.
    names: Ints | None
    #: Whether an atom has the name of an ion.
    is_ion: Mask
    is_hydrogen: Mask
    #: Whether it has no mass, or none that is known.
    is_massless: Mask


def follower_links(bonds: Ints, atoms: Evidence) -> Ints:
    """Return pairs that tie atoms without any bond to their neighbours in a residue.

    All such atoms follow if each atom of the residue has a name of its own, unless all are ions.
    In any other residue only hydrogens do, and sites without mass beside bonded atoms.
    """
    units = atoms.resindices if atoms.names is None else _units(atoms.resindices, atoms.names)
    has_bonds = np.bincount(units[bonds.ravel()], minlength=units.max() + 1) > 0
    follows = atoms.is_hydrogen | (atoms.is_massless & has_bonds[units])
    if atoms.names is not None:
        keys = np.sort(packed(units, atoms.names), kind="stable")
        is_molecule = np.bincount(units, ~atoms.is_ion) > 0
        is_molecule[keys[1:][keys[1:] == keys[:-1]] >> 32] = False
        follows |= is_molecule[units]
    follows[bonds] = False
    if not follows.any():
        return bonds[:0]
    # Each follows the atom before it. Those that start a residue have only the one after them.
    first_leaders = np.full(len(has_bonds), len(units))
    leaders = np.flatnonzero(~follows)[::-1]
    first_leaders[units[leaders]] = leaders
    steps = in_order(units)
    return steps[follows[steps[:, 1]] | (steps[:, 1] == first_leaders[units[steps[:, 1]]])]


def _units(resindices: Ints, names: Ints) -> Ints:
    """Divide each residue where its first name comes again, as in copies under one number."""
    order = np.argsort(resindices, kind="stable")
    is_first, names = changes(resindices[order]), names[order]
    units = np.empty_like(order)
    units[order] = np.cumsum(names == names[is_first][np.cumsum(is_first) - 1]) - 1
    return units
