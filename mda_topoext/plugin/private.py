"""Every use of a private MDAnalysis name.

The stock classes for bonds, angles and dihedrals hold a tuple per term and a dictionary entry per
atom. The subclasses here answer the same questions from arrays. They are used only if a probe
finds MDAnalysis's internals as they expect them.
"""

from __future__ import annotations

import gc
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import cache
from typing import Any, NamedTuple

import MDAnalysis
import numpy as np
from MDAnalysis import Universe
from MDAnalysis.coordinates.core import get_reader_for, get_writer_for
from MDAnalysis.core import topologyattrs
from MDAnalysis.core.groups import Atom, AtomGroup
from MDAnalysis.core.topology import Topology
from MDAnalysis.core.topologyobjects import TopologyGroup
from MDAnalysis.topology.core import get_parser_for
from numpy.typing import NDArray

from ..arrays import first_of_each_row
from ..graph import Members, RowIndex, fragment_labels
from ..model import Ints, Labels
from ..tiling import TiledRows

__all__ = [
    "ask_hints_first",
    "connection_attr",
    "get_parser_for",
    "get_reader_for",
    "get_writer_for",
    "keywords_of",
    "labels_in",
    "labels_of",
    "set_bonds",
    "string_attr",
    "topology_of",
]

_LISTS = ("values", "types", "_guessed", "order")


def _probe(check: Callable[[], bool]) -> Callable[[], bool]:
    """Run a check of MDAnalysis's internals once. Any error means that they are not as expected."""

    @cache
    def outcome() -> bool:
        try:
            return check()
        except Exception:
            return False

    return outcome


@_probe
def _strings_are_interned() -> bool:
    attr = topologyattrs.Atomnames(["B", "A", "B"])
    return (
        set(vars(attr)) == {"_guessed", "namedict", "nmidx", "name_lookup", "values"}
        and attr.namedict == {"B": 0, "A": 1}
        and (attr.nmidx.tolist(), attr.name_lookup.tolist()) == ([0, 1, 0], ["B", "A"])
    )


@_probe
def _connections_are_lists() -> bool:
    bonds = topologyattrs.Bonds([(1, 0)])
    universe = Universe.empty(2)
    group = TopologyGroup(np.array([[0, 1]]), universe)
    return (
        vars(bonds)
        == dict(zip(_LISTS, ([(0, 1)], [None], [False], [None]), strict=True), _cache={})
        and all(hasattr(bonds, name) for name in ("_add_bonds", "_delete_bonds", "_n_atoms"))
        and set(vars(group))
        == {"btype", "_bix", "_bondtypes", "_guessed", "_order", "_ags", "_u", "_cache"}
        and set(vars(AtomGroup([0], universe))) == {"_ix", "_u", "_cache"}
        and isinstance(universe._cache["_valid"], dict)
        and {"fragindex", "fragment", "fragindices", "fragments"}
        <= {name for members in bonds.transplants.values() for name, _ in members}
    )


def string_attr(kind: type, labels: Labels, guessed: bool = False) -> Any:
    """Make a string attribute such as ``Atomnames`` without a loop over its values."""
    if not _strings_are_interned():
        return kind(labels.strings(), guessed=guessed)
    if len(set(labels.words)) < len(labels.words):
        labels = Labels.join([labels])
    attr = kind([], guessed=guessed)
    attr.namedict = {word: code for code, word in enumerate(labels.words)}
    attr.name_lookup = np.array(labels.words, dtype=object)
    attr.nmidx = labels.codes.astype(int, copy=False)
    attr.values = attr.name_lookup[attr.nmidx]
    return attr


def labels_in(attr: Any) -> Labels:
    """Return the values of a string attribute. The codes are shared: do not change them."""
    if not (_strings_are_interned() and hasattr(attr, "nmidx")):
        return Labels.of(map(str, attr.values))
    return Labels(attr.nmidx, tuple(map(str, attr.name_lookup)))


def ask_hints_first(*formats: str) -> None:
    """Put these formats' hints before stock's, which import ParmEd, RDKit and OpenMM to say no."""
    for name in ("_PARSER_HINTS", "_READER_HINTS"):
        hints = getattr(MDAnalysis, name, {})
        for other in [each for each in hints if each not in formats]:
            hints[other] = hints.pop(other)


