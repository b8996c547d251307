"""The frames of GRO, PDB and PQR files as a trajectory."""

import gzip
import os
import pickle
import shutil
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import MDAnalysis as mda
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from mda_topoext import FormatError, guess_elements
from mda_topoext.formats.structures import text as text_module

from ...formats.structures.support import CELL, gro_frame, gro_line, pdb_line, stream
from ...support import SAVED_AS, gmx, needs_gromacs

pytestmark = pytest.mark.usefixtures("example")

FRAMES = {
    "gro": lambda x: gro_frame([gro_line(x=x / 10)] * 2, f"{x} 9 9\n", f"run t= {2.5 * x}"),
    "pdb": lambda x: f"TITLE     t= {2.5 * x}\n{CELL}{pdb_line(x=x) * 2}END\n",
    "pqr": lambda x: f"TITLE t= {2.5 * x}\nMODEL\n" + f"ATOM 1 O HOH 1 {x} 0 0 0 1\n" * 2,
}
every_kind = pytest.mark.parametrize("kind", FRAMES)


def text_of(kind, n_frames=3):
    return "".join(FRAMES[kind](x + 1) for x in range(n_frames))


def write(kind, n_frames=3):
    Path("a.bnd").write_text("1 2\n")
    Path(f"a.{kind}").write_text(text_of(kind, n_frames))
    return f"a.{kind}"


def bonded(*files, **options):
    return mda.Universe(*files, topology_format="BONDS", **options)


def shift(ts):
    ts.positions += 10
    return ts


def xs(universe, frames=slice(None)):
    return [round(float(ts.positions[0, 0]), 3) for ts in universe.trajectory[frames]]


@every_kind
def test_frames_in_any_order_with_their_times(kind):
    u = bonded(write(kind))
    assert (xs(u), xs(u, [2, 0, -2]), xs(u, slice(None, None, -2))) == (
        [1, 2, 3],
        [3, 1, 2],
        [3, 1],
    )
    assert ([ts.time for ts in u.trajectory], u.trajectory.dt) == ([2.5, 5, 7.5], 2.5)
    assert [ts.time for ts in bonded(write(kind), dt=4).trajectory] == [0, 4, 8]
    assert xs(bonded(write(kind), in_memory=True)) == [1, 2, 3]
    assert u.trajectory.format == kind.upper()


@every_kind
def test_as_the_trajectory_of_another_file(kind):
    path = write(kind)
    assert xs(bonded(path, path)) == xs(mda.Universe("a.bnd", path, format="BONDS")) == [1, 2, 3]
    assert xs(bonded(path, path, path)) == [1, 2, 3, 1, 2, 3]


def test_without_bonds_the_formats_stay_mdanalysis_s():
    assert type(mda.Universe(write("gro")).trajectory).__name__ == "GROReader"


@every_kind
@pytest.mark.parametrize("n_frames", [1, 3])
@pytest.mark.parametrize("saved", ["plain", "gzip", "stream", "utf16"])
def test_copies_and_pickles_keep_frame_and_transformations(kind, n_frames, saved):
    source, text = write(kind, n_frames), text_of(kind, n_frames)
    if saved == "stream":
        source = mda.lib.util.NamedStream(stream(text, source), source)
    elif saved != "plain":
        data = gzip.compress(text.encode()) if saved == "gzip" else SAVED_AS[saved](text)
        Path(source).write_bytes(data)
    u = bonded(source, bonds="a.bnd", transformations=shift)
    u.trajectory[-1]
    for other in (u.copy(), pickle.loads(pickle.dumps(u))):
        assert other.trajectory.frame == n_frames - 1
        assert other.atoms.positions[0, 0] == pytest.approx(10 + n_frames)
        assert xs(other) == xs(u) == [11, 12, 13][:n_frames]
        u.trajectory[-1]


@every_kind
def test_other_processes_read_their_own_frames(kind):
    u = bonded(write(kind))
    with ProcessPoolExecutor(1) as pool:
        assert list(pool.map(xs, [u, u], [[0], [1, 2]])) == [[1], [2, 3]]


@pytest.mark.skipif(not hasattr(mda, "guesser"), reason="needs MDAnalysis 2.8")
def test_parallel_analysis():
    from MDAnalysis.analysis.base import AnalysisFromFunction

    u = bonded(write("gro"))
    analysis = AnalysisFromFunction(mda.AtomGroup.centroid, u.trajectory, u.atoms)
    analysis.run(backend="multiprocessing", n_workers=2)
    assert_allclose(np.array(analysis.results.timeseries)[:, 0], [1, 2, 3], rtol=1e-6)


@every_kind
def test_the_file_is_read_once_for_atoms_and_first_frame(kind, monkeypatch):
    reads, read_bytes = [], text_module.read_bytes
    monkeypatch.setattr(
        text_module, "read_bytes", lambda path: reads.append(path) or read_bytes(path)
    )
    u = bonded(write(kind, 1))
    os.remove(f"a.{kind}")
    u.atoms.translate([5, 5, 5])
    assert xs(u) == xs(u.copy()) == [1]
    assert reads == [f"a.{kind}"]


@every_kind
def test_later_frames_come_from_the_file_as_it_was(kind, monkeypatch):
    path = Path(write(kind)).resolve()
    u = bonded(path.name)
    monkeypatch.chdir(path.parent.parent)
    path.write_text(text_of(kind, 4))
    assert xs(u) == [1, 2, 3]
    path.write_text(text_of(kind, 2))
    with pytest.raises(FormatError, match="has changed since it was opened"):
        xs(u)
    path.unlink()
    with pytest.raises(FormatError, match="has become unreadable"):
        xs(u)


