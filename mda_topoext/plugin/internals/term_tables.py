"""Bonds, angles and dihedrals as arrays.

The stock classes hold a tuple per term and a dictionary entry per atom. `ArrayBacked` answers the
same questions from arrays.
"""

from __future__ import annotations

from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
from MDAnalysis import Universe
from MDAnalysis.core.topology import Topology
from MDAnalysis.core.topologyobjects import TopologyGroup
from numpy.typing import NDArray

from ...model.arrays import first_of_each_row
from ...model.graph import RowIndex
from ...model.system import Ints
from ...model.tiling import TiledRows
from .probes import TERM_LISTS


class TermTable(NamedTuple):
    """The distinct terms in sorted order; `details` (type, guessed, order) if any term has some."""

    lookup: RowIndex
    details: tuple[NDArray[Any], ...] | None


def _stock_list(name: str) -> property:
    return property(
        lambda self: self._unpacked()[name],
        lambda self, value: self._unpacked().__setitem__(name, value),
    )


class ArrayBacked:
    """Holds `_rows` until something asks for the stock lists, which are the truth from then on."""

    attrname: str
    _n_atoms: int
    _cache: dict[str, Any]
    _rows: TiledRows | None = None

    values, types, _guessed, order = map(_stock_list, TERM_LISTS)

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
            lists.update(zip(TERM_LISTS, (values, *blanks), strict=True))
            self._rows = None
        return lists

    def plain_rows(self) -> TiledRows | None:
        """Return the terms as arrays, unless one of them has a type or an order or is guessed."""
        if self._rows is not None:
            return self._rows
        if any(self._guessed) or any(x is not None for x in (*self.types, *self.order)):
            return None
        return TiledRows(np.array(self.values, dtype=np.int32).reshape(-1, self._n_atoms))

    def table(self) -> TermTable:
        if "table" not in self._cache:
            if (plain := self.plain_rows()) is not None:
                rows = plain.expand()
                kept, details = first_of_each_row(rows), None
            else:
                terms = list(zip(*(getattr(self, name) for name in TERM_LISTS), strict=False))
                # Of a repeated term stock shows the least. If one has a type and the other none,
                # it fails for those atoms alone, so the table as a whole must not.
                with suppress(TypeError):
                    terms = sorted(terms)
                columns = np.array(terms, dtype=object).T
                rows = np.array(columns[0].tolist(), dtype=np.int32)
                kept = first_of_each_row(rows)
                details = (columns[1][kept], columns[2][kept].astype(bool), columns[3][kept])
            self._cache["table"] = TermTable(RowIndex(rows[kept]), details)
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


class BondsNow:
    """The bonds that a Topology has at one moment, in our class or in stock's."""

    def __init__(self, topology: Topology) -> None:
        attr = topology.bonds
        self._table = attr.table() if isinstance(attr, ArrayBacked) else None
        self._listed = None if self._table else list(attr.values)
        self.rows = (
            self._table.lookup.rows
            if self._table
            else np.array(self._listed, dtype=np.int32).reshape(-1, 2)
        )

    def are_those_of(self, topology: Topology) -> bool:
        attr = getattr(topology, "bonds", None)
        if isinstance(attr, ArrayBacked):
            return attr.table() is self._table
        return attr is not None and list(attr.values) == self._listed
