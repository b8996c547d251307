"""Which atoms of a system a Universe gets: ``subset=``, or those that the run wrote."""

from __future__ import annotations

import json
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from functools import cached_property, partial

import numpy as np
from MDAnalysis import AtomGroup, SelectionError, Universe
from MDAnalysis.core.selection import Parser
from MDAnalysis.core.topology import Topology

from ...errors import FormatError, located, quoted
from ...files.limits import size_problem
from ...files.sources import Source, name_of
from ...model.named_groups import WRITTEN, Group, written_group
from ...model.options import Options, Subset
from ...model.system import Ints, System
from ..index_groups import (
    MOST_NAMES_SHOWN,
    file_groups,
    groups_by_names,
    groups_named_in,
    listed_names,
    own_groups,
)
from .given_coordinates import GivenCoordinates
from .readers import has_coordinates


class AtomChooser:
    """Finds subsets of a topology file. Only a selection calls `whole`, for all its atoms."""

    def __init__(
        self,
        source: Source,
        n_atoms: int,
        options: Options,
        whole: Callable[[], Topology],
        own_groups: Callable[[], Mapping[str, Group]],
        written: Group | None = None,
    ) -> None:
        self._source, self._n_atoms, self._whole = source, n_atoms, whole
        self._own_groups, self._written = own_groups, written
        index_file = options.index_file
        self._from_file = {} if index_file is None else file_groups(n_atoms, index_file)

    @classmethod
    def of_system(
        cls, system: System, source: Source, options: Options, whole: Callable[[], Topology]
    ) -> AtomChooser:
        groups = partial(own_groups, system)
        return cls(source, system.n_atoms, options, whole, groups, written_group(system))

    @classmethod
    def of_topology(cls, topology: Topology, source: Source, options: Options) -> AtomChooser:
        groups = partial(groups_by_names, topology)
        return cls(source, topology.n_atoms, options, lambda: topology, groups)

    @cached_property
    def _groups(self) -> dict[str, Group]:
        own = self._own_groups().items()
        return self._from_file | {name: each for name, each in own if name not in self._from_file}

    def _universe(self) -> Universe:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # the Universe that is asked for gives its own
            topology = self._whole()
            if has_coordinates(self._source):
                with suppress(ValueError, OSError):  # most selections do without
                    return Universe(topology, self._source, format="BONDS", to_guess=())
            return Universe(topology, to_guess=())

    def choose(self, subset: Subset | None, trajectory: GivenCoordinates | None) -> Ints | None:
        """Return the indices of the atoms, or None for all of them in their order."""
        n_atoms = self._n_atoms
        indices = None if subset is None else self._checked(self._resolved(subset), subset)
        n_given = None if trajectory is None else trajectory.n_atoms
        if (
            trajectory
            and n_given
            and n_given not in (n_atoms, 0 if indices is None else len(indices))
        ):
            written = self._written
            if indices is not None or written is None or len(written) != n_given:
                raise self._misfit(trajectory.name, n_given, indices)
            indices = written.indices()
        if indices is not None and len(indices) == n_atoms and (np.diff(indices) == 1).all():
            return None
        return indices

    def _resolved(self, subset: Subset) -> Ints:
        if not isinstance(subset, str):
            return self._numbers(subset)
        group = self._written if subset == WRITTEN else self._groups.get(subset)
        if group is None:
            return self._selected(subset)
        self._refuse_vast(len(group))
        return group.indices()

    def _selected(self, selection: str) -> Ints:
        named = [name for name in groups_named_in(selection) if name in self._groups]
        try:
            # Parsing comes first, since the whole system may be vast.
            Parser.parse(selection, dict.fromkeys(named, Universe.empty(1).atoms))
            universe = self._universe()
            groups = {name: universe.atoms[self._groups[name].indices()] for name in named}
            return universe.select_atoms(selection, **groups).indices
        except (SelectionError, AttributeError, IndexError) as error:
            shown = listed_names(self._groups)
            raise self._error(
                f"subset={quoted(selection)} is neither a group nor a selection that works here "
                f"({error}). The groups, in exact case, are {shown}"
            ) from None

    def _numbers(self, subset: Iterable[int] | slice) -> Ints:
        n_atoms = self._n_atoms
        if isinstance(subset, slice):
            subset = range(n_atoms)[subset]
        if isinstance(subset, range):
            if subset:
                self._check_ends(subset[0], subset[-1])
            self._refuse_vast(len(subset))
            return np.arange(subset.start, subset.stop, subset.step)
        numbers = np.array(None)
        if not isinstance(subset, AtomGroup):  # its Universe may hold other atoms than this file
            numbers = np.array(list(subset) if isinstance(subset, Iterator) else subset)
        if numbers.dtype == bool and numbers.shape == (n_atoms,):
            return np.flatnonzero(numbers)
        if numbers.ndim != 1 or (len(numbers) and numbers.dtype.kind not in "iu"):
            raise TypeError(
                "subset= takes a group's name, a selection, or a sequence of atom indices from 0 "
                f"such as atoms.indices; this {type(subset).__name__} is none of these"
            )
        return numbers.astype(np.intp, copy=False)

    def _checked(self, indices: Ints, subset: Subset) -> Ints:
        what = f"subset={quoted(subset)}" if isinstance(subset, str) else "subset="
        if not len(indices):
            raise self._error(f"{what} holds no atoms")
        ordered = np.sort(indices, kind="stable")
        self._check_ends(ordered[0], ordered[-1])
        if len(repeated := ordered[1:][ordered[1:] == ordered[:-1]]):
            atom = f"atom {repeated[0] + 1} (index {repeated[0]})"
            raise self._error(f"{what} holds {atom} twice; a Universe has each atom once")
        return indices

    def _check_ends(self, *indices: int) -> None:
        n_atoms = self._n_atoms
        for index in indices:
            if not 0 <= index < n_atoms:
                cause = f"the system's {n_atoms} atoms have the indices 0 to {n_atoms - 1}"
                raise self._error(f"subset= has the index {index}, but {cause}")

    def _misfit(self, trajectory: str, n_given: int, indices: Ints | None) -> FormatError:
        n_atoms = self._n_atoms
        has = f"{n_atoms}" if indices is None else f"{len(indices)} in the subset, of {n_atoms}"
        counts = (
            "the topology and the trajectory don't have the same number of atoms: the topology "
            f"has {has}, and {trajectory} has {n_given}"
        )
        return self._error(f"{counts}. {self._remedy(n_given)}")

    def _remedy(self, n_given: int) -> str:
        if n_given > self._n_atoms:
            return "Check that the files belong together"
        fitting = [name for name, group in self._groups.items() if len(group) == n_given]
        if self._written is not None and len(self._written) == n_given:
            fitting.append(WRITTEN)
        if not fitting:
            return (
                "No group has that many. If the trajectory holds a part of this system, say which "
                "with subset=: a selection, indices, or a group of index_file="
            )
        options = " or ".join(f"subset={json.dumps(name)}" for name in fitting[:MOST_NAMES_SHOWN])
        return f"If it holds a group of that many, say which: {options}"

    def _refuse_vast(self, n_atoms: int) -> None:
        if problem := size_problem(n_atoms):
            raise self._error(problem)

    def _error(self, cause: str) -> FormatError:
        return FormatError(located(name_of(self._source), None, cause))