def topology_of(universe: Universe) -> Topology:
    return universe._topology


def keywords_of(universe: Universe) -> dict[str, Any]:
    """Return the keywords that a Universe keeps, and copies or pickles along with itself."""
    return getattr(universe, "_kwargs", {})


def labels_of(universe: Universe, attrname: str) -> Labels:
    """Return a string attribute of a whole Universe, per atom or residue as it is stored."""
    getattr(universe.atoms[:0], attrname)  # raises MDAnalysis's own error if there is none
    return labels_in(getattr(universe._topology, attrname))


class _Table(NamedTuple):
    """The distinct terms in sorted order; `details` (type, guessed, order) if any term has some."""

    lookup: RowIndex
    details: tuple[NDArray[Any], ...] | None


class _Unregistered(type(topologyattrs.Bonds)):  # type: ignore[misc]
    """Skips the registration that would change the attribute tables of every Universe."""

    def __init__(cls, *definition: Any) -> None:
        type.__init__(cls, *definition)


def _stock_list(name: str) -> property:
    return property(
        lambda self: self._unpacked()[name],
        lambda self, value: self._unpacked().__setitem__(name, value),
    )


class _ArrayBacked:
    """Holds `_rows` until something asks for the stock lists, which are the truth from then on."""

    attrname: str
    _n_atoms: int
    _cache: dict[str, Any]
    _rows: TiledRows | None = None

    values, types, _guessed, order = map(_stock_list, _LISTS)

    @classmethod
    def from_rows(cls, rows: TiledRows) -> Any:
        attr = cls.__new__(cls)
        attr._rows, attr._cache = rows, {}
        return attr

    def _unpacked(self) -> dict[str, Any]:
        lists = vars(self).setdefault("_lists", {})
        if self._rows is not None:
            values = list(zip(*self._rows.expand().T.tolist(), strict=True))
            blanks = ([blank] * len(values) for blank in (None, False, None))
            lists.update(zip(_LISTS, (values, *blanks), strict=True))
            self._rows = None
        return lists

    def plain_rows(self) -> TiledRows | None:
        """Return the terms as arrays, unless one of them has a type or an order or is guessed."""
        if self._rows is not None:
            return self._rows
        if any(self._guessed) or any(x is not None for x in (*self.types, *self.order)):
            return None
        return TiledRows(np.array(self.values, dtype=np.int32).reshape(-1, self._n_atoms))

    def table(self) -> _Table:
        if "table" not in self._cache:
            if (plain := self.plain_rows()) is not None:
                rows = plain.expand()
                kept, details = first_of_each_row(rows), None
            else:
                terms = list(zip(*(getattr(self, name) for name in _LISTS), strict=False))
                # Of a repeated term stock shows the least. If one has a type and the other none,
                # it fails for those atoms alone, so the table as a whole must not.
                with suppress(TypeError):
                    terms = sorted(terms)
                columns = np.array(terms, dtype=object).T
                rows = np.array(columns[0].tolist(), dtype=np.int32)
                kept = first_of_each_row(rows)
                details = (columns[1][kept], columns[2][kept].astype(bool), columns[3][kept])
            self._cache["table"] = _Table(RowIndex(rows[kept]), details)
        return self._cache["table"]

    def group(self, universe: Universe, found: Ints) -> TopologyGroup:
        """Make a group of table rows, without the constructor's slow search for repeats."""
        table, count = self.table(), len(found)
        rows = table.lookup.rows.take(found, axis=0)
        group = TopologyGroup(rows[:0], universe, self.attrname[:-1])
        if count:
            group._bix = rows
            group._bondtypes, group._guessed, group._order = (
                [column[found] for column in table.details]
                if table.details
                else (np.full(count, None), np.zeros(count, dtype=bool), np.full(count, None))
            )
            group._ags = [universe.atoms[column] for column in rows.T]
        return group

    def get_atoms(self, atoms: Any) -> TopologyGroup:
        return self.group(atoms.universe, self.table().lookup.touching(atoms.ix_array))

    @property
    def is_guessed(self) -> Any:
        return self._guessed if self._rows is None else [False] * len(self._rows)

    def __len__(self) -> int:
        return int(np.count_nonzero(np.bincount(self.table().lookup.rows.ravel())))

    def copy(self) -> Any:
        rows = self.plain_rows()
        return super().copy() if rows is None else self.from_rows(rows)  # type: ignore[misc]

    def __getstate__(self) -> dict[str, Any]:
        state = {**vars(self), "_cache": {}, "_rows": self.plain_rows()}
        if state["_rows"] is not None:
            state.pop("_lists", None)
        return state

    def _add_bonds(self, *args: Any, **kwargs: Any) -> None:
        self._cache.clear()
        super()._add_bonds(*args, **kwargs)  # type: ignore[misc]

    def _delete_bonds(self, *args: Any, **kwargs: Any) -> None:
        self._cache.clear()
        super()._delete_bonds(*args, **kwargs)  # type: ignore[misc]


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


