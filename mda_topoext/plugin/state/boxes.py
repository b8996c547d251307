"""From the dimensions of a frame to its lattice."""

from __future__ import annotations

import math
from functools import lru_cache

import numpy as np

from ...geometry.lattice import Lattice
from ...model.system import Floats

# No simulation has a box this flat, and reducing its vectors would take too many steps.
_LEAST_THICKNESS = 1e-4


def lattice_of(dimensions: Floats | None, periodic: str = "xyz") -> Lattice | None:
    """Return None if there is no box, or it has no volume."""
    return None if dimensions is None else _lattice(periodic, *dimensions.tolist())


@lru_cache(maxsize=4)
def _lattice(periodic: str, *dimensions: float) -> Lattice | None:
    lengths, angles = dimensions[:3], dimensions[3:]
    # A direction that is not periodic needs no length.
    a, b, c = (
        length or float(axis not in periodic) for axis, length in zip("xyz", lengths, strict=True)
    )
    if not (all(0 < each < math.inf for each in (a, b, c)) and all(0 < x < 180 for x in angles)):
        return None
    # MDAnalysis's triclinic_vectors gives the same, but its time shows in a small frame.
    cos_bc, cos_ac, cos_ab = (0.0 if x == 90 else math.cos(math.radians(x)) for x in angles)
    sin_ab = math.sin(math.radians(angles[2]))
    cx, cy = c * cos_ac, c * (cos_bc - cos_ac * cos_ab) / sin_ab
    cz = math.sqrt(max(c * c - cx * cx - cy * cy, 0))
    heights = [
        each for axis, each in zip("xyz", (a, b * sin_ab, cz), strict=True) if axis in periodic
    ]
    if not cz or min(heights, default=math.inf) <= _LEAST_THICKNESS * max(a, b, c):
        return None
    cell = np.array([(a, 0, 0), (b * cos_ab, b * sin_ab, 0), (cx, cy, cz)], dtype=np.float32)
    return Lattice(cell, periodic)
