"""The topology attributes for bonds, angles, dihedrals and impropers.

Ours are used only if a probe finds MDAnalysis's internals as they expect them.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from MDAnalysis import Universe
from MDAnalysis.core import topologyattrs
from MDAnalysis.core.groups import AtomGroup, GroupBase
from MDAnalysis.core.topologyobjects import TopologyGroup

from ...model.arrays import first_of_each_row
from ...model.system import Ints
from ...model.tiling import TiledRows
from . import fragments
from .probes import TERM_LISTS, connections_are_lists
from .term_tables import ArrayBacked
from .unwrap import unwrap


class Unregistered(type(topologyattrs.Bonds)):  # type: ignore[misc]
    """Skips the registration that would change the attribute tables of every Universe."""

    def __init__(cls, *definition: Any) -> None:
        type.__init__(cls, *definition)


def _transplants(stock: Any, **getters: Callable[[Any], Any]) -> dict[Any, Any]:
    """Copy the properties that `stock` gives to atoms and groups, with some getters replaced."""

    def inside(atoms: AtomGroup) -> TopologyGroup:
        attr = getattr(atoms.universe._topology, stock.attrname)
        return attr.group(atoms.universe, attr.table().lookup.inside(atoms.ix))

    def or_stock(getter: Callable[[Any], Any], member: property) -> property:
        def get(part: Any) -> Any:
            # Another Universe of the same Topology may have put stock's class in the place of ours.
            attr = getattr(part.universe._topology, stock.attrname, None)
            return getter(part) if isinstance(attr, ArrayBacked) else member.__get__(part)

        return property(get, doc=member.__doc__)

    getters[f"intra_{stock.attrname}"] = inside
    replaced: dict[Any, Any] = defaultdict(list)
    for target, members in getattr(stock, "transplants", {}).items():
        replaced[target] = [
            (name, or_stock(getters[name], member) if name in getters else member)
            for name, member in members
        ]
    return replaced


class ArrayBonds(ArrayBacked, topologyattrs.Bonds, metaclass=Unregistered):
    transplants = _transplants(topologyattrs.Bonds, **fragments.GETTERS)
    transplants[GroupBase].append(("unwrap", unwrap))


class ArrayAngles(ArrayBacked, topologyattrs.Angles, metaclass=Unregistered):
    transplants = _transplants(topologyattrs.Angles)


class ArrayDihedrals(ArrayBacked, topologyattrs.Dihedrals, metaclass=Unregistered):
    transplants = _transplants(topologyattrs.Dihedrals)


class ArrayImpropers(ArrayBacked, topologyattrs.Impropers, metaclass=Unregistered):
    transplants = _transplants(topologyattrs.Impropers)


_ARRAY_BACKED = {
    kind.attrname: kind for kind in (ArrayBonds, ArrayAngles, ArrayDihedrals, ArrayImpropers)
}


def connection_attr(attrname: str, rows: TiledRows) -> Any:
    """Make the attribute for "bonds", "angles", "dihedrals" or "impropers"."""
    if connections_are_lists():
        return _ARRAY_BACKED[attrname].from_rows(rows)
    return getattr(topologyattrs, attrname.capitalize())(rows.expand().tolist())


def as_array_backed(attr: Any) -> Any:
    """Return our class with the terms of one of stock's; any other attribute as it is."""
    ours = _ARRAY_BACKED.get(attr.attrname)
    if ours is None or type(attr) is not ours.__bases__[-1] or not connections_are_lists():
        return attr
    converted = ours.__new__(ours)
    converted._cache = {}
    for name in TERM_LISTS:
        setattr(converted, name, getattr(attr, name))
    rows = converted.plain_rows()
    return converted if rows is None else ours.from_rows(rows)


def terms_among(attr: Any, places: Ints) -> Any:
    """Keep the terms whose atoms all have `places` that are not -1, and number them by those."""
    if isinstance(attr, ArrayBacked) and (plain := attr.plain_rows()) is not None:
        rows = places[plain.expand()]
        return attr.from_rows(TiledRows(rows[(rows >= 0).all(axis=1)].astype(np.int32)))
    rows = places[np.array(attr.values, dtype=np.intp).reshape(-1, attr._n_atoms)]
    kept = np.flatnonzero((rows >= 0).all(axis=1))
    types, guessed, order = (
        [column[i] for i in kept] for column in (attr.types, attr._guessed, attr.order)
    )
    return type(attr)(rows[kept].tolist(), types, guessed, order)


def is_connection(attr: Any) -> bool:
    return isinstance(attr, topologyattrs.Bonds.__base__)


def set_bonds(universe: Universe, bonds: Ints, keep_old: bool) -> None:
    """Give a Universe these bonds, beside those it has or in their place."""
    old = getattr(universe._topology, "bonds", None)
    rows = TiledRows(bonds)
    if keep_old and old is not None:
        kept = old.plain_rows() if isinstance(old, ArrayBonds) else None
        if kept is None:
            universe.add_bonds(bonds.tolist())
            return
        # Like add_bonds, list nothing twice: older MDAnalysis deletes only the first of two.
        both = np.concatenate([kept.expand(), rows.expand()])
        firsts = first_of_each_row(both)
        added = both[np.sort(firsts[firsts >= len(kept)])]
        rows = replace(kept, loose=np.concatenate([kept.loose, added]))
    attr = connection_attr("bonds", rows)
    if old is not None:
        universe.del_TopologyAttr("bonds")
    universe.add_TopologyAttr(attr)
    # The stock class, now or when it returns, would otherwise go on serving the old fragments.
    if isinstance(attr, ArrayBonds):
        universe._cache.pop("fragments", None)
        universe._cache["_valid"].clear()
    else:
        universe.add_bonds([])
