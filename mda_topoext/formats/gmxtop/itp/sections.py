"""The tree of sections that an ITP shows."""

from __future__ import annotations

from collections import OrderedDict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from difflib import SequenceMatcher
from typing import Any

import numpy as np

from ....errors import quoted
from ..grammar import section_name
from .columns import BadValue, checked_comment, checked_word
from .document import Document, Edits, Role, Statement, role_of
from .records import Comment, NewComment, Record, RecordArray, from_rows, to_array
from .table import Table

Visitor = Callable[[str, "ITPsection"], Any]


class Branching:
    """Something that has sections, which are also its attributes."""

    sections: OrderedDict[str, ITPsection]

    def __getattr__(self, name: str) -> Any:
        sections = self.__dict__.get("sections", {})  # absent while being copied or unpickled
        for key in (name, section_name(name)) if not name.startswith("_") else ():
            if key in sections:
                return sections[key]
        raise AttributeError(
            f"{type(self).__name__} has no attribute or section {name!r}; "
            f"its sections are {list(sections)}"
        )

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self.sections]

    def _walk(self, func: Visitor | None) -> list[Any]:
        return [section.walk_sections(func, flat=False) for section in self.sections.values()]


def flattened(items: Iterable[Any]) -> Iterator[Any]:
    for item in items:
        if isinstance(item, list | tuple):
            yield from flattened(item)
        else:
            yield item


class ITPsection(Branching):
    """A section of an :class:`~mda_topoext.ITP`.

    Attributes
    ----------
    sections : OrderedDict
        Its subsections by name. Each is an attribute too.
    """

    def __init__(self, name: str, document: Document) -> None:
        self._name = name
        self.sections = OrderedDict()
        self._document = document
        self._statements: list[Statement] = []
        self._lines: list[int] = []  # active or not
        self._children: dict[str, ITPsection] = {}  # as read, whatever becomes of `sections`

    def __setattr__(self, name: str, value: Any) -> None:
        if not (name.startswith("_") or name in ("sections", "data")):
            raise AttributeError(
                f"setting {name!r} would not change the file; edit a section's data"
            )
        super().__setattr__(name, value)

    def _add(self, statement: Statement) -> None:
        self._statements.append(statement)

    def _edit(self, edits: Edits) -> None:
        """Add the changes to this section's own lines."""
        raise NotImplementedError

    def _edit_tree(self, edits: Edits) -> None:
        self._edit(edits)
        if any(self._children.get(key) is not section for key, section in self.sections.items()):
            raise self._document.place(self._lines[0] if self._lines else 0).error(
                f"[ {self._name} ] has got a section from elsewhere, or under a new name; "
                "copy rows with set_data, or write section() to a file that this one includes"
            )
        for key, child in self._children.items():
            (child._edit_tree if key in self.sections else child._remove)(edits)

    def _become(self, new: Any) -> None:
        """Stand for this section of a new reading, so that those who hold it can go on editing."""
        vars(self).update(vars(new))

    def _remove(self, edits: Edits) -> None:
        removed = [self, *self._children.values()]
        for section in removed:
            for line in self._document.left_behind(section._lines, of_molecule=len(removed) > 1):
                raise self._document.place(line).error(
                    f"without the heading [ {self._name} ] this line would join another section; "
                    "keep the section and empty it with set_data([]), or remove the line first"
                )
            for statement in section._statements:
                if statement.role is not Role.DIRECTIVE:
                    edits.replace(statement, [])

    def section(self) -> str:
        """Return the active lines of this section, without its subsections, as they now are."""
        edits = Edits()
        self._edit(edits)
        shown = [-1, *self._lines]
        edits.replaced |= {line: [] for line in self._lines if not self._document.active[line]}
        return "\n".join(self._document.edited_lines(shown, edits)).rstrip() + "\n"

    def walk_sections(self, func: Visitor | None = None, flat: bool = True) -> Any:
        """Call ``func(name, section)`` on this section and all below it, depth first.

        By default that gives each section's text. Return an iterator of the results, or with
        ``flat=False`` a list of this section's result and one such list per subsection.
        """
        own = self.section() if func is None else func(self._name, self)
        tree = [own, *self._walk(func)]
        return flattened(tree) if flat else tree

    def __len__(self) -> int:
        return len(self.data)

    def __str__(self) -> str:
        return self.section()

    def __repr__(self) -> str:
        return f"<ITP::{self._name} ({len(self)} entries)>"


