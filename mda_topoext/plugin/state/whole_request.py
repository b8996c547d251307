"""The arguments of MakeWhole, checked and held without their Universe."""

from __future__ import annotations

from typing import Any

import numpy as np
from MDAnalysis.core.groups import UpdatingAtomGroup

from ...geometry.plan import Request
from ...model.system import Floats, Ints


def request_of(atoms: Any, center: Any, axes: Any, fit: Any, nojump: Any) -> Request:
    chosen = {"atoms": _indices(atoms, "atoms")}
    for name, group in (("center", center), ("fit", fit)):
        if group is not None:
            chosen[name] = _indices(group, name)
            if group.universe is not atoms.universe:
                raise ValueError(f"MakeWhole: atoms and {name} must be of the same Universe")
    axes = axes_of(axes, "axes")
    if not axes or (center is None and axes != "xyz"):
        raise ValueError("MakeWhole: axes needs a center, and at least one of x, y and z")
    return Request(
        _ascending(np.concatenate(list(chosen.values()))),
        None if center is None else _ascending(chosen["center"]),
        axes,
        chosen.get("fit"),  # in its own order, which is that of the reference
        bool(nojump),
    )


def axes_of(given: Any, name: str) -> str:
    axes = "".join(sorted(given.lower())) if isinstance(given, str) else None
    if axes not in ("", "x", "y", "z", "xy", "xz", "yz", "xyz"):
        raise ValueError(f'MakeWhole: {name} must name directions, as "xy" does, not {given!r}')
    return axes


def reference_of(given: Any, fit: Ints | None) -> Floats | None:
    """Return a copy of the positions that a group has now, or of an array."""
    if given is None:
        return None
    if fit is None:
        raise ValueError("MakeWhole: reference needs fit, the group that is to lie on it")
    try:
        positions = np.array(given.atoms.positions if hasattr(given, "atoms") else given, float)
    except (TypeError, ValueError) as error:
        raise TypeError(
            f"MakeWhole: reference must be a group that has positions, or an array; {error}"
        ) from None
    if positions.shape != (len(fit), 3):
        raise ValueError(
            f"MakeWhole: reference needs a position for each of the {len(fit)} atoms of fit, "
            f"and has the shape {positions.shape}"
        )
    if not np.isfinite(positions).all():
        raise ValueError("MakeWhole: a position of reference is NaN or infinite")
    return positions


def _indices(group: Any, name: str) -> Ints:
    if isinstance(group, UpdatingAtomGroup):
        raise TypeError(f"MakeWhole: {name} must not change between frames; drop updating=True")
    if not hasattr(group, "atoms"):
        raise TypeError(
            f"MakeWhole: {name} must be a group of atoms such as u.select_atoms('protein'), "
            f"not {type(group).__name__}"
        )
    if not len(group.atoms):
        raise ValueError(f"MakeWhole: {name} holds no atom; check the selection")
    return np.array(group.atoms.ix)


def _ascending(indices: Ints) -> Ints:
    return np.flatnonzero(np.bincount(indices))
