"""GROMACS's index groups as AtomGroups."""

from __future__ import annotations

import re
from collections.abc import Iterable

import numpy as np
from MDAnalysis import AtomGroup, Universe
from MDAnalysis.core.topology import Topology

from ..errors import DoubtWarning, first_of, located, quoted, warn
from ..files.sources import Source, name_of
from ..formats.ndx import read_index
from ..model.default_groups import default_groups
from ..model.named_groups import (
    Group,
    ListedGroup,
    MarkedGroup,
    SystemGroup,
    offered_groups,
    run_groups,
)
from ..model.subset import pick_atoms, places_among
from ..model.system import Ints, System
from .internals.string_attributes import labels_in
from .internals.universe_state import topology_of
from .state.origin import knowledge_in

MOST_NAMES_SHOWN = 40

_GROUP_IN_SELECTION = re.compile(r"\bgroup\s+([^\s()]+)")


def index_groups(universe: Universe, path: Source | None = None) -> dict[str, AtomGroup]:
    """Return the groups of an index file, or those that GROMACS offers without one.

    Parameters
    ----------
    universe
        The Universe whose atoms are grouped. If it was opened as a subset, the groups are the
        whole system's, each with only the atoms that the subset has.
    path
        An ``.ndx`` file, as a path or a stream. Without it, the groups are those of
        ``gmx make_ndx``, and those that the settings of a TPR file name.

    Returns
    -------
    dict
        From name to AtomGroup, ready for ``select_atoms("group Protein", **groups)``.

    Raises
    ------
    FormatError
        If the file is faulty, or names an atom that the system lacks.
    MDAnalysis.NoDataError
        If there is no file, and the Universe lacks atom names or residue names.
    """
    if not isinstance(universe, Universe):
        raise TypeError(f"index_groups needs a Universe, not {type(universe).__name__}")
    topology = topology_of(universe)
    known = knowledge_in(topology)
    if path is not None:
        groups = file_groups(known.part.n_whole if known.part else topology.n_atoms, path)
        found = {name: group.indices() for name, group in groups.items()}
        if known.part:
            _warn_if_numbered_for_subset(groups, known.part.indices, path)
            places = {name: places_among(known.part.indices, each) for name, each in found.items()}
            found = {name: each[each >= 0] for name, each in places.items()}
    elif known.origin and known.origin.indices is not None:
        atoms = pick_atoms(known.origin.system, known.origin.indices)
        found = {name: each.within(atoms) for name, each in own_groups(known.origin.system).items()}
    else:
        _ = universe.atoms[:0].resnames, universe.atoms[:0].names  # or MDAnalysis's own error
        found = {name: group.indices() for name, group in groups_by_names(topology).items()}
        for name, group in (run_groups(known.origin.system) if known.origin else {}).items():
            if name not in found:
                found[name] = group.indices()
    return {name: universe.atoms[indices] for name, indices in found.items()}


def _warn_if_numbered_for_subset(groups: dict[str, Group], subset: Ints, path: Source) -> None:
    named = np.concatenate([subset[:0], *(group.indices() for group in groups.values())])
    if named.max(initial=0) < len(subset) and (subset[named] != named).any():
        cause = (
            "its numbers are taken to be the whole system's, but none is beyond the subset's "
            f"{len(subset)} atoms. If they are the subset's, use index_groups(Merge(u.atoms), ...)"
            " and take the indices of its groups"
        )
        warn(DoubtWarning, located(name_of(path), None, cause))


def groups_named_in(selection: str) -> list[str]:
    return _GROUP_IN_SELECTION.findall(selection)


def listed_names(groups: Iterable[str]) -> str:
    return first_of(map(quoted, groups), MOST_NAMES_SHOWN)


def file_groups(n_atoms: int, path: Source) -> dict[str, Group]:
    return {name: ListedGroup(each) for name, each in read_index(path, n_atoms).items()}


def own_groups(system: System) -> dict[str, SystemGroup]:
    """Return the groups that need no index file."""
    groups = offered_groups(system)
    return groups | {name: each for name, each in run_groups(system).items() if name not in groups}


def groups_by_names(topology: Topology) -> dict[str, Group]:
    """Return the groups that GROMACS offers for the names that a Topology has now, if any."""
    if not (hasattr(topology, "names") and hasattr(topology, "resnames")):
        return {}
    resnames = labels_in(topology.resnames).take(topology.tt.atoms2residues(slice(None)))
    groups = default_groups(labels_in(topology.names), resnames)
    return {name: MarkedGroup(marks) for name, marks in groups.items()}