class Header(ITPsection):
    """What stands before the first heading. Its subsections are the file's outermost ones.

    Attributes
    ----------
    data : list of str
        Its lines, except blank ones and directives. Comments can be added, changed and removed.
    """

    def __init__(self, document: Document) -> None:
        super().__init__("header", document)
        self.data: list[str] = []
        self._shown: list[Statement] = []

    def _add(self, statement: Statement) -> None:
        super()._add(statement)
        if statement.role is not Role.DIRECTIVE and statement.text.strip():
            self._shown.append(statement)
            self.data.append(statement.text.strip())

    def _edit(self, edits: Edits) -> None:
        old = [statement.text.strip() for statement in self._shown]
        if old == self.data:
            return
        new = [text if text in old else self._checked(text) for text in self.data]
        for tag, start, end, first, last in SequenceMatcher(None, old, new).get_opcodes():
            if tag != "equal":
                for statement in self._shown[start:end]:
                    edits.replace(statement, [])
                anchor = self._shown[end - 1].lines[-1] if end else -1
                edits.added_after[anchor] += [self._checked(text) for text in new[first:last]]

    def _become(self, new: Header) -> None:
        if isinstance(self.data, list):
            self.data[:], new.data = new.data, self.data
        super()._become(new)

    def _checked(self, text: str) -> str:
        try:
            if role_of(text := checked_comment(text)) is not Role.REMARK:
                raise BadValue(f"{quoted(text)} is no comment; start it with ';'")
        except BadValue as error:
            raise self._document.place(0).error(f"in the header, {error}") from None
        return text


class Tabular(ITPsection):
    def __init__(self, name: str, document: Document) -> None:
        super().__init__(name, document)
        self._table = Table(name, document)

    def _add(self, statement: Statement) -> None:
        super()._add(statement)
        self._table.add(statement)


class ITPdata(Tabular):
    """A section of rows, such as ``[ bonds ]``. Repeated headings give one section."""

    def __init__(self, name: str, document: Document) -> None:
        super().__init__(name, document)
        self._data: RecordArray | None = None

    @property
    def data(self) -> np.recarray[Any, Any]:
        """The active rows as a record array, whose values can be changed in place."""
        if self._data is None:
            self._table.warn_of_short_rows()
            self._data = to_array(self._table.records, self._table.columns)
        return self._data

    @data.setter
    def data(self, data: Iterable[Any]) -> None:
        self.set_data(data)

    @property
    def dtypes(self) -> list[tuple[str, str]]:
        """The named columns that the section can have, with their usual dtypes."""
        return [(name, kind.dtype) for name, kind in self._table.columns.named]

    def set_data(self, data: Iterable[Any]) -> None:
        """Replace the rows, which is how rows and columns are added and removed.

        Parameters
        ----------
        data
            A structured array, or a list of rows. A row is a record, a dict by column name, or a
            tuple in the order of the present columns. A tuple may leave out the last ones, or go
            on with numbers in place of the comment.

        Raises
        ------
        FormatError
            If a row cannot be written. The section then stays as it was.
        """
        records, shown = self._records(data), self._shown()
        origins = self._table.edit(shown, records, Edits())
        for row, record in enumerate(records):  # so that writing finds the same origins
            if record.comment is None:
                comment = shown[origins[row]].comment if row in origins else NewComment()
                records[row] = Record(record.values, comment)
            elif row in origins and isinstance(record.comment, NewComment):
                records[row] = Record(record.values, str(record.comment))
        if isinstance(data, np.ndarray) and _holds_any_name(data.dtype):
            self._data = data.view(RecordArray)  # so that later changes to `data` count too
        else:
            self._data = to_array(records, self._table.columns)

    def _records(self, rows: Iterable[Any]) -> list[Record]:
        with self._table.refusing():
            return from_rows(rows, self._table.columns, self.data.dtype.names or ())

    def _shown(self) -> list[Record]:
        """Return the rows as `data` first had them, with omitted function numbers filled in."""
        array = to_array(self._table.records, self._table.columns)
        return from_rows(array, self._table.columns, ())

    def _edit(self, edits: Edits) -> None:
        if self._data is not None:
            self._table.edit(self._shown(), self._records(self._data), edits)

    def _become(self, new: ITPdata) -> None:
        if (held := self._data) is not None:
            records = self._records(held)
            if [each.values for each in records] == [each.values for each in new._shown()]:
                # The comments tell which line each row of the array stands for.
                new._data, new._table.records = (
                    held,
                    [
                        replace(read, comment=given.comment)
                        if type(given.comment) is Comment
                        else read
                        for read, given in zip(new._table.records, records, strict=True)
                    ],
                )
            else:  # a change to it would no longer reach the file
                held.flags.writeable = False
        super()._become(new)

    def __len__(self) -> int:
        return len(self._table.rows if self._data is None else self._data)


def _holds_any_name(dtype: np.dtype[Any]) -> bool:
    """Tell whether an array has named columns, none of which would cut a longer name short."""
    names = dtype.names or ()
    return "comment" in names and all(dtype[name].kind not in "SU" for name in names)


class Atoms(ITPdata):
    """``[ atoms ]``."""

    def set_resname(self, name: str) -> None:
        """Give every atom in `data` the residue name `name`."""
        with self._table.refusing():
            name = checked_word(name)
        self.data["resname"] = name
