"""A molecule type, and the edits that reach across its sections."""

from __future__ import annotations

from collections import OrderedDict
from collections.abc import Iterable
from contextlib import AbstractContextManager
from functools import partial
from numbers import Integral
from typing import TYPE_CHECKING, Any

from .addition import addition
from .columns import checked_word
from .document import Document, Edits, Role, Statement
from .numbering import removal
from .records import Record, from_rows
from .sections import Atoms, Tabular

if TYPE_CHECKING:
    from .tree import Tree


class Moleculetype(Tabular):
    """``[ moleculetype ]``, with the sections of the molecule as its subsections.

    Attributes
    ----------
    data : OrderedDict
        ``name`` and ``nrexcl``, which can be changed. It is empty if the heading has no line.
    """

    def __init__(self, document: Document, tree: Tree) -> None:
        super().__init__("moleculetype", document)
        self._tree = tree
        self.data: OrderedDict[str, Any] = OrderedDict()

    def _add(self, statement: Statement) -> None:
        super()._add(statement)
        if statement.role is Role.DATA:
            record = self._table.records[0]
            self.data.update(name=record.get(0), nrexcl=record.get(1))

    def set_moleculename(self, molname: str) -> None:
        """Rename the molecule type, and give all its atoms that residue name."""
        with self._refusing():
            self._table.columns.packed([molname := checked_word(molname), "0"])
        if isinstance(atoms := self.sections.get("atoms"), Atoms):
            atoms.set_resname(molname)
        self.data["name"] = molname

    def add_section(self, name: str, rows: Iterable[Any], ifdef: str | None = None) -> None:
        """Add a section at the end of the molecule type.

        Parameters
        ----------
        name
            Such as ``"position_restraints"``. The molecule type may have one of that name already.
        rows
            As for ``set_data``.
        ifdef
            A macro that has to be defined for the section to count.

        Raises
        ------
        FormatError
            If the section cannot be written. Nothing is changed then.
        """
        self._tree.rewrite(self, partial(addition, name=name, rows=rows, ifdef=ifdef))
        if ifdef is not None:
            self._tree.added_conditions.add(ifdef)

    def remove_atoms(self, numbers: int | Iterable[int]) -> None:
        """Remove atoms and their terms, and renumber the rest in every section and branch.

        Parameters
        ----------
        numbers
            As in ``[ atoms ]``, from 1.

        Raises
        ------
        FormatError
            If an atom is not there, or a virtual site or a settle needs it. Nothing changes then.

        Warns
        -----
        DoubtWarning
            If numbers may stand where they cannot be changed, as in an included file.
        """
        given = list(numbers) if isinstance(numbers, Iterable) else [numbers]
        for number in given:
            if isinstance(number, bool) or not isinstance(number, Integral):
                raise TypeError(f"remove_atoms takes the numbers of atoms, not {number!r}")
        if given:
            self._tree.rewrite(self, partial(removal, numbers=set(map(int, given))))

    def _become(self, new: Moleculetype) -> None:
        self.data.update(new.data)
        new.data = self.data
        super()._become(new)

    def _edit(self, edits: Edits) -> None:
        old = self._table.records
        if not old and not self.data:
            return
        with self._refusing():
            (given,) = from_rows([self.data], self._table.columns, ())
        rest, comment = (old[0].values[2:], old[0].comment) if old else ((), None)
        self._table.edit(old, [Record.of((given.get(0), given.get(1), *rest), comment)], edits)

    def _refusing(self) -> AbstractContextManager[None]:
        return self._table.refusing(0 if self._table.rows else None)

    def __repr__(self) -> str:
        return f"<ITP::moleculetype {self.data.get('name')} nrexcl={self.data.get('nrexcl')}>"
