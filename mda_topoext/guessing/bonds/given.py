"""A guess beside the bonds that files state, which come first."""

from __future__ import annotations

import numpy as np

from ...model.graph import fragment_labels
from ...model.system import Ints, Mask, no_rows
from .doubts import Doubt, Doubts
from .space import are_among, both, either


def fill_in(
    guessed: Ints, doubts: Doubts, resindices: Ints, known: Ints | None, settled: Mask | None
) -> Ints:
    """Return the known bonds and the guessed ones that they leave open; drop answered doubts."""
    n_atoms = len(resindices)
    known = no_rows(2) if known is None else known
    is_settled = np.zeros(n_atoms, dtype=bool) if settled is None else settled
    # A record of a disulfide or of a metal's ligand says nothing of an atom's other bonds.
    is_stated = np.zeros(n_atoms, dtype=bool)
    is_stated[known[np.equal(*resindices[known].T)]] = True
    is_stated[known[(np.bincount(resindices) == 1)[resindices[known]]]] = True

    def is_answered(pairs: Ints) -> Mask:
        return either(is_settled, pairs) | both(is_stated, pairs) | are_among(pairs, known)

    doubts.drop(is_answered)
    is_open = ~either(is_settled, guessed)
    is_overruled = is_open & both(is_stated, guessed)
    bonds = np.concatenate([known, guessed[is_open & ~is_overruled]])
    if is_overruled.any():
        overruled, labels = guessed[is_overruled], fragment_labels(bonds, n_atoms)[0]
        doubts.add(Doubt.UNSTATED, overruled[np.not_equal(*labels[overruled].T)])
    return bonds
