"""The atoms that get bonds, as far as matching needs them."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...errors import quoted
from ..arrays import changes
from ..system import Ints, Labels, Mask

_NUMBERS_WRAP_AT = 10_000  # in a PDB file, and at a multiple of it in a GRO file


@dataclass(frozen=True, eq=False)
class Structure:
    filename: str
    # Per atom
    names: Labels
    resindices: Ints
    # Per residue
    resnames: Labels
    resids: Ints
    #: The least room that the file had for an atom's name and a residue's. If it has longer
    #: names, it had room for those.
    widths: tuple[int, int] = (4, 3)

    @property
    def n_atoms(self) -> int:
        return len(self.names)

    @cached_property
    def is_boundary(self) -> Mask:
        """Mark the first atom of each residue, and the place after the last atom."""
        return np.append(changes(self.resindices), True)

    @cached_property
    def boundaries(self) -> Ints:
        return np.flatnonzero(self.is_boundary)

    @cached_property
    def restarts(self) -> Ints:
        """The atoms at which the residue numbers start again, as they do in a new chain."""
        firsts = self.boundaries[:-1]
        return firsts[1:][starts_again(self.resids[self.resindices[firsts]])]

    def describe(self, atom: int) -> str:
        residue = self.resindices[atom]
        name, resname = self.names.at(atom), self.resnames.at(residue)
        return f"{quoted(name)} of residue {quoted(resname)} {self.resids[residue]}"


def starts_again(numbers: Ints) -> Mask:
    """Tell for each residue number but the first whether it falls, other than by a wrap."""
    falls = numbers[1:] < numbers[:-1]
    falls[falls] = (numbers[:-1][falls] + 1) % _NUMBERS_WRAP_AT != 0
    return falls
