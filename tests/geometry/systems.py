"""Boxes, and molecules whose whole shape is known because it was drawn first."""

import MDAnalysis as mda
import numpy as np
from hypothesis import strategies as st
from MDAnalysis.coordinates.memory import MemoryReader
from MDAnalysis.lib.mdamath import triclinic_vectors

RECTANGULAR = [20, 23, 27, 90, 90, 90]
DODECAHEDRON = [24, 24, 24, 60, 60, 90]
OCTAHEDRON = [24, 24, 24, 70.53, 109.47, 70.53]
HEXAGONAL = [24, 24, 30, 90, 90, 120]
SKEWED = [20, 60, 50, 40, 35, 25]
boxes = st.sampled_from([RECTANGULAR, DODECAHEDRON, OCTAHEDRON, HEXAGONAL, SKEWED])
generators = st.integers(0, 2**32 - 1).map(np.random.default_rng)


def cell_of(box):
    return triclinic_vectors(box, dtype=np.float64)


def directions(rng, count):
    vectors = rng.normal(size=(count, 3))
    return vectors / np.linalg.norm(vectors, axis=1, keepdims=True)


def branched(rng, sizes, length=1.5):
    """Return the positions, bonds and molecule numbers of random trees with some rings."""
    positions, bonds = [], []
    for size in sizes:
        first = len(positions)
        positions.append(rng.uniform(0, 20, 3))
        for atom, step in enumerate(directions(rng, size - 1), first + 1):
            parent = max(first, atom - rng.choice([1, 1, 1, 2, 3, 7]))
            positions.append(positions[parent] + length * step)
            bonds.append((parent, atom))
            other = rng.integers(first, atom)
            if other != parent and np.linalg.norm(positions[other] - positions[atom]) < 2 * length:
                bonds.append((other, atom))
    molnums = np.repeat(np.arange(len(sizes)), sizes)
    return np.array(positions), np.array(bonds, dtype=int).reshape(-1, 2), molnums


def wrapped(positions, box):
    cell = cell_of(box)
    return (positions @ np.linalg.inv(cell) % 1 @ cell).astype(np.float32)


def universe(positions, bonds, box, resindices=None, molnums=None):
    """Build a Universe of stock classes. `molnums` is per residue."""
    n_atoms = np.shape(positions)[-2]
    resindices = np.zeros(n_atoms, dtype=int) if resindices is None else resindices
    n_residues = max(resindices) + 1
    u = mda.Universe.empty(
        n_atoms, n_residues, atom_resindex=resindices, residue_segindex=[0] * n_residues
    )
    u.add_TopologyAttr("bonds", [tuple(map(int, bond)) for bond in bonds])
    if molnums is not None:
        u.add_TopologyAttr("molnums", molnums)
    frames = np.array(positions, dtype=np.float32).reshape(-1, n_atoms, 3)
    return u.load_new(frames, format=MemoryReader, dimensions=box)


def assert_same_shape(found, wanted, labels=None):
    """Assert that each molecule, or all together, is only translated."""
    moved = np.asarray(found) - wanted
    labels = np.zeros(len(moved), dtype=int) if labels is None else labels
    _, firsts, inverse = np.unique(labels, return_index=True, return_inverse=True)
    np.testing.assert_allclose(moved, moved[firsts[inverse]], atol=2e-3)
