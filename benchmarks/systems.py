"""The systems that are timed, written on first use."""

from __future__ import annotations

import math
import os
import subprocess
from pathlib import Path
from typing import Any

import MDAnalysis as mda
import numpy as np
from MDAnalysis.lib.distances import apply_PBC
from MDAnalysisTests.datafiles import PDB_small

import mda_topoext  # noqa: F401  (writes the bonds file)

from . import guess_shapes

MILLION = 1_000_000
BEAD_FORCE_FIELD = "[ defaults ]\n1 2\n[ atomtypes ]\nP 72 0 A 0.47 3.5\n"
LISTING = "[ system ]\nbeads\n[ molecules ]\n"


def build_protein_in_water(folder: Path, copies: list[int]) -> None:
    """Write adenylate kinase in water, copied on a grid, in every format. Needs ``gmx``."""

    def gmx(words: str) -> None:
        command = ["gmx", "-nobackup", *words.split()]
        subprocess.run(command, cwd=folder, check=True, capture_output=True)

    if (folder / "big.xtc").exists():
        return
    folder.mkdir(parents=True, exist_ok=True)
    heavy = mda.Universe(PDB_small).select_atoms("protein and not name H*")
    heavy.select_atoms("resname HSD").residues.resnames = "HIS"
    heavy.write(folder / "protein.pdb")
    settings = ("nsteps = 0", "constraints = h-bonds", "gen-vel = yes", "coulombtype = pme")
    (folder / "run.mdp").write_text("\n".join(settings) + "\n")
    gmx("pdb2gmx -f protein.pdb -o cell.gro -p cell.top -ff charmm27 -water tip3p -ignh")
    gmx("editconf -f cell.gro -o cell.gro -box 8.25 -c")
    gmx("solvate -cp cell.gro -o cell.gro -p cell.top")
    gmx("genconf -f cell.gro -o big.gro -nbox {} {} {}".format(*copies))
    cell = (folder / "cell.top").read_text()
    molecules = cell.partition("[ molecules ]\n")[2]
    (folder / "big.top").write_text(cell + molecules * (math.prod(copies) - 1))
    gmx("grompp -f run.mdp -c big.gro -p big.top -o big.tpr -maxwarn 5")
    atoms = mda.Universe(str(folder / "big.tpr")).atoms
    atoms.write(str(folder / "big.bnd"))
    atoms.write(str(folder / "big.psf"))
    (folder / "top.in").write_text(_chains(12, len(atoms) // 12))
    (folder / "vast.top").write_text(
        cell + molecules * (100 * MILLION * math.prod(copies) // len(atoms))
    )
    gmx("editconf -f big.tpr -o big.pdb")
    gmx("editconf -f big.tpr -mead big.pqr")
    if not (folder / "null.trr").is_symlink():
        (folder / "null.trr").symlink_to(os.devnull)  # trjconv must write somewhere
    write_frames(folder / "big.xtc", atoms.positions, [*atoms.dimensions[:3], 70, 70, 90])


def write_frames(
    path: Path,
    positions: Any,
    box: list[float],
    n_frames: int = 20,
    drift: Any = (29, 19, 41),
    breath: float = 0,
) -> None:
    """Write a system that drifts through the box, which cuts other molecules in every frame."""
    atoms = mda.Universe.empty(len(positions), trajectory=True).atoms
    scales = 1 + breath * np.random.default_rng(0).uniform(-1, 1, n_frames)
    with mda.Writer(str(path), len(atoms)) as writer:
        for frame, scale in enumerate(scales):
            atoms.dimensions = [*np.multiply(box[:3], scale), *box[3:]]
            moved = scale * (positions + frame * np.array(drift))
            atoms.positions = apply_PBC(moved, atoms.dimensions)
            atoms.universe.trajectory.ts.time = 10 * frame
            writer.write(atoms)


def _chains(length: int, count: int) -> str:
    bonds = "".join(f"{site} {site + 1}\n" for site in range(1, length))
    return (
        f"cgsites {length * count}\ncgtypes 2\nHEAD\nTAIL\nmoltypes 1\nmol {length} 3\n"
        + "sitetypes\n1\n"
        + "2\n" * (length - 1)
        + f"bonds {length - 1}\n{bonds}system 1\n1 {count}\n"
    )


def bead_chain(name: str, length: int, resname: str = "RES") -> str:
    atoms = "".join(
        f"{i} P {i // 10 + 1} {resname} B{i % 10} {i} 0\n" for i in range(1, length + 1)
    )
    bonds = "".join(f"{i} {i + 1} 1 0.47 1250\n" for i in range(1, length))
    return f"[ moleculetype ]\n{name} 1\n[ atoms ]\n{atoms}[ bonds ]\n{bonds}"


def build_odd_shapes(folder: Path) -> None:
    """Write systems of other shapes: all but one have a million atoms."""
    if (folder / "line.bnd").exists():
        return
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "blocks.top").write_text(
        BEAD_FORCE_FIELD
        + bead_chain("A", 8)
        + bead_chain("B", 12)
        + LISTING
        + "A 1\nB 1\n" * 50_000
    )
    (folder / "chain.top").write_text(
        BEAD_FORCE_FIELD + bead_chain("A", MILLION) + LISTING + "A 1\n"
    )
    (folder / "chain.in").write_text(_chains(MILLION, 1))
    rng = np.random.default_rng(0)
    write_frames(folder / "chain.xtc", walk(rng, MILLION, 4.7), [480] * 3 + [60, 60, 90])
    _build_membrane(folder, rng)
    _build_small(folder, rng)
    np.savetxt(folder / "line.bnd", np.arange(1, MILLION + 1)[None], fmt="%d")


def build_guess_shapes(folder: Path) -> None:
    """Write each shape with a tenth of a million atoms too, to show how the time grows."""
    folder.mkdir(parents=True, exist_ok=True)
    for write in (guess_shapes.one_residue, guess_shapes.different_residues, guess_shapes.melt):
        for name, n_atoms in (
            (write.__name__, MILLION),
            (f"{write.__name__}_tenth", MILLION // 10),
        ):
            if not (folder / f"{name}.gro").exists():
                write(folder / f"{name}.gro", n_atoms)


def walk(rng: np.random.Generator, count: int, step: float) -> Any:
    steps = rng.normal(size=(count, 3))
    return np.cumsum(step * steps / np.linalg.norm(steps, axis=1, keepdims=True), axis=0)


def _build_membrane(folder: Path, rng: np.random.Generator) -> None:
    """A bilayer of lipids with twelve beads, in water of single beads, at Martini's densities."""
    n_lipids, edge, height = 40_000, 1100, 140
    n_waters = MILLION - 12 * n_lipids
    (folder / "membrane.top").write_text(
        f"{BEAD_FORCE_FIELD}{bead_chain('LIP', 12, 'LIP')}{bead_chain('W', 1)}"
        f"{LISTING}LIP {n_lipids}\nW {n_waters}\n"
    )
    lipids = rng.uniform(0, [edge, edge, 0], (n_lipids, 1, 3)) + rng.normal(0, 2, (n_lipids, 12, 3))
    lipids[:, :, 2] += np.outer(rng.choice([-1, 1], n_lipids), np.linspace(20, 2, 12))
    waters = rng.uniform([0, 0, 22], [edge, edge, height - 22], (n_waters, 3))
    positions = np.concatenate([lipids.reshape(-1, 3), waters])
    write_frames(folder / "membrane.xtc", positions, [edge, edge, height, 90, 90, 90])


def _build_small(folder: Path, rng: np.random.Generator) -> None:
    """A chain of 200 atoms among molecules of three, 5,000 atoms in all, in 2,000 frames."""
    (folder / "small.top").write_text(
        f"{BEAD_FORCE_FIELD}{bead_chain('A', 200)}{bead_chain('B', 3)}{LISTING}A 1\nB 1600\n"
    )
    solvent = rng.uniform(0, 41, (1600, 1, 3)) + rng.normal(0, 0.5, (1600, 3, 3))
    positions = np.concatenate([walk(rng, 200, 1.5), solvent.reshape(-1, 3)])
    write_frames(folder / "small.xtc", positions, [41] * 3 + [60, 60, 90], 2000)
