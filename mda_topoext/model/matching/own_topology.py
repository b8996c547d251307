"""The structure's own TOP or TPR, known as grompp knows it: by the atom names alone."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..tiling import Tiling
from .catalogue import Library
from .spelling import Spelling, or_rotated
from .structure import Structure


def with_residues_of_own_topology(
    structure: Structure, libraries: Sequence[Library]
) -> Structure | None:
    """Give the structure the residues of a library that has exactly its atom names, in order."""
    for system in (library.system for library in libraries):
        if system.n_atoms != structure.n_atoms:
            continue
        kinds = system.molecule_types
        atoms = Tiling(system, [kind.n_atoms for kind in kinds])
        names = atoms.labels([kind.names for kind in kinds])
        spelling = Spelling(structure.names, [names], structure.widths[0], or_rotated)
        if np.array_equal(spelling.written, spelling.of(names)):
            residues = Tiling(system, [kind.n_residues for kind in kinds])
            resindices = atoms.column([kind.resindices for kind in kinds], np.intp)
            return replace(
                structure,
                resindices=resindices + atoms.per_molecule(residues.molecule_starts()),
                resnames=residues.labels([kind.resnames for kind in kinds]),
                resids=np.arange(1, len(residues) + 1),
            )
    return None
