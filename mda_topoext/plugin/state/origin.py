"""What a Universe remembers of the files that it was made from."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from MDAnalysis import Universe
from MDAnalysis.core.topology import Topology

from ...files.sources import is_source, name_of
from ...model.listing import Listing
from ...model.subset import places_among
from ...model.system import Ints, System
from ..internals.carried import carried, carry
from ..internals.universe_state import topology_of


@dataclass(frozen=True, eq=False)
class Run:
    """What a TPR file tells of its simulation."""

    #: The directions in which it is periodic: "xyz", "xy" or "".
    periodic: str = "xyz"
    #: The highest that it asks for, in K; 0 if that is not known.
    temperature: float = 0


@dataclass(frozen=True, eq=False)
class Origin:
    """The TPR, TOP or CGTOP file that is the topology."""

    filename: str
    #: As the file has it: whole, and with every term whatever the options.
    system: System
    #: Each atom's index in `system`, in the Universe's order; None if it holds all of it.
    indices: Ints | None = None
    #: False if the format has only types, which then stand in for the names.
    has_atom_names: bool = True
    run: Run | None = None

    def in_system(self, atoms: Ints) -> Ints:
        """Return the indices that these atoms of the Universe have in `system`."""
        return atoms if self.indices is None else self.indices[atoms]


@dataclass(frozen=True, eq=False)
class Part:
    """The atoms that a subset has of a whole system."""

    indices: Ints
    n_whole: int
    #: Without an origin: each atom's molecule in the whole system, or -1 if that had no bonds.
    molecules: Ints | None = None


@dataclass(frozen=True, eq=False)
class BondSources:
    """Where bonds came from that are not the topology's own."""

    #: The names of the sources that give atoms by position, and of those matched by name.
    by_position: tuple[str, ...] = ()
    by_name: tuple[str, ...] = ()
    #: The molecules that the latter state.
    listings: tuple[Listing, ...] = ()
    #: As a TPR among them has it.
    periodic: str | None = None
    #: The concerns of the guess, if bonds were guessed.
    concerns: tuple[Any, ...] | None = None

    @property
    def are_guessed(self) -> bool:
        return self.concerns is not None

    @property
    def are_given(self) -> bool:
        return bool(self.by_position or self.by_name or self.are_guessed)

    def cut(self, indices: Ints) -> BondSources:
        """Return what holds for the subset with these atoms."""
        concerns = self.concerns
        if concerns:
            places = (places_among(indices, concern.indices) for concern in concerns)
            kept = (
                replace(c, indices=np.sort(p[p >= 0]))
                for c, p in zip(concerns, places, strict=True)
            )
            concerns = tuple(concern for concern in kept if len(concern.indices))
        listings = tuple(listing.cut(indices) for listing in self.listings)
        return replace(self, listings=listings, concerns=concerns)

    def __add__(self, other: BondSources) -> BondSources:
        guesses = [each.concerns for each in (self, other) if each.concerns is not None]
        return BondSources(
            self.by_position + other.by_position,
            self.by_name + other.by_name,
            self.listings + other.listings,
            other.periodic if self.periodic is None else self.periodic,
            sum(guesses, ()) if guesses else None,
        )


@dataclass(frozen=True, eq=False)
class Knowledge:
    """It outlasts copying, pickling, ``set_groups`` and new segments, but not ``Merge``."""

    #: The topology file, which MDAnalysis forgets in a copy.
    filename: str | None = None
    origin: Origin | None = None
    part: Part | None = None
    sources: BondSources = field(default_factory=BondSources)


def has_stated(topology: Topology, attrname: str) -> bool:
    """Tell whether the Topology has this attribute, and none of its values is a guess."""
    return hasattr(topology, attrname) and not np.any(getattr(topology, attrname).is_guessed)


def knowledge_in(topology: Topology) -> Knowledge:
    return carried(topology) or Knowledge()


def knowledge_of(universe: Universe) -> Knowledge:
    return knowledge_in(topology_of(universe))


def topology_file_of(universe: Universe) -> str | None:
    own = universe.filename
    return knowledge_of(universe).filename or (name_of(own) if is_source(own) else None)


def remember(topology: Topology, known: Knowledge | None = None, **changes: Any) -> None:
    """Change what is known: by default what the Topology has, and else `known`."""
    carry(topology, replace(known or knowledge_in(topology), **changes))


def origin_in(topology: Topology) -> Origin | None:
    return knowledge_in(topology).origin


def origin_of(universe: Universe) -> Origin | None:
    return knowledge_of(universe).origin
