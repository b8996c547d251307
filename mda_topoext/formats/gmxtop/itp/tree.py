"""Sorting the lines of a document into the tree of sections."""

from __future__ import annotations

from ....errors import quoted
from ..grammar import PARAMETER_SECTIONS, SYSTEM_SECTIONS
from .document import Document, Role, Statement
from .sections import Atoms, Header, ITPdata, ITPsection, Moleculetype


def build_tree(document: Document) -> Header:
    builder = _Builder(document)
    for statement in document.statements():
        builder.add(statement)
    builder.finish()
    return builder.header


class _Builder:
    def __init__(self, document: Document) -> None:
        self.header = Header(document)
        self._document = document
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
            self._molecules.append(molecule := Moleculetype(self._document))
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
