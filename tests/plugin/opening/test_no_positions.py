"""A topology that is opened alone has a frame without positions, and so have its copies."""

import io
import re

import MDAnalysis as mda
import pytest
from MDAnalysis.lib.util import NamedStream
from MDAnalysis.topology.ITPParser import ITPParser

from mda_topoext.example import FOLDER

from ..internals.twins import pickled

pytestmark = pytest.mark.filterwarnings("ignore")

N_BONDS = 20 * 9 + 150 * 2


def as_stream(path):
    return NamedStream(io.StringIO(path.read_text()), str(path))


@pytest.mark.parametrize("duplicate", [lambda u: u, mda.Universe.copy, pickled])
@pytest.mark.parametrize("source", [str, as_stream])
@pytest.mark.parametrize("name", ["topol.top", "top.in", "system.bnd"])
def test_there_are_bonds_and_no_positions(name, source, duplicate):
    u = duplicate(mda.Universe(source(FOLDER / name), dt=2.0))
    assert (len(u.atoms), len(u.bonds), u.atoms.n_fragments) == (654, N_BONDS, 174)
    assert [(ts.frame, ts.n_atoms, ts.dt) for ts in u.trajectory] == [(0, 654, 2.0)]
    assert u.dimensions is None
    for ask in (
        lambda: u.atoms.positions,
        lambda: u.atoms[0].position,
        lambda: u.atoms.velocities,
        lambda: u.atoms.center_of_geometry(),
        lambda: u.bonds.values(),
    ):
        with pytest.raises(mda.NoDataError):
            ask()


def test_coordinates_can_be_loaded_later():
    u = pickled(mda.Universe(FOLDER / "topol.top"))
    u.load_new(str(FOLDER / "system.gro"))
    assert (u.atoms.positions == mda.Universe(FOLDER / "system.gro").atoms.positions).all()


@pytest.mark.parametrize(
    ("files", "call"),
    [
        ("system.gro system.bnd", "'system.gro', topology_format=\"BONDS\", bonds='system.bnd'"),
        (
            "system.gro md.xtc system.bnd",
            "'system.gro', 'md.xtc', topology_format=\"BONDS\", bonds='system.bnd'",
        ),
        ("system.gro topol.top", "'topol.top', 'system.gro'"),
        ("system.gro top.in md.xtc", "'top.in', 'md.xtc'"),
        ("topol.top md.xtc system.bnd", "'topol.top', 'md.xtc', bonds='system.bnd'"),
        ("topol.top topol.top md.xtc", "'topol.top', 'md.xtc'"),
    ],
)
def test_a_topology_is_no_trajectory_and_the_call_shown_works(example, files, call):
    with pytest.raises(TypeError, match=re.escape(f"Use Universe({call})")):
        mda.Universe(*files.split())
    u = eval(f"mda.Universe({call})")
    assert (len(u.bonds), u.atoms.positions.shape) == (N_BONDS, (654, 3))


@pytest.mark.parametrize("name", ["topol.top", "top.in", "system.bnd"])
def test_nor_is_it_loaded_later(example, name):
    for u in (mda.Universe("system.gro"), mda.Universe(name, "md.xtc")):
        with pytest.raises(TypeError, match=f"{name} is a topology"):
            u.load_new(name)
        assert u.atoms.positions.shape == (654, 3)


def test_a_missing_file_is_called_so(example):
    with pytest.raises(FileNotFoundError, match=r"absent\.bnd"):
        mda.Universe("system.gro", "absent.bnd")


@pytest.mark.parametrize(
    ("name", "parser"),
    [("topol.top", None), ("topol.top", "ITP"), ("top.in", None), ("system.bnd", None)],
)
def test_all_coordinates_adds_no_empty_frame(example, name, parser):
    u = mda.Universe(name, "md.xtc", topology_format=parser, all_coordinates=True)
    assert u.trajectory.format == "XTC"
    assert len(u.trajectory) == len(mda.Universe("system.gro", "md.xtc").trajectory)


@pytest.mark.parametrize("duplicate", [lambda u: u, mda.Universe.copy, pickled])
@pytest.mark.parametrize(
    ("name", "parser"),
    [("topol.top", None), ("topol.top", "GMXTOP"), ("top.in", None), ("system.bnd", None)],
)
def test_in_memory_has_nothing_to_load(example, name, parser, duplicate):
    u = duplicate(mda.Universe(name, topology_format=parser, in_memory=True))
    assert (len(u.bonds), [ts.has_positions for ts in u.trajectory]) == (N_BONDS, [False])


@pytest.mark.skipif(
    tuple(map(int, mda.__version__.split(".")[:2])) < (2, 11),
    reason="older MDAnalysis calls the parser's class as a reader",
)
@pytest.mark.parametrize("in_memory", [False, True])
def test_another_parser_s_universe_gets_no_frame(example, in_memory):
    u = mda.Universe("topol.top", topology_format=ITPParser, in_memory=in_memory)
    assert not hasattr(u, "trajectory")
