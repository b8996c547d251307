"""Whole molecules as rigid bodies: where their centres are, and moving each as one."""

from __future__ import annotations

import numpy as np
from scipy.sparse import csr_matrix

from ..model.arrays import changes, starts
from ..model.system import Floats, Ints
from .rows import CHUNK, add_rows

# Atoms. A matrix product repays its call for a run this long, of molecules this small.
_SHORTEST_RUN, _LARGEST_COPY = 3000, 16


class Bodies:
    """`labels` has each atom's molecule. A centre is that of mass, or else of geometry."""

    def __init__(self, labels: Ints, masses: Floats) -> None:
        totals = np.bincount(labels, masses)
        weights = np.where((totals > 0)[labels], masses, 1.0)
        weights = (weights / np.bincount(labels, weights)[labels]).astype(np.float32)
        self._count = len(totals)
        self._parts: list[tuple[slice, slice, _Copies | _Mixture]] = []
        done = 0
        for first, end, size in [*_runs_of_copies(labels, weights), (len(labels), len(labels), 1)]:
            if done < first:
                own = labels[done:first]
                mixture = _Mixture(own - own.min(), weights[done:first])
                self._parts.append((slice(done, first), slice(own.min(), own.max() + 1), mixture))
            copies, step = _Copies(weights[first : first + size]), CHUNK // size * size
            for start in range(first, end, step):
                stop = min(start + step, end)
                molecules = slice(labels[start], labels[stop - 1] + 1)
                self._parts.append((slice(start, stop), molecules, copies))
            done = end

    def centres(self, positions: Floats) -> Floats:
        """The result lies in Fortran's order, in which arithmetic on it is quickest."""
        centres = np.empty((self._count, 3), dtype=positions.dtype, order="F")
        with np.errstate(invalid="ignore"):
            for atoms, molecules, part in self._parts:
                centres[molecules] = part.centres(positions[atoms])
        return centres

    def shift(self, positions: Floats, shifts: Floats) -> None:
        """Add each molecule's shift to its atoms, whose `positions` must lie in C's order."""
        for atoms, molecules, part in self._parts:
            part.shift(positions[atoms], shifts[molecules])


class _Mixture:
    def __init__(self, labels: Ints, weights: Floats) -> None:
        self._labels = labels
        self._averaging = csr_matrix((weights, (labels, np.arange(len(labels)))))

    def centres(self, positions: Floats) -> Floats:
        return self._averaging @ positions

    def shift(self, positions: Floats, shifts: Floats) -> None:
        add_rows(positions, np.ascontiguousarray(shifts), self._labels)


class _Copies:
    """Solvent is a matrix with a row for each molecule, on which BLAS is several times quicker."""

    def __init__(self, weights: Floats) -> None:
        self._averaging = np.kron(weights, np.eye(3, dtype=np.float32))
        self._spreading = np.tile(np.eye(3, dtype=np.float32), len(weights))

    def centres(self, positions: Floats) -> Floats:
        return (self._averaging @ positions.reshape(-1, self._averaging.shape[1]).T).T

    def shift(self, positions: Floats, shifts: Floats) -> None:
        positions += (shifts @ self._spreading).reshape(-1, 3)


def _runs_of_copies(labels: Ints, weights: Floats) -> list[tuple[int, int, int]]:
    """Return the first atom, the end and the molecules' size, for each long run of equal ones."""
    if (labels[1:] < labels[:-1]).any():
        return []
    sizes = np.bincount(labels)
    firsts = starts(sizes)
    is_new = changes(sizes)
    is_new[labels[weights != weights.take(np.arange(len(labels)) - sizes[labels])]] = True
    run_firsts, run_sizes = firsts[is_new], sizes[is_new]
    ends = np.append(run_firsts[1:], len(labels))
    is_chosen = (ends - run_firsts >= _SHORTEST_RUN) & (run_sizes <= _LARGEST_COPY)
    return list(map(tuple, np.c_[run_firsts, ends, run_sizes][is_chosen].tolist()))
