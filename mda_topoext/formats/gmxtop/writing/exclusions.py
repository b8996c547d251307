"""Exclusions, as the ``nrexcl`` that gives most of them and a list of the rest."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from ....model.arrays import changes
from ....model.system import Ints, no_rows
from ...interactions import BY_NAME, Kind
from .molecules import Molecule

_MOST_BONDS_APART = 3
_ATOMS_PER_LINE = 20


def split_exclusions(molecule: Molecule) -> tuple[int, Ints]:
    """Return ``nrexcl``, and the excluded pairs that it may not give."""
    n_atoms, terms = molecule.stored.n_atoms, molecule.stored.terms
    pairs = molecule.parameters.exclusions()
    keys = pairs[:, 0].astype(np.int64) * n_atoms + pairs[:, 1]
    rows = molecule.parameters.lists.rows
    bonds = [each.atoms for name, each in rows.items() if BY_NAME[name].kind is Kind.BOND]
    certain = np.concatenate([no_rows(2), *bonds])
    # Versions of grompp differ in whether SETTLE and shells count as bonds.
    possible = np.concatenate([terms.bonds[terms.chemical], terms.shells])
    nrexcl = 0
    generated: Ints = keys[:0]
    reaches = zip(_neighbours(certain, n_atoms), _neighbours(possible, n_atoms), strict=True)
    for distance, (least, most) in enumerate(reaches, 1):
        if not np.isin(most, keys).all():
            break
        if distance == 1 or len(least) > len(generated):
            nrexcl, generated = distance, least
    return nrexcl, pairs[~np.isin(keys, generated)]


def _neighbours(bonds: Ints, n_atoms: int) -> Iterator[Ints]:
    """Yield the pairs that are at most one, two and three bonds apart, each as one number."""
    own = np.arange(n_atoms)
    ends = np.concatenate([bonds, bonds[:, ::-1], np.column_stack([own, own])]).T
    step = sparse.csr_matrix((np.ones(ends.shape[1], dtype=bool), tuple(ends)), (n_atoms, n_atoms))
    reach = sparse.identity(n_atoms, dtype=bool, format="csr")
    for _ in range(_MOST_BONDS_APART):
        reach = reach @ step
        first, second = reach.nonzero()
        yield (first.astype(np.int64) * n_atoms + second)[first < second]


def exclusion_lines(pairs: Ints) -> Iterator[str]:
    if not len(pairs):
        return
    yield "\n[ exclusions ]"
    for rows in np.split(pairs + 1, np.flatnonzero(changes(pairs[:, 0]))[1:]):
        for first in range(0, len(rows), _ATOMS_PER_LINE):
            others = rows[first : first + _ATOMS_PER_LINE, 1].tolist()
            yield "  " + " ".join(map(str, [rows[0, 0], *others]))
