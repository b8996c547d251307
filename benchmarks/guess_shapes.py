"""GRO files of the shapes that are hardest for the guess of bonds: it has no copies to lean on.

Each function writes about `n_atoms` atoms, and returns the number of bonds among them.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from itertools import cycle, repeat
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

# Lengths are in Å.
_GRAPHENE_CELL = np.array([(0, 0, 0), (1.23, 0.71, 0), (1.23, 2.13, 0), (0, 2.84, 0)])
_GRAPHENE_STEP = np.array([2.46, 4.26, 0])
_ETHANOL = {
    "C1": (0, 0, 0),
    "H11": (-0.39, -1.02, 0),
    "H12": (-0.38, 0.51, 0.89),
    "H13": (-0.38, 0.51, -0.89),
    "C2": (1.52, 0, 0),
    "H21": (1.9, -0.52, 0.89),
    "H22": (1.9, -0.52, -0.89),
    "O": (2, 1.35, 0),
    "HO": (2.96, 1.34, 0),
}
_MOLECULE_SPACING = 5.0
_BEAD_BOND, _BEADS_PER_CHAIN, _VOLUME_PER_BEAD = 4.7, 100, 130


def one_residue(path: Path, n_atoms: int) -> int:
    """A sheet of graphene that is bonded to itself across the box."""
    side = math.isqrt(n_atoms // len(_GRAPHENE_CELL))
    corners = np.indices((side, side, 1)).reshape(3, -1).T * _GRAPHENE_STEP
    positions = (corners[:, None] + _GRAPHENE_CELL).reshape(-1, 3)
    _write(
        path, repeat(1), repeat("GRA"), repeat("C"), positions, side * _GRAPHENE_STEP + [0, 0, 30]
    )
    return 3 * len(positions) // 2


def different_residues(path: Path, n_atoms: int) -> int:
    """Ethanol, in which each molecule has a residue name of its own."""
    count = n_atoms // len(_ETHANOL)
    side = math.ceil(count ** (1 / 3))
    corners = np.indices((side,) * 3).reshape(3, -1).T[:count] * _MOLECULE_SPACING
    positions = (corners[:, None] + list(_ETHANOL.values())).reshape(-1, 3)
    resids = np.repeat(np.arange(1, count + 1), len(_ETHANOL)).tolist()
    resnames = (f"L{np.base_repr(resid, 36)}" for resid in resids)
    _write(path, resids, resnames, cycle(_ETHANOL), positions, np.full(3, side * _MOLECULE_SPACING))
    return count * (len(_ETHANOL) - 1)


def melt(path: Path, n_atoms: int) -> int:
    """Random chains with one bead per residue, each of which starts far from the last one's end."""
    count = n_atoms // _BEADS_PER_CHAIN
    steps = np.random.default_rng(0).normal(size=(count, _BEADS_PER_CHAIN, 3))
    steps *= _BEAD_BOND / np.linalg.norm(steps, axis=2, keepdims=True)
    steps[:, 0] *= 4
    side = (count * _BEADS_PER_CHAIN * _VOLUME_PER_BEAD) ** (1 / 3)
    positions = np.cumsum(steps.reshape(-1, 3), axis=0) % side
    resids = range(1, len(positions) + 1)
    _write(path, resids, repeat("PEO"), repeat("EO"), positions, np.full(3, side))
    return count * (_BEADS_PER_CHAIN - 1)


def _write(
    path: Path,
    resids: Iterable[int],
    resnames: Iterable[str],
    names: Iterable[str],
    positions: NDArray[np.float64],
    box: NDArray[np.float64],
) -> None:
    rows = zip(resids, resnames, names, (positions / 10).tolist(), strict=False)
    with path.open("w") as file:
        file.write(f"{path.stem}\n{len(positions)}\n")
        file.writelines(
            f"{resid % 100_000:5}{resname:5}{name:>5}{number % 100_000:5}{x:8.3f}{y:8.3f}{z:8.3f}\n"
            for number, (resid, resname, name, (x, y, z)) in enumerate(rows, 1)
        )
        file.write(" ".join(f"{side / 10:.5f}" for side in box) + "\n")
