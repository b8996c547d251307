"""Taking a frame through the steps of a plan, with the other frames that those depend on."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from MDAnalysis import NoDataError
from MDAnalysis.core.topology import Topology

from ...geometry.fitting import Fitting, Motion
from ...geometry.lattice import Lattice
from ...geometry.paths import Paths
from ...geometry.plan import Frame, Plan, Request
from ...geometry.rows import turn
from ...model.system import Floats
from ..internals.term_tables import BondsNow
from .boxes import lattice_of
from .history import History
from .molecules import has_stated_molecules, molecules_in, periodic_axes_in
from .whole_checks import Checks
from .whole_doubts import Doubts

# Without a box, a group is centred on the origin.
_NO_BOX = Lattice(1e-6 * np.eye(3), periodic="")


class Preparation:
    """A request, for the bonds that a topology has now."""

    def __init__(
        self,
        topology: Topology,
        request: Request,
        periodic: str | None,
        reference: Floats | None,
        doubts: Doubts,
    ) -> None:
        bonds = BondsNow(topology) if hasattr(topology, "bonds") else None
        if bonds is None or not (len(bonds.rows) or has_stated_molecules(topology)):
            raise NoDataError(
                "MakeWhole needs bonds, and this Universe has none; open a TPR or TOP file, add "
                "them with mda_topoext.add_bonds_file, or open the structure with "
                'topology_format="BONDS", bonds="guess"'
            )
        self.bonds, self._request, self._reference, self._doubts = bonds, request, reference, doubts
        stated = periodic_axes_in(topology) if periodic is None else periodic
        self._needs_box = bool(stated)
        # A run without periodic images may still have been wrapped into its box afterwards.
        self._periodic = stated or ("xyz" if periodic is None else "")
        has_masses = hasattr(topology, "masses")
        self._masses = topology.masses.values if has_masses else np.ones(topology.n_atoms)
        residues = topology.tt.atoms2residues(slice(None))
        molecules = molecules_in(topology, bonds.rows)
        self._plan = Plan(molecules, request, self._masses, residues)
        self._checks = Checks(topology, molecules, self._plan, self._masses, doubts)

    def apply(self, ts: Any) -> None:
        """Prepare a frame that depends on no other."""
        self._plan.store(self._placed(ts, None, None, may_change=True), ts.positions, None)

    def apply_in_turn(self, ts: Any, reader: Any, history: History) -> None:
        """Prepare a frame that depends on the first one, or on all before it."""
        number, waypoints = ts.frame, history.waypoints
        needs_first = self._request.fit is not None and self._reference is None
        if needs_first and history.fitting is None and number > 0:
            with history.excursions.away(reader) as read:
                self._take_reference(read, number, history)
        paths = None
        if self._request.nojump:
            if waypoints.is_turning_back(number):
                waypoints.lay_milestones(len(reader))
            start, paths = waypoints.set_out(number) if number > 0 else (-1, None)
            if start + 1 < number:
                with history.excursions.away(reader) as read:
                    paths = self._catch_up(read, range(start + 1, number), paths, history)
        history.note_change(reader, number)
        frame = self._placed(ts, paths, history, may_change=True)
        motion = None if self._request.fit is None else self._motion(frame, number, history)
        self._plan.store(frame, ts.positions, motion)
        for name in ("velocities", "forces"):
            if motion is not None and getattr(ts, f"has_{name}"):
                turn(getattr(ts, name), motion.rotation)

    def _take_reference(self, read: Callable[[int], Any], end: int, history: History) -> None:
        for number in range(end):
            history.require_unchanged(number)
            if (ts := read(number)).has_positions:
                self._motion(self._placed(ts, None, None, may_change=False), number, history)
                if history.fitting is not None:
                    return

    def _catch_up(
        self, read: Callable[[int], Any], numbers: range, paths: Paths | None, history: History
    ) -> Paths | None:
        for number in numbers:
            history.require_unchanged(number)
            if (ts := read(number)).has_positions:
                paths = self._followed(self._whole(ts, may_change=False), number, paths)
                history.waypoints.reach(number, paths)
        return paths

    def _whole(self, ts: Any, may_change: bool) -> Frame:
        lattice = lattice_of(ts.dimensions, self._periodic)
        if lattice is None and self._needs_box:
            raise NoDataError(
                f"MakeWhole needs a periodic box, and frame {ts.frame} has none; use coordinates "
                "that have one, put MDAnalysis.transformations.set_dimensions before it, or say "
                'periodic="" if the run had none'
            )
        frame = self._plan.whole(ts.positions, lattice or _NO_BOX, may_change)
        self._checks.look_at(frame, ts.frame)
        return frame

    def _followed(self, frame: Frame, number: int, paths: Paths | None) -> Paths:
        paths = self._plan.follow(frame, paths)
        lost = np.setdiff1d(paths.doubtful, frame.endless) if len(frame.endless) else paths.doubtful
        if len(lost) and self._doubts.is_new("long step"):
            atom = self._plan.first_atom(lost[0])
            self._doubts.say("long step", count=len(lost), frame=number, atom=atom)
        return paths

    def _placed(
        self, ts: Any, paths: Paths | None, history: History | None, may_change: bool
    ) -> Frame:
        frame = self._whole(ts, may_change)
        if self._request.nojump:
            paths = self._followed(frame, ts.frame, paths)
            if history is not None:
                history.waypoints.reach(ts.frame, paths)
        if not self._plan.place(frame, paths):
            self._doubts.say("no number", frame=ts.frame)
        return frame

    def _motion(self, frame: Frame, number: int, history: History) -> Motion | None:
        group = self._plan.group_to_fit(frame)
        if not np.isfinite(group).all():
            self._doubts.say("no number", frame=number)
            return None
        if history.fitting is None:
            reference = group if self._reference is None else self._reference
            history.fitting = Fitting(reference, self._masses[self._request.fit])
            if history.fitting.is_line and len(group) > 1:
                self._doubts.say("line")
            if cut := history.fitting.cut_in_reference(group, frame.lattice):
                self._doubts.say("cut reference", frame=number, **cut)
        return history.fitting.motion(group)
