"""The ITP class: reading and writing the document."""

from __future__ import annotations

import io
from collections import OrderedDict
from collections.abc import Iterator, Mapping
from contextlib import suppress
from types import MappingProxyType
from typing import Any

from ....errors import FormatError, LossWarning, located, quoted, warn
from ....files.reading import read_bytes
from ....files.sources import Source, name_of
from ....files.text import Encoding, decode
from ....files.writing import write_bytes
from ..macros import checked_defines
from .document import Document
from .molecule import Moleculetype
from .numbering import warn_of_missing_atoms
from .sections import Branching, Visitor, flattened
from .tree import Tree


class ITP(Branching):
    """One GROMACS topology file, which can be edited and written without disturbing the rest.

    ``#include`` lines are kept, not followed. The interface is that of GromacsWrapper's former
    class of this name.

    Parameters
    ----------
    filename : str, Path or stream, optional
        The file to read, which may be compressed.
    preprocess : bool
        As for :meth:`read`.
    **defines
        Macros that decide which lines are active, such as ``POSRES=True``, for every file that is
        read. ``False``, ``None``, ``0`` and ``""`` leave the macro undefined; ``0.0`` is a value.

    Attributes
    ----------
    sections : OrderedDict
        Holds ``"header"``, the root of the tree of sections, once a file is read. At every level
        a section is an attribute too: ``itp.header.moleculetype.atoms``.

    Raises
    ------
    FormatError
        If the file is no text. One that is faulty as a topology opens with a warning.

    Examples
    --------
    >>> itp = mda_topoext.ITP("octanol.itp")
    >>> itp.header.moleculetype.atoms.data.charge[0] = 0.42
    >>> itp.write("modified.itp")
    """

    def __init__(
        self, filename: Source | None = None, *, preprocess: bool = True, **defines: Any
    ) -> None:
        _macros(defines)
        self._defines = defines
        self.sections = OrderedDict()
        self._source: Source | None = None
        self._tree = Tree("", "<ITP>", {})
        self._encoding = Encoding()
        self._macros: dict[str, str] = {}
        self._evaluates_by_default = False
        if filename is not None:
            self.read(filename, preprocess)

    @property
    def moleculetypes(self) -> Mapping[str, Moleculetype]:
        """Every molecule type's section by its name, in the order of the file."""
        found: dict[str, Moleculetype] = {}
        for section in self._tree.header.sections.values():
            if isinstance(section, Moleculetype) and "name" in section.data:
                found.setdefault(section.data["name"], section)
        return MappingProxyType(found)  # removing one here could not reach the file

    def read(self, filename: Source | None = None, preprocess: bool = True, **defines: Any) -> None:
        """Read a file in place of the present content, which stays if that fails.

        Parameters
        ----------
        filename
            By default the file that was read last.
        preprocess
            If false, directives are not evaluated, and the lines of all branches are active.
        **defines
            Macros for this reading, over those of the constructor.
        """
        source = self._source if filename is None else filename
        if source is None:
            raise ValueError("no file has been read yet; give a filename")
        text, encoding = decode(read_bytes(source), name_of(source))
        self._load(text, name_of(source), encoding, self._defines | defines, preprocess)
        self._source = source

    def parse(self, stream: Any) -> None:
        """Read an open file, an iterable of lines, or an object with a ``next()`` method."""
        name = str(getattr(stream, "name", "<stream>"))
        content = stream.read() if hasattr(stream, "read") else "".join(_lines_of(stream))
        text, encoding = decode(content.encode() if isinstance(content, str) else content, name)
        self._load(text, name, encoding, self._defines, preprocess=True)

    def _load(
        self, text: str, name: str, encoding: Encoding, defines: Mapping[str, Any], preprocess: bool
    ) -> None:
        macros = _macros(defines)
        self._tree = Tree(text, name, macros if preprocess else None)
        self.sections = OrderedDict(header=self._tree.header)
        self._encoding, self._macros = encoding, macros
        self._evaluates_by_default = preprocess and bool(defines)

    def contains_preprocessor_constructs(self) -> bool:
        """Tell whether the file has a directive, such as ``#ifdef`` or ``#include``."""
        return bool(self._tree.header._document.directives)

    def walk_sections(self, func: Visitor | None = None, flat: bool = True) -> Any:
        """Call ``func(name, section)`` on every section, depth first.

        By default that gives each section's text. Return an iterator of the results, or with
        ``flat=False`` nested lists in the shape of the tree.
        """
        return flattened(self._walk(func)) if flat else self._walk(func)

    def write(self, filename: Source, preprocess: bool | None = None) -> None:
        """Write the file with its edits, in the encoding and with the line ends that it had.

        Parameters
        ----------
        filename
            A path, compressed if it ends in ``.gz`` or ``.bz2``, or a stream.
        preprocess
            If false, only the edited lines change. If true, conditionals are resolved and macros
            expanded. By default true only if macros were given when the file was read.

        Raises
        ------
        FormatError
            If a value cannot be written. An existing file is then left as it was.

        Warns
        -----
        DoubtWarning
            If a term names an atom that its molecule type does not have.
        LossWarning
            If resolving the conditionals by default drops a section that was added.
        """
        text = self._text(preprocess)
        is_evaluated = preprocess is None and self._evaluates_by_default
        if is_evaluated and (lost := sorted(self._tree.added_conditions - self._macros.keys())):
            cause = (
                f"the section that was added under #ifdef {lost[0]} is left out, since macros were "
                "given and so conditionals are resolved; preprocess=False keeps it"
            )
            warn(LossWarning, located(name_of(filename), None, cause))
        warn_of_missing_atoms(Document(text, name_of(filename), None))
        if isinstance(getattr(filename, "stream", filename), io.TextIOBase):  # NamedStream wraps
            filename.write(text)  # type: ignore[union-attr]
            return
        try:
            data = self._encoding.encode(text)
        except UnicodeEncodeError as error:
            cause = (
                f"{quoted(text[error.start : error.end])} cannot be written in the file's "
                f"encoding, {self._encoding.codec}; use plain ASCII"
            )
            line = text.count("\n", 0, error.start) + 1
            raise FormatError(located(name_of(filename), line, cause)) from None
        write_bytes(filename, [data])

    def _text(self, preprocess: bool | None) -> str:
        text = self._tree.text()
        if self._evaluates_by_default if preprocess is None else preprocess:
            return Document(text, self._tree.filename, None).evaluated_text(self._macros)
        return text

    def __str__(self) -> str:
        return self._text(None)

    def __repr__(self) -> str:
        return f"<ITP {self._tree.filename} ({len(self.moleculetypes)} molecule types)>"


def _macros(defines: Mapping[str, Any]) -> dict[str, str]:
    """As in GromacsWrapper, 0 and "" leave a macro undefined too. 0.0 is no switch, but a value."""
    return checked_defines(
        {name: value for name, value in defines.items() if value or isinstance(value, float)}
    )


def _lines_of(stream: Any) -> Iterator[str]:
    with suppress(EOFError):
        for line in iter(stream.next, None) if hasattr(stream, "next") else stream:
            text = line.decode() if isinstance(line, bytes) else line
            yield text if text.endswith(("\n", "\r")) else text + "\n"
