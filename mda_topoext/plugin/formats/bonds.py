"""The ``BONDS`` format: a structure file, and a source that says what is bonded in it."""

from __future__ import annotations

import os
from collections.abc import Iterator
from typing import Any

import numpy as np
from MDAnalysis import AtomGroup
from MDAnalysis.coordinates.base import SingleFrameReaderBase
from MDAnalysis.core.topology import Topology
from MDAnalysis.topology.base import TopologyReaderBase

from ...errors import FormatError, first_of, located
from ...files.sources import Source, name_of, split_extension
from ...formats.bonds import write_bonds
from ...model.subset import places_among
from ..internals.universe_call import current_call
from ..opening.keywords import checked_options
from ..opening.no_positions import NoPositionsReader
from ..opening.signatures import listing
from ..opening.structure_parser import DEFAULTS, OPTIONS, parser_of_structure, read_with_bonds
from ..opening.structures import open_coordinates
from ..state.origin import knowledge_of
from ..writing.topology_writer import TopologyWriter, rows_within

_ATOMS_SHOWN = 20


class BONDSParser(TopologyReaderBase):
    """Parser of a structure file (GRO, PDB, PSF, ...) plus its bonds, or of a bonds file alone.

    Select it with ``topology_format="BONDS"``; a ``.bnd`` file finds it by itself.
    """

    format = ("BONDS", "BND")

    @listing(OPTIONS, **DEFAULTS)
    def parse(self, **kwargs: Any) -> Topology:
        """Read the files. ``Universe`` calls this, and passes its :doc:`options <options>` on.

        Raises
        ------
        FormatError
            If a file cannot be read as its format demands, or there are no bonds to be had.
        """
        call = current_call().about(self.filename)
        if not call.is_readable:
            cause = (
                "this version of MDAnalysis hides the trajectory from mda_topoext, so that frames "
                "could be lost. Upgrade mda-topoext, or open the files without topology_format "
                'and call add_bonds_file; a GRO file of several frames then needs format="BONDS"'
            )
            raise FormatError(located(name_of(self.filename), None, cause))
        options = checked_options(DEFAULTS | kwargs, call)
        return read_with_bonds(self.filename, options, call, self._ask_for_bonds)

    def _ask_for_bonds(self, place: Source, topology: Topology, cause: str) -> None:
        beside = os.path.basename(split_extension(self.filename)[0]) + ".bnd"
        advice = (
            "supply a bonds file, or topology files such as the TPR, TOP or ITP, with bonds=..., "
            f'save a bonds file beside this one as {beside}, or guess them with bonds="guess"'
        )
        raise FormatError(located(name_of(place), None, f"{cause}; {advice}"))


class BONDSReader(SingleFrameReaderBase):
    """Stands for the reader of the structure file, which it returns in its own place."""

    format = ("BONDS", "BND")

    def __new__(cls, filename: Source, **kwargs: Any) -> Any:
        kwargs.pop("format", None)
        if parser_of_structure(filename) is None:
            return NoPositionsReader(filename, **kwargs)
        return open_coordinates(filename, current_call(), **kwargs)


class BONDSWriter(TopologyWriter):
    """Writer of the bonds inside a selection, numbered by position in it."""

    format = ("BONDS", "BND")

    def _write_atoms(self, atoms: AtomGroup) -> None:
        write_bonds(self.filename, rows_within(atoms, "bonds"), len(atoms), _remarks(atoms))


def _remarks(atoms: AtomGroup) -> Iterator[str]:
    """Say that the bonds are guessed, if they are, and which of the atoms are in doubt."""
    if (concerns := knowledge_of(atoms.universe).sources.concerns) is None:
        return
    yield "These bonds were guessed from names and coordinates."
    doubted = np.concatenate([atoms.ix[:0], *(concern.indices for concern in concerns)])
    ends = np.cumsum([len(concern.indices) for concern in concerns], dtype=np.intp)
    for concern, places in zip(
        concerns, np.split(places_among(atoms.ix, doubted), ends), strict=False
    ):
        if len(numbers := np.sort(places[places >= 0]) + 1):
            shown = first_of(map(str, numbers), _ATOMS_SHOWN)
            yield f"In doubt: {concern.resname} {concern.name}: {concern.reason} (atoms {shown})"
