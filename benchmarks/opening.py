"""Contenders that open a system. Each result is a size, on which they should agree."""

from __future__ import annotations

import importlib
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import MDAnalysis as mda
import numpy as np
from MDAnalysis.core import topologyattrs as attrs

# A contender does its imports and set-up, and returns the work to time.
Contender = Callable[[], Callable[[], Any]]


def opening(name: str, then: Callable[[Any], Any] | None = None, **options: Any) -> Contender:
    def work() -> Any:
        universe = mda.Universe(name, **options)
        return then(universe) if then else len(universe.atoms)

    return lambda: work


def with_plugin(contender: Contender) -> Contender:
    return lambda: (importlib.import_module("mda_topoext"), contender())[1]


def analyse(universe: Any) -> list[int]:
    neighbours = universe.select_atoms("bonded name SG")
    sizes = [len(universe.bonds.indices), len(universe.atoms.fragments), len(neighbours)]
    universe.select_atoms("protein").unwrap(compound="fragments", reference=None)
    return sizes


def add_bonds_in_a_loop(universe: Any) -> Any:
    bonds = []
    for line in Path("big.bnd").read_text().splitlines():
        numbers = [int(word) - 1 for word in line.partition("#")[0].split()]
        bonds.extend((numbers[0], other) for other in numbers[1:])
    universe.add_TopologyAttr("bonds", bonds)
    return universe


def add_bonds_with_plugin(universe: Any) -> Any:
    sys.modules["mda_topoext"].add_bonds_file(universe, "big.bnd")
    return universe


def adding(add: Callable[[Any], Any]) -> Callable[[], int]:
    universe = mda.Universe("big.gro")
    return lambda: len(add(universe).bonds.indices)


def tprparser() -> Callable[[], int]:
    from TprParser.TprReader import TprReader

    def work() -> int:
        reader = TprReader("big.tpr")
        for method, keys in (
            (reader.get_mq, "m q"),
            (reader.get_name, "res atom type"),
            (reader.get_bonded, "bonds angles dihedrals impropers"),
        ):
            for key in keys.split():
                method(key)
        return len(reader.get_xvf("x"))

    return work


def chemfiles() -> Callable[[], int]:
    from chemfiles import Trajectory

    def work() -> int:
        frame = Trajectory("big.tpr").read()
        _ = frame.topology.bonds
        return len(frame.atoms)

    return work


def floor() -> Callable[[], int]:
    """Fill the per-atom arrays of a Universe and parse nothing, which no reader can undercut."""
    with open("big.gro") as gro:
        n_atoms = int([next(gro), next(gro)][1])

    def work() -> int:
        index = np.arange(n_atoms)
        words = np.array(["OW", "HW1", "HW2"], dtype=object)
        strings = (attrs.Atomnames, attrs.Atomtypes, attrs.ChainIDs, attrs.Elements)
        columns = [kind._from_lookup(index % 3, words) for kind in strings]
        columns += [kind(np.ones(n_atoms)) for kind in (attrs.Masses, attrs.Charges)]
        columns.append(attrs.Atomids(index))
        topology = mda.core.topology.Topology(n_atoms, n_atoms // 3 + 1, 1, columns, index // 3)
        positions = np.ones((n_atoms, 3), ">f4").astype("f4")
        return len(mda.Universe(topology, positions, to_guess=()).atoms)

    return work


def chemfiles_pdb() -> Callable[[], int]:
    from chemfiles import Trajectory

    return lambda: len(Trajectory("big.pdb").read().atoms)


def with_bonds(structure: str, bonds: str) -> Contender:
    return with_plugin(opening(structure, count_bonds, topology_format="BONDS", bonds=bonds))


def count_bonds(universe: Any) -> int:
    return len(universe.bonds)


def using_bonds(name: str, **options: Any) -> Contender:
    """Time what follows the opening, since MDAnalysis parses a PSF for all contenders."""

    def prepare() -> Callable[[], list[int]]:
        universe = mda.Universe(name, "big.xtc", **options)
        return lambda: analyse(universe)

    return prepare


def mdtraj_guess() -> Callable[[], int]:
    """It knows the bonds of standard residues by their names."""
    import mdtraj

    return lambda: mdtraj.load("cell.gro").topology.n_bonds
