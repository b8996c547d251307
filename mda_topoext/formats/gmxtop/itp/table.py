"""The rows of one section, and the edits of the file that other rows call for."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from itertools import zip_longest

from ....errors import quoted
from ..grammar import is_continued
from .columns import BadValue, checked_comment, columns_of
from .document import Document, Edits, Role, Statement, role_of
from .layout import laid_out
from .matching import match_rows
from .records import Comment, Record


class Table:
    """The active rows of a section, from all the places where it stands in a molecule type."""

    def __init__(self, name: str, document: Document) -> None:
        self.name = name
        self.columns = columns_of(name)
        self.document = document
        self.rows: list[Statement] = []
        self.headings: list[Statement] = []
        self._heading_lines: list[int] = []  # per row

    def add(self, statement: Statement) -> None:
        if statement.role is Role.HEADING:
            self.headings.append(statement)
        elif statement.role is Role.DATA:
            self.rows.append(statement)
            self._heading_lines.append((self.headings or self.rows)[-1].lines[-1])

    def _words(self, row: int) -> list[str | None]:
        return self.columns.spread(self.rows[row].text.partition(";")[0].split())

    @cached_property
    def records(self) -> list[Record]:
        """The rows as the file has them."""
        return [
            Record.of(
                (self.columns.type(i).parsed(word) for i, word in enumerate(self._words(row))),
                Comment(statement.text.partition(";")[2].strip()),
            )
            for row, statement in enumerate(self.rows)
        ]

    def warn_of_short_rows(self) -> None:
        """They are no error: a macro may fill several columns, and a faulty file needs editing."""
        for statement, record in zip(self.rows, self.records, strict=True):
            if len(record.values) < self.columns.n_required:
                self.document.place(statement.lines[0]).warn(
                    f"in [ {self.name} ], {quoted(statement.text.strip())} ends before "
                    f"{self.columns.name(len(record.values))}; is the line or the file truncated?"
                )
                return

    @contextmanager
    def refusing(self, row: int | None = None, what: str = "") -> Iterator[None]:
        """Give a bad value its place: the line of an old row, or else the heading."""
        try:
            yield
        except BadValue as error:
            statement = (self.headings or self.rows)[0] if row is None else self.rows[row]
            cause = f"in {what}[ {self.name} ], {error}"
            raise self.document.place(statement.lines[0]).error(cause) from None

    def edit(self, old: Sequence[Record], new: Sequence[Record], edits: Edits) -> dict[int, int]:
        """Add the changes that turn the rows, which users were shown as `old`, into `new`.

        Return the old row of each new row that has one.
        """
        origins, in_place = match_rows(old, new, self.columns.n_required)
        kept = [origins[row] for row in sorted(in_place)]
        for removed in set(range(len(old))).difference(kept):
            edits.replace(self.rows[removed], [])
        n_passed, anchor = 0, None
        for row, record in enumerate(new):
            origin = origins.get(row)
            if origin is not None and row in in_place:
                n_passed, anchor = n_passed + 1, None
                if (record.values, record.comment) != (old[origin].values, old[origin].comment):
                    with self.refusing(origin, f"row {row} of "):
                        edits.replace(self.rows[origin], self._changed(origin, old[origin], record))
                continue
            before = kept[n_passed - 1] if n_passed else None
            after = kept[n_passed] if n_passed < len(kept) else None
            anchor = self._line_to_add_after(before, after) if anchor is None else anchor
            with self.refusing(origin, f"row {row} of "):
                if origin is None:
                    texts = [self.new_line(record, like=before or 0)]
                else:
                    self._check_move(origin, anchor)
                    texts = self._changed(origin, old[origin], record)
            if anchor not in edits.added_after and is_continued(self.document.lines[anchor]):
                texts.insert(0, "")  # or the file's last line would swallow the row
            edits.added_after[anchor] += texts
        return origins

    def _changed(self, row: int, old: Record, new: Record) -> list[str]:
        """Return a row's lines with new values. Values that are the same keep their spelling."""
        words: list[str | None] = []
        for column, (word, value) in enumerate(zip_longest(self._words(row), new.values)):
            words.append(word if value == old.get(column) else self._word(column, value, word))
        comment = None if new.comment in (None, old.comment) else checked_comment(new.comment)
        text = "\n".join(self.document.lines[line] for line in self.rows[row].lines)
        return laid_out(self.columns.packed(words), text, comment).split("\n")

    def new_line(self, record: Record, like: int) -> str:
        has_model = like < len(self.rows) and len(self.rows[like].lines) == 1
        models = self._words(like) if has_model else []
        words = [
            self._word(column, value, models[column] if column < len(models) else None)
            for column, value in enumerate(record.values)
        ]
        comment = checked_comment("" if record.comment is None else record.comment)
        text = self.rows[like].text if has_model else ""
        return laid_out(self.columns.packed(words), text, comment)

    def _word(self, column: int, value: object, like: str | None) -> str | None:
        try:
            return None if value is None else self.columns.type(column).word(value, like)
        except BadValue as error:
            raise BadValue(f"the {self.columns.name(column)} {error}") from None

    def _check_move(self, row: int, anchor: int) -> None:
        if self.document.branches[self.rows[row].lines[0]] != self.document.branches[anchor]:
            raise BadValue(
                "the new order moves this row into or out of an #ifdef branch; keep the order, "
                "or write the file with preprocess=True and reorder that"
            )

    def _line_to_add_after(self, before: int | None, after: int | None) -> int:
        """Place rows between two old ones, in no conditional that the section itself is not in."""
        branches = self.document.branches
        if before is None:
            heading = self.headings[0].lines[-1]
            above_rows = self.rows[0].lines[0] - 1 if self.rows else self._last_comment(heading)
            return heading if len(branches[heading]) < len(branches[above_rows]) else above_rows
        last = self.rows[before].lines[-1]
        depth = len(branches[self._heading_lines[before]])
        for line in range(last, len(branches) if after is None else self.rows[after].lines[0]):
            if role_of(self.document.lines[line]) is Role.HEADING or self.document.is_include(line):
                break
            if len(branches[line]) <= depth:
                return line
        return last

    def _last_comment(self, line: int) -> int:
        """Skip the comments, usually column names, that follow a line directly."""
        for text in self.document.lines[line + 1 :]:
            if not text.lstrip().startswith(";") or is_continued(text):
                break
            line += 1
        return line
