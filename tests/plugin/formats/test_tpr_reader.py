"""The coordinate reader, and how it gets its frame from the parser."""

import bz2
import gc
import gzip
import io
import pickle
import shutil
import weakref

import MDAnalysis as mda
import numpy as np
import pytest
from MDAnalysis.lib.util import NamedStream
from numpy.testing import assert_allclose, assert_array_equal

from mda_topoext.plugin.formats import tpr as plugin
from mda_topoext.plugin.formats.tpr import TPRParser

from ...formats.tpr.tpr_writer import Molecule, TprFile, positions_of
from ...support import ZOO

TPR, GRO = str(ZOO / "zoo_tpx139.tpr"), str(ZOO / "zoo.gro")
NEWER = str(ZOO / "zoo_tpx150_same_generation.tpr")
POSITIONS = positions_of(4)


def small(version=139, **options):
    dimer = Molecule("M", ["A", "B"], {"BONDS": [[0, 1]]})
    return bytes(TprFile(version, [dimer], [(0, 2, False)], **options))


def written(folder, data, name="run.tpr"):
    (folder / name).write_bytes(data)
    return str(folder / name)


@pytest.fixture
def reads(monkeypatch):
    """Record a weak reference to the frame of each file that is read."""
    frames, read_tpr = [], plugin.read_tpr

    def recording(source):
        tpr = read_tpr(source)
        frames.append(weakref.ref(tpr.frame.positions))
        return tpr

    monkeypatch.setattr(plugin, "read_tpr", recording)
    return frames


@pytest.mark.parametrize("precision", [4, 8])
@pytest.mark.parametrize(("convert_units", "scale"), [(True, 10), (False, 1)])
def test_units(tmp_path, precision, convert_units, scale):
    u = mda.Universe(written(tmp_path, small(precision=precision)), convert_units=convert_units)
    for each in (u, u.copy()):
        ts = next(iter(each.trajectory))
        assert (ts.frame, ts.positions.dtype, ts.velocities.dtype) == (0, np.float32, np.float32)
        assert_allclose(ts.positions, POSITIONS * scale)
        assert_allclose(ts.velocities, -POSITIONS * scale)
        assert_allclose(ts.triclinic_dimensions / scale, [[4, 0, 0], [0, 5, 0], [1, 1.5, 6]], 1e-5)


def test_absent_coordinates_are_not_invented(tmp_path):
    ts = mda.Universe(written(tmp_path, small(positions=False, velocities=None))).trajectory.ts
    assert not ts.has_positions
    assert not ts.has_velocities


@pytest.mark.parametrize(
    "source",
    [
        lambda folder: folder / written(folder, small()),
        lambda folder: written(folder, gzip.compress(small()), "run.tpr.gz"),
        lambda folder: written(folder, bz2.compress(small()), "run.tpr.bz2"),
        lambda folder: NamedStream(io.BytesIO(small()), "run.tpr"),
        lambda folder: NamedStream(io.BytesIO(gzip.compress(small())), "run.tpr.gz"),
    ],
    ids=["Path", "gzip", "bzip2", "stream", "gzip-stream"],
)
def test_sources_copy_and_pickle(tmp_path, reads, source):
    u = mda.Universe(source(tmp_path))
    assert_allclose(u.atoms.positions, POSITIONS * 10)
    shutil.rmtree(tmp_path)
    u.atoms.positions += 1
    for other in (u.copy(), pickle.loads(pickle.dumps(u))):
        assert_allclose(other.atoms.positions, POSITIONS * 10 + 1)
        other.trajectory.rewind()
        assert_allclose(other.atoms.positions, POSITIONS * 10)
    assert_allclose(u.atoms.positions, POSITIONS * 10 + 1)
    assert len(reads) == 1


def test_open_file(tmp_path, reads):
    with open(written(tmp_path, small()), "rb") as stream:
        u = pickle.loads(pickle.dumps(mda.Universe(stream)))
    assert_allclose(u.atoms.positions, POSITIONS * 10)
    assert len(reads) == 1


@pytest.mark.parametrize(
    ("more", "options"),
    [
        ((), {}),
        ((NEWER,), {}),
        ((GRO,), {}),
        (([NEWER, GRO],), {}),
        ((GRO,), {"all_coordinates": True}),
        ((), {"in_memory": True}),
        ((), {"topology_format": "BONDS"}),
    ],
)
def test_one_read_one_warning_and_no_bytes_kept(reads, more, options):
    with pytest.warns(UserWarning, match="version 150") as caught:
        u = mda.Universe(NEWER, *more, **options)
        frames = [ts.positions.copy() for ts in u.trajectory]
    assert sum("version 150" in str(each.message) for each in caught) == 1
    gc.collect()
    assert [frame() for frame in reads] == [None]
    assert_allclose(frames[0], mda.Universe(GRO).atoms.positions, atol=1e-4)


def test_coordinates_are_not_even_copied_beside_a_trajectory(monkeypatch):
    monkeypatch.setattr(plugin, "_Coordinates", None)  # calling it would raise
    assert mda.Universe(TPR, GRO).trajectory.format == "GRO"
    assert TPRParser(TPR).parse().n_atoms == 101


def test_a_rewritten_file_is_read_afresh(tmp_path):
    path = written(tmp_path, small())
    first, topology = mda.Universe(path), TPRParser(path).parse()
    written(tmp_path, small(velocities=2.0))
    assert_allclose(mda.Universe(topology, path).atoms.velocities, POSITIONS * 20)
    assert_allclose(first.trajectory[0].velocities, POSITIONS * -10)
    assert_allclose(first.load_new(path).atoms.velocities, POSITIONS * 20)


def test_coordinates_from_another_tpr_file(tmp_path):
    other = written(tmp_path, small(velocities=2.0), "other.tpr")
    u = mda.Universe(written(tmp_path, small()), other)
    assert_allclose(u.atoms.velocities, POSITIONS * 20)


@pytest.mark.filterwarnings("ignore:.*version 140")
def test_newer_file_with_other_run_parameters_still_gives_its_topology(tmp_path):
    path = written(tmp_path, small(140, before_integrator=b"\xff" * 6))
    with pytest.raises(OSError, match=r"version 140.*cannot be located.*bonds file"):
        mda.Universe(path)
    u = mda.Universe(path, written(tmp_path, small(), "older.tpr"))
    assert_array_equal(u.bonds.indices, [[0, 1], [2, 3]])
