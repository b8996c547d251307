"""Making molecules whole: find the few bonds that cross the box, and move what is behind them.

In a frame of the usual size, a call of NumPy costs as much as its work, so the calls are few.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..model.system import Floats, Ints, Mask
from .forest import Forest
from .lattice import Lattice
from .rows import CHUNK, add_rows, put_rows

# Above this share of atoms to move, adding to all of them is quicker than picking them out.
_DENSE_SHARE = 1 / 6
# So few links are tested sooner than they are sifted.
_FEW_LINKS = 1000
_NONE = np.empty(0, dtype=np.intp)


@dataclass(frozen=True, eq=False)
class Crossings:
    """The atoms whose bond to their parent crosses the box, and the steps that bring them back."""

    atoms: Ints
    #: A column for each atom.
    steps: Floats
    #: These and some other atoms, and the largest component of their mended bonds, or NaN.
    suspects: Ints
    largest: float

    @classmethod
    def find(cls, positions: Floats, forest: Forest, lattice: Lattice) -> Crossings:
        atoms = _suspects(positions, forest, lattice.safe_component)
        bonds = positions.take(forest.parents.take(atoms), axis=0)
        bonds -= positions.take(atoms, axis=0)
        steps, largest = lattice.shorten(bonds)
        return cls(atoms, steps, atoms, largest).where(_any_step(steps))

    def where(self, chosen: Mask) -> Crossings:
        places = chosen.nonzero()[0]
        atoms, steps = self.atoms.take(places), self.steps.take(places, axis=1)
        return Crossings(atoms, steps, self.suspects, self.largest)


class Moves:
    """The steps that all atoms take, as runs in a forest's order."""

    def __init__(self, crossings: Crossings, forest: Forest, lattice: Lattice) -> None:
        self._forest = forest
        atoms, steps = crossings.atoms, crossings.steps
        bounds = forest.spans.take(atoms, axis=0).astype(np.intp, order="F").ravel(order="F")
        order = bounds.argsort(kind="stable")
        #: Run i goes from bound i to the next. No atom moves before the first or after the last.
        self._bounds = bounds.take(order)
        self._steps = np.concatenate([steps, -steps], axis=1).take(order, axis=1)
        np.add.accumulate(self._steps, 1, out=self._steps)
        self._shifts = self._steps.T.dot(lattice.vectors)

    def shifts_at(self, places: Ints) -> Floats:
        """Return the shifts of the atoms at these places in the forest's order."""
        return self._shifts.take(self._bounds.searchsorted(places, side="right") - 1, axis=0)

    def apply(self, positions: Floats) -> None:
        forest, bounds = self._forest, self._bounds
        sizes = bounds[1:] - bounds[:-1]
        moving = sizes * _any_step(self._steps)[:-1]
        totals = np.add.accumulate(moving)
        if totals[-1] > _DENSE_SHARE * len(positions):
            sizes = np.concatenate([bounds[:1], sizes, len(positions) - bounds[-1:]])
            runs = np.arange(len(sizes)).repeat(sizes)
            shifts = np.concatenate([self._shifts[-1:], self._shifts])
            add_rows(positions, shifts, runs if forest.is_in_order else runs[forest.places])
            return
        runs = np.arange(len(moving)).repeat(moving)
        places = (bounds[1:] - totals).take(runs) + np.arange(len(runs))
        atoms = forest.order.take(places).astype(np.intp)
        moved = positions.take(atoms, axis=0)
        moved += self._shifts.take(runs, axis=0)
        put_rows(positions, atoms, moved)


def make_whole(positions: Floats, forest: Forest, lattice: Lattice) -> tuple[Crossings, Ints]:
    """Make each tree whole in place, but for those that are bonded to their own image.

    Return the bonds that crossed the box, and those trees.
    """
    crossings = mended = Crossings.find(positions, forest, lattice)
    moves = Moves(crossings, forest, lattice) if len(crossings.atoms) else None
    endless = _endless_trees(positions, forest, lattice, moves)
    if len(endless):
        mended = crossings.where(~np.isin(forest.trees[crossings.atoms], endless))
        moves = Moves(mended, forest, lattice) if len(mended.atoms) else None
    if moves is not None:
        moves.apply(positions)
    return crossings, endless


def _suspects(positions: Floats, forest: Forest, limit: float) -> Ints:
    """Return some atoms, among them all that differ from their parents by `limit` on an axis.

    Looking up each parent would take most of the time. But if it comes shortly before its atom,
    the bond is a sum of few differences between neighbours in memory, one of which must be large.
    """
    flat, least = positions.ravel(), np.array(limit / forest.near, positions.dtype)
    is_small = np.empty(len(flat), dtype=bool)
    is_small[:3] = True
    room = np.empty(min(3 * CHUNK, len(flat)), dtype=flat.dtype)
    for first in range(3, len(flat), 3 * CHUNK):
        end = min(first + 3 * CHUNK, len(flat))
        differences = np.subtract(flat[first:end], flat[first - 3 : end - 3], room[: end - first])
        np.less(np.abs(differences, differences), least, is_small[first:end])
    gaps = np.greater(forest.is_spanned, is_small, out=is_small).nonzero()[0] // 3
    # The lag from which an atom's link spans such a gap
    least_lags = np.empty(len(positions) + forest.near, dtype=np.int8)
    least_lags.fill(forest.near + 1)
    for lag in range(forest.near, 0, -1):
        least_lags[lag - 1 :][gaps] = lag
    far, parents = forest.far_links
    if len(far) > _FEW_LINKS:
        differences = positions.take(far, axis=0) - positions.take(parents, axis=0)
        far = far[(np.abs(differences, out=differences) >= limit).ravel().nonzero()[0] // 3]
    least_lags[far] = 0
    return np.less_equal(least_lags[: len(positions)], forest.lags).nonzero()[0]


def _endless_trees(
    positions: Floats, forest: Forest, lattice: Lattice, moves: Moves | None
) -> Ints:
    """Return the trees that have a ring which the moves would leave open."""
    atoms, places = forest.ring_closures
    if not atoms.size:
        return _NONE
    ends = positions.take(atoms, axis=0)
    if moves is not None:
        ends += moves.shifts_at(places)
    closures = ends[1] - ends[0]
    if np.maximum.reduce(np.abs(closures), axis=None) < lattice.safe_component:
        return _NONE
    return np.unique(forest.trees[atoms[0, lattice.shifts(closures).any(axis=1)]])


def _any_step(steps: Floats) -> Mask:
    return np.logical_or.reduce(steps != 0)