@every_kind
def test_a_long_file_is_never_held_whole(kind, monkeypatch):
    monkeypatch.setattr(text_module, "_LARGEST_IN_MEMORY", 100)
    monkeypatch.setattr(text_module, "_BLOCK", 160)
    monkeypatch.delattr(text_module, "read_bytes")
    assert xs(bonded(write(kind, 20))) == list(range(1, 21))


@every_kind
def test_the_writer_of_the_same_format(kind):
    u = bonded(write(kind, 1))
    with u.trajectory.Writer(f"out.{kind}") as writer:
        writer.write(u.atoms)
    assert_array_equal(mda.Universe(f"out.{kind}").atoms.positions, u.atoms.positions)


@every_kind
def test_the_command_takes_every_frame(kind, cli):
    path = write(kind)
    shutil.copy(path, f"b.{kind}")
    assert cli("convert", path, "own.trr")[0] == 0
    assert cli("convert", path, "given.trr", "--coordinates", f"b.{kind}")[0] == 0
    assert xs(mda.Universe("own.trr")) == xs(mda.Universe("given.trr")) == [1, 2, 3]


def test_check_looks_at_later_frames(cli):
    Path("a.bnd").write_text("1 2\n")
    frames = (gro_frame([gro_line(x=0), gro_line(name="HW", x=x)]) for x in (0.1, 0.1, 0.9))
    Path("a.gro").write_text("".join(frames))
    assert cli("check", "a.gro")[0] == 1


def test_a_bonds_file_in_capitals_beside_its_structure():
    shutil.move("system.gro", "b.GRO")
    shutil.move("system.bnd", "b.BND")
    assert len(bonded("b.GRO").bonds) == 480


def test_a_bonds_file_serves_where_conect_is_faulty(cli):
    Path("a.pdb").write_text(pdb_line(1) + pdb_line(2) + "CONECT    1    1\n")
    with pytest.raises(ValueError, match=r"a\.pdb, line 3: .* to itself"):
        bonded("a.pdb")
    assert len(bonded("a.pdb", bonds=stream("1 2", "b")).bonds) == 1
    Path("a.pdb").write_text(pdb_line(1) * 2 + pdb_line(2) + "CONECT    1    2\n")
    status, _, errors = cli("convert", "a.pdb", "a.gro")
    assert (status, errors.count("its bonds are left out")) == (0, 1)


@pytest.mark.parametrize(
    "files", [["system.gro", "md.xtc", "system.bnd"], ["system.gro", "system.bnd"]]
)
def test_a_bonds_file_is_no_trajectory(files):
    with pytest.raises(TypeError, match=r"topology_format=\"BONDS\", bonds='system\.bnd'"):
        mda.Universe(*files)


def test_bonds_across_the_box_are_short():
    lines = [gro_line(1, "PP", name, x=x) for name, x in (("C1", 0.05), ("SC1", 1.9))]
    Path("a.gro").write_text(gro_frame(lines))
    u = bonded("a.gro", bonds=stream("1 2", "b"))
    assert u.atoms.elements.tolist() == guess_elements(u.atoms).elements.tolist() == ["C", "C"]


@needs_gromacs
@pytest.mark.parametrize("kind", ["gro", "pdb"])
def test_what_trjconv_writes(kind, example):
    gmx(example, "editconf", "-f", "run.tpr", "-o", "first.gro")
    Path("all.ndx").write_text("[ all ]\n" + " ".join(map(str, range(1, 655))) + "\n")
    gmx(
        example, "trjconv", "-s", "run.tpr", "-f", "md.xtc", "-n", "all.ndx", "-o", f"system.{kind}"
    )
    ours, stock = bonded(f"system.{kind}"), mda.Universe("first.gro", "md.xtc")
    for own, other in zip(ours.trajectory, stock.trajectory, strict=True):
        assert_allclose(own.positions, other.positions, atol=0.006)
        assert_allclose([own.time, *own.dimensions], [other.time, *other.dimensions], atol=0.006)


@needs_gromacs
def test_the_pqr_of_editconf(example):
    gmx(example, "editconf", "-f", "run.tpr", "-mead", "system.pqr")
    ours, tpr = bonded("system.pqr"), mda.Universe("run.tpr")
    assert_array_equal(
        [ours.atoms.names, ours.atoms.resnames], [tpr.atoms.names, tpr.atoms.resnames]
    )
    assert_allclose(ours.atoms.charges, tpr.atoms.charges, atol=0.006)
    assert_allclose(ours.dimensions, tpr.dimensions, atol=0.006)


@needs_gromacs
@pytest.mark.parametrize("name", ["frames.gro", "frames.pdb"])
def test_the_step_numbers_of_trjconv_are_kept(example, cli, name):
    (example / "all.ndx").write_text("[ all ]\n" + "\n".join(map(str, range(1, 655))) + "\n")
    gmx(example, "trjconv", "-s", "run.tpr", "-f", "md.xtc", "-n", "all.ndx", "-o", name)
    assert cli("convert", "run.tpr", "again.xtc", "--coordinates", name)[0] == 0
    steps = [frame.data["step"] for frame in mda.Universe("run.tpr", "again.xtc").trajectory]
    assert steps == [0, 2500, 5000, 7500, 10000]
