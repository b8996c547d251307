"""Systems made of adenylate kinase from MDAnalysisTests: of the usual size, a dimer, a capsid."""

from __future__ import annotations

import shutil
from pathlib import Path
from typing import Any

import MDAnalysis as mda
import numpy as np
from MDAnalysisTests.datafiles import TPR, XTC
from scipy.spatial import cKDTree
from scipy.spatial.transform import Rotation

from mda_topoext import MakeWhole

from .systems import BEAD_FORCE_FIELD, LISTING, MILLION, bead_chain, walk, write_frames

_DRIFT = np.array([0.29, 0.19, 0.41])  # Å a frame, so that nojump can follow
_CONTACT = 2.0


def build_usual_systems(folder: Path) -> None:
    if (folder / "capsid.xtc").exists():
        return
    folder.mkdir(parents=True, exist_ok=True)
    u = mda.Universe(shutil.copy(TPR, folder / "usual.tpr"), shutil.copy(XTC, folder / "ten.xtc"))
    protein = u.select_atoms("protein")
    MakeWhole(u.atoms, center=protein)(u.trajectory.ts)
    box, rng = list(u.dimensions), np.random.default_rng(0)
    write_frames(folder / "usual.xtc", u.atoms.positions, box, 1000, _DRIFT, breath=0.001)

    chain = protein.positions - protein.center_of_geometry()
    dimer = np.r_[chain, _docked(chain * [-1, -1, 1], chain, [1, 0, 0])]
    ligand = _docked(walk(rng, 30, 1.5), dimer, [0, 1, 0])
    solute = np.r_[dimer, ligand]
    box = [110] * 3 + box[3:]
    positions = _write_solvated(folder / "dimer.top", protein, "A 2\nLIG 1", solute, len(u.atoms))
    write_frames(folder / "dimer.xtc", positions, box, 500, 2 * _DRIFT, breath=0.001)

    turns = Rotation.create_group("I").as_matrix()
    capsid = ((chain + np.array([20, 20, 75])) @ turns).reshape(-1, 3)
    positions = _write_solvated(folder / "capsid.top", protein, "A 60", capsid, MILLION)
    write_frames(folder / "capsid.xtc", positions, [250] * 3 + box[3:])


def _docked(moving: Any, fixed: Any, direction: list[int]) -> Any:
    """Bring a molecule from afar until it touches."""
    tree, step = cKDTree(fixed), np.array(direction) / 2
    moving = moving - moving.mean(axis=0) + 200 * step
    while tree.query(moving)[0].min() > _CONTACT:
        moving -= step
    return moving


def _write_solvated(path: Path, protein: Any, listed: str, solute: Any, n_atoms: int) -> Any:
    """Write a topology, and return the positions with those of a solvent of three atoms."""
    atoms = "".join(f"{a.ix + 1} P {a.resid} {a.resname} {a.name} 1 0 {a.mass}\n" for a in protein)
    bonds = "".join(f"{i} {j} 1 0.15 1000\n" for i, j in protein.bonds.indices + 1)
    n_waters = (n_atoms - len(solute)) // 3
    path.write_text(
        f"{BEAD_FORCE_FIELD}[ moleculetype ]\nA 1\n[ atoms ]\n{atoms}[ bonds ]\n{bonds}"
        f"{bead_chain('LIG', 30, 'LIG')}{bead_chain('W', 3, 'SOL')}"
        f"{LISTING}{listed}\nW {n_waters}\n"
    )
    rng = np.random.default_rng(0)
    waters = rng.uniform(0, 2000, (n_waters, 1, 3)) + rng.normal(0, 0.4, (n_waters, 3, 3))
    return np.r_[solute, waters.reshape(-1, 3)]
