"""What a structure's residues and their numbers say against a fit."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from ..system import Ints, MoleculeType
from .catalogue import Catalogue
from .fits import UNKNOWN, Spans
from .structure import starts_again


def goes_against_residues(catalogue: Catalogue, spans: Spans) -> NDArray[np.bool_]:
    """Mark the fits that end inside a residue, or cross more breaks than their types have."""
    structure = catalogue.structure
    is_against = _crosses(catalogue, spans, structure.boundaries, lambda k: k.n_residues - 1)
    return is_against | ~structure.is_boundary[spans.ends] | joins_chains(catalogue, spans)


def joins_chains(catalogue: Catalogue, spans: Spans) -> NDArray[np.bool_]:
    """Mark the fits in which the residue numbers start again, and their types' do not."""
    restarts = catalogue.structure.restarts
    return _crosses(catalogue, spans, restarts, lambda k: int(starts_again(k.resnumbers).sum()))


def _crosses(
    catalogue: Catalogue, spans: Spans, breaks: Ints, n_own: Callable[[MoleculeType], int]
) -> NDArray[np.bool_]:
    allowed = np.zeros(len(catalogue.patterns) - UNKNOWN, dtype=np.intp)  # the last are for no type
    for number in np.flatnonzero(np.bincount(spans.patterns[spans.patterns >= 0])):
        allowed[number] = max(n_own(entry.kind) for entry in catalogue.patterns[number].entries)
    up_to = np.zeros(catalogue.structure.n_atoms + 1, dtype=np.int32)
    up_to[breaks] = 1
    np.cumsum(up_to, out=up_to)
    return np.greater(up_to[spans.ends - 1] - up_to[spans.firsts], allowed[spans.patterns])
