"""The structure formats, and all that sets one apart from another outside its own reader."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from ...files.sources import Source, split_extension
from .content import StructureFile
from .gro import read_gro
from .pdb import read_pdb
from .pqr import read_pqr


@dataclass(frozen=True)
class StructureFormat:
    name: str
    #: Its extensions, which are also what MDAnalysis's ``format=`` calls it.
    extensions: tuple[str, ...]
    read: Callable[[Source], StructureFile]
    #: How many characters it holds at least of an atom's name, and of a residue's.
    widths: tuple[int, int] = (4, 3)
    #: The column in which an atom's name starts; None if words are not tied to columns.
    name_column: int | None = None
    is_in_nm: bool = False
    #: Whether each frame has occupancies and temperature factors, and so may be one of several.
    has_models: bool = False


STRUCTURE_FORMATS = {
    each.name: each
    for each in (
        StructureFormat("GRO", ("GRO",), read_gro, widths=(5, 5), name_column=10, is_in_nm=True),
        StructureFormat("PDB", ("PDB", "ENT"), read_pdb, name_column=12, has_models=True),
        StructureFormat("PQR", ("PQR",), read_pqr),
    )
}
_BY_EXTENSION = {name: each for each in STRUCTURE_FORMATS.values() for name in each.extensions}


def structure_format(source: Source) -> StructureFormat | None:
    """Return the format that a file has by its extension, if it is one of these."""
    return _BY_EXTENSION.get(split_extension(source)[1][1:].upper())


def structure_format_called(name: str) -> StructureFormat | None:
    """Return the format that MDAnalysis calls `name`. Its XPDB is a PDB with wider numbers."""
    return _BY_EXTENSION.get(name.upper().replace("XPDB", "PDB"))
