"""What the written frames held, for the closing line and the warnings of what is lost."""

from __future__ import annotations

from array import array
from typing import Any

import numpy as np

from ...errors import LossWarning, located, warn
from .parts import Part
from .targets import BOXES, FORCES, STEPS, TIMES, VELOCITIES, Target

LARGEST_STEP = 2**31 - 1


class FrameLog:
    def __init__(self) -> None:
        self.times, self.steps = array("d"), array("q")
        self._content: set[str] = set()
        #: The frame that could not be read, and so ended the writing
        self.damaged: int | None = None

    def __len__(self) -> int:
        return len(self.times)

    def add(self, frame: Any, has_time: bool) -> None:
        step = int(frame.data.get("step", frame.frame))
        self.times.append(frame.time)
        self.steps.append(step)
        found = {
            TIMES: has_time,
            STEPS: step not in (frame.frame, 0),  # else a writer has made it up
            BOXES: frame.dimensions is not None,
            VELOCITIES: frame.has_velocities,
            FORCES: frame.has_forces,
        }
        self._content.update(name for name, is_there in found.items() if is_there)

    def extend(self, later: FrameLog) -> None:
        self.times += later.times
        self.steps += later.steps
        self._content |= later._content
        self.damaged = later.damaged

    @property
    def has_times(self) -> bool:
        return TIMES in self._content

    @property
    def has_steps(self) -> bool:
        return STEPS in self._content

    def warn_of_losses(self, target: Target, parts: list[Part], left_out: tuple[str, ...]) -> None:
        """`left_out` is what the format could hold, but not for these frames."""
        remarks, name = [], target.format
        lacking = (*target.facts.lacks, *left_out)
        if len(self) > 1 and (lost := [each for each in lacking if each in self._content]):
            listing = " and ".join(filter(None, [", ".join(lost[:-1]), lost[-1]]))
            remarks.append(f"the {listing} are left out, since {name} cannot hold them; TRR can")
        headers = [part.headers for part in parts if part.headers is not None]
        finest = max(part.precision for part in parts)
        if (precision := target.facts.precision) and precision < finest:
            remarks.append(
                f"{name} rounds the positions to {1 / precision:g} nm, and they were given to "
                f"{1 / finest:g} nm"
            )
        if any(each.is_double for each in headers) and target.family == "TRR":
            remarks.append("it is in single precision, and the coordinates were in double")
        if target.family in ("XTC", "TRR") and np.abs(self.steps).max() > LARGEST_STEP:
            remarks.append(f"{name} counts steps to {LARGEST_STEP:,}, and then starts again")
        for remark in remarks:
            warn(LossWarning, located(target.path, None, remark))
