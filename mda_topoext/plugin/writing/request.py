"""What ``convert`` is asked to do, and the requests that make no sense."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from ...errors import FormatError, located
from .targets import Target

_MOVING = ("whole", "center", "fit", "nojump")
_OF_COORDINATES = (*_MOVING, "center_axes", "periodic", "begin", "end", "step", "all_frames")


@dataclass(frozen=True)
class Request:
    """Apart from `options`, each field has the name of its flag."""

    input: str
    output: str
    #: The keywords for opening `input`
    options: dict[str, Any] = field(default_factory=dict)
    to: str | None = None
    coordinates: list[str] = field(default_factory=list)
    coordinates_format: str | None = None
    select: str | None = None
    whole: bool = False
    center: str | None = None
    center_axes: str | None = None
    periodic: str | None = None
    fit: str | None = None
    nojump: bool = False
    begin: float | None = None
    end: float | None = None
    step: int | None = None
    all_frames: bool = False
    jobs: int | None = None

    @property
    def moving_flag(self) -> str | None:
        """The first flag that has molecules made whole."""
        return next(iter(self._given(_MOVING)), None)

    def takes_all_frames(self, target: Target) -> bool:
        return self.all_frames or target.is_trajectory

    def check(self, target: Target) -> None:
        """Refuse flags that contradict each other or the output, before any file is read."""
        for name in ("step", "jobs"):
            if (count := getattr(self, name)) is not None and count < 1:
                raise ValueError(f"--{name} must be 1 or more, not {count}")
        if self.begin is not None and self.end is not None and self.begin > self.end:
            raise ValueError(f"--begin {self.begin:.10g} is later than --end {self.end:.10g}")
        if cause := self._misfit(target):
            raise FormatError(located(self.output, None, cause))
        if self.center_axes is not None and self.center is None:
            raise ValueError("--center-axes needs --center, which names the group to move")
        if self.periodic is not None and not self.moving_flag:
            raise ValueError(
                "--periodic has no effect without --whole, --center, --fit or --nojump"
            )

    def _misfit(self, target: Target) -> str | None:
        name = target.format
        if not target.has_coordinates and (flags := self._given(_OF_COORDINATES)):
            return f"{name} holds no coordinates, so leave out {' and '.join(flags)}"
        if not target.holds_frames and (flags := self._given(("all_frames", "step"))):
            return f"{name} holds one frame, so leave out {flags[0]}, or write XTC, PDB or GRO"
        if self.step is not None and not self.takes_all_frames(target):
            return f"{name} gets one frame, so leave out --step, or add --all-frames"
        return None

    def _given(self, names: tuple[str, ...]) -> list[str]:
        values = {name: getattr(self, name) for name in names}
        given = (name for name, value in values.items() if value is not None and value is not False)
        return [f"--{name.replace('_', '-')}" for name in given]
