"""The PSF writer that MDAnalysis lacks."""

from __future__ import annotations

from typing import Any

import numpy as np
from MDAnalysis import AtomGroup

from ...formats.psf import PsfAtoms, write_psf
from ...model.system import TERM_WIDTHS, Labels, Terms
from ..writing.topology_writer import TopologyWriter, rows_within


class PSFWriter(TopologyWriter):
    """Writer of atoms, bonds, angles, dihedrals and impropers, for VMD and ParmEd to read."""

    format = "PSF"

    def _write_atoms(self, atoms: AtomGroup) -> None:
        def column(name: str, default: Any) -> Any:
            values = getattr(atoms, name, None)
            return np.full(len(atoms), default) if values is None else values

        def labels(name: str, default: str) -> Labels:
            return Labels.of(column(name, default).tolist())

        names = labels("names", "X")
        columns = PsfAtoms(
            segids=labels("segids", "SYSTEM"),
            resids=atoms.resids if hasattr(atoms, "resids") else atoms.resindices + 1,
            icodes=labels("icodes", ""),
            resnames=labels("resnames", "UNK"),
            names=names,
            types=labels("types", "X") if hasattr(atoms, "types") else names,
            charges=column("charges", 0.0),
            masses=column("masses", 0.0),
        )
        terms: dict[str, Any] = {kind: rows_within(atoms, kind) for kind in TERM_WIDTHS}
        write_psf(self.filename, columns, Terms(**terms))
