"""What a structure file says of its atoms, apart from their positions."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...model.system import Ints, Labels, Mask


@dataclass(frozen=True, eq=False)
class Naming:
    #: Per atom.
    names: Labels
    resindices: Ints
    #: Per residue.
    resnames: Labels
    #: Per residue: whether its number is the next in the chain of the residue before it.
    follows: Mask
    #: Per atom, the element that the file states, or "".
    elements: Labels | None = None
    #: Per atom, the letter of its alternate location, or "".
    conformers: Labels | None = None

    def is_in_order(self) -> bool:
        """Whether every residue has atoms, and they stand together."""
        steps = np.diff(self.resindices, prepend=-1, append=len(self.resnames))
        return bool(steps[0] == steps[-1] == 1 and steps.min() >= 0 and steps.max() == 1)

    def in_order(self) -> tuple[Naming, Ints]:
        """Return these names in order, and where each of its atoms was before."""
        order = np.argsort(self.resindices, kind="stable")
        used, resindices = np.unique(self.resindices[order], return_inverse=True)
        elements, conformers = (
            None if labels is None else labels.take(order)
            for labels in (self.elements, self.conformers)
        )
        names, resnames = self.names.take(order), self.resnames.take(used)
        return Naming(names, resindices, resnames, self.follows[used], elements, conformers), order
