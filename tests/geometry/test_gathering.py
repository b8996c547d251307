"""Complexes and assemblies that were drawn in one piece come together again."""

import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.distance import cdist

from mda_topoext import MakeWhole
from mda_topoext.geometry.gathering import Gathering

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


def centred(drawn, bonds, box, rng, residues=None):
    u = universe(wrapped(drawn + rng.uniform(0, 200, 3), box), bonds, box, residues)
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


@given(generators, st.integers(2, 30))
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


@pytest.mark.parametrize("contact", [4.8, 7, 11])
@settings(max_examples=6)
@given(generators, st.integers(2, 90), st.booleans())
def test_a_sheet_of_any_number_of_chains_with_little_solvent(contact, rng, count, is_skewed):
    """A bead for each residue. The outline would take it for endless."""
    firsts = np.outer(rng.permutation(count), [contact, 0, 0])
    drawn, bonds = rods(firsts, np.tile([0, 3.8, 0], (count, 1)), 6)
    box = [contact * count + 4, 60, 60, 70 if is_skewed else 90, 90, 90]
    assert_same_shape(centred(drawn, bonds, box, rng, np.arange(len(drawn))), drawn)


@settings(max_examples=6)
@given(generators, st.sampled_from([0, 63, 200]))
def test_chains_stay_together_whatever_small_molecules_come_with_them(rng, n_small):
    chains, bonds = rods(np.outer(range(20), [4.8, 0, 0]), np.tile([0, 3.8, 0], (20, 1)), 8)
    drawn = np.r_[chains, rng.uniform([0, 0, 4], [90, 25, 5], (n_small, 3))]
    residues = np.arange(len(drawn))
    found = centred(drawn, bonds, [104, 60, 60, 90, 90, 90], rng, residues)
    in_one_piece = slice(len(chains) if n_small == 200 else None)
    assert_same_shape(found[in_one_piece], drawn[in_one_piece])


@settings(max_examples=5)
@given(generators, st.sampled_from([5, 12]))
def test_a_membrane_of_chains_or_of_few_lipids_keeps_its_patch(rng, per_edge):
    grid = np.array(list(itertools.product(range(per_edge), range(per_edge), (1, -1))))
    drawn, bonds = rods(grid * [6.5, 6.5, 19], grid * [0, 0, -4], 5)
    box = [6.5 * per_edge, 6.5 * per_edge, 70, 90, 90, 90]
    found = centred(drawn, bonds, box, rng, np.arange(len(drawn)) if per_edge > 5 else None)
    np.testing.assert_allclose(found[:, 2] - found[:, 2].mean(), drawn[:, 2], atol=1e-2)
    assert np.ptp(found[:, :2], axis=0).max() < box[0]


def test_where_a_chain_touches_two_images_of_another_the_larger_interface_wins():
    plate = np.array(list(itertools.product((0, 1.5), *[np.arange(0, 15, 1.5)] * 2)))
    spike = np.c_[np.arange(6, 36, 1.5), np.full((20, 2), 7)]
    drawn = np.r_[plate, plate + np.array([3.5, 0, 0]), spike]
    drawn[:, 0] += 0.5 * (drawn[:, 1] - 7)  # no real interface is flat and along the box
    bonds = [(i - (1 if i % 10 else 10 if i % 100 else 100), i) for i in range(400) if i % 200]
    bonds += [(355, 400), *((i, i + 1) for i in range(400, 419))]
    for seed in range(10):
        assert_same_shape(
            centred(drawn, bonds, [36, 50, 50, 90, 90, 90], np.random.default_rng(seed)), drawn
        )


@pytest.mark.parametrize(
    ("kinds", "by_outline"),
    [
        ([(63, 12, 1)], False),
        ([(64, 12, 1)], True),
        ([(64, 12, 3)], True),  # Amber's lipids
        ([(64, 12, 4)], False),
        ([(64, 1, 1), (1, 256, 8)], True),  # a fifth of the atoms
        ([(64, 1, 1), (1, 257, 8)], False),
        ([(63, 2, 1), (1, 49, 1)], True),
        ([(63, 2, 1), (1, 50, 1)], False),
        ([(63, 20, 1), (1, 79, 1)], True),
        ([(63, 20, 1), (1, 80, 1)], False),
    ],
)
def test_only_many_small_molecules_go_by_their_outline(kinds, by_outline):
    """Each kind is a count of molecules, with the atoms and the residues of one."""
    shapes = [(size, n_residues) for count, size, n_residues in kinds for _ in range(count)]
    labels = np.repeat(np.arange(len(shapes)), [size for size, _ in shapes])
    inside = np.concatenate([np.arange(size) * n_residues // size for size, n_residues in shapes])
    gathering = Gathering(labels, 100 * labels + inside, np.arange(len(shapes)))
    assert gathering._is_assembly == by_outline
