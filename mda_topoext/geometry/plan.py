"""The steps that prepare a frame, with all that they need and that does not change between frames.

Their order is: make molecules whole; place them, around a centre or on their paths; fit.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..model.arrays import places_in
from ..model.graph import Members
from ..model.molecules import Molecules
from ..model.system import Floats, Ints, Mask
from .bodies import Bodies
from .centring import Centring
from .contacts import Contacts
from .fitting import Motion
from .forest import Forest
from .lattice import Lattice, axes_mask
from .paths import Paths
from .rows import put_rows, translate, turn
from .whole import Crossings, make_whole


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
    crossings: Crossings
    #: What centring has yet to add to all atoms.
    translation: Floats | None = None


class Plan:
    """Prepares the atoms of a request, by way of the other atoms of their molecules."""

    def __init__(
        self, molecules: Molecules, request: Request, masses: Floats, residues: Ints
    ) -> None:
        atoms = request.atoms
        self._request, self.used = request, molecules.around(atoms)
        self._places = places_in(self.used, atoms[:, None])[:, 0]
        is_run = len(self.used) == len(atoms) == atoms[-1] - atoms[0] + 1
        self._run = slice(atoms[0], atoms[-1] + 1) if is_run else None
        self.forest = forest = Forest(places_in(self.used, molecules.links), len(self.used))
        self._owners = np.unique(molecules.labels[self.used[forest.roots]], return_inverse=True)[1]
        self._complexes = _complexes(forest, self._owners)
        self._labels = self._owners[forest.trees]
        self._fit = None if request.fit is None else self._placed(request.fit)
        self._centring = None
        if request.center is not None:
            self._centring = Centring(
                self._labels, residues[self.used], self._placed(request.center), request.axes
            )
        elif self._fit is not None and np.ptp(self._labels[self._fit]):
            # The chains of a complex must be together before they can be fitted.
            self._centring = Centring(self._labels, residues[self.used], self._fit, axes="")
        # Then centring needs no pass over the atoms of its own.
        self._moves_all_at_once = len(atoms) == len(masses) and request.fit is None
        if self._centring or request.nojump:
            self._bodies = Bodies(self._labels, masses[self.used])
        self._assemblies = self._assemblies_on_paths()

    def _assemblies_on_paths(self) -> list[tuple[Ints, Mask]]:
        """Return the molecules that must keep their distances under nojump, and along which axes.

        They are a complex that is fitted, and a membrane along its normal. Each molecule is given
        by its place among those of the centring.
        """
        request, found = self._request, []
        if self._centring is None or not request.nojump:
            return []
        molecules = self._centring.molecules
        if request.center is not None and request.axes != "xyz":
            found.append((np.arange(len(molecules)), axes_mask(request.axes)))
        if self._fit is not None:
            fitted = np.flatnonzero(np.isin(molecules, self._labels[self._fit]))
            found.append((fitted, axes_mask("xyz")))
        return [(members, axes) for members, axes in found if len(members) > 1]

    def _placed(self, atoms: Ints) -> Ints:
        return self._places[np.searchsorted(self._request.atoms, atoms)]

    def first_atom(self, molecule: int) -> int:
        return int(self.used[np.argmax(self._labels == molecule)])

    def whole(self, positions: Floats, lattice: Lattice, may_change: bool) -> Frame:
        """Begin a frame. If `positions` may change, `store` must follow."""
        if self._run is None:
            own = positions.take(self.used, axis=0)
        else:
            own = np.ascontiguousarray(positions[self._run])
            own = own if may_change else own.copy()
        crossings, trees = make_whole(own, self.forest, lattice)
        endless = self._owners[trees] if len(trees) else trees
        for owner, (atoms, chains, contacts) in self._complexes.items():
            if owner not in endless and np.isfinite(points := own.take(atoms, axis=0)).all():
                shifts = contacts.clusters(points, lattice).shifts
                points += (shifts - shifts[0]).astype(own.dtype).take(chains, axis=0)
                put_rows(own, atoms, points)
        return Frame(own, lattice, endless, crossings)

    def follow(self, frame: Frame, paths: Paths | None) -> Paths:
        """Take the paths of the frame before, or None in the first, and return this one's."""
        centres = self._bodies.centres(frame.positions)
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
        centres = None
        if paths is not None:
            shifts, middle = paths.shifts(), paths.middle
            shifts[frame.endless] = 0
            self._keep_assemblies(frame, shifts)
        elif centring is None:
            return True
        else:
            centres, middle = self._bodies.centres(positions), lattice.middle
            gathered = centring.gather(positions, centres, lattice, frame.endless)
            if not np.isfinite(gathered).all():
                return False
            shifts = np.zeros_like(centres)
            shifts[centring.molecules] = gathered
        is_finite = True
        if centring is not None and self._request.center is not None:
            gathered = shifts[centring.molecules]
            translation = centring.translation(positions, gathered, middle)
            is_finite = bool(np.isfinite(translation).all())
            if is_finite and centres is not None and len(gathered) < len(centres):
                middle = middle - translation
                shifts = centring.surround(centres, gathered, middle, lattice, frame.endless)
            if is_finite and self._moves_all_at_once:
                translate(shifts, translation)
            elif is_finite:
                frame.translation = translation
        self._bodies.shift(positions, shifts)
        return is_finite

    def _keep_assemblies(self, frame: Frame, shifts: Floats) -> None:
        """Move each assembly as one while it holds together. A barostat would shear its paths."""
        if self._centring is None or not self._assemblies:
            return
        centres = self._bodies.centres(frame.positions)
        gathered = self._centring.gather(frame.positions, centres, frame.lattice, frame.endless)
        for members, axes in self._assemblies:
            molecules = self._centring.molecules[members]
            drifts = shifts[molecules] - gathered[members]
            is_kept = axes & (np.ptp(drifts, axis=0) < frame.lattice.safe_component)
            as_one = gathered[members] + drifts.mean(axis=0)
            shifts[molecules] = np.where(is_kept, as_one, shifts[molecules])

    def group_to_fit(self, frame: Frame) -> Floats:
        assert self._fit is not None
        group = frame.positions.take(self._fit, axis=0).astype(np.float64)
        return group if frame.translation is None else group + frame.translation

    def store(self, frame: Frame, positions: Floats, motion: Motion | None) -> None:
        """Finish the frame in `positions`, where the other atoms keep their places among ours."""
        if self._run is None:
            put_rows(positions, self._request.atoms, frame.positions.take(self._places, axis=0))
        elif not np.may_share_memory(frame.positions, positions):
            positions[self._run] = frame.positions
        translation = frame.translation
        if motion is not None:
            turn(positions, motion.rotation)
            turned = 0 if translation is None else translation @ motion.rotation
            translation = motion.translation + turned
        if translation is not None:
            translate(positions, translation)


def _complexes(forest: Forest, owners: Ints) -> dict[int, tuple[Ints, Ints, Contacts]]:
    """For each molecule of several trees, return its atoms, their chains and their contacts."""
    several = np.flatnonzero(np.bincount(owners) > 1)
    if not len(several):
        return {}
    atoms, sizes = Members(forest.trees, len(owners)), np.bincount(forest.trees)
    found: dict[int, tuple[Ints, Ints, Contacts]] = {}
    for owner, trees in zip(several, Members(owners, len(owners)).of_each(several), strict=True):
        chains = np.repeat(np.arange(len(trees)), sizes[trees])
        contacts = Contacts(np.arange(len(chains)), sizes[trees])
        found[int(owner)] = atoms.of_any(trees), chains, contacts
    return found
