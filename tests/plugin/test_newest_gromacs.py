"""TPR files that GROMACS 2026 makes, against its own ``gmx dump``.

Set NEWEST_GMX to that release's ``gmx``. Without it these tests skip.
"""

import os
import re
import shutil
from pathlib import Path

import MDAnalysis as mda
import numpy as np
import pytest
from numpy.testing import assert_allclose

from mda_topoext.formats.tpr import read_header, run_settings

from ..formats.gmxtop.writing.round_trip import ORIENTED, grompp
from ..formats.tpr.run.dump import differences, dumped
from ..support import ROOT, gmx, pairs
from .gmx_dump import assert_as_dumped

NEWEST_GMX = os.environ.get("NEWEST_GMX")
TPX_OF_2026 = 138
CONNECTING = "BONDS|G96BONDS|MORSE|CUBICBONDS|CONNBONDS|HARMONIC|FENEBONDS|TABBONDS|CONSTR"

pytestmark = pytest.mark.skipif(not NEWEST_GMX, reason="needs GROMACS 2026 (NEWEST_GMX)")


@pytest.fixture(autouse=True)
def newest_on_the_path(monkeypatch):
    monkeypatch.setenv("PATH", str(Path(NEWEST_GMX).absolute().parent), prepend=os.pathsep)


@pytest.fixture
def run(example):
    """The packaged example, with a thermostat, a barostat and velocities."""
    Path("new.mdp").write_text(
        "nsteps = 50\ndt = 0.002\nconstraints = h-bonds\ncoulombtype = PME\nrvdw = 0.9\n"
        "rcoulomb = 0.9\ntcoupl = v-rescale\ntc-grps = System\ntau-t = 0.5\nref-t = 310\n"
        "pcoupl = c-rescale\nref-p = 1\ncompressibility = 4.5e-5\ngen-vel = yes\ngen-seed = 1\n"
    )
    gmx(example, "grompp", "-f", "new.mdp", "-c", "system.gro", "-o", "new.tpr", "-maxwarn", 9)
    assert read_header(example / "new.tpr").version >= TPX_OF_2026
    return example / "new.tpr"


def test_atoms_bonds_and_coordinates(run):
    universe, text = mda.Universe(str(run)), gmx(run.parent, "dump", "-s", run)
    head, *types = re.split(r"\n +moltype \(\d+\):", text.partition("\ntopology:")[2])
    names, bonds = [], set()
    for kind, count in re.findall(r"moltype += (\d+).*\n.*= (\d+)", head):
        listing = types[int(kind)]
        own = re.findall(rf"\((?:{CONNECTING})\) +(\d+) +(\d+)", listing)
        for oxygen, *hydrogens in re.findall(r"\(SETTLE\) +(\d+) +(\d+) +(\d+)", listing):
            own += [(oxygen, each) for each in hydrogens]
        for _ in range(int(count)):
            bonds |= {tuple(sorted(len(names) + int(atom) for atom in bond)) for bond in own}
            names += re.findall(r'atom\[\d+\]=\{name="(.*)"', listing)
    assert (len(names), len(bonds)) == (654, 480)
    assert (universe.atoms.names.tolist(), pairs(universe)) == (names, bonds)
    frame = universe.trajectory.ts
    found = {"x": frame.positions, "v": frame.velocities, "box": frame.triclinic_dimensions}
    for name, values in found.items():
        rows = re.findall(rf"^ +{name}\[ *\d+\]=\{{(.*)\}}", text, re.M)
        assert_allclose(values, 10 * np.loadtxt(rows, delimiter=","), 1e-5, 1e-6, err_msg=name)
    assert_as_dumped(universe, run)


def test_run_settings(run):
    wrong, agreed = differences(run_settings(run), dumped(run))
    assert not wrong
    assert agreed > {"dt", "ref-t", "pcoupl", "mass-repartition-factor"} and len(agreed) > 70


def test_every_function_of_a_text_topology(tmp_path):
    top = Path(shutil.copy(ROOT / "tests" / "data" / "force_field" / "every.top", tmp_path))
    universe = grompp(top, 69, ORIENTED)
    assert read_header(top.with_suffix(".tpr")).version >= TPX_OF_2026
    assert_as_dumped(universe, top.with_suffix(".tpr"))
