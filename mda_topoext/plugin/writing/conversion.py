"""The work of ``mda-topoext convert``."""

from __future__ import annotations

import re
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, field

from MDAnalysis import Universe

from ...errors import FormatError, LossWarning, located, warn
from ..internals.universe_state import topology_of
from ..opening.any_file import open_reader, open_universe
from ..state.frames import has_positions
from ..state.origin import has_stated, knowledge_of
from .groups import Groups
from .lammps_data import write_lammps_data
from .parts import Part
from .pieces import write_frames
from .preparing import prepared_atoms
from .request import Request
from .sink_choice import sink_for
from .stock_writers import write_selection
from .targets import Target, target_of
from .timeline import Timeline, joined

_STRUCTURE_FORMATS = ("GRO", "PDB", "PQR", "XYZ", "MOL2")


@dataclass(frozen=True)
class Outcome:
    n_atoms: int
    #: Of the output, and of the frames that were chosen; 0 for a format without coordinates
    n_frames: int = 0
    n_chosen: int = 0
    #: Those of the first and the last frame in ps, if the input states them
    times: tuple[float, float] | None = None
    #: On how the parts were joined
    remarks: list[str] = field(default_factory=list)


def convert_files(request: Request) -> Outcome:
    """Write the output. An older file of its name stays whole unless this succeeds."""
    target = target_of(request.output, request.to)
    request.check(target)
    universe = _opened(request, target)
    groups = Groups(universe, request.options.get("index_file"))
    if target.has_coordinates:
        return _convert_coordinates(universe, groups, request, target)
    if len(request.coordinates) > 1:
        remark = f"{target.format} holds no coordinates, so only the first of them are read"
        warn(LossWarning, located(target.path, None, remark))
    atoms = universe.atoms if request.select is None else groups.atoms("--select", request.select)
    if target.is_topology:
        sitetypes = request.options.get("sitetypes", "indices")
        target.writer(target.path, sitetypes=sitetypes).write(atoms)
    else:
        write_selection(atoms, target)
    return Outcome(len(atoms))


def _opened(request: Request, target: Target) -> Universe:
    with warnings.catch_warnings(record=True) as caught:
        universe = open_universe(
            request.input,
            next(iter(request.coordinates), None),
            request.options,
            needs_bonds=target.is_topology or request.moving_flag is not None,
            coordinates_format=request.coordinates_format,
        )
    needless = list(_needless_advice(universe, request, target))
    for each in caught:
        if not any(words in str(each.message) for words in needless):
            warnings.warn_explicit(each.message, each.category, each.filename, each.lineno)
    return universe


def _needless_advice(universe: Universe, request: Request, target: Target) -> Iterator[str]:
    """Yield words from the warnings about elements that cannot matter to this output."""
    if request.options.get("guess_elements", True) or not target.holds_elements:
        yield "ATOMIC_NUMBER record not found"  # Amber's parser; we guess them afterwards
    selections = " ".join(filter(None, (request.select, request.center, request.fit)))
    if target.holds_elements or re.search("element|smarts|type|mass", selections):
        return
    yield "the element is blank"
    moves_by_guess = request.moving_flag is not None and _has_guessed_masses_or_bonds(universe)
    if target.has_coordinates and target.family != "DATA" and not moves_by_guess:
        yield "Elements were guessed"


def _has_guessed_masses_or_bonds(universe: Universe) -> bool:
    topology = topology_of(universe)
    has_guessed_masses = hasattr(topology, "masses") and not has_stated(topology, "masses")
    return has_guessed_masses or knowledge_of(universe).sources.are_guessed


def _convert_coordinates(
    universe: Universe, groups: Groups, request: Request, target: Target
) -> Outcome:
    parts = _parts(universe, request, target)
    kept, remarks = joined(parts, needs_positions=target.family != "TRR")
    universe.trajectory = timeline = Timeline(parts, kept)
    frames = chosen = timeline.between(request.begin, request.end)[:: request.step]
    if not request.takes_all_frames(target):
        frames = chosen[:1]
        _warn_of_one_frame(timeline, len(chosen), request, target)
    atoms = prepared_atoms(universe, groups, request, int(frames[0]))
    if target.family == "DATA":
        write_lammps_data(atoms, target.path, timeline.place_of(frames[0])[0].reader.format)
        times = [timeline.ts.time]
    else:
        own_chains = request.options.get("split_chains", False)
        sink, left_out = sink_for(target, atoms, frames, own_chains)
        log = write_frames(timeline, frames, sink, request.jobs, request.moving_flag)
        log.warn_of_losses(target, parts, left_out)
        times = list(log.times)
    span = (times[0], times[-1]) if timeline.states_times else None
    n_chosen = len(times) if request.takes_all_frames(target) else len(chosen)
    return Outcome(len(atoms), len(times), n_chosen, span, remarks)


def _parts(universe: Universe, request: Request, target: Target) -> list[Part]:
    first, *others = request.coordinates or [request.input]
    parts = [Part(first, universe.trajectory)] if hasattr(universe, "trajectory") else []
    if not (parts and _has_positions(parts[0], universe)):
        cause = f"it has no coordinates, which {target.format} needs; add --coordinates"
        raise FormatError(located(first, None, cause))
    n_before = 0
    for path in others:
        n_before += parts[-1].n_frames
        parts.append(Part(path, open_reader(universe, path, request.coordinates_format), n_before))
    return parts


def _has_positions(part: Part, universe: Universe) -> bool:
    return (
        has_positions(universe) if part.headers is None else bool(part.headers.has_positions.any())
    )


def _warn_of_one_frame(timeline: Timeline, count: int, request: Request, target: Target) -> None:
    """One frame is what people want of a trajectory, but not of structures, parts or a range."""
    is_structures = timeline.parts[0].reader.format in _STRUCTURE_FORMATS
    if count > 1 and (is_structures or len(timeline.parts) > 1 or request.end is not None):
        advice = "--all-frames writes all" if target.holds_frames else "XTC or TRR takes all"
        remark = f"only the first of its {count} frames is written; {advice}"
        warn(LossWarning, located(timeline.names, None, remark))
