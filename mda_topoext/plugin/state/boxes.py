"""From the dimensions of a frame to its lattice."""

from __future__ import annotations

import math
from functools import lru_cache

from ...geometry.lattice import Lattice
from ...model.system import Floats

# No simulation has a box this flat, and reducing its vectors would take too many steps.
_LEAST_THICKNESS = 1e-4


def lattice_of(dimensions: Floats | None, periodic: str = "xyz") -> Lattice | None:
    """Return None if there is no box, or it has no volume."""
    return None if dimensions is None else _lattice(periodic, *dimensions.tolist())


@lru_cache(maxsize=4)
def _lattice(
    periodic: str, a: float, b: float, c: float, alpha: float, beta: float, gamma: float
) -> Lattice | None:
    """MDAnalysis's triclinic_vectors gives the same cell, but its time shows in a small frame."""
    if not c and "z" not in periodic:  # GROMACS needs no height without walls
        c = a
    if not (math.isfinite(a + b + c + alpha + beta + gamma) and min(a, b, c) > 0):
        return None
    if min(alpha, beta, gamma) <= 0 or max(alpha, beta, gamma) >= 180:
        return None
    # As sines, so that a right angle gives exactly zero.
    cos_bc, cos_ac = math.sin(math.radians(90 - alpha)), math.sin(math.radians(90 - beta))
    cos_ab, sin_ab = math.sin(math.radians(90 - gamma)), math.sin(math.radians(gamma))
    cx, cy = c * cos_ac, c * (cos_bc - cos_ac * cos_ab) / sin_ab
    cz = math.sqrt(max(c * c - cx * cx - cy * cy, 0))
    if min(a, b * sin_ab, cz) <= _LEAST_THICKNESS * max(a, b, c):
        return None
    return Lattice([(a, 0.0, 0.0), (b * cos_ab, b * sin_ab, 0.0), (cx, cy, cz)], periodic)
