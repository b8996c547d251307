"""The bonds among the atoms of a residue: decided once per kind, then tested in every copy."""

from __future__ import annotations

import numpy as np
from scipy.sparse import coo_matrix

from ...model.graph import fragment_labels
from ...model.system import Floats, Ints, Mask
from .chemistry import CLEAR, FREE, LIMIT, SQUEEZED, USUAL, Atoms, best_within
from .copies import Copies
from .doubts import Doubt, Doubts
from .space import Sample, both, either, median

# In Å beyond the radii. Up to here a copy is only strained: next neighbours lie further apart.
_STRAINED = 0.75
_LONGEST_HYDROGEN_MOLECULE = 0.9
_SHORTEST_TO_METAL = 1.4


def bonds_inside(atoms: Atoms, copies: Copies, sample: Sample, doubts: Doubts) -> tuple[Ints, Mask]:
    """Return the bonds, and the residues that were judged by themselves."""
    of_models = Doubts()
    model_bonds = _decide(atoms, copies, sample, of_models)
    # Residues that share only their names, such as grains of a solid, have no common shape.
    is_shapeless = np.zeros(len(copies.counts), dtype=bool)
    is_shapeless[copies.kinds[in_pieces(atoms, copies, copies.models, model_bonds)]] = True
    is_shared = (copies.counts > 1)[copies.kinds] & (copies.kinds >= 0)
    is_apart = is_shapeless[copies.kinds] & is_shared

    bonds = copies.tiled(model_bonds)
    long = bonds[atoms.excess(bonds, sample.main.lengths(bonds)) > LIMIT]
    excess = atoms.excess(long, sample.lengths(long))
    doubts.add(Doubt.UNLIKE, long[excess > LIMIT])
    is_apart |= copies.holding(long[excess > _STRAINED, 0])

    def in_other_copies(pairs: Ints) -> Ints:
        return pairs[~is_apart[copies.resindices[pairs[:, 0]]]]

    doubts.extend(of_models, lambda pairs: in_other_copies(copies.tiled(pairs)))
    if is_apart.any():
        own = _decide(atoms, copies.singly(is_apart), sample, doubts)
        bonds = np.concatenate([in_other_copies(bonds), own])
    return bonds, is_apart | ~is_shared


def in_pieces(atoms: Atoms, copies: Copies, residues: Ints, bonds: Ints) -> Ints:
    """Return those of `residues` whose atoms `bonds` do not all join."""
    members = copies.atoms_of(residues)
    members = members[atoms.is_atom[members]]
    if not len(members):
        return members
    labels = fragment_labels(bonds, len(atoms))[0][members]
    owners = copies.resindices[members]
    return np.unique(owners[1:][(labels[1:] != labels[:-1]) & (owners[1:] == owners[:-1])])


def _decide(atoms: Atoms, copies: Copies, sample: Sample, doubts: Doubts) -> Ints:
    """Return the bonds of the models, from the median distances in their copies."""
    members = copies.atoms_of(copies.sampled)
    pairs = atoms.neighbours(sample.main, members[(atoms.is_atom & ~atoms.are(FREE))[members]])
    pairs = copies.in_models(pairs[copies.are_inside(pairs)])
    lengths = np.empty(len(pairs), dtype=np.float32)
    for rows, measured in copies.measure(pairs, sample):
        lengths[rows] = median(measured)
    return choose(atoms, pairs, lengths, doubts)


def choose(atoms: Atoms, pairs: Ints, lengths: Floats, doubts: Doubts) -> Ints:
    """Return the pairs that are bonds, by their lengths and the valences of their atoms."""
    excess = atoms.excess(pairs, lengths)
    has_hydrogen, has_metal = either(atoms.is_hydrogen, pairs), either(atoms.is_metal, pairs)
    are_hydrogens = both(atoms.is_hydrogen, pairs)
    is_squeezed = np.where(has_metal, lengths < _SHORTEST_TO_METAL, excess < SQUEEZED)
    is_bond = (excess < LIMIT) & ~is_squeezed & ~are_hydrogens & ~(has_hydrogen & has_metal)

    # A hydrogen takes one partner, and only then do the heavy atoms count theirs.
    was_close = is_bond & ~has_metal
    for room in (np.where(atoms.is_hydrogen, 1, np.int8(127)), atoms.valences):
        rows = np.flatnonzero(is_bond & ~has_metal)
        is_bond[rows] = best_within(pairs[rows], excess[rows], room)
    # Two metals that share a ligand, as in a sulfide or an oxide, are close because of it.
    are_metals = both(atoms.is_metal, pairs)
    rows = np.flatnonzero(is_bond & are_metals)
    is_bond[rows] = ~span_an_angle(pairs[rows], pairs[is_bond & ~are_metals], len(atoms))
    is_single = atoms.degrees(pairs[is_bond]) == 0
    rows = np.flatnonzero(are_hydrogens & (lengths < _LONGEST_HYDROGEN_MOLECULE))
    rows = rows[both(is_single, pairs[rows])]
    is_bond[rows] = best_within(pairs[rows], excess[rows], atoms.valences)

    bonds = pairs[is_bond]
    refused = np.flatnonzero(was_close & ~is_bond)
    # Beside its own atom, a hydrogen may come near another, as in a hydrogen bond.
    refused = refused[~has_hydrogen[refused] | (excess[refused] < USUAL)]
    beyond = pairs[(excess >= LIMIT) & (excess < CLEAR) & ~has_hydrogen & ~has_metal]
    doubts.add(Doubt.VALENCE, pairs[refused])
    doubts.add(Doubt.OVERLAP, pairs[is_squeezed & ~are_hydrogens])
    doubts.add(Doubt.METAL, pairs[has_metal & ~has_hydrogen & (excess < LIMIT)])
    doubts.add(Doubt.NEAR_LIMIT, pairs[is_bond & ~has_metal & (excess > USUAL)])
    doubts.add(Doubt.NEAR_LIMIT, beyond[~span_an_angle(beyond, bonds, len(atoms))])
    return bonds


def span_an_angle(pairs: Ints, bonds: Ints, n_atoms: int) -> Mask:
    """Mark the pairs whose atoms are bonded to a common one."""
    if not len(pairs):
        return np.zeros(0, dtype=bool)
    ends = ends_at(pairs, bonds, n_atoms)
    graph = coo_matrix((np.ones(len(ends), dtype=bool), ends.T), (n_atoms, n_atoms)).tocsr()
    return np.diff(graph[pairs[:, 0]].multiply(graph[pairs[:, 1]]).tocsr().indptr) > 0


def ends_at(atoms: Ints, bonds: Ints, n_atoms: int) -> Ints:
    """Return a row of an atom and its partner for each bond of `atoms`, sorted by the atom."""
    is_wanted = np.zeros(n_atoms, dtype=bool)
    is_wanted[atoms] = True
    ends = np.concatenate([bonds[is_wanted[bonds[:, 0]]], bonds[is_wanted[bonds[:, 1]], ::-1]])
    return ends[np.argsort(ends[:, 0], kind="stable")]
