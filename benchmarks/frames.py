"""Contenders that go through a trajectory. A result is the number of frames."""

from __future__ import annotations

import os
import subprocess
import sys
from collections.abc import Callable

import MDAnalysis as mda

from .opening import Contender


def reading(stem: str, whole: bool = False, center: str | None = None) -> Contender:
    def prepare() -> Callable[[], int]:
        from mda_topoext import MakeWhole

        topology = f"{stem}.tpr" if os.path.exists(f"{stem}.tpr") else f"{stem}.top"
        u = mda.Universe(topology, f"{stem}.xtc")
        if whole:
            group = None if center is None else u.select_atoms(center)
            u.trajectory.add_transformations(MakeWhole(u.atoms, center=group))
        return lambda: sum(1 for _ in u.trajectory)

    return prepare


def unwrapping() -> Callable[[], int]:
    u = mda.Universe("big.tpr", "big.xtc")
    return lambda: len([u.atoms.unwrap().shape for _ in u.trajectory[:2]])


def mdtraj() -> Callable[[], int]:
    from mdtraj import Trajectory
    from mdtraj.formats import XTCTrajectoryFile

    import mda_topoext  # noqa: F401  (reads the bonds)

    bonds = mda.Universe("big.tpr").bonds.indices

    def work() -> int:
        count = 0
        with XTCTrajectoryFile("big.xtc") as file:
            while len((frame := file.read(n_frames=1))[0]):
                one = Trajectory(frame[0], topology=None)
                one.unitcell_vectors = frame[3]
                one.make_molecules_whole(inplace=True, sorted_bonds=bonds)
                count += 1
        return count

    return work


def command(words: list[str], answers: str = "") -> Contender:
    def work() -> None:
        subprocess.run(words, input=answers, text=True, check=True, capture_output=True)

    return lambda: work


def trjconv(options: str, answers: str = "System\n") -> Contender:
    return command(f"gmx -nobackup trjconv -s big.tpr -f big.xtc {options}".split(), answers)


def convert(options: str) -> Contender:
    words = f"-m mda_topoext convert big.tpr out.xtc --coordinates big.xtc --force {options}"
    return command([sys.executable, *words.split()])
