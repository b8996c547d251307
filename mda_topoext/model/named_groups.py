"""The groups of a system's atoms that have names. Their sizes are known without tiling."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from .default_groups import Marker, default_groups
from .subset import Picks, indices_of
from .system import Groups, Ints, Labels, Mask, System

WRITTEN = "compressed-x-grps"


@dataclass(frozen=True, eq=False)
class ListedGroup:
    """A group of an index file."""

    listed: Ints

    def __len__(self) -> int:
        return len(self.listed)

    def indices(self) -> Ints:
        return self.listed


@dataclass(frozen=True, eq=False)
class MarkedGroup:
    """The atoms of one mask, then those of the next."""

    markers: Sequence[Marker]

    def __len__(self) -> int:
        return len(self.indices())

    def indices(self) -> Ints:
        return np.concatenate([np.flatnonzero(mark()) for mark in self.markers])


@dataclass(frozen=True, eq=False)
class RunGroup:
    """A group that a run input file marks atom by atom."""

    numbers: Ints
    number: int

    def __len__(self) -> int:
        return int(np.count_nonzero(self.numbers == self.number))

    def indices(self) -> Ints:
        return np.flatnonzero(self.numbers == self.number)

    def within(self, atoms: Picks) -> Ints:
        return np.flatnonzero(self.numbers[atoms.indices] == self.number)


@dataclass(frozen=True, eq=False)
class TypeGroup:
    """A group that has the same atoms of every molecule of a type."""

    system: System
    #: They mark the atoms of the `used` types, which follow one another.
    markers: Sequence[Marker]
    used: Ints
    #: For each of those atoms, how often the system has it.
    copies: Ints

    def _parts(self) -> Iterator[list[Mask]]:
        """Yield a mask per molecule type for each marker."""
        kinds = self.system.molecule_types
        ends = np.cumsum([kinds[i].n_atoms for i in self.used])
        for mark in self.markers:
            masks = dict(zip(self.used.tolist(), np.split(mark(), ends[:-1]), strict=True))
            yield [masks.get(i, np.zeros(kind.n_atoms, bool)) for i, kind in enumerate(kinds)]

    def __len__(self) -> int:
        return sum(int(self.copies[mark()].sum()) for mark in self.markers)

    def indices(self) -> Ints:
        return np.concatenate([indices_of(self.system, part) for part in self._parts()])

    def within(self, atoms: Picks) -> Ints:
        return np.concatenate([np.flatnonzero(atoms.column(part, bool)) for part in self._parts()])


SystemGroup = RunGroup | TypeGroup
Group = ListedGroup | MarkedGroup | SystemGroup


def offered_groups(system: System) -> dict[str, SystemGroup]:
    """Return the groups that ``gmx make_ndx`` offers for the system."""
    kinds = system.molecule_types
    used = np.array(list(dict.fromkeys(system.block_types[system.block_counts > 0].tolist())))
    names = Labels.join(kinds[i].names for i in used)
    resnames = Labels.join(kinds[i].resnames.take(kinds[i].resindices) for i in used)
    copies = np.repeat(np.array(system.copies())[used], [kinds[i].n_atoms for i in used])
    return {
        name: TypeGroup(system, markers, used, copies)
        for name, markers in default_groups(names, resnames).items()
    }


def run_groups(system: System) -> dict[str, SystemGroup]:
    """Return the groups that the run's settings name."""
    found: dict[str, SystemGroup] = {}
    # The written groups are stored as one, under the first's name, so any other use knows better.
    for option in sorted(system.groups, key=WRITTEN.__eq__):
        for name, group in _members(system.groups[option], system.n_atoms).items():
            if name != "rest":
                found.setdefault(name, group)
    return found


def written_group(system: System) -> Group | None:
    """Return the atoms that the run writes to its compressed trajectory, if the file tells."""
    groups = system.groups.get(WRITTEN)
    if groups is None:
        return None
    return next(iter(_members(groups, system.n_atoms).values()), None)


def _members(groups: Groups, n_atoms: int) -> Mapping[str, SystemGroup]:
    numbers = np.broadcast_to(np.uint8(0), n_atoms) if groups.numbers is None else groups.numbers
    if len(numbers) != n_atoms:  # gmx convert-tpr leaves those of the system that it cut from
        return {}
    found: dict[str, SystemGroup] = {}
    for number, name in enumerate(groups.names):
        found.setdefault(name, RunGroup(numbers, number))
    return found
