"""The parts of an old file in their order, up to its run parameters."""

from __future__ import annotations

from dataclasses import replace

from ....model.system import Floats, Frame, System
from .. import topology
from ..cursor import Cursor
from ..force_field import ForceField
from ..header import Contents
from ..state import read_frame
from ..versions import Layout
from .settings import find_fudge_qq
from .splitting import split
from .topology import read_whole_system
from .versions import Since


def read_body(
    cursor: Cursor, layout: Layout, contents: Contents, n_atoms: int | None, filename: str
) -> tuple[System, Frame]:
    box = _read_box(cursor, layout, contents)
    if layout.version >= Since.MOLECULE_TYPES:
        system = topology.read_topology(cursor, layout, n_atoms, filename)[0]
    else:
        system = split(read_whole_system(cursor, layout, n_atoms, filename))
    frame = read_frame(cursor, contents, system.n_atoms, box)
    if layout.version < Since.FUDGE_IN_TOPOLOGY and contents.run_parameters:
        force_field = system.force_field
        assert isinstance(force_field, ForceField)
        fudge_qq = find_fudge_qq(cursor, layout.version, system)
        parameters = replace(force_field.parameters, fudge_qq=fudge_qq)
        system = replace(system, force_field=replace(force_field, parameters=parameters))
    return system, frame


def _read_box(cursor: Cursor, layout: Layout, contents: Contents) -> Floats | None:
    cursor.block = "box"
    box = None
    if contents.box:
        box = cursor.vectors(3)
        has_shape = layout.version >= Since.RELATIVE_BOX
        has_scaling = layout.version < Since.NO_PRESSURE_SCALING_MATRIX
        cursor.skip_reals(9 * (has_shape + 1 + has_scaling))  # its velocity lies between those
    cursor.block = "thermostats"
    cursor.skip_reals(2 * contents.n_thermostats)
    return box
