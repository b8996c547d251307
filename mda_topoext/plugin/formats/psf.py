"""The PSF writer that MDAnalysis lacks."""

from __future__ import annotations

from typing import Any

import numpy as np
from MDAnalysis import AtomGroup, NoDataError

from ...errors import FormatError
from ...formats.psf import PsfAtoms, write_psf
from ...model.arrays import places_in
from ...model.system import TERM_WIDTHS, Floats, Ints, Labels, Terms, no_rows
from ..parameters import parameters
from ..writing.topology_writer import TopologyWriter, known_or_zero, rows_within


class PSFWriter(TopologyWriter):
    """Writer of atoms and their bonded terms, for VMD, OpenMM and ParmEd to read."""

    format = "PSF"

    def _write_atoms(self, atoms: AtomGroup) -> None:
        def column(name: str, default: Any) -> Any:
            values = getattr(atoms, name, None)
            return np.full(len(atoms), default) if values is None else values

        def labels(name: str, default: str) -> Labels:
            return Labels.of(column(name, default).tolist())

        def numbers(name: str) -> Floats:
            return known_or_zero(column(name, 0.0), name, self.filename)

        names = labels("names", "X")
        columns = PsfAtoms(
            segids=labels("segids", "SYSTEM"),
            resids=atoms.resids if hasattr(atoms, "resids") else atoms.resindices + 1,
            icodes=labels("icodes", ""),
            resnames=labels("resnames", "UNK"),
            names=names,
            types=labels("types", "X") if hasattr(atoms, "types") else names,
            charges=numbers("charges"),
            masses=numbers("masses"),
        )
        terms: dict[str, Any] = {kind: rows_within(atoms, kind) for kind in TERM_WIDTHS}
        write_psf(self.filename, columns, Terms(**terms), _cmaps(atoms))


def _cmaps(atoms: AtomGroup) -> Ints | None:
    """Return the CMAP terms inside `atoms` as positions in it, or None if they are not known."""
    if hasattr(atoms, "cmaps"):  # from ParmEd
        return places_in(atoms.ix, atoms.cmaps.indices) if atoms.cmaps else no_rows(5)
    try:
        found = parameters(atoms)
        return places_in(atoms.ix, found["CMAP"]["atoms"]) if "CMAP" in found else no_rows(5)
    except (NoDataError, FormatError):  # the other terms need no force field
        return None
