"""A file's lines as they were saved, which of them are active, and changes to them."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from enum import Enum, auto

from ....files.text import normalise
from ..grammar import is_continued, join_continued, section_name
from ..includes import whole_file
from ..passages import Passage, Place
from ..preprocessor import OPENERS, Directive, Preprocessor

_LINE = re.compile(r"[^\r\n]*(?:\r\r\n|\r\n|\r|\n)|[^\r\n]+")

#: The lines of the ``#ifdef``, ``#ifndef`` or ``#else`` that enclose a line, outermost first.
Branch = tuple[int, ...]


class Role(Enum):
    HEADING = auto()
    DATA = auto()
    REMARK = auto()  # a comment or a blank line
    DIRECTIVE = auto()


def role_of(line: str) -> Role:
    roles = {"[": Role.HEADING, "#": Role.DIRECTIVE, ";": Role.REMARK, "": Role.REMARK}
    return roles.get(line.lstrip()[:1], Role.DATA)


@dataclass(frozen=True)
class Statement:
    """An active line together with those that continue it."""

    role: Role
    lines: tuple[int, ...]
    text: str

    @property
    def section_name(self) -> str:
        return section_name(self.text.lstrip()[1:])


@dataclass
class Edits:
    """Changes by line index. Texts have no line ends; a line replaced by none is removed."""

    replaced: dict[int, list[str]] = field(default_factory=dict)
    #: Index -1 stands for the start of the file.
    added_after: defaultdict[int, list[str]] = field(default_factory=lambda: defaultdict(list))

    def replace(self, statement: Statement, texts: list[str]) -> None:
        """Give each line of a statement one text, and its last line all that remain."""
        *leading, last = statement.lines
        for position, line in enumerate(leading):
            self.replaced[line] = texts[position : position + 1]
        self.replaced[last] = texts[len(leading) :]


class Document:
    """The unchanged text of a file. With `defines` None, every branch counts as active."""

    def __init__(self, text: str, filename: str, defines: Mapping[str, str] | None) -> None:
        self.filename = filename
        self._saved = _LINE.findall(text)
        self.lines = [normalise(line.rstrip("\r\n")) for line in self._saved]
        self._file = whole_file("".join(line + "\n" for line in self.lines), Place(filename))
        self._newline = (self._end(0) if self.lines else "") or "\n"
        self.directives = {
            place.line - 1: Directive.parse(line, place)
            for _, line, place in self._file.split_at("#")
            if line != "\n"
        }
        self.active = [defines is None] * len(self.lines)
        if defines is not None:
            for item in Preprocessor(defines, lenient=True).active(self._file):
                for line in self._indices(item):
                    self.active[line] = True
        #: Per line, the branch that a line put after it would be in.
        self.branches = list(self._branches())

    def _end(self, line: int) -> str:
        saved = self._saved[line]
        return saved[len(saved.rstrip("\r\n")) :]

    def _indices(self, item: Passage | Directive) -> range:
        first = item.place.line - 1
        n_lines = item.text.count("\n") if isinstance(item, Passage) else 1
        return range(first, min(first + n_lines, len(self.lines)))

    def _branches(self) -> Iterator[Branch]:
        branch: Branch = ()
        for line in range(len(self.lines)):
            name = self.directives[line].name if line in self.directives else ""
            if name in ("else", "endif"):
                branch = branch[:-1]
            if name in (*OPENERS, "else"):
                branch = (*branch, line)
            yield branch

    def place(self, line: int) -> Place:
        return Place(self.filename, line + 1)

    def is_include(self, line: int) -> bool:
        return line in self.directives and self.directives[line].name == "include"

    def left_behind(self, lines: Iterable[int], of_molecule: bool) -> Iterator[int]:
        """Yield the lines that would change their meaning if the active ones among them went.

        Inactive rows under an inactive heading of their own need only their molecule type.
        """
        heading: Branch | None = None  # where the last inactive heading stands
        for line in lines:
            role, branch = role_of(self.lines[line]), self.branches[line]
            if role is Role.HEADING:
                heading = None if self.active[line] else branch
            elif role is Role.DATA and not self.active[line]:
                if of_molecule or heading is None or branch[: len(heading)] != heading:
                    yield line
            elif of_molecule and self.is_include(line):
                yield line

    def statements(self) -> Iterator[Statement]:
        pending: list[int] = []
        for line, text in enumerate(self.lines):
            if self.active[line] and line in self.directives:
                yield Statement(Role.DIRECTIVE, (line,), text)
            elif self.active[line]:
                pending.append(line)
                if not is_continued(text):
                    yield self._statement(pending)
                    pending = []
        if pending:
            yield self._statement(pending)

    def _statement(self, lines: list[int]) -> Statement:
        text = join_continued("".join(self.lines[line] + "\n" for line in lines)).rstrip("\n")
        return Statement(role_of(text), tuple(lines), text)

    def edited_lines(self, lines: Iterable[int], edits: Edits) -> list[str]:
        """Return some lines with their changes, without line ends."""
        texts = []
        for line in lines:
            texts += edits.replaced.get(line, self.lines[line : line + 1] if line >= 0 else [])
            texts += edits.added_after.get(line, ())
        return texts

    def edited_text(self, edits: Edits) -> str:
        """Return the whole file with its changes. Other lines stay exactly as they were saved."""
        saved = list(self._saved)
        for line in {*edits.replaced, *edits.added_after} - {-1}:
            texts, end = self.edited_lines([line], edits), self._end(line)
            saved[line] = (end or self._newline).join(texts) + end if texts else ""
        return "".join([*(text + self._newline for text in edits.added_after.get(-1, ())), *saved])

    def evaluated_text(self, defines: Mapping[str, str]) -> str:
        """Return the active lines with their macros expanded."""
        # Other files may need the macros: those included here, or those that use a force field.
        keeps_macros = any(self.is_include(line) for line in self.directives) or not any(
            statement.role is Role.HEADING and statement.section_name == "moleculetype"
            for statement in self.statements()
        )
        preprocessor = Preprocessor(defines)
        saved: list[str] = []
        for item in preprocessor.active(self._file):
            if isinstance(item, Passage):
                saved += self._expanded(self._indices(item), preprocessor)
            elif keeps_macros or item.name not in ("define", "undef"):
                saved.append(self._saved[item.place.line - 1])
        return "".join(saved)

    def _expanded(self, lines: range, preprocessor: Preprocessor) -> Iterator[str]:
        parts = [self.lines[line].partition(";") for line in lines]
        code = Passage("".join(part[0] + "\n" for part in parts), self.place(lines.start))
        expanded = preprocessor.macros.expand(code).text.split("\n")[:-1]
        for line, (old, mark, comment), new in zip(lines, parts, expanded, strict=True):
            yield self._saved[line] if new == old else new + mark + comment + self._end(line)
