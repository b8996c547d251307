"""What the writers of bonds, angles and dihedrals share."""

from __future__ import annotations

from typing import Any

import numpy as np
from MDAnalysis import AtomGroup, NoDataError, Universe
from MDAnalysis.coordinates.base import WriterBase

from ...errors import LossWarning, located, warn
from ...files.sources import Source, name_of
from ...model.arrays import places_in, unique_terms
from ...model.system import TERM_WIDTHS, Floats, Ints, no_rows


def require_unique(atoms: AtomGroup) -> None:
    if not atoms.isunique:
        raise ValueError("the selection holds an atom twice; write atoms.unique instead")


def known_or_zero(values: Floats, what: str, output: Source) -> Floats:
    """Replace NaN, which other programs refuse or take for a number."""
    if count := np.count_nonzero(np.isnan(values)):
        cause = f"the {what} of {count} atoms are not known, and are written as 0"
        warn(LossWarning, located(name_of(output), None, cause))
    return np.nan_to_num(values)


def rows_within(atoms: AtomGroup, kind: str) -> Ints:
    """Return the terms of a kind that lie inside `atoms`, as positions in it.

    The rows are distinct and sorted, each with its lower end first.
    """
    require_unique(atoms)
    group = getattr(atoms, kind, None)
    if not group:
        return no_rows(TERM_WIDTHS[kind])
    return unique_terms(places_in(atoms.ix, group.indices))


class TopologyWriter(WriterBase):
    """A writer of a format that is pointless without bonds, and needs no positions."""

    _needs_bonds = True

    def __init__(self, filename: Source, n_atoms: int | None = None, **kwargs: Any) -> None:
        self.filename = filename

    def write(self, obj: AtomGroup | Universe) -> None:
        """Write the atoms in their order, with the terms that lie among them.

        If that fails, an older file of the same name stays whole.
        """
        atoms = obj.atoms
        if not len(atoms):
            raise IndexError(f"cannot write {name_of(self.filename)}: the selection is empty")
        # Asking the class builds no values.
        if self._needs_bonds and not hasattr(type(atoms), "bonds"):
            raise NoDataError(
                f"cannot write {name_of(self.filename)}: the Universe has no bonds; add them with "
                'add_bonds_file, from a file or as a "guess", or with '
                "u.add_TopologyAttr('bonds', []) if no atoms are bonded"
            )
        self._write_atoms(atoms)

    def _write_atoms(self, atoms: AtomGroup) -> None:
        raise NotImplementedError
