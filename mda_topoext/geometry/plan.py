"""All that making molecules whole needs, and that does not change between frames."""

from __future__ import annotations

import numpy as np

from ..model.arrays import places_in
from ..model.graph import Members
from ..model.molecules import Molecules
from ..model.system import Floats, Ints
from .centring import Centring
from .contacts import by_contacts
from .forest import Forest
from .lattice import Lattice
from .whole import make_whole


class Plan:
    """Makes the ascending `atoms` whole, by way of the other atoms of their molecules."""

    def __init__(
        self, molecules: Molecules, atoms: Ints, center: Ints | None, masses: Floats
    ) -> None:
        self._atoms, self._used = atoms, molecules.around(atoms)
        self._places = places_in(self._used, atoms[:, None])[:, 0]
        is_run = len(self._used) == len(atoms) == atoms[-1] - atoms[0] + 1
        self._run = slice(atoms[0], atoms[-1] + 1) if is_run else None
        self._forest = forest = Forest(places_in(self._used, molecules.links), len(self._used))
        self._owners = np.unique(molecules.labels[self._used[forest.roots]], return_inverse=True)[1]
        self._complexes = _complexes(forest, self._owners)
        self._centring = None
        if center is not None:
            places = self._places[np.searchsorted(atoms, center)]
            self._centring = Centring(self._owners[forest.trees], masses[self._used], places)

    def apply(self, positions: Floats, lattice: Lattice) -> Ints:
        """Change a frame's positions, and return the first atoms of the periodic molecules."""
        if self._run and (self._centring is None or len(self._atoms) == len(positions)):
            own = np.ascontiguousarray(positions[self._run])
        else:
            own = positions.take(self._used, axis=0)
        periodic = make_whole(own, self._forest, lattice)
        for owner, chains in self._complexes.items():
            if owner not in self._owners[periodic]:
                for chain, shift in zip(chains, by_contacts(own, chains, lattice), strict=True):
                    own[chain] += shift.astype(own.dtype)
        if self._centring is not None:
            translation = self._centring.apply(own, lattice, self._owners[periodic])
            if len(self._atoms) < len(positions):  # the others must keep their places among these
                positions += translation.astype(positions.dtype)
        if self._run is None:
            positions[self._atoms] = own.take(self._places, axis=0)
        elif not np.may_share_memory(own, positions):
            positions[self._run] = own
        return self._used[self._forest.roots[periodic]]


def _complexes(forest: Forest, owners: Ints) -> dict[int, list[Ints]]:
    """Return the atoms of each tree, for the molecules that have several."""
    several = np.flatnonzero(np.bincount(owners) > 1)
    if not len(several):
        return {}
    atoms = Members(forest.trees, len(owners))
    trees = Members(owners, len(owners)).of_each(several)
    return dict(zip(several.tolist(), map(atoms.of_each, trees), strict=True))
