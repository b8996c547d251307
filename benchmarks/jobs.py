"""What is timed. ``python -m benchmarks.jobs JOB CONTENDER FOLDER`` prints one result as JSON."""

from __future__ import annotations

import json
import os
import resource
import sys
import time
import warnings
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from . import frames
from .frames import convert, reading, trjconv
from .opening import (
    Contender,
    add_bonds_in_a_loop,
    add_bonds_with_plugin,
    adding,
    analyse,
    chemfiles,
    chemfiles_pdb,
    count_bonds,
    floor,
    mdtraj_guess,
    opening,
    tprparser,
    using_bonds,
    with_bonds,
    with_plugin,
)


@dataclass(frozen=True)
class Job:
    """The contender "floor" does the part of the work that none can avoid."""

    words: str
    contenders: dict[str, Contender]
    #: "protein" has the size that was asked for; the others have their own.
    system: str = "protein"


def _both(contender: Contender, **others: Contender) -> dict[str, Contender]:
    return {"plugin": with_plugin(contender), "stock": contender, **others}


def _in_frames(stem: str, **keywords: Any) -> dict[str, Contender]:
    return {"plugin": reading(stem, True, **keywords), "floor": reading(stem)}


def _shape(name: str, words: str) -> Job:
    return Job(words, {"plugin": with_plugin(opening(name, count_bonds))}, "shapes")


