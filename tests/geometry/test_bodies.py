"""Centres and shifts of molecules, against a loop over them."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from mda_topoext.geometry import bodies

from .systems import generators

blocks = st.lists(st.tuples(st.integers(1, 5), st.integers(1, 12)), min_size=1, max_size=5)


@given(generators, blocks, st.booleans())
def test_runs_of_solvent_give_what_any_molecules_do(monkeypatch, rng, blocks, shuffled):
    monkeypatch.setattr(bodies, "_SHORTEST_RUN", 8)
    monkeypatch.setattr(bodies, "CHUNK", 17)
    sizes = np.repeat(*np.transpose(blocks))
    labels = np.repeat(np.arange(len(sizes)), sizes)
    masses = np.concatenate([np.tile(rng.integers(0, 3, size), count) for size, count in blocks])
    if shuffled:
        order = rng.permutation(len(labels))
        labels, masses = labels[order], masses[order]
    positions, shifts = (rng.normal(size=(len(each), 3)).astype("f4") for each in (labels, sizes))
    molecules = bodies.Bodies(labels, masses.astype(float))
    for label, centre in enumerate(molecules.centres(positions)):
        own = labels == label
        weights = masses[own] if masses[own].any() else None
        np.testing.assert_allclose(centre, np.average(positions[own], 0, weights), atol=1e-5)
    wanted = positions + shifts[labels]
    molecules.shift(positions, shifts)
    np.testing.assert_array_equal(positions, wanted)
