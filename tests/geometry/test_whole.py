"""The kernel gives back the molecules that were drawn before the box cut them."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mda_topoext.geometry import lattice, rows, whole
from mda_topoext.geometry.forest import Forest
from mda_topoext.geometry.lattice import Lattice

from .systems import DODECAHEDRON, assert_same_shape, boxes, branched, cell_of, generators, wrapped


@pytest.mark.parametrize("dense_share", [0, 1])
@given(boxes, generators, st.lists(st.integers(1, 120), min_size=1, max_size=6), st.booleans())
def test_molecules_come_back(monkeypatch, dense_share, box, rng, sizes, shuffled):
    monkeypatch.setattr(whole, "_DENSE_SHARE", dense_share)
    for module in (whole, lattice, rows):
        monkeypatch.setattr(module, "CHUNK", 7)
    drawn, bonds, molnums = branched(rng, sizes)
    if shuffled:
        order = rng.permutation(len(drawn))
        drawn, molnums, bonds = drawn[order], molnums[order], np.argsort(order)[bonds]
    before = wrapped(drawn, box) + rng.integers(-2, 3, drawn.shape) @ cell_of(box) * shuffled
    positions = before.astype(np.float32)
    _, periodic = whole.make_whole(positions, Forest(bonds, len(drawn)), Lattice(cell_of(box)))
    assert not len(periodic)
    assert_same_shape(positions, drawn, molnums)
    firsts = np.unique(molnums, return_index=True)[1]
    assert (positions[firsts] == before[firsts].astype(np.float32)).all()


@pytest.mark.filterwarnings("ignore:invalid value")
def test_a_position_that_is_no_number_spoils_no_other_molecule():
    positions = np.array([[1, 1, 1], [np.inf, 1, 1], [1, 2, 2], [24, 2, 2]], dtype=np.float32)
    whole.make_whole(
        positions, Forest(np.array([[0, 1], [2, 3]]), 4), Lattice(cell_of(DODECAHEDRON))
    )
    np.testing.assert_allclose(positions[3], [0, 2, 2], atol=1e-4)
