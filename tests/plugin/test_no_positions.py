"""A topology that is opened alone has a frame without positions, and so have its copies."""

import io

import MDAnalysis as mda
import pytest
from MDAnalysis.lib.util import NamedStream

from mda_topoext.example import FOLDER

from .internals.twins import pickled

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
