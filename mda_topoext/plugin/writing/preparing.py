"""The atoms to be written, and the transformation that prepares them."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from MDAnalysis import AtomGroup, NoDataError, Universe

from ...errors import FormatError, located
from ..internals.term_tables import BondsNow
from ..internals.universe_state import topology_of
from ..make_whole import MakeWhole
from ..state.molecules import molecules_in
from .groups import Groups
from .request import Request
from .timeline import Timeline


def prepared_atoms(universe: Universe, groups: Groups, request: Request, frame: int) -> AtomGroup:
    """Set the Universe's Timeline up, go to `frame`, and return what `--select` finds there."""
    timeline, select, flag = universe.trajectory, request.select, request.moving_flag
    depends_on_positions = select is not None and groups.depends_on_positions(select)
    center = None if request.center is None else groups.atoms("--center", request.center)
    fit = None if request.fit is None else groups.atoms("--fit", request.fit)
    atoms = needed = universe.atoms
    if select is not None and not depends_on_positions:
        # Atoms that are not written need be neither decoded nor moved.
        atoms = needed = groups.atoms("--select", select)
        if flag is not None:
            needed = _whole_molecules([each for each in (atoms, center, fit) if each is not None])
        for part in timeline.parts:
            part.decode_only(int(needed.ix.max()) + 1)
    if flag is not None:
        transformation = _making_whole(needed, center, fit, request)
        timeline.rewind()  # which is the frame that a new transformation is applied to
        with _needing_a_box(timeline, flag):
            timeline.add_transformations(transformation)
    read_prepared(timeline, frame, flag)
    return groups.atoms("--select", str(select)) if depends_on_positions else atoms


def read_prepared(timeline: Timeline, number: int, moving_flag: str | None) -> Any:
    with _needing_a_box(timeline, moving_flag, number):
        return timeline[number]


def _making_whole(atoms: AtomGroup, center: Any, fit: Any, request: Request) -> MakeWhole:
    try:
        return MakeWhole(
            atoms,
            center,
            axes=request.center_axes or "xyz",
            periodic=request.periodic,
            fit=fit,
            nojump=request.nojump,
        )
    except NoDataError:
        cause = (
            f"{request.moving_flag} needs bonds, and there are none; give them with --bonds FILE "
            "or --bonds guess"
        )
        raise FormatError(located(request.input, None, cause)) from None


def _whole_molecules(groups: list[AtomGroup]) -> AtomGroup:
    """MakeWhole would hold another atom still if it got only a part of a molecule."""
    universe = groups[0].universe
    topology = topology_of(universe)
    if not hasattr(topology, "bonds"):
        return universe.atoms
    labels = molecules_in(topology, BondsNow(topology).rows).labels
    return universe.atoms[np.isin(labels, labels[np.concatenate([each.ix for each in groups])])]


@contextmanager
def _needing_a_box(timeline: Timeline, flag: str | None, number: int = 0) -> Iterator[None]:
    try:
        yield
    except NoDataError:
        part, index = timeline.place_of(number)
        place = f"frame {index}" + (" or before" if timeline.ts.dimensions is not None else "")
        cause = (
            f"{flag} needs a periodic box; give --coordinates that have one, or --periodic none "
            "if the run had none"
        )
        raise FormatError(located(part.name, place, cause)) from None
