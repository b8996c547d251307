"""The molecules that a topology states for the atoms of a Universe."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from .arrays import places_in
from .subset import Picks, pick_atoms
from .system import Floats, Ints, Labels, MoleculeType, System, Terms, no_rows
from .tiling import TiledRows, Tiling

_BLANK, _ZERO = Labels.repeat("", 1), np.zeros(1, dtype=np.int32)
#: Stands for each atom that no molecule type fits.
NO_TYPE = MoleculeType("", _BLANK, _BLANK, _ZERO, _BLANK, _ZERO, _BLANK, Terms())


@dataclass(frozen=True, eq=False)
class Listing:
    """A system with all its terms, whose atoms are those of the Universe."""

    system: System
    #: Each atom's index in `system`; None if the Universe has all of them, in order.
    indices: Ints | None = None
    #: The types that are no molecules: `NO_TYPE`, and those of a format that knows only bonds.
    unstated: tuple[int, ...] = ()

    def cut(self, indices: Ints) -> Listing:
        return replace(self, indices=indices if self.indices is None else self.indices[indices])

    def _atoms(self) -> Tiling | Picks:
        if self.indices is None:
            return Tiling(self.system, [kind.n_atoms for kind in self.system.molecule_types])
        return pick_atoms(self.system, self.indices)

    def numbers(self) -> Ints:
        """Return each atom's molecule, or -1 where none is stated."""
        atoms = self._atoms()
        if isinstance(atoms, Picks):
            numbers = atoms.molnums()
        else:
            numbers = atoms.per_molecule(np.arange(sum(self.system.copies())))
        if self.unstated:
            numbers[atoms.per_block(np.isin(self.system.block_types, self.unstated))] = -1
        return numbers

    def values(self, column: str) -> Floats:
        """Return the "masses" or "charges" of the atoms, with NaN for those that are not known."""
        columns = [
            np.full(kind.n_atoms, np.nan) if (own := getattr(kind, column)) is None else own
            for kind in self.system.molecule_types
        ]
        return self._atoms().column(columns, np.float64)

    def pairs(self, select: Callable[[MoleculeType], Ints]) -> Ints:
        """Return, for the Universe, the pairs of atoms that `select` gives for each type."""
        per_type = tuple(map(select, self.system.molecule_types))
        if not any(map(len, per_type)):
            return no_rows(2)
        return self.placed(TiledRows(no_rows(2), self.system, per_type).expand())

    def placed(self, rows: Ints) -> Ints:
        """Number rows of the system's atoms as in the Universe, and drop those that it lacks."""
        return rows if self.indices is None else places_in(self.indices, rows)
