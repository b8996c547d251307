"""Which sink writes a format."""

from __future__ import annotations

from MDAnalysis import AtomGroup

from ...model.system import Ints
from .dcd_sink import DcdSink
from .sinks import GroupSink, Sink, TrrSink, XtcSink
from .targets import FORCES, VELOCITIES, Target
from .text_sinks import GroSink, PdbSink, RedraftingSink, XyzSink

_USUAL_PRECISION = 1000.0  # places per nm
# The writer would take those of the input, which may have none.
_H5MD_UNITS = {
    "timeunit": "ps",
    "lengthunit": "Angstrom",
    "velocityunit": "Angstrom/ps",
    "forceunit": "kJ/(mol*Angstrom)",
}


def sink_for(
    target: Target, atoms: AtomGroup, frames: Ints, own_chains: bool
) -> tuple[Sink, tuple[str, ...]]:
    """Also return what the format could hold, but will not get."""
    timeline, family = atoms.universe.trajectory, target.family
    has_times = timeline.states_times
    if family == "PDB":
        return PdbSink(target, atoms, has_times, own_chains, frames), ()
    if target.is_text:
        kind = {"GRO": GroSink, "XYZ": XyzSink}.get(family, RedraftingSink)
        return kind(target, atoms, has_times), ()
    if family == "XTC":
        finest = max(part.precision or _USUAL_PRECISION for part in timeline.parts)
        return XtcSink(target, atoms.ix, finest), ()
    if family in ("NCDF", "H5MD"):  # which have these in all frames or in none
        wanted = {name: timeline.all_have(name, frames) for name in (VELOCITIES, FORCES)}
        left_out = tuple(name for name in wanted if not wanted[name])
        units = _H5MD_UNITS if family == "H5MD" else {}
        return GroupSink(target, atoms, **wanted, **units), left_out
    if family == "TRR":
        return TrrSink(target, atoms.ix), ()
    if family == "DCD":
        return DcdSink(target, atoms.ix), ()
    return GroupSink(target, atoms), ()
