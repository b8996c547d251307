"""Find the distinct residues of a system, so that each is guessed once."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...model.arrays import classify
from ...model.system import Ints, Labels


@dataclass(frozen=True)
class Residue:
    """A residue name with its distinct atom names, and the number of such residues."""

    name: str
    atom_names: tuple[str, ...]
    copies: int


def distinct_residues(
    names: Labels, resnames: Labels, resindices: Ints
) -> tuple[list[Residue], Ints]:
    """Return the distinct residues, and each atom's place in their `atom_names` laid end to end."""
    names, resnames = _without_repeats(names), _without_repeats(resnames)
    kinds, examples = classify(_fingerprints(names, resnames, resindices))
    n_words = len(names.words)
    pairs, places = _factorize((kinds * n_words)[resindices] + names.codes, len(examples) * n_words)
    pair_kinds, pair_words = np.divmod(pairs, max(n_words, 1))
    atom_names = np.array(names.words, dtype=object)[pair_words].tolist()
    bounds = np.searchsorted(pair_kinds, np.arange(len(examples) + 1)).tolist()
    columns = resnames.take(examples).strings(), bounds, bounds[1:], np.bincount(kinds).tolist()
    residues = [
        Residue(resname, tuple(atom_names[start:stop]), copies)
        for resname, start, stop, copies in zip(*columns, strict=False)
        if stop > start
    ]
    return residues, places


def _without_repeats(labels: Labels) -> Labels:
    words = Labels.of(labels.words)
    return labels if len(words.words) == len(labels.words) else words.take(labels.codes)


def _fingerprints(names: Labels, resnames: Labels, resindices: Ints) -> Ints:
    """Sum a random 64-bit number per name over each residue, whatever the order of its atoms."""
    random = np.random.default_rng(0)
    per_resname = random.integers(2**64, size=len(resnames.words), dtype=np.uint64)
    per_name = random.integers(2**64, size=len(names.words), dtype=np.uint64)
    sums = per_resname[resnames.codes]
    np.add.at(sums, resindices, per_name[names.codes])
    return sums


def _factorize(keys: Ints, n_possible: int) -> tuple[Ints, Ints]:
    """Do as ``np.unique(keys, return_inverse=True)``, without sorting where a table is small."""
    if n_possible > 4 * len(keys):
        return np.unique(keys, return_inverse=True)
    present = np.zeros(n_possible, dtype=bool)
    present[keys] = True
    return np.flatnonzero(present), (np.cumsum(present) - 1)[keys]
