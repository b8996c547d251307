"""What a Universe remembers of the file that its system was read from."""

from __future__ import annotations

from dataclasses import dataclass

from MDAnalysis import Universe
from MDAnalysis.core.topology import Topology

from ..model.system import Ints, System
from .internals.universe_state import topology_of


@dataclass(frozen=True, eq=False)
class Origin:
    filename: str
    #: As the file has it: whole, and with every term whatever the options.
    system: System
    #: Each atom's index in `system`; None if the Universe holds all of it.
    indices: Ints | None = None


class SystemTopology(Topology):
    """Carries its origin through copying and pickling, and shows it as no attribute of atoms."""

    origin: Origin | None = None

    def copy(self) -> SystemTopology:
        new = super().copy()
        new.origin = self.origin
        return new


def origin_of(universe: Universe) -> Origin | None:
    return getattr(topology_of(universe), "origin", None)
