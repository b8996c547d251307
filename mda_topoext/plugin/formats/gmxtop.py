"""GROMACS's text topology, ``topol.top``, as an MDAnalysis format."""

from __future__ import annotations

from ...files.sources import Source, name_of
from ...formats.gmxtop import is_topology, read_system, reading_options
from ...model.options import PREPROCESSING, Options
from ..internals.universe_call import Call
from ..opening.no_positions import NoPositionsReader
from ..opening.system_parser import SystemFormat, SystemParser
from ..state.origin import Origin


def _read_origin(source: Source, options: Options, call: Call) -> Origin:
    return Origin(name_of(source), read_system(source, **reading_options(options)))


class GMXTOPParser(SystemParser):
    """Read a GROMACS text topology and the files that it includes, as grompp would.

    A ``.top`` is recognised by its content; an ``.itp`` needs ``topology_format="GMXTOP"``.
    It also takes the options ``defines``, ``include_dirs`` and ``skip_missing_includes``.

    Parameters
    ----------
    filename : str, Path or NamedStream
        The file, which may be compressed.
    """

    format = "GMXTOP"
    _format_hint = staticmethod(is_topology)
    system_format = SystemFormat(_read_origin, PREPROCESSING)


class GMXTOPReader(NoPositionsReader):
    """The one frame, without positions, of a GROMACS topology that is opened alone."""

    format = "GMXTOP"
    _format_hint = staticmethod(is_topology)
