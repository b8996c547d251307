"""The state around the topology: the box before it, the coordinates after it."""

from __future__ import annotations

from contextlib import suppress

import numpy as np

from ...model.system import Floats, Frame
from .cursor import Cursor, Mismatch
from .header import Contents
from .versions import Layout, Since

_BOUNDARY_KINDS = range(-1, 5)
# Generous bounds, for versions that are yet to come.
_INTEGRATORS = range(64)
_SIMULATION_PARTS = range(1, 2**16)
_STEPS = range(-(2**31), 2**56)  # grompp lets any negative number through


def read_box(cursor: Cursor, layout: Layout, contents: Contents) -> Floats | None:
    cursor.block = "box"
    box = None
    if contents.box:
        box = cursor.vectors(3)
        cursor.skip_reals(2 * 9)  # its relative shape and its velocity
    cursor.block = "thermostats"
    n_arrays = 1 if layout.version >= Since.ONE_THERMOSTAT_ARRAY else 2
    cursor.skip_reals(n_arrays * contents.n_thermostats)
    return box


def read_frame(cursor: Cursor, contents: Contents, n_atoms: int, box: Floats | None) -> Frame:
    cursor.block = "coordinates"
    positions, velocities, _forces = (
        cursor.vectors(n_atoms) if present else None
        for present in (contents.positions, contents.velocities, contents.forces)
    )
    return Frame(positions, velocities, box)


def check_frame(cursor: Cursor, layout: Layout, contents: Contents, frame: Frame) -> None:
    """Check that the coordinates were taken from the right place, by what lies behind them.

    Any bytes read as coordinates, so this is all that shows a new field at the topology's end.
    """
    if layout.guessed:
        for values in (frame.box, frame.positions, frame.velocities):
            if values is not None and not np.isfinite(values).all():
                raise cursor.mismatch("some coordinates are not numbers")
    cursor.block = "run parameters"
    if not contents.run_parameters:
        return
    start = cursor.position
    if not layout.guessed:
        _check_known_start(cursor, layout)
        return
    _check_boundary_and_integrator(cursor)
    # If the run parameters lie further on, velocities of zero pass for those. The simulation part
    # counts from 1, so zeros do not pass for it, but the true number of steps may.
    _, part = _read_start_of_run(cursor, layout)
    for shift in range(1, cursor.position - start):
        cursor.position = start + shift
        with suppress(Mismatch):
            _check_boundary_and_integrator(cursor)
            later_step, later_part = _read_start_of_run(cursor, layout)
            # Nearly every file is part 1, even if it continues from a later step.
            if later_part == 1 and (later_step == 0 or part != 1):
                break
    else:
        return
    raise cursor.mismatch(f"the run parameters seem to start {shift} bytes later")


def _check_known_start(cursor: Cursor, layout: Layout) -> None:
    """Accept an unknown boundary or integrator if what follows those is in its place."""
    after_integrator = cursor.position + 8 + cursor.byte_type.itemsize
    try:
        _check_boundary_and_integrator(cursor)
    except Mismatch:
        cursor.position = after_integrator
        with suppress(Mismatch):
            if _read_start_of_run(cursor, layout)[1] == 1:
                return
        raise


def _check_boundary_and_integrator(cursor: Cursor) -> None:
    if (boundary := cursor.integer()) not in _BOUNDARY_KINDS:
        raise cursor.mismatch(f"the kind of periodic boundary is {boundary}")
    cursor.flag("periodic molecules")
    if (integrator := cursor.integer()) not in _INTEGRATORS:
        raise cursor.mismatch(f"the integrator is number {integrator}")


def _read_start_of_run(cursor: Cursor, layout: Layout) -> tuple[int, int]:
    """Return the first step and the simulation part."""
    read_steps = cursor.long if layout.version >= Since.LONG_STEP_COUNTS else cursor.integer
    n_steps, first_step, part = read_steps(), read_steps(), cursor.integer()
    if not (n_steps in _STEPS and first_step in _STEPS and part in _SIMULATION_PARTS):
        raise cursor.mismatch(f"part {part} of a run has {n_steps} steps from step {first_step}")
    return first_step, part
