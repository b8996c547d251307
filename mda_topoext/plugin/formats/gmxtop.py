"""GROMACS's text topology, ``topol.top``, as an MDAnalysis format."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from functools import wraps
from typing import Any

import numpy as np
from MDAnalysis.core.topology import Topology
from MDAnalysis.core.topologyattrs import Masses

from ...formats.gmxtop import is_topology, read_system
from ...formats.gmxtop.includes import Folder
from ...formats.gmxtop.macros import checked_defines
from ...model.system import System
from ..elements import guess_for, guessed_masses
from ..no_positions import NoPositionsReader
from ..system_parser import SystemParser
from ..topology import replace_attr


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

    def _read_system(
        self,
        defines: Mapping[str, object] | None = None,
        include_dirs: Folder | Iterable[Folder] | None = None,
        include_dir: Folder | Iterable[Folder] | None = None,
        **kwargs: Any,
    ) -> System:
        keywords = {name: value for name, value in kwargs.items() if name.isupper()}
        macros = checked_defines(keywords) | checked_defines(defines)
        return read_system(self.filename, macros, _folders(include_dirs) + _folders(include_dir))


class GMXTOPReader(NoPositionsReader):
    """The one frame, without positions, of a GROMACS topology that is opened alone."""

    format = "GMXTOP"
    _format_hint = staticmethod(is_topology)


def _folders(given: Folder | Iterable[Folder] | None) -> list[Folder]:
    return [given] if isinstance(given, str | os.PathLike) else list(given or ())
