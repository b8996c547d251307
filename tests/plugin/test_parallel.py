"""Our Universes travel to other processes as arrays, and give the serial result there."""

import os
import pickle
import pickletools
import re
import runpy
import shutil
import subprocess
import sys
import textwrap

import MDAnalysis as mda
import numpy as np
import pytest
from MDAnalysis.analysis.hydrogenbonds import HydrogenBondAnalysis

from mda_topoext import add_bonds_file
from mda_topoext.example import FOLDER

from ..support import ROOT
from .internals.twins import write_bnd

pytestmark = pytest.mark.filterwarnings("ignore")

needs_backends = pytest.mark.skipif(
    "dask" not in getattr(HydrogenBondAnalysis, "get_supported_backends", tuple)(),
    reason="analyses have parallel backends from MDAnalysis 2.8 on",
)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """A copy of the example, since reading an XTC leaves an index beside it."""
    return shutil.copytree(FOLDER, tmp_path_factory.mktemp("parallel") / "example")


@pytest.fixture(scope="module")
def universes(folder):
    """Every way to get bonds, with the example's trajectory."""
    xtc = str(folder / "md.xtc")
    found = {name: mda.Universe(folder / name, xtc) for name in ("run.tpr", "topol.top")}
    found["BONDS"] = mda.Universe(folder / "system.gro", xtc, topology_format="BONDS")
    found["add_bonds_file"] = mda.Universe(folder / "system.gro", xtc)
    add_bonds_file(found["add_bonds_file"], folder / "system.bnd")
    return found


def hydrogen_bonds(u, **how):
    # Without donors_sel, the analysis finds each donor through the bonds.
    analysis = HydrogenBondAnalysis(u, hydrogens_sel="name HO HW*", acceptors_sel="name O OW")
    return analysis.run(**how).results.hbonds


@pytest.fixture(scope="module")
def serial(folder):
    """The result of a Universe that is stock throughout."""
    u = mda.Universe(folder / "system.gro", str(folder / "md.xtc"))
    waters = range(200, 650, 3)
    bonds = [(first + i, first + i + 1) for first in range(0, 200, 10) for i in range(9)]
    u.add_TopologyAttr("bonds", bonds + [(o, o + h) for o in waters for h in (1, 2)])
    found = hydrogen_bonds(u)
    assert np.unique(found[:, 0]).tolist() == [0, 1, 2, 3, 4]
    return found


def test_serial_result_equals_stock(universes, serial):
    for u in universes.values():
        np.testing.assert_array_equal(hydrogen_bonds(u), serial)


@needs_backends
def test_multiprocessing_backend(universes, serial):
    for u in universes.values():
        found = hydrogen_bonds(u, backend="multiprocessing", n_workers=2)
        np.testing.assert_array_equal(found, serial)


@needs_backends
def test_dask_backend(universes, serial):
    pytest.importorskip("dask")
    found = hydrogen_bonds(universes["run.tpr"], backend="dask", n_workers=2)
    np.testing.assert_array_equal(found, serial)


@pytest.fixture
def documented_script(folder):
    pytest.importorskip("distributed")
    page = (ROOT / "docs" / "parallel.rst").read_text()
    (block,) = re.findall(r"code-block:: python\n((?:\n|    .*\n)+)", page)
    script = folder / "on_a_cluster.py"
    script.write_text(textwrap.dedent(block))
    return script


@needs_backends
def test_the_documented_script(documented_script):
    done = subprocess.run(
        [sys.executable, documented_script],
        cwd=documented_script.parent,
        env={**os.environ, "PYTHONPATH": str(ROOT)},
        capture_output=True,
        text=True,
    )
    assert (done.returncode, done.stdout) == (0, "True\n"), done.stderr


@needs_backends
def test_dask_cluster(universes, serial, documented_script, tmp_path):
    script = runpy.run_path(str(documented_script))

    def has_plugin():
        return "mda_topoext" in sys.modules

    cluster = script["LocalCluster"](
        n_workers=2, host="127.0.0.1", dashboard_address=None, local_directory=str(tmp_path)
    )
    with cluster, script["Client"](cluster) as client:
        assert list(client.run(has_plugin).values()) == [False, False]
        backend = script["ClusterBackend"](client)
        for u in universes.values():
            found = hydrogen_bonds(u, backend=backend, unsupported_backend=True)
            np.testing.assert_array_equal(found, serial)
        assert any(client.run(has_plugin).values())


FRESH_PROCESS = """
import pickle, sys
assert "mda_topoext" not in sys.modules
results = [
    (u.bonds.indices, u.atoms.fragindices, u.atoms.positions if u.coord.has_positions else None)
    for u in pickle.load(sys.stdin.buffer)
]
pickle.dump(results, sys.stdout.buffer)
"""


def test_a_process_without_the_plugin_imported_loads_them(folder, universes):
    alone = [mda.Universe(folder / name) for name in ("run.tpr", "top.in", "system.bnd")]
    alone.append(mda.Universe(folder / "system.gro", topology_format="BONDS"))
    sent = [*universes.values(), *alone]
    command = [sys.executable, "-c", FRESH_PROCESS]
    done = subprocess.run(command, input=pickle.dumps(sent), cwd=ROOT, capture_output=True)
    assert done.returncode == 0, done.stderr.decode()
    for u, (bonds, fragindices, positions) in zip(sent, pickle.loads(done.stdout), strict=True):
        assert (len(bonds), fragindices.max() + 1) == (20 * 9 + 150 * 2, 174)
        np.testing.assert_array_equal(bonds, u.bonds.indices)
        np.testing.assert_array_equal(
            positions, u.atoms.positions if u.coord.has_positions else None
        )


@pytest.mark.parametrize(
    "use",
    [
        lambda u: None,
        lambda u: (u.bonds, u.atoms.fragments),
        lambda u: u._topology.bonds.values,  # as the hydrogen-bond analysis does
        lambda u: u.add_bonds([(0, 2)]),
        lambda u: u.delete_bonds([(0, 1)]),
    ],
)
def test_bonds_pickle_as_arrays(tmp_path, use):
    n_bonds = 20_000
    u = mda.Universe(write_bnd(tmp_path / "chain.bnd", [(i, i + 1) for i in range(n_bonds)]))
    use(u)
    data = pickle.dumps(u)
    # An object per bond would take at least one instruction of the pickle each.
    assert sum(1 for _ in pickletools.genops(data)) < n_bonds / 10
    np.testing.assert_array_equal(pickle.loads(data).bonds.indices, u.bonds.indices)


@pytest.mark.parametrize("files", [("system.gro",), ("system.gro", "md.xtc"), ("topol.top",)])
def test_bonds_from_a_stream_do_not_hinder_copies(folder, files):
    keywords = {"topology_format": "BONDS"} if files[0] == "system.gro" else {}
    with open(folder / "system.bnd") as stream:
        u = mda.Universe(*(str(folder / name) for name in files), bonds=stream, **keywords)
    assert len(u.copy().bonds) == len(pickle.loads(pickle.dumps(u)).bonds) == 480
