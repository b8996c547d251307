"""The first atoms of an XTC frame come out as when all are decoded."""

import os

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from MDAnalysis.lib.formats.libmdaxdr import XTCFile
from numpy.testing import assert_array_equal

from mda_topoext.plugin.internals.xtc_beginnings import XtcBeginnings

pytestmark = pytest.mark.skipif(not hasattr(os, "memfd_create"), reason="needs Linux")


@given(
    n_atoms=st.integers(1, 150),
    n_close=st.sampled_from([1, 3, 8, 200]),  # atoms in a run
    edge=st.sampled_from([3, 300, 20_000]),  # the widest takes the most bits that there are
    precision=st.sampled_from([100, 1000, 1e5]),
)
def test_any_number_of_atoms(tmp_path, n_atoms, n_close, edge, precision):
    random, path = np.random.default_rng(n_atoms), str(tmp_path / "a.xtc")
    with XTCFile(path, "w") as file:
        for step in range(2):
            centres = random.uniform(0, edge, (200, 3)).repeat(n_close, axis=0)[:200]
            file.write(centres + random.uniform(0, 0.1, (200, 3)), np.eye(3), step, step, precision)
    with XTCFile(path) as file:
        offsets, frames = file.offsets.copy(), list(file)
    beginnings = XtcBeginnings(path, n_atoms)
    for offset, expected in zip(offsets, frames, strict=True):
        found = beginnings.read(offset)
        assert_array_equal(found.x[:n_atoms], expected.x[:n_atoms])
        assert_array_equal(found.box, expected.box)
        assert (found.step, found.time) == (expected.step, expected.time)
