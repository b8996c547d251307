"""Making molecules whole: find the few bonds that cross the box, and move what is behind them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..model.arrays import changes, ranges
from ..model.system import Floats, Ints, Mask
from .forest import Forest
from .lattice import Lattice
from .rows import add_rows

# Atoms in one pass, so that its arrays stay in the processor's cache.
_CHUNK = 16_384
# Above this share of atoms to move, adding to all of them is quicker than picking them out.
_DENSE_SHARE = 1 / 6


@dataclass(frozen=True, eq=False)
class Crossings:
    """The atoms whose bond to their parent crosses the box, and the steps that bring them back."""

    atoms: Ints
    steps: Floats

    @classmethod
    def find(cls, positions: Floats, forest: Forest, lattice: Lattice) -> Crossings:
        atoms = _suspects(positions, forest, lattice.safe_component)
        bonds = positions.take(atoms, axis=0) - positions.take(forest.parents[atoms], axis=0)
        steps = lattice.steps(bonds)
        return cls(atoms, steps).where(_any_step(steps))

    def where(self, chosen: Mask) -> Crossings:
        return self if chosen.all() else Crossings(self.atoms[chosen], self.steps[chosen])


class Moves:
    """The steps that all atoms take, as runs in a forest's order."""

    def __init__(self, crossings: Crossings, forest: Forest) -> None:
        self._forest = forest
        atoms, steps = crossings.atoms, crossings.steps
        bounds = np.concatenate([[0], forest.places[atoms], forest.ends[atoms]])
        order = np.argsort(bounds, kind="stable")
        self._firsts = bounds[order]
        differences = np.concatenate([np.zeros((1, 3)), steps, -steps])
        self._steps = np.cumsum(differences.take(order, axis=0), axis=0)

    def steps_of(self, atoms: Ints) -> Floats:
        runs = np.searchsorted(self._firsts, self._forest.places[atoms], side="right") - 1
        return self._steps.take(runs, axis=0)

    def apply(self, positions: Floats, lattice: Lattice) -> None:
        forest = self._forest
        sizes = np.diff(self._firsts, append=len(positions))
        moving = np.flatnonzero(_any_step(self._steps) & (sizes > 0))
        basis = lattice.basis
        if sizes[moving].sum() > _DENSE_SHARE * len(positions):
            runs = np.repeat(np.arange(len(sizes)), sizes)
            runs = runs if forest.is_in_order else runs[forest.places]
            add_rows(positions, (self._steps @ basis).astype(positions.dtype), runs)
            return
        atoms = forest.order[ranges(self._firsts[moving], sizes[moving])]
        shifts = (self._steps.take(moving, axis=0) @ basis).astype(positions.dtype)
        positions[atoms] = positions.take(atoms, axis=0) + np.repeat(shifts, sizes[moving], axis=0)


def make_whole(positions: Floats, forest: Forest, lattice: Lattice) -> Ints:
    """Make each tree whole in place. Return those that are bonded to their own image, and stay."""
    crossings = Crossings.find(positions, forest, lattice)
    moves = Moves(crossings, forest)
    periodic = _periodic_trees(positions, forest, lattice, moves)
    if len(periodic):
        moves = Moves(crossings.where(~np.isin(forest.trees[crossings.atoms], periodic)), forest)
    moves.apply(positions, lattice)
    return periodic


def _suspects(positions: Floats, forest: Forest, limit: float) -> Ints:
    """Return some atoms, among them all that differ from their parents by `limit` on an axis.

    Looking up each parent would take most of the time. But if it comes shortly before its atom,
    the bond is a sum of few differences between neighbours in memory, one of which must be large.
    """
    flat, found = positions.ravel(), [np.empty(0, dtype=np.intp)]
    for first in range(3, len(flat), 3 * _CHUNK):
        later = flat[first : first + 3 * _CHUNK]
        differences = later - flat[first - 3 : first - 3 + len(later)]
        is_large = np.abs(differences, out=differences) >= limit / forest.near
        is_large &= forest.is_spanned[first : first + len(later)]
        found.append(is_large.nonzero()[0] + first)
    gaps = np.concatenate(found) // 3
    gaps = gaps[changes(gaps)]
    atoms = np.minimum(gaps[:, None] + np.arange(forest.near), len(positions) - 1)
    atoms = atoms[forest.parents[atoms] < gaps[:, None]]
    far, parents = forest.far_links
    differences = positions.take(far, axis=0) - positions.take(parents, axis=0)
    is_large = np.abs(differences, out=differences) >= limit
    atoms = np.sort(np.concatenate([atoms, far[is_large.ravel().nonzero()[0] // 3]]), kind="stable")
    return atoms[changes(atoms)]


def _periodic_trees(positions: Floats, forest: Forest, lattice: Lattice, moves: Moves) -> Ints:
    """Return the trees that have a ring which the moves would leave open."""
    first, second = forest.ring_closures.T
    if not len(first):
        return first
    needed = lattice.steps(positions.take(second, axis=0) - positions.take(first, axis=0))
    is_open = _any_step(moves.steps_of(second) - moves.steps_of(first) - needed)
    return np.unique(forest.trees[first[is_open]])


def _any_step(steps: Floats) -> Mask:
    return (steps[:, 0] != 0) | (steps[:, 1] != 0) | (steps[:, 2] != 0)  # any(axis=1) is slow
