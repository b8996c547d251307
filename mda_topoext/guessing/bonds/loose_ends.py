"""What looks unfinished once the atoms have their bonds: pieces, rods and open chains."""

from __future__ import annotations

import numpy as np

from ...model.arrays import changes, packed
from ...model.system import Ints, Labels, Mask
from .chemistry import Atoms
from .copies import Copies
from .doubts import Doubt, Doubts
from .inside import in_pieces
from .naming import Naming
from .space import Sample, are_among

#: The last atom of a residue in a chain, its number of bonds there, and the first of the next.
_BACKBONES = (("C", 3, "N"), ("O3'", 2, "P"))
#: Names that tell such a residue from a small molecule, whose atoms may be C and N too.
_IN_BACKBONES = ("CA", "C4'")
#: In Å beyond the radii. A model that was never minimised may stretch its backbone this far.
_WIDEST_GAP = 1.0
#: Three atoms are in line if their span is this share of the two bonds, which is from 169° on.
_STRAIGHT = 0.995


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


def tell_of_rods(atoms: Atoms, copies: Copies, sample: Sample, doubts: Doubts) -> None:
    """Doubt residues of three heavy atoms in line, whose middle one may be a virtual site."""
    members = copies.atoms_of(copies.models[copies.count(atoms.is_atom)[copies.models] == 3])
    triples = members[atoms.is_atom[members]].reshape(-1, 3)
    triples = triples[~atoms.is_hydrogen[triples].any(axis=1)]
    pairs = triples[:, [0, 1, 1, 2, 0, 2]].reshape(-1, 2)
    sides = np.sort(sample.lengths(pairs).reshape(-1, 3), axis=1)
    is_rod = sides[:, 2] > _STRAIGHT * (sides[:, 0] + sides[:, 1])
    if is_rod.any():
        is_doubted = np.isin(copies.kinds, copies.kinds_of(triples[is_rod, 0]))
        doubts.add(Doubt.LINEAR, copies.atoms_of(np.flatnonzero(is_doubted)))


def mend_breaks(
    atoms: Atoms, naming: Naming, copies: Copies, sample: Sample, bonds: Ints, doubts: Doubts
) -> Ints:
    """Doubt a backbone that stops without an end group, and return the bonds across small gaps."""
    degrees = np.bincount(bonds.ravel(), minlength=len(atoms))
    # Without hydrogens this is a crystal's structure, where a gap in the numbers explains a gap.
    is_unexplained = naming.follows | (copies.count(atoms.is_hydrogen) > 0)
    is_chain = copies.count(naming.names.where(_IN_BACKBONES.__contains__)) > 0
    mended = []
    for last, usual_degree, first in _BACKBONES:
        ends, beginnings = (
            np.flatnonzero(naming.names.where(name.__eq__) & atoms.is_atom)
            for name in (last, first)
        )
        ends = ends[degrees[ends] == usual_degree - 1]
        residues, at_end, at_start = np.intersect1d(
            copies.resindices[ends] + 1, copies.resindices[beginnings], return_indices=True
        )
        pairs = np.stack([ends[at_end], beginnings[at_start]], axis=1).astype(np.int32)
        is_break = is_unexplained[residues] & (is_chain[residues] | is_chain[residues - 1])
        if is_break.any():  # A formyl group without its hydrogen has one bond less.
            is_break &= ~are_among(pairs, bonds[~copies.are_inside(bonds)])
        doubts.add(Doubt.BREAK, pairs[is_break])
        pairs = pairs[is_break & naming.follows[residues]]
        mended.append(pairs[atoms.excess(pairs, sample.lengths(pairs)) < _WIDEST_GAP])
    return np.concatenate(mended)
