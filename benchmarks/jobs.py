"""What is timed. Each job's result is a size, on which the contenders should agree.

Run as ``python jobs.py JOB CONTENDER`` in a system's folder, it prints one measurement as JSON.
"""

from __future__ import annotations

import importlib
import json
import sys
import time
import warnings
from collections.abc import Callable
from functools import partial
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


JOBS: dict[str, dict[str, Contender]] = {
    "floor": {"floor": floor},
    "tpr": {
        "plugin": with_plugin(opening("big.tpr")),
        "stock": opening("big.tpr"),
        "TprParser": tprparser,
        "chemfiles": chemfiles,
    },
    "tpr-analyse": {
        "plugin": with_plugin(opening("big.tpr", analyse)),
        "stock": opening("big.tpr", analyse),
    },
    "bonds": {
        "plugin": with_plugin(partial(adding, add_bonds_with_plugin)),
        "stock": partial(adding, add_bonds_in_a_loop),
    },
    "bonds-analyse": {
        "plugin": with_plugin(opening("big.gro", analyse, topology_format="BONDS")),
        "stock": opening("big.gro", lambda universe: analyse(add_bonds_in_a_loop(universe))),
    },
    "top": {
        "plugin": with_plugin(opening("big.top")),
        "stock": opening("big.top", topology_format="ITP", include_dir="/usr/share/gromacs/top"),
    },
    "cgtop": {"plugin": with_plugin(opening("top.in"))},
}
ODD_SHAPES = {
    name: {"plugin": with_plugin(opening(name, lambda universe: len(universe.bonds)))}
    for name in ("blocks.top", "chain.top", "chain.in", "line.bnd")
}


def _megabytes(field: str) -> float:
    status = Path("/proc/self/status").read_text()
    return int(status.partition(f"{field}:")[2].split()[0]) / 1024


def _measure(job: str, contender: str) -> dict[str, Any]:
    warnings.simplefilter("ignore")
    work = (JOBS | ODD_SHAPES)[job][contender]()
    Path("/proc/self/clear_refs").write_text("5")  # resets the peak to the present use
    resident, start = _megabytes("VmRSS"), time.perf_counter()
    result = work()
    seconds = time.perf_counter() - start
    return {"seconds": seconds, "megabytes": _megabytes("VmHWM") - resident, "result": result}


if __name__ == "__main__":
    print(json.dumps(_measure(*sys.argv[1:])))
