"""Complexes and assemblies that were drawn in one piece come together again."""

import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.distance import cdist

from mda_topoext import MakeWhole

from .systems import (
    DODECAHEDRON,
    HEXAGONAL,
    OCTAHEDRON,
    RECTANGULAR,
    assert_same_shape,
    boxes,
    branched,
    cell_of,
    directions,
    generators,
    universe,
    wrapped,
)


def enlarged(box, edge):
    return [length * edge / box[0] for length in box[:3]] + box[3:]


def centred(drawn, bonds, box, rng):
    u = universe(wrapped(drawn + rng.uniform(0, 200, 3), box), bonds, box)
    MakeWhole(u.atoms, center=u.atoms)(u.trajectory.ts)
    np.testing.assert_allclose(u.atoms.center_of_geometry(), cell_of(box).sum(0) / 2, atol=1e-2)
    return u.atoms.positions


def rods(starts, steps, length):
    """Return straight molecules of `length` beads."""
    positions = starts[:, None] + np.arange(length)[:, None] * steps[:, None]
    firsts = np.arange(len(starts) * length).reshape(-1, length)[:, :-1].ravel()
    return positions.reshape(-1, 3), np.column_stack([firsts, firsts + 1])


@given(boxes, generators, st.tuples(st.integers(2, 150), st.integers(1, 150)))
def test_two_molecules_take_their_closest_contact(box, rng, sizes):
    box = enlarged(box, 50)
    drawn, bonds, molnums = branched(rng, sizes)
    drawn[molnums == 1] += rng.uniform(0, 50, 3)
    first, second = np.split(centred(drawn, bonds, box, rng), [sizes[0]])
    images = np.array(list(itertools.product(range(-2, 3), repeat=3))) @ cell_of(box)
    closest = min(cdist(first, second + image).min() for image in images)
    assert cdist(first, second).min() <= max(closest + 1e-3, 5)


@given(generators, st.integers(2, 12))
def test_a_row_of_chains_that_nearly_fills_the_box(rng, count):
    """The centres of the outer ones are nearer across the box than through the row."""
    edges = np.linspace(0, 85, count + 1)[rng.permutation(count)]
    steps = np.tile([85 / count / 20, 0, 0], (count, 1))
    drawn, bonds = rods(np.outer(edges, [1, 0, 0]), steps, 20)
    assert_same_shape(centred(drawn, bonds, [100, 100, 100, 90, 90, 90], rng), drawn)


@pytest.mark.parametrize("box", [RECTANGULAR, DODECAHEDRON, OCTAHEDRON])
@settings(max_examples=8)
@given(generators)
def test_a_vesicle_that_nearly_fills_the_box(box, rng):
    """In the triclinic boxes it is wider than the cell, so every plane cuts it."""
    normals = directions(rng, 3000)
    outer, inner = normals[:2000], normals[2000:]
    drawn, bonds = rods(np.r_[90 * outer, 52 * inner], np.r_[-4.5 * outer, 4.5 * inner], 5)
    assert_same_shape(centred(drawn, bonds, enlarged(box, 205), rng), drawn)


@pytest.mark.parametrize("box", [RECTANGULAR, HEXAGONAL, DODECAHEDRON])
@pytest.mark.parametrize("water", [18, 60])
@settings(max_examples=5)
@given(generators)
def test_a_membrane_keeps_its_leaflets_and_its_patch(box, water, rng):
    box = enlarged(box, 100)
    box[2] *= (40 + water) / cell_of(box)[2, 2]
    cell = cell_of(box)
    sides = np.repeat([1, -1], 400)[:, None] * [0, 0, 1]
    drawn, bonds = rods(rng.uniform(0, 1, (800, 2)) @ cell[:2] + 20 * sides, -4.5 * sides, 5)
    found = centred(drawn, bonds, box, rng)
    np.testing.assert_allclose(found[:, 2] - found[:, 2].mean(), drawn[:, 2], atol=1e-2)
    in_plane = found.reshape(800, 5, 3).mean(axis=1) @ np.linalg.inv(cell)[:, :2]
    assert np.ptp(in_plane, axis=0).max() < 1.001


@settings(max_examples=12)
@given(generators)
def test_a_dimer_in_a_membrane_stays_together_in_the_middle_of_its_lipids(rng):
    sides = np.repeat([1, -1], 400)[:, None] * [0, 0, 1]
    lipids, bonds = rods(rng.uniform(0, 100, (800, 3)) * [1, 1, 0] + 20 * sides, -4.5 * sides, 5)
    dimer, more = rods(np.array([[-32.0, 0, 0], [2, 0, 0]]), np.tile([0.5, 0, 0], (2, 1)), 60)
    drawn, bonds = np.r_[dimer, lipids], np.r_[more, bonds + 120]
    found = centred(drawn, bonds, [100, 100, 100, 90, 90, 90], rng)
    assert_same_shape(found[:120], dimer)
    np.testing.assert_allclose(found[:120].mean(axis=0), 50, atol=10)
