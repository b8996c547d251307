"""Sorting the lines of a document into the tree of sections."""

from __future__ import annotations

import warnings
from collections import OrderedDict
from collections.abc import Callable, Mapping

from ....errors import DoubtWarning, quoted
from ..grammar import PARAMETER_SECTIONS, SYSTEM_SECTIONS
from .document import Document, Edits, Role, Statement
from .molecule import Moleculetype
from .sections import Atoms, Header, ITPdata, ITPsection


class Tree:
    """The sections of a text. With `defines` None, every branch counts as active."""

    def __init__(self, text: str, filename: str, defines: Mapping[str, str] | None) -> None:
        self.filename, self._defines = filename, defines
        #: The macros under which sections were added.
        self.added_conditions: set[str] = set()
        self.header = self._read(text)

    def _read(self, text: str) -> Header:
        document = Document(text, self.filename, self._defines)
        builder = _Builder(document, self)
        for statement in document.statements():
            builder.add(statement)
        builder.finish()
        return builder.header

    def _read_again(self, text: str) -> Header:
        with warnings.catch_warnings():  # the first reading has given them
            warnings.simplefilter("ignore", DoubtWarning)
            return self._read(text)

    def text(self) -> str:
        """Return the whole file with the edits of its sections."""
        edits = Edits()
        self.header._edit_tree(edits)
        return self.header._document.edited_text(edits)

    def rewrite(self, molecule: Moleculetype, change: Callable[[Document, int], Edits]) -> None:
        """Change the text of a molecule type, inactive lines too, and read the result.

        `change` gets the text with all branches active, and the line of the type's heading.
        """
        places = [i for i, each in enumerate(_molecules(self.header)) if each is molecule]
        if not places:
            raise ValueError(f"{molecule!r} has been removed from {self.filename}")
        text = self.text()
        so_far = _molecules(self._read_again(text))[: places[0] + 1]
        *_, heading = (each for kind in so_far for each in kind._table.headings)  # may be shared
        everything = Document(text, self.filename, None)
        text = everything.edited_text(change(everything, heading.lines[0]))
        _carry_over(self.header, self._read_again(text))


def _molecules(section: ITPsection) -> list[Moleculetype]:
    """Return the molecule types that are left, in the order of the file."""
    left = (each for key, each in section._children.items() if key in section.sections)
    return [each for each in left if isinstance(each, Moleculetype)]


def _carry_over(old: ITPsection, new: ITPsection) -> None:
    """Put the objects of the old tree, which users may hold, in the places of the new ones."""
    molecules = iter(_molecules(old))  # their keys change if one was removed
    for key, child in new._children.items():
        held = next(molecules) if isinstance(child, Moleculetype) else old.sections.get(key)
        if held is not None:
            _carry_over(held, child)
            new._children[key] = held
    new.sections = OrderedDict(new._children)
    old._become(new)


class _Builder:
    def __init__(self, document: Document, tree: Tree) -> None:
        self.header = Header(document)
        self._document, self._tree = document, tree
        self._molecules: list[Moleculetype] = []
        self._parent: ITPsection = self.header  # of [ bonds ] and its like
        self._section: ITPsection = self.header
        self._first_line = 0  # of the present section, since its last heading

    def add(self, statement: Statement) -> None:
        section = self._section
        if statement.role is Role.HEADING:
            self._enter(statement.section_name, statement.lines[0])
        elif statement.role is Role.DATA and isinstance(section, Moleculetype) and section.data:
            self._enter("moleculetype", statement.lines[0])  # to grompp, each row starts one
        self._section._add(statement)

    def _leave(self, line: int) -> None:
        self._section._lines += range(self._first_line, line)
        self._first_line = line

    def _enter(self, name: str, line: int) -> None:
        self._leave(line)
        if name == "moleculetype":
            self._molecules.append(molecule := Moleculetype(self._document, self._tree))
            key = name if len(self._molecules) == 1 else f"{name}_{len(self._molecules)}"
            self._section = self._parent = _adopt(self.header, key, molecule)
            return
        parent = self.header if name in (*PARAMETER_SECTIONS, *SYSTEM_SECTIONS) else self._parent
        if name not in parent.sections:
            _adopt(parent, name, (Atoms if name == "atoms" else ITPdata)(name, self._document))
        self._section = parent.sections[name]
        if name in SYSTEM_SECTIONS:
            self._parent = self._section if name == "intermolecular_interactions" else self.header

    def finish(self) -> None:
        self._leave(len(self._document.lines))
        names = set()
        for molecule in self._molecules:
            place = self._document.place(molecule._lines[0])
            if not molecule.data:
                place.warn(
                    "[ moleculetype ] names no molecule; give it a name and nrexcl, "
                    "or check whether the file is truncated"
                )
                continue
            if molecule.data["nrexcl"] is None:
                place.warn("[ moleculetype ] lacks nrexcl after the name; add it")
            if (name := molecule.data["name"]) in names:
                place.warn(
                    f"the molecule type {quoted(name)} is defined again, which grompp refuses; "
                    "moleculetypes has the first, and header.sections has both"
                )
            names.add(name)


def _adopt(parent: ITPsection, key: str, section: ITPsection) -> ITPsection:
    parent.sections[key] = section
    parent._children[key] = section
    return section
