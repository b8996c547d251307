"""From the dimensions of a frame to its lattice."""

from __future__ import annotations

from functools import lru_cache

import numpy as np
from MDAnalysis.lib.mdamath import triclinic_vectors

from ...geometry.lattice import Lattice
from ...model.system import Floats

# No simulation has a box this flat, and reducing its vectors would take too many steps.
_LEAST_THICKNESS = 1e-4


def lattice_of(dimensions: Floats | None) -> Lattice | None:
    """Return None if there is no box, or it has no volume."""
    return None if dimensions is None else _lattice(*dimensions.tolist())


@lru_cache(maxsize=4)
def _lattice(*dimensions: float) -> Lattice | None:
    if not np.isfinite(dimensions).all():
        return None
    with np.errstate(invalid="ignore"):
        cell = triclinic_vectors(dimensions)
    return Lattice(cell) if cell.diagonal().min() > _LEAST_THICKNESS * cell.max() else None
