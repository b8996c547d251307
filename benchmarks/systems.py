"""The systems that are timed, written on first use."""

from __future__ import annotations

import math
import subprocess
from pathlib import Path

import MDAnalysis as mda
import numpy as np
from MDAnalysisTests.datafiles import PDB_small

import mda_topoext  # noqa: F401  (writes the bonds file)

MILLION = 1_000_000
_BEAD_FORCE_FIELD = "[ defaults ]\n1 2\n[ atomtypes ]\nP 72 0 A 0.47 3.5\n"


def build_protein_in_water(folder: Path, copies: list[int]) -> None:
    """Write adenylate kinase in water, copied on a grid, in every format. Needs ``gmx``."""

    def gmx(words: str) -> None:
        command = ["gmx", "-nobackup", *words.split()]
        subprocess.run(command, cwd=folder, check=True, capture_output=True)

    if (folder / "top.in").exists():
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
    (folder / "top.in").write_text(_chains(12, len(atoms) // 12))


def _chains(length: int, count: int) -> str:
    bonds = "".join(f"{site} {site + 1}\n" for site in range(1, length))
    return (
        f"cgsites {length * count}\ncgtypes 2\nHEAD\nTAIL\nmoltypes 1\nmol {length} 3\n"
        + "sitetypes\n1\n"
        + "2\n" * (length - 1)
        + f"bonds {length - 1}\n{bonds}system 1\n1 {count}\n"
    )


def _bead_chain(name: str, length: int) -> str:
    atoms = "".join(f"{i} P {i // 10 + 1} RES B{i % 10} {i} 0\n" for i in range(1, length + 1))
    bonds = "".join(f"{i} {i + 1} 1 0.47 1250\n" for i in range(1, length))
    return f"[ moleculetype ]\n{name} 1\n[ atoms ]\n{atoms}[ bonds ]\n{bonds}"


def build_odd_shapes(folder: Path) -> None:
    """Write systems of a million atoms that are large in other directions."""
    if (folder / "line.bnd").exists():
        return
    folder.mkdir(parents=True, exist_ok=True)
    listing = "[ system ]\nbeads\n[ molecules ]\n"
    (folder / "blocks.top").write_text(
        _BEAD_FORCE_FIELD
        + _bead_chain("A", 8)
        + _bead_chain("B", 12)
        + listing
        + "A 1\nB 1\n" * 50_000
    )
    (folder / "chain.top").write_text(
        _BEAD_FORCE_FIELD + _bead_chain("A", MILLION) + listing + "A 1\n"
    )
    (folder / "chain.in").write_text(_chains(MILLION, 1))
    np.savetxt(folder / "line.bnd", np.arange(1, MILLION + 1)[None], fmt="%d")
