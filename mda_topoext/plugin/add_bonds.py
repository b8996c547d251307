"""Bonds for a Universe that is open already."""

from __future__ import annotations

from functools import partial
from typing import Any

from MDAnalysis import Universe

from ..model.arrays import unique_terms
from ..model.options import PREPROCESSING, TERM_CHOICES, Options
from ..model.system import Ints, no_rows
from .bond_guess import sample_frames
from .internals.term_attributes import set_bonds
from .internals.term_tables import BondsNow
from .internals.universe_state import topology_of
from .opening.bond_sources import sort_sources
from .opening.given_bonds import read_given_bonds
from .opening.keywords import warn_of_unused
from .opening.signatures import listing
from .state.frames import has_positions
from .state.origin import BondSources, knowledge_in, remember, topology_file_of

_OPTIONS = (*TERM_CHOICES, *(name for name in PREPROCESSING if name != "include_dir"))


@listing(_OPTIONS, is_open=False)
def add_bonds_file(universe: Universe, path: Any, replace: bool = True, **options: Any) -> None:
    """Set the bonds of a Universe from a bonds file, from topologies by name, or by a guess.

    Fragments and molecules follow at once; angles, dihedrals, masses and charges stay as they are.

    Parameters
    ----------
    universe
        The Universe to change.
    path
        Whatever ``bonds=`` takes: a path or a stream, a Universe or a group, ``"guess"``, or a
        list of them. A bonds file numbers the atoms by position, from 1. The molecules of a
        topology are matched by residue and atom names.
    replace
        Drop the bonds that the Universe had. With False, the new ones are added to them.
    **options
        The :doc:`options <options>` that say how a GROMACS topology is read, and which of its
        bonds count.

    Raises
    ------
    FormatError
        If a file is faulty or does not fit the atoms, or if names leave the bonds in doubt.
        The Universe is unchanged.
    """
    if not isinstance(universe, Universe):
        raise TypeError(f"add_bonds_file needs a Universe, not {type(universe).__name__}")
    if unknown := sorted(options.keys() - _OPTIONS):
        raise TypeError(f"add_bonds_file() got an unexpected keyword argument {unknown[0]!r}")
    topology, chosen, sources = topology_of(universe), Options.of(options), sort_sources(path)
    filename, known = topology_file_of(universe) or "the structure", knowledge_in(topology)
    warn_of_unused(filename, chosen, sources.options_taken)
    kept = None if replace else partial(_bonds_of, universe)
    given = read_given_bonds(sources, topology, filename, chosen, partial(_sample, universe), kept)
    set_bonds(universe, unique_terms(given.rows), keep_old=not replace)
    # The walls of a run stay where they are, whatever gives its bonds.
    earlier = BondSources(periodic=known.sources.periodic) if replace else known.sources
    remember(
        topology, known, sources=given.sources + earlier if replace else earlier + given.sources
    )


def _bonds_of(universe: Universe) -> Ints:
    topology = topology_of(universe)
    return BondsNow(topology).rows if hasattr(topology, "bonds") else no_rows(2)


def _sample(universe: Universe) -> list[Any]:
    return sample_frames(universe.trajectory) if has_positions(universe) else []
