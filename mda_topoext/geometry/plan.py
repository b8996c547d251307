"""The steps that prepare a frame, with all that they need and that does not change between frames.

Their order is: make molecules whole; place them, around a centre or on their paths; fit.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..model.arrays import places_in
from ..model.graph import Members
from ..model.molecules import Molecules
from ..model.system import Floats, Ints
from .centres import MoleculeCentres
from .centring import Centring
from .contacts import by_contacts
from .fitting import Motion
from .forest import Forest
from .lattice import Lattice
from .paths import Paths
from .rows import add_rows, translate, turn
from .whole import make_whole


@dataclass(frozen=True, eq=False)
class Request:
    """What to do. The groups are indices, of which `atoms` ascend and hold the others."""

    atoms: Ints
    center: Ints | None = None
    axes: str = "xyz"
    fit: Ints | None = None
    nojump: bool = False


@dataclass(eq=False)
class Frame:
    """The molecules of a plan in one frame, on their way through its steps."""

    positions: Floats
    lattice: Lattice
    #: The molecules that are bonded to their own image, and so stay as they are.
    endless: Ints
    #: What centring has added to all of them; None if nothing.
    translation: Floats | None = None


class Plan:
    """Prepares the atoms of a request, by way of the other atoms of their molecules."""

    def __init__(self, molecules: Molecules, request: Request, masses: Floats) -> None:
        atoms = request.atoms
        self._request, self._used = request, molecules.around(atoms)
        self._places = places_in(self._used, atoms[:, None])[:, 0]
        is_run = len(self._used) == len(atoms) == atoms[-1] - atoms[0] + 1
        self._run = slice(atoms[0], atoms[-1] + 1) if is_run else None
        self._forest = forest = Forest(places_in(self._used, molecules.links), len(self._used))
        self._owners = np.unique(molecules.labels[self._used[forest.roots]], return_inverse=True)[1]
        self._complexes = _complexes(forest, self._owners)
        self._labels = self._owners[forest.trees]
        self._fit = None if request.fit is None else self._placed(request.fit)
        self._centring = None
        if request.center is not None:
            self._centring = Centring(self._labels, self._placed(request.center), request.axes)
        elif self._fit is not None and np.ptp(self._labels[self._fit]):
            # The chains of a complex must be together before they can be fitted.
            self._centring = Centring(self._labels, self._fit, axes="")
        if self._centring or request.nojump:
            self._centres = MoleculeCentres(self._labels, masses[self._used])

    def _placed(self, atoms: Ints) -> Ints:
        return self._places[np.searchsorted(self._request.atoms, atoms)]

    def first_atom(self, molecule: int) -> int:
        return int(self._used[np.argmax(self._labels == molecule)])

    def whole(self, positions: Floats, lattice: Lattice, may_change: bool) -> Frame:
        """Begin a frame. If `positions` may change, `store` must follow."""
        request = self._request
        if self._run is None:
            own = positions.take(self._used, axis=0)
        elif may_change and (request.center is None or len(request.atoms) == len(positions)):
            own = np.ascontiguousarray(positions[self._run])
        else:
            own = positions[self._run].copy()
        endless = self._owners[make_whole(own, self._forest, lattice)]
        for owner, chains in self._complexes.items():
            if owner not in endless:
                for chain, shift in zip(chains, by_contacts(own, chains, lattice), strict=True):
                    own[chain] += shift.astype(own.dtype)
        return Frame(own, lattice, endless)

    def follow(self, frame: Frame, paths: Paths | None) -> Paths:
        """Take the paths of the frame before, or None in the first, and return this one's."""
        centres = self._centres.of(frame.positions)
        if paths is not None:
            return paths.continued(centres, frame.lattice)
        shifts = np.zeros_like(centres)
        if self._centring:
            shifts[self._centring.molecules] = self._centring.gather(
                frame.positions, centres, frame.lattice, frame.endless
            )
        return Paths.start(centres, shifts, frame.lattice)

    def place(self, frame: Frame, paths: Paths | None) -> bool:
        """Move the whole molecules. Return False if the centre is no number, and was ignored."""
        positions, lattice, centring = frame.positions, frame.lattice, self._centring
        if paths is not None:
            shifts, middle = paths.shifts(), paths.middle
            shifts[frame.endless] = 0
        elif centring is not None:
            centres, middle = self._centres.of(positions), lattice.middle
            shifts = np.zeros_like(centres)
            shifts[centring.molecules] = centring.gather(positions, centres, lattice, frame.endless)
        else:
            return True
        is_finite = True
        if centring is not None and self._request.center is not None:
            gathered = shifts[centring.molecules]
            translation = centring.translation(positions, gathered, middle)
            if is_finite := bool(np.isfinite(translation).all()):
                if paths is None:
                    middle = middle - translation
                    shifts = centring.surround(centres, gathered, middle, lattice, frame.endless)
                frame.translation = translation
                translate(shifts, translation)
            elif paths is None:
                return False
        add_rows(positions, shifts, self._labels)
        return is_finite

    def group_to_fit(self, frame: Frame) -> Floats:
        assert self._fit is not None
        return frame.positions.take(self._fit, axis=0)

    def store(self, frame: Frame, positions: Floats, motion: Motion | None) -> None:
        """Finish the frame in `positions`, where the other atoms keep their places among ours."""
        atoms = self._request.atoms
        if frame.translation is not None and len(atoms) < len(positions):
            translate(positions, frame.translation)
        if self._run is None:
            positions[atoms] = frame.positions.take(self._places, axis=0)
        elif not np.may_share_memory(frame.positions, positions):
            positions[self._run] = frame.positions
        if motion is not None:
            turn(positions, motion.rotation)
            translate(positions, motion.translation)


def _complexes(forest: Forest, owners: Ints) -> dict[int, list[Ints]]:
    """Return the atoms of each tree, for the molecules that have several."""
    several = np.flatnonzero(np.bincount(owners) > 1)
    if not len(several):
        return {}
    atoms = Members(forest.trees, len(owners))
    trees = Members(owners, len(owners)).of_each(several)
    return dict(zip(several.tolist(), map(atoms.of_each, trees), strict=True))
