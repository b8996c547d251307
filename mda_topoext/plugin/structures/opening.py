"""The structure file that goes with a bonds file: its atoms and its coordinates."""

from __future__ import annotations

import io
import re
import warnings
from typing import Any

from MDAnalysis.core.topology import Topology
from MDAnalysis.lib.util import NamedStream

from ...files.reading import read_bytes, refuse_empty
from ...files.sources import Source, name_of, split_extension
from ...files.text import clean_bytes
from ..internals.registry import get_parser_for, get_reader_for
from ..no_positions import NoPositionsReader
from .gro import RegularGROReader, parse_gro

PDB_EXTENSIONS = (".pdb", ".ent")
_TEXT_EXTENSIONS = (*PDB_EXTENSIONS, ".pqr")
_REMARK_BEYOND_ASCII = re.compile(r"^(?!ATOM|HETATM).*[^\0-\x7f].*", re.MULTILINE)


class _MemoryFile(NamedStream):
    """A cleaned file, which can be pickled along with its reader."""

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.stream, self.name, False)

    def __del__(self) -> None:
        """Leave the stream open: a copy of the reader shares it."""


def _as_stock_needs_it(source: Source) -> Source:
    """Clean what the stock parsers refuse or misread: a BOM makes them skip the first atom."""
    if split_extension(source)[1] not in _TEXT_EXTENSIONS:
        return source
    data = read_bytes(source)
    refuse_empty(data, name_of(source))
    clean = clean_bytes(data, name_of(source))
    if clean is data or (data.isascii() and clean == data.replace(b"\r\n", b"\n")):
        return source
    # Stock decodes by locale, and cuts header lines by bytes, even within a character.
    text = _REMARK_BEYOND_ASCII.sub(
        lambda line: line[0].encode("ascii", "replace").decode(),
        clean.decode().replace("\xa0", " "),
    )
    return _MemoryFile(io.StringIO(text), name_of(source))


def parse_structure(source: Source, **kwargs: Any) -> Topology:
    """Parse any file that MDAnalysis has a parser for."""
    if split_extension(source)[1] == ".gro":
        return parse_gro(source)
    with get_parser_for(source)(_as_stock_needs_it(source)) as parser, warnings.catch_warnings():
        if kwargs.get("guess_elements"):
            warnings.filterwarnings("ignore", "Element information is|Unknown element  found")
        return parser.parse(**kwargs)


def open_coordinates(source: Source, **kwargs: Any) -> Any:
    """Return a reader of the structure's coordinates, or one without if it has none."""
    if split_extension(source)[1] == ".gro":
        return RegularGROReader(source, **kwargs)
    try:
        reader = get_reader_for(source)
    except ValueError:
        reader = NoPositionsReader
    return reader(_as_stock_needs_it(source), **kwargs)


def coordinates_format(source: Source) -> str | None:
    """Return the ``format=`` that selects our reader for a GRO, PDB or PQR file, or else None."""
    return "BONDS" if split_extension(source)[1] in (".gro", *_TEXT_EXTENSIONS) else None
