"""What a Universe remembers of the file that its system was read from."""

from __future__ import annotations

from dataclasses import dataclass

from MDAnalysis import Universe
from MDAnalysis.core.topology import Topology

from ...model.system import Ints, System
from ..internals.universe_state import topology_of


@dataclass(frozen=True, eq=False)
class Origin:
    filename: str
    #: As the file has it: whole, and with every term whatever the options.
    system: System
    #: Each atom's index in `system`, in the Universe's order; None if it holds all of it.
    indices: Ints | None = None
    #: False if the format has only types, which then stand in for the names.
    has_atom_names: bool = True

    def in_system(self, atoms: Ints) -> Ints:
        """Return the indices that these atoms of the Universe have in `system`."""
        return atoms if self.indices is None else self.indices[atoms]


class SystemTopology(Topology):
    """Carries its origin through copying and pickling, and shows it as no attribute of atoms."""

    origin: Origin | None = None

    def copy(self) -> SystemTopology:
        new = super().copy()
        new.origin = self.origin
        return new

    def __dir__(self) -> list[str]:
        # Merge takes every name that a plain Topology lacks for an attribute of the atoms.
        return [name for name in {*dir(Topology), *vars(self)} if name != "origin"]


def origin_in(topology: Topology) -> Origin | None:
    return getattr(topology, "origin", None)


def origin_of(universe: Universe) -> Origin | None:
    return origin_in(topology_of(universe))
