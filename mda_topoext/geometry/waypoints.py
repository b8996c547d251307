"""The paths of a few frames, from which those of any other can be worked out again."""

from __future__ import annotations

from .paths import Paths

_MOST_MILESTONES, _BYTES_OF_MILESTONES = 32, 64e6
_MOST_STAGES = 16


class Waypoints:
    """Keeps the latest frame's paths, and others only once a reader has turned back.

    Those are evenly spaced milestones, for random access, and stages that halve the way to the
    wanted frame again and again, so that reading n frames backwards takes n log n steps.
    """

    def __init__(self) -> None:
        self._latest: list[tuple[int, Paths]] = []
        self._stages: list[tuple[int, Paths]] = []
        self._milestones: dict[int, tuple[int, Paths]] = {}
        self._spacing = 0
        self._goal = self._next_stage = 0

    def is_turning_back(self, goal: int) -> bool:
        """To start again from the first frame, as every loop does, is not to turn back."""
        return bool(self._latest) and 0 < goal < self._latest[0][0]

    def lay_milestones(self, n_frames: int) -> None:
        count = min(_MOST_MILESTONES, 1 + int(_BYTES_OF_MILESTONES / self._latest[0][1].nbytes))
        self._spacing = self._spacing or -(-n_frames // count)

    def set_out(self, goal: int) -> tuple[int, Paths | None]:
        """Return the number and the paths of the last known frame up to `goal`, or -1 and None."""
        self._stages = [each for each in self._stages if each[0] <= goal][-_MOST_STAGES:]
        known = (*self._latest, *self._stages, *self._milestones.values())
        passed = [each for each in known if each[0] <= goal]
        start = max(passed, key=lambda each: each[0]) if passed else (-1, None)
        self._goal = goal
        self._next_stage = (start[0] + goal + 1) // 2 if self.is_turning_back(goal) else goal
        return start

    def reach(self, number: int, paths: Paths) -> None:
        self._latest = [(number, paths)]
        if self._next_stage <= number < self._goal:
            self._stages.append((number, paths))
            self._next_stage = (number + self._goal + 1) // 2
        if self._spacing:
            stretch = number // self._spacing
            if stretch not in self._milestones or number < self._milestones[stretch][0]:
                self._milestones[stretch] = number, paths
