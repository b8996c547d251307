"""Contenders that go through a trajectory. A result is the number of frames."""

from __future__ import annotations

import os
import subprocess
import sys
from collections.abc import Callable

import MDAnalysis as mda

from .opening import Contender


def reading(stem: str, whole: bool = False, nojump: bool = False, **selections: str) -> Contender:
    def prepare() -> Callable[[], int]:
        from mda_topoext import MakeWhole

        topology = f"{stem}.tpr" if os.path.exists(f"{stem}.tpr") else f"{stem}.top"
        u = mda.Universe(topology, f"{stem}.xtc")
        if whole:
            groups = {name: u.select_atoms(words) for name, words in selections.items()}
            u.trajectory.add_transformations(MakeWhole(u.atoms, nojump=nojump, **groups))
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


def trjconv(
    options: str, answers: str = "System\n", stem: str = "big", source: str = ""
) -> Contender:
    words = f"gmx -nobackup trjconv -s {stem}.tpr -f {source or stem}.xtc {options}"
    return command(words.split(), answers)


def movie_by_trjconv() -> Callable[[], None]:
    centring = trjconv("-o step.xtc -pbc mol -center", "Protein\nProtein\n", "usual")()
    fitting = trjconv("-o out.xtc -fit rot+trans", "Backbone\nProtein\n", "usual", "step")()

    def work() -> None:
        centring()
        fitting()

    return work


def convert(options: str, stem: str = "big") -> Contender:
    words = f"-m mda_topoext convert {stem}.tpr out.xtc --coordinates {stem}.xtc --force {options}"
    return command([sys.executable, *words.split()])
