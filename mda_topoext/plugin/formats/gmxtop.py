"""GROMACS's text topology, ``topol.top``, as an MDAnalysis format."""

from __future__ import annotations

from functools import wraps
from typing import Any

import numpy as np
from MDAnalysis.core.topology import Topology
from MDAnalysis.core.topologyattrs import Masses

from ...formats.gmxtop import is_topology, read_system, reading_options
from ...model.system import System
from ..elements import guess_for, guessed_masses
from ..opening.no_positions import NoPositionsReader
from ..opening.system_parser import SystemParser
from ..opening.topology import replace_attr


class GMXTOPParser(SystemParser):
    """Read a GROMACS text topology and the files that it includes, as grompp would.

    A ``.top`` is recognised by its content; an ``.itp`` needs ``topology_format="GMXTOP"``.
    Besides the keywords of `parse`, ``Universe`` and `parse` take these:

    ``defines``
        A mapping of macro names to values: ``True`` for a bare name, ``False`` or ``None`` for
        none. Keywords in upper case, such as ``FLEXIBLE=True``, count too.
    ``include_dirs`` or ``include_dir``
        One or more folders to search after that of the including file, and before the GROMACS
        installation.
    ``skip_missing_includes``
        Go on, with one warning, without the included files that are not found.

    Parameters
    ----------
    filename : str, Path or NamedStream
        The file, which may be compressed.
    """

    format = "GMXTOP"
    _format_hint = staticmethod(is_topology)
    _default_numbering = "gromacs"

    @wraps(SystemParser.parse, assigned=("__doc__",))
    def parse(self, *args: Any, **kwargs: Any) -> Topology:
        topology = super().parse(*args, **kwargs)
        # Left as NaN, they would be guessed from the types: 0 for most, holmium's for "HO".
        if (unknown := np.isnan(topology.masses.values)).any():
            masses = np.where(unknown, guessed_masses(guess_for(topology)), topology.masses.values)
            replace_attr(topology, Masses(masses, guessed=True))
        return topology

    def _read_system(self, **kwargs: Any) -> System:
        return read_system(self.filename, **reading_options(**kwargs))


class GMXTOPReader(NoPositionsReader):
    """The one frame, without positions, of a GROMACS topology that is opened alone."""

    format = "GMXTOP"
    _format_hint = staticmethod(is_topology)
