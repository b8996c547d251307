"""Checks that MDAnalysis's internals are as the other modules here expect them."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache

import numpy as np
from MDAnalysis import Universe
from MDAnalysis.core import topologyattrs
from MDAnalysis.core.groups import AtomGroup
from MDAnalysis.core.topologyobjects import TopologyGroup

TERM_LISTS = ("values", "types", "_guessed", "order")


def probe(check: Callable[[], bool]) -> Callable[[], bool]:
    """Run a check of MDAnalysis's internals once. Any error means that they are not as expected."""

    @cache
    def outcome() -> bool:
        try:
            return check()
        except Exception:
            return False

    return outcome


@probe
def strings_are_interned() -> bool:
    attr = topologyattrs.Atomnames(["B", "A", "B"])
    return (
        set(vars(attr)) == {"_guessed", "namedict", "nmidx", "name_lookup", "values"}
        and attr.namedict == {"B": 0, "A": 1}
        and (attr.nmidx.tolist(), attr.name_lookup.tolist()) == ([0, 1, 0], ["B", "A"])
    )


@probe
def connections_are_lists() -> bool:
    bonds = topologyattrs.Bonds([(1, 0)])
    universe = Universe.empty(2)
    group = TopologyGroup(np.array([[0, 1]]), universe)
    return (
        vars(bonds)
        == dict(zip(TERM_LISTS, ([(0, 1)], [None], [False], [None]), strict=True), _cache={})
        and all(hasattr(bonds, name) for name in ("_add_bonds", "_delete_bonds", "_n_atoms"))
        and set(vars(group))
        == {"btype", "_bix", "_bondtypes", "_guessed", "_order", "_ags", "_u", "_cache"}
        and set(vars(AtomGroup([0], universe))) == {"_ix", "_u", "_cache"}
        and isinstance(universe._cache["_valid"], dict)
        and {"fragindex", "fragment", "fragindices", "fragments"}
        <= {name for members in bonds.transplants.values() for name, _ in members}
    )
