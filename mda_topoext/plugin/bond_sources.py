"""The files that ``bonds=`` and `add_bonds_file` take bonds from."""

from __future__ import annotations

from typing import Any

from MDAnalysis import Universe
from MDAnalysis.core.topology import Topology

from ..files.sources import Source
from ..formats.bonds import read_bonds
from ..model.arrays import unique_terms
from ..model.system import Ints
from .internals.term_attributes import set_bonds
from .internals.universe_state import topology_of


def read_given_bonds(bonds: Source, topology: Topology, **options: Any) -> Ints:
    """Return the bonds that ``bonds=`` gives to the atoms of `topology`.

    `options` are the other keywords of the call.
    """
    return read_bonds(bonds, topology.n_atoms)[0]


def add_bonds_file(universe: Universe, path: Source, replace: bool = True) -> None:
    """Set the bonds of a Universe from a bonds file.

    Fragments follow at once; angles and dihedrals stay as they are.

    Parameters
    ----------
    universe
        The Universe to change. The file numbers its atoms by position, from 1.
    path
        The bonds file, as a path or a stream.
    replace
        Drop the bonds that the Universe had. With False, the file's bonds are added to them.

    Raises
    ------
    FormatError
        If the file is faulty or names an atom that the Universe lacks. The Universe is unchanged.
    """
    if not isinstance(universe, Universe):
        raise TypeError(f"add_bonds_file needs a Universe, not {type(universe).__name__}")
    bonds = read_given_bonds(path, topology_of(universe))
    set_bonds(universe, unique_terms(bonds), keep_old=not replace)
