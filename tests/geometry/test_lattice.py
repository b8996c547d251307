"""The nearest image, against trying them all."""

import itertools

import numpy as np
from hypothesis import given

from mda_topoext.geometry.lattice import Lattice

from .systems import DODECAHEDRON, boxes, cell_of, generators

STEPS = np.array(list(itertools.product(range(-7, 8), repeat=3)))


@given(boxes, generators)
def test_no_image_is_nearer(box, rng):
    cell = cell_of(box)
    vectors = rng.uniform(-5, 5, (30, 3)) @ cell
    shifts = Lattice(cell).shifts(vectors)
    in_cells = shifts @ np.linalg.inv(cell)
    np.testing.assert_allclose(in_cells, np.rint(in_cells), atol=1e-6)
    lengths = np.linalg.norm((vectors + shifts)[:, None] + STEPS @ cell, axis=2)
    assert (np.linalg.norm(vectors + shifts, axis=1) < lengths.min(axis=1) + 1e-3).all()


@given(boxes, generators)
def test_small_components_mean_the_nearest_image(box, rng):
    lattice = Lattice(cell_of(box))
    corners = 0.999 * lattice.safe_component * rng.choice([-1.0, 1.0], (20, 3))
    lengths = np.linalg.norm(corners[:, None] + STEPS @ lattice.cell, axis=2)
    assert not STEPS[lengths.argmin(axis=1)].any()


def test_a_vector_that_is_no_number_stays():
    vectors = np.array([[np.nan, 0, 0], [0, np.inf, 0], [24.5, 0, 0]])
    shifts = Lattice(cell_of(DODECAHEDRON)).shifts(vectors)
    np.testing.assert_allclose(shifts, [[0, 0, 0], [0, 0, 0], [-24, 0, 0]], atol=1e-6)