JOBS = {
    "tpr": Job(
        "Open a TPR",
        _both(opening("big.tpr"), TprParser=tprparser, chemfiles=chemfiles, floor=floor),
    ),
    "tpr-analyse": Job("Open a TPR and use its bonds", _both(opening("big.tpr", analyse))),
    "top": Job(
        "Open a topol.top",
        {
            "plugin": with_plugin(opening("big.top")),
            "stock": opening(
                "big.top", topology_format="ITP", include_dir="/usr/share/gromacs/top"
            ),
        },
    ),
    "cgtop": Job("Open a top.in", {"plugin": with_plugin(opening("top.in"))}),
    "bonds": Job(
        "Add a bonds file to a Universe",
        {
            "plugin": with_plugin(partial(adding, add_bonds_with_plugin)),
            "stock": partial(adding, add_bonds_in_a_loop),
        },
    ),
    "bonds-analyse": Job(
        "Open a GRO and a bonds file, and use them",
        {
            "plugin": with_plugin(opening("big.gro", analyse, topology_format="BONDS")),
            "stock": opening("big.gro", lambda universe: analyse(add_bonds_in_a_loop(universe))),
        },
    ),
    "pdb": Job(
        "Open a PDB",
        {
            "plugin": with_bonds("big.pdb", "big.bnd"),
            "stock": opening("big.pdb"),
            "chemfiles": chemfiles_pdb,
        },
    ),
    "pqr": Job("Open a PQR", {"plugin": with_bonds("big.pqr", "big.bnd")}),
    "match": Job(
        "Match a TPR's bonds to a GRO by name",
        {"plugin": with_bonds("big.gro", "big.tpr"), "floor": with_bonds("big.gro", "big.bnd")},
    ),
    "psf-analyse": Job(
        "Use the bonds of a PSF",
        {
            "plugin": with_plugin(using_bonds("big.psf", topology_format="BONDS")),
            "stock": using_bonds("big.psf"),
            "floor": with_plugin(using_bonds("big.tpr")),
        },
    ),
    "guess": Job(
        "Guess the bonds of a GRO",
        {"plugin": with_bonds("big.gro", "guess"), "floor": with_bonds("big.gro", "big.bnd")},
    ),
    "guess-cell": Job(
        "Guess those of one protein in water",
        {
            "plugin": with_bonds("cell.gro", "guess"),
            "stock": opening("cell.gro", count_bonds, to_guess=("types", "bonds")),
            "MDTraj": mdtraj_guess,
        },
    ),
    **{
        f"guess-{name}": Job(
            "Guess an odd shape", {"plugin": with_bonds(f"{name}.gro", "guess")}, "guess"
        )
        for shape in ("one_residue", "different_residues", "melt")
        for name in (shape, f"{shape}_tenth")
    },
    "subset": Job(
        "Open a TPR without its water",
        {
            "plugin": with_plugin(opening("big.tpr", count_bonds, subset="non-Water")),
            "floor": with_plugin(opening("big.tpr", count_bonds)),
        },
    ),
    "whole": Job(
        "Read 20 frames and make them whole",
        {
            **_in_frames("big"),
            "MDTraj": frames.mdtraj,
            "trjconv": trjconv("-o null.trr -pbc whole"),
        },
    ),
    "center": Job(
        "Read 20 frames, make them whole and centre them",
        {
            **_in_frames("big", center="molnum 0"),
            "trjconv": trjconv("-o null.trr -pbc mol -center -ur compact", "Protein\nSystem\n"),
        },
    ),
    "usual-whole": Job("Make 1,000 frames of the usual size whole", _in_frames("usual"), "usual"),
    "usual-nojump": Job("Remove their jumps", _in_frames("usual", nojump=True), "usual"),
    "usual-fit": Job(
        "Centre and fit them", _in_frames("usual", center="protein", fit="backbone"), "usual"
    ),
    "convert": Job(
        "Write them whole with the command",
        {
            "plugin": convert("--whole", "usual"),
            "trjconv": trjconv("-o out.xtc -pbc whole", stem="usual"),
        },
        "usual",
    ),
    "movie": Job(
        "Write their protein, centred and fitted",
        {
            "plugin": convert("--center protein --fit backbone --select protein", "usual"),
            "trjconv": frames.movie_by_trjconv,
        },
        "usual",
    ),
    "dimer": Job(
        "Centre a dimer with its ligand", _in_frames("dimer", center="not resname SOL"), "usual"
    ),
    "capsid": Job("Centre a capsid of 60 chains", _in_frames("capsid", center="protein"), "usual"),
    "big-convert": Job(
        "Write 20 whole frames with the command",
        {"plugin": convert("--whole"), "trjconv": trjconv("-o out.xtc -pbc whole")},
    ),
    "unwrap": Job("Unwrap two frames", _both(frames.unwrapping), "quarter"),
    "membrane": Job("Centre a membrane", _in_frames("membrane", center="resname LIP"), "shapes"),
    "chain": Job("Make one chain whole", _in_frames("chain"), "shapes"),
    "small": Job("Make 5,000 atoms whole", _in_frames("small"), "shapes"),
    "small-center": Job("Centre 5,000 atoms", _in_frames("small", center="molnum 0"), "shapes"),
    "blocks.top": _shape("blocks.top", "Open 100,000 blocks"),
    "chain.top": _shape("chain.top", "Open one molecule in a topol.top"),
    "chain.in": _shape("chain.in", "Open one molecule in a top.in"),
    "line.bnd": _shape("line.bnd", "Open a bonds file of one line"),
    "vast.top": Job(
        "Open the protein of 100 million atoms",
        {"plugin": with_plugin(opening("vast.top", count_bonds, subset="Protein"))},
    ),
}


def _megabytes(field: str) -> float:
    status = Path("/proc/self/status").read_text()
    return int(status.partition(f"{field}:")[2].split()[0]) / 1024


def _measure(job: str, contender: str, folder: str) -> dict[str, Any]:
    warnings.simplefilter("ignore")
    os.chdir(folder)
    work = JOBS[job].contenders[contender]()
    Path("/proc/self/clear_refs").write_text("5")  # resets the peak to the present use
    resident, start = _megabytes("VmRSS"), time.perf_counter()
    result = work()
    seconds = time.perf_counter() - start
    megabytes = _megabytes("VmHWM") - resident
    if result is None:  # a command
        megabytes = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024
    return {"seconds": seconds, "megabytes": megabytes, "result": result}


if __name__ == "__main__":
    print(json.dumps(_measure(*sys.argv[1:])))
