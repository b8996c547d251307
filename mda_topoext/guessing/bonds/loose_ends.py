"""What looks unfinished once the atoms have their bonds: residues in pieces, and open chains."""

from __future__ import annotations

import numpy as np

from ...model.arrays import changes, packed
from ...model.system import Ints, Labels, Mask
from .chemistry import Atoms
from .copies import Copies
from .doubts import Doubt, Doubts
from .inside import in_pieces


def tell_of_pieces(
    atoms: Atoms, names: Labels, copies: Copies, is_judged: Mask, bonds: Ints, doubts: Doubts
) -> None:
    """Doubt residues that the bonds do not hold together. Only those `is_judged` can be such."""
    near = bonds[is_judged[copies.resindices[bonds[:, 0]]] | ~copies.are_inside(bonds)]
    members = copies.atoms_of(in_pieces(atoms, copies, np.flatnonzero(is_judged), near))
    members = members[atoms.is_atom[members]]
    if not len(members):
        return
    # Where names repeat, the residue is several molecules, and only an atom by itself is odd.
    keys = np.sort(packed(copies.resindices[members], names.codes[members]))
    has_repeats = np.isin(copies.resindices[members], keys[~changes(keys)] >> 32)
    is_unbonded = np.bincount(near.ravel(), minlength=len(atoms))[members] == 0
    doubts.add(Doubt.LOOSE, members[~has_repeats | is_unbonded])


def tell_of_breaks(
    atoms: Atoms, names: Labels, copies: Copies, follows: Mask, bonds: Ints, doubts: Doubts
) -> None:
    """Doubt a backbone that stops without an end group, and goes on in the next residue."""
    degrees = np.bincount(bonds.ravel(), minlength=len(atoms))
    # Without hydrogens this is a crystal's structure, where a gap in the numbers explains a gap.
    is_unexplained = follows | (copies.count(atoms.is_hydrogen) > 0)
    for last, usual_degree, first in (("C", 3, "N"), ("O3'", 2, "P")):
        ends = np.flatnonzero(names.where(last.__eq__) & atoms.is_atom)
        ends = ends[degrees[ends] == usual_degree - 1]
        beginnings = np.flatnonzero(names.where(first.__eq__) & atoms.is_atom)
        residues = copies.resindices[beginnings]
        _, at_end, at_start = np.intersect1d(
            copies.resindices[ends] + 1, residues, return_indices=True
        )
        pairs = np.stack([ends[at_end], beginnings[at_start]], axis=1)
        doubts.add(Doubt.BREAK, pairs[is_unexplained[residues[at_start]]])
