"""Open the example from its TPR and its trajectory, and make its molecules whole."""

from __future__ import annotations

import shutil
import tempfile
from collections import defaultdict
from pathlib import Path

import MDAnalysis as mda
from scipy.spatial.distance import pdist

from .. import MakeWhole
from . import FOLDER


def _longest(molecules: list[mda.AtomGroup]) -> float:
    return max(float(pdist(molecule.positions).max(initial=0)) for molecule in molecules)


def _report(trajectory: Path) -> None:
    u = mda.Universe(str(FOLDER / "run.tpr"), str(trajectory))
    molecules = defaultdict(list)
    for fragment in u.atoms.fragments:
        molecules[fragment.resnames[0]].append(fragment)
    before = {name: _longest(copies) for name, copies in molecules.items()}
    u.trajectory.add_transformations(MakeWhole(u.atoms))

    print(f"run.tpr + md.xtc: {len(u.atoms)} atoms, {len(u.bonds)} bonds")
    print(f"Greatest length of a molecule in a box of {u.dimensions[0]:.0f} A:\n")
    print(f"{'molecule':10}{'count':>6}{'atoms':>7}{'as stored':>12}{'made whole':>12}")
    for name, copies in molecules.items():
        lengths = f"{before[name]:10.1f} A{_longest(copies):10.1f} A"
        print(f"{name:10}{len(copies):6}{len(copies[0]):7}{lengths}")
    u.trajectory.close()


if __name__ == "__main__":
    # MDAnalysis writes an index beside a trajectory, which does not belong in the package.
    with tempfile.TemporaryDirectory() as scratch:
        _report(Path(shutil.copy(FOLDER / "md.xtc", scratch)))
