"""GROMACS's index groups as AtomGroups."""

from __future__ import annotations

import numpy as np
from MDAnalysis import AtomGroup, Universe

from ..errors import DoubtWarning, located, warn
from ..files.sources import Source, name_of
from ..formats.ndx import read_index
from ..model.default_groups import default_groups
from ..model.named_groups import Group, ListedGroup, offered_groups, run_groups
from ..model.subset import pick_atoms
from ..model.system import Ints, System
from .internals.string_attributes import labels_of
from .state.origin import origin_of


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
    origin = origin_of(universe)
    if origin is not None and origin.indices is not None:
        atoms = pick_atoms(origin.system, origin.indices)
        groups = own_groups(origin.system) if path is None else file_groups(origin.system, path)
        found = {name: group.within(atoms) for name, group in groups.items()}
        if path is not None:
            _warn_if_numbered_for_subset(groups, origin.indices, path)
    elif path is not None:
        found = read_index(path, len(universe.atoms))
    else:
        found = _by_present_names(universe)
        for name, group in (run_groups(origin.system) if origin else {}).items():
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


def file_groups(system: System, path: Source) -> dict[str, Group]:
    return {name: ListedGroup(each) for name, each in read_index(path, system.n_atoms).items()}


def own_groups(system: System) -> dict[str, Group]:
    """Return the groups that need no index file."""
    groups = offered_groups(system)
    return groups | {name: each for name, each in run_groups(system).items() if name not in groups}


def _by_present_names(universe: Universe) -> dict[str, Ints]:
    resnames = labels_of(universe, "resnames").take(universe.atoms.resindices)
    groups = default_groups(labels_of(universe, "names"), resnames)
    return {name: np.concatenate(list(map(np.flatnonzero, each))) for name, each in groups.items()}
