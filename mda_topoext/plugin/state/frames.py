"""Going through the frames of a Universe."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from MDAnalysis import Universe
from tqdm import tqdm

from ...errors import FormatError, LossWarning, located, warn


@contextmanager
def blaming(files: str) -> Iterator[None]:
    """Name the files in the errors of MDAnalysis's own readers, which are of all kinds."""
    try:
        yield
    except Exception as error:
        if own_error(error) or getattr(error, "filename", None):
            raise
        cause = f"cannot be read ({type(error).__name__}: {error}); check the format and the size"
        if isinstance(error, MemoryError):
            cause = "there is not enough memory to read it"
        raise FormatError(located(files, None, cause)) from None


def own_error(error: BaseException | None) -> FormatError | None:
    """Find our error behind the wrapping that ``Universe`` gives it."""
    while error is not None and not isinstance(error, FormatError):
        error = error.__context__
    return error


def has_positions(universe: Universe) -> bool:
    return hasattr(universe, "trajectory") and universe.trajectory.ts.has_positions


def progress(items: Any = None, **options: Any) -> Any:
    """Return a bar that shows only on a terminal, and is gone when the work is done."""
    return tqdm(items, leave=False, disable=None, **options)


def frames(universe: Universe) -> Iterator[Any]:
    """Go through the trajectory, with a progress bar."""
    if len(universe.trajectory) == 1:
        yield universe.trajectory.ts  # iterating would read the file again
        return
    name, n_frames, n_read = str(universe.trajectory.filename), len(universe.trajectory), 0
    with blaming(name):
        for frame in progress(universe.trajectory, unit="frame"):
            n_read += 1
            yield frame
    if n_read < n_frames:  # MDAnalysis stops at an unreadable frame in silence
        remark = f"it is truncated or damaged; only {n_read} of its {n_frames} frames were read"
        warn(LossWarning, located(name, None, remark))


@contextmanager
def keeping_frame(reader: Any, go_to: Callable[[int], object] | None = None) -> Iterator[None]:
    """Afterwards return to the current frame, with all that was changed in it."""
    current = reader.ts
    saved = current.copy()
    try:
        yield
    finally:
        (go_to or reader.__getitem__)(saved.frame)
        # Some readers make a new timestep for each frame, and the user may hold the old one.
        for timestep in (current, reader.ts):
            for name in ("positions", "velocities", "forces"):
                setattr(timestep, f"has_{name}", getattr(saved, f"has_{name}"))
                if getattr(saved, f"has_{name}"):
                    setattr(timestep, name, getattr(saved, name))
            timestep.frame, timestep.dimensions = saved.frame, saved.dimensions
            timestep.data.update(saved.data)
