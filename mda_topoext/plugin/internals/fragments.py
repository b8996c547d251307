"""Fragments from a table of bonds, in the place of stock's search in Python."""

from __future__ import annotations

import gc
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from MDAnalysis import Universe
from MDAnalysis.core.groups import Atom, AtomGroup

from ...model.graph import Members, fragment_labels
from ...model.system import Ints
from .term_tables import TermTable


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Keep the garbage collector from going over millions of new, live objects again and again."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


class Fragments:
    """The fragments that one table of bonds gives. Each AtomGroup is made when first asked for."""

    def __init__(self, universe: Universe, table: TermTable) -> None:
        self.table = table
        self.labels, count = fragment_labels(table.lookup.rows, universe._topology.n_atoms)
        self._universe = universe
        self._members = Members(self.labels, count)
        self._groups: list[Any] = [None] * count

    @classmethod
    def of(cls, universe: Universe) -> Fragments:
        table = universe._topology.bonds.table()
        known = universe._cache.get(__name__)
        if known is None or known.table is not table:
            known = universe._cache[__name__] = cls(universe, table)
        return known

    def groups(self, labels: list[int]) -> tuple[AtomGroup, ...]:
        if missing := [label for label in labels if self._groups[label] is None]:
            kind, universe = type(self._universe.atoms), self._universe
            members = self._members.of_each(np.array(missing))
            with _collector_paused():
                for label, ix in zip(missing, members, strict=True):
                    # The constructor's checks would take most of the time in a box of water.
                    group = self._groups[label] = object.__new__(kind)
                    object.__setattr__(group, "_ix", ix)
                    object.__setattr__(group, "_u", universe)
                    object.__setattr__(group, "_cache", {})
        return tuple(map(self._groups.__getitem__, labels))


def _until_bonds_change(compute: Callable[[Any, Fragments], Any]) -> Callable[[Any], Any]:
    def cached(atoms: AtomGroup) -> Any:
        fragments = Fragments.of(atoms.universe)
        basis, value = atoms._cache.get(compute, (None, None))
        if basis is not fragments:
            value = compute(atoms, fragments)
            atoms._cache[compute] = fragments, value
        return value

    return cached


def _fragindex(atom: Atom) -> int:
    return int(Fragments.of(atom.universe).labels[atom.ix])


def _fragment(atom: Atom) -> AtomGroup:
    return Fragments.of(atom.universe).groups([_fragindex(atom)])[0]


@_until_bonds_change
def _fragindices(atoms: AtomGroup, fragments: Fragments) -> Ints:
    return fragments.labels[atoms.ix]


@_until_bonds_change
def _fragments(atoms: AtomGroup, fragments: Fragments) -> tuple[AtomGroup, ...]:
    return fragments.groups(np.unique(fragments.labels[atoms.ix]).tolist())


#: The properties of atoms and groups that these replace.
GETTERS: dict[str, Callable[[Any], Any]] = {
    "fragindex": _fragindex,
    "fragment": _fragment,
    "fragindices": _fragindices,
    "fragments": _fragments,
}
