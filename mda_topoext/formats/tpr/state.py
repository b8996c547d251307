"""The state around the topology: the box before it, the coordinates after it."""

from __future__ import annotations

import numpy as np

from ...model import Floats, Frame
from .cursor import Cursor
from .header import Contents
from .versions import Layout, Since

_BOUNDARY_KINDS = range(-1, 5)
# Generous bounds, for versions that are yet to come.
_INTEGRATORS = range(64)
_SIMULATION_PARTS = range(1, 2**16)
_MOST_STEPS = 2**56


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
    if (boundary := cursor.integer()) not in _BOUNDARY_KINDS:
        raise cursor.mismatch(f"the kind of periodic boundary is {boundary}")
    cursor.flag("periodic molecules")
    if (integrator := cursor.integer()) not in _INTEGRATORS:
        raise cursor.mismatch(f"the integrator is number {integrator}")
    if not layout.guessed:
        return
    # Velocities of zero pass for all of the above. The simulation part counts from 1.
    read_steps = cursor.long if layout.version >= Since.LONG_STEP_COUNTS else cursor.integer
    for steps in (read_steps(), read_steps()):  # the number of steps, and the first
        if not -1 <= steps < _MOST_STEPS:
            raise cursor.mismatch(f"a step number is {steps}")
    if (part := cursor.integer()) not in _SIMULATION_PARTS:
        raise cursor.mismatch(f"the simulation part is {part}")