class _Fragments:
    """The fragments that one table of bonds gives. Each AtomGroup is made when first asked for."""

    def __init__(self, universe: Universe, table: _Table) -> None:
        self.table = table
        self.labels, count = fragment_labels(table.lookup.rows, universe._topology.n_atoms)
        self._universe = universe
        self._members = Members(self.labels, count)
        self._groups: list[Any] = [None] * count

    @classmethod
    def of(cls, universe: Universe) -> _Fragments:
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


def _until_bonds_change(compute: Callable[[Any, _Fragments], Any]) -> Callable[[Any], Any]:
    def cached(atoms: AtomGroup) -> Any:
        fragments = _Fragments.of(atoms.universe)
        basis, value = atoms._cache.get(compute, (None, None))
        if basis is not fragments:
            value = compute(atoms, fragments)
            atoms._cache[compute] = fragments, value
        return value

    return cached


def _fragindex(atom: Atom) -> int:
    return int(_Fragments.of(atom.universe).labels[atom.ix])


def _fragment(atom: Atom) -> AtomGroup:
    return _Fragments.of(atom.universe).groups([_fragindex(atom)])[0]


@_until_bonds_change
def _fragindices(atoms: AtomGroup, fragments: _Fragments) -> Ints:
    return fragments.labels[atoms.ix]


@_until_bonds_change
def _fragments(atoms: AtomGroup, fragments: _Fragments) -> tuple[AtomGroup, ...]:
    return fragments.groups(np.unique(fragments.labels[atoms.ix]).tolist())


def _transplants(stock: Any, **getters: Callable[[Any], Any]) -> dict[Any, Any]:
    """Copy the properties that `stock` gives to atoms and groups, with some getters replaced."""

    def inside(atoms: AtomGroup) -> TopologyGroup:
        attr = getattr(atoms.universe._topology, stock.attrname)
        return attr.group(atoms.universe, attr.table().lookup.inside(atoms.ix))

    getters[f"intra_{stock.attrname}"] = inside
    replaced: dict[Any, Any] = defaultdict(list)
    for target, members in getattr(stock, "transplants", {}).items():
        replaced[target] = [
            (name, property(getters[name], doc=member.__doc__) if name in getters else member)
            for name, member in members
        ]
    return replaced


class ArrayBonds(_ArrayBacked, topologyattrs.Bonds, metaclass=_Unregistered):
    transplants = _transplants(
        topologyattrs.Bonds,
        fragindex=_fragindex,
        fragment=_fragment,
        fragindices=_fragindices,
        fragments=_fragments,
    )


class ArrayAngles(_ArrayBacked, topologyattrs.Angles, metaclass=_Unregistered):
    transplants = _transplants(topologyattrs.Angles)


class ArrayDihedrals(_ArrayBacked, topologyattrs.Dihedrals, metaclass=_Unregistered):
    transplants = _transplants(topologyattrs.Dihedrals)


class ArrayImpropers(_ArrayBacked, topologyattrs.Impropers, metaclass=_Unregistered):
    transplants = _transplants(topologyattrs.Impropers)


_ARRAY_BACKED = {
    kind.attrname: kind for kind in (ArrayBonds, ArrayAngles, ArrayDihedrals, ArrayImpropers)
}


def connection_attr(attrname: str, rows: TiledRows) -> Any:
    """Make the attribute for "bonds", "angles", "dihedrals" or "impropers"."""
    if _connections_are_lists():
        return _ARRAY_BACKED[attrname].from_rows(rows)
    return getattr(topologyattrs, attrname.capitalize())(rows.expand().tolist())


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
