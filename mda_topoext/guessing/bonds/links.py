"""The bonds between residues of atoms, told apart from clashes."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from ...model.arrays import ranges
from ...model.system import Floats, Ints, Mask, no_rows
from .chemistry import CLEAR, LIGANDS, LIMIT, SALTS, SQUEEZED, USUAL, Atoms, best_within
from .copies import Copies
from .doubts import Doubt, Doubts
from .inside import ends_at, span_an_angle
from .space import Frame, Sample, are_among, both, either

#: This many frames, or links of one kind, are no coincidence.
_FRAMES_TO_CONFIRM, _LINKS_TO_CONFIRM = 3, 5
_COPIES_TO_OUTVOTE = 3
# Water joins nothing, so it is searched only to tell of overlaps, and not all of a large box.
_MOST_WATERS = 30_000
#: In Å. Sulfurs with room for a bond keep further apart than this, unless they have one.
_STRETCHED_DISULFIDE = 3.1


class Links:
    """`bonds` lie inside residues. `is_solvent` marks the atoms of water and of ions."""

    def __init__(
        self, atoms: Atoms, copies: Copies, sample: Sample, bonds: Ints, is_solvent: Mask
    ) -> None:
        self._atoms, self._copies, self._sample = atoms, copies, sample
        self._is_solvent = is_solvent
        self._bonds = bonds[~is_solvent[bonds[:, 0]]]
        self._degrees = atoms.degrees(self._bonds)

    def find(self, is_judged: Mask, doubts: Doubts) -> Ints:
        """Return the links. Residues that are not `is_judged` by themselves may gain a bond too."""
        atoms, copies = self._atoms, self._copies
        if len(is_judged) == 1 and is_judged[0]:
            return no_rows(2)
        pairs = atoms.neighbours(self._sample.main, self._searched())
        pairs = pairs[~both(atoms.is_hydrogen, pairs)]
        is_inside = copies.are_inside(pairs)
        inside = pairs[is_inside & ~is_judged[copies.resindices[pairs[:, 0]]]]
        heavy_bonds = self._bonds[~either(atoms.is_hydrogen, self._bonds)]
        inside = inside[~are_among(inside, heavy_bonds)]
        inside = inside[~span_an_angle(inside, self._bonds, len(atoms))]
        pairs = np.concatenate([pairs[~is_inside], inside])
        excess = atoms.excess(pairs, self._sample.lengths(pairs))

        has_metal, has_solvent = either(atoms.is_metal, pairs), either(self._is_solvent, pairs)
        self._tell_of_metals(pairs[has_metal & (excess < LIMIT)], doubts)
        doubts.add(Doubt.OVERLAP, pairs[has_solvent & ~has_metal & (excess < USUAL)])
        may_bond = ~has_metal & ~has_solvent
        is_close = may_bond & (excess < LIMIT)
        links = self._choose(pairs[is_close], excess[is_close], doubts)
        beyond = pairs[may_bond & ~is_close & (excess < CLEAR)]
        beyond = beyond[both(self._room > 0, beyond)]
        is_angle = span_an_angle(beyond, np.concatenate([self._bonds, links]), len(atoms))
        doubts.add(Doubt.NEAR_LIMIT, beyond[~is_angle])
        is_open_sulfur = atoms.are("S") & (atoms.degrees(links) + self._degrees == 1)
        pairs = self._sample.main.close_pairs(np.flatnonzero(is_open_sulfur), _STRETCHED_DISULFIDE)
        is_near = self._sample.lengths(pairs) < _STRETCHED_DISULFIDE
        doubts.add(Doubt.NEAR_LIMIT, pairs[is_near & ~copies.are_inside(pairs)])
        return links

    def _searched(self) -> Ints:
        atoms = self._atoms
        is_lone_hydrogen = (self._degrees == 0) & ~self._is_solvent
        is_searched = atoms.is_atom & (~atoms.is_hydrogen | is_lone_hydrogen)
        is_searched &= ~(self._is_solvent & atoms.are(SALTS))
        is_searched[np.flatnonzero(self._is_solvent & atoms.are("O"))[_MOST_WATERS:]] = False
        return np.flatnonzero(is_searched)

    def _tell_of_metals(self, pairs: Ints, doubts: Doubts) -> None:
        is_ligand = self._atoms.are(LIGANDS) & ~self._is_solvent
        doubts.add(Doubt.METAL, pairs[both(is_ligand | self._atoms.is_metal, pairs)])

    @cached_property
    def _room(self) -> Ints:
        """Return how many more bonds each atom can have."""
        atoms = self._atoms
        room = atoms.valences - self._degrees
        # Only inside a residue, as in hydronium or perchlorate, do these have more bonds.
        for symbols, valence in ((("O",), 2), (("Cl", "Br", "I"), 1)):
            marked = np.flatnonzero(atoms.are(symbols))
            room[marked] = valence - self._degrees[marked]
        # A thiol stays one, even where it was built from the coordinates of a disulfide.
        ends = ends_at(np.flatnonzero(atoms.are(("S", "Se"))), self._bonds, len(atoms))
        room[ends[atoms.is_hydrogen[ends[:, 1]], 0]] = 0
        return np.maximum(room, 0, out=room)

    def _choose(self, pairs: Ints, excess: Floats, doubts: Doubts) -> Ints:
        if not len(pairs):
            return pairs
        copies, room = self._copies, self._room
        steps = np.diff(copies.resindices[pairs])[:, 0]
        is_confirmed = np.full(len(pairs), len(self._sample) >= _FRAMES_TO_CONFIRM)
        is_disulfide = both(self._atoms.are(("S", "Se")), pairs)
        has_hydrogen = either(self._atoms.is_hydrogen, pairs)
        is_condensed = self._are_condensed(pairs)
        is_backbone = is_condensed & (steps == 1)
        is_sound = (excess < USUAL) & ~self._make_sharp_angles(pairs, pairs[is_backbone])

        is_link = both(room > 0, pairs) & (excess > SQUEEZED)
        is_link &= is_sound | is_backbone | is_disulfide | is_confirmed
        is_stray = (steps == 0) | self._join_free_molecules(pairs, is_link & (steps > 0))
        # Beside a backbone, neighbours in a chain have no second bond, unless many do.
        is_joined = copies.holding(pairs[is_link & is_backbone, 0])[copies.resindices[pairs[:, 0]]]
        is_second = is_joined & (steps == 1) & ~is_backbone & ~has_hydrogen
        is_stray |= is_second & ~self._recur(pairs, is_link)
        is_link &= ~is_stray | is_disulfide | is_confirmed
        # The backbone has the first claim on an atom.
        rows = np.flatnonzero(is_link)
        is_link[rows] = best_within(pairs[rows], np.where(is_backbone, 0, excess + 1)[rows], room)

        is_expected = (steps == 1) | is_condensed | is_disulfide | is_confirmed
        # Programs that add hydrogens may list them at the end, where they make new residues.
        is_expected |= self._recur(pairs, is_link) | has_hydrogen
        doubts.add(Doubt.OVERLAP, pairs[~is_link & (steps > 0)])
        doubts.add(Doubt.UNLIKE, pairs[steps == 0])
        doubts.add(Doubt.NEAR_LIMIT, pairs[is_link & (excess >= USUAL)])
        doubts.add(Doubt.CROSS_LINK, pairs[is_link & (excess < USUAL) & ~(is_expected & is_sound)])
        return pairs[is_link]

    def _are_condensed(self, pairs: Ints) -> Mask:
        """Mark links as in peptides, esters, sugars and nucleic acids: O-C or O-P, to N or O."""
        atoms = self._atoms
        ends = ends_at(pairs, self._bonds, len(atoms))
        is_acid = np.zeros(len(atoms), dtype=bool)
        is_acid[ends[atoms.are("O")[ends[:, 1]], 0]] = True
        return either(is_acid & atoms.are("CP"), pairs) & either(atoms.are("NO"), pairs)

    def _make_sharp_angles(self, pairs: Ints, backbone: Ints) -> Mask:
        """Mark the pairs that make less than a right angle with a bond, as clashes tend to.

        The `backbone` counts too, which keeps apart the two chains of a dual topology.
        """
        ends = ends_at(pairs, np.concatenate([self._bonds, backbone]), len(self._atoms))
        ends = ends[~self._atoms.is_metal[ends[:, 1]]]
        both_ways = np.concatenate([pairs, pairs[:, ::-1]])
        firsts = np.searchsorted(ends[:, 0], both_ways[:, 0])
        counts = np.searchsorted(ends[:, 0], both_ways[:, 0], side="right") - firsts
        rows = np.repeat(np.arange(len(both_ways)), counts)
        own, others = both_ways[rows], ends[ranges(firsts, counts)]
        is_sharp = _are_acute(self._sample.main, own, others) & (own[:, 1] != others[:, 1])
        return np.bincount(rows[is_sharp] % len(pairs), minlength=len(pairs)) > 0

    def _join_free_molecules(self, pairs: Ints, is_link: Mask) -> Mask:
        """Mark the pairs in a kind of residue most of whose copies are linked to nothing."""
        copies = self._copies
        linked = np.bincount(copies.kinds[copies.holding(pairs[is_link])], None, len(copies.counts))
        is_free = (copies.counts >= _COPIES_TO_OUTVOTE) & (2 * linked <= copies.counts)
        return either(is_free, copies.kinds_of(pairs))

    def _recur(self, pairs: Ints, is_link: Mask) -> Mask:
        """Mark the links between atoms that many other copies use for a link too."""
        copies = self._copies
        places = pairs - copies.firsts[copies.resindices[pairs]]
        keys = copies.kinds_of(pairs).astype(np.int64) << 32 | places
        classes = np.unique(keys.ravel(), return_inverse=True)[1].reshape(-1, 2)
        uses = np.bincount(classes[is_link].ravel(), minlength=classes.max() + 1)
        return both(uses >= _LINKS_TO_CONFIRM, classes)


def _are_acute(frame: Frame, pairs: Ints, others: Ints) -> Mask:
    products: Floats = np.einsum("ij,ij->i", frame.vectors(pairs), frame.vectors(others))
    return products > 0
