"""The headers of XTC and TRR files, against what MDAnalysis's library wrote."""

import struct
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from MDAnalysis.lib.formats.libmdaxdr import TRRFile, XTCFile

from mda_topoext.formats.xdr_frames import xdr_frames

pytestmark = pytest.mark.usefixtures("example")


def write(kind, n_atoms, times):
    """A TRR file has forces in its odd frames, and positions in the others."""
    values = np.random.default_rng(n_atoms).uniform(0, 5, (n_atoms, 3))
    with (XTCFile if kind == "xtc" else TRRFile)("a", "w") as file:
        for i, time in enumerate(times):
            if kind == "xtc":
                file.write(values, np.eye(3), i, time, 500)
            else:
                positions, forces = (None, values) if i % 2 else (values, None)
                file.write(positions, None, forces, np.eye(3), i, time, 0, n_atoms)
    return Path("a").read_bytes()


@given(
    st.sampled_from(["xtc", "trr"]),
    st.integers(1, 30),
    st.lists(st.floats(-1e6, 1e6, width=32), min_size=1, max_size=5),
    st.integers(1, 60),
)
def test_whole_frames_are_found(kind, n_atoms, times, n_cut):
    data, found = write(kind, n_atoms, times), xdr_frames("a")
    assert (found.times.tolist(), found.is_intact, found.is_double) == (times, True, False)
    assert found.precision == (500 if kind == "xtc" and n_atoms > 9 else 0)
    is_odd = [kind == "trr" and i % 2 == 1 for i in range(len(times))]
    assert found.has_forces.tolist() == (~found.has_positions).tolist() == is_odd
    Path("a").write_bytes(data[:-n_cut])
    assert (xdr_frames("a").times.tolist(), xdr_frames("a").is_intact) == (times[:-1], False)


@given(st.sampled_from(["xtc", "trr"]), st.integers(1, 22), st.binary(min_size=4, max_size=4))
def test_a_damaged_header_costs_no_earlier_frame(kind, word, junk):
    size, data = len(write(kind, 12, [5])), bytearray(write(kind, 12, [5, 6, 7]))
    data[size + 4 * word : size + 4 * word + 4] = junk
    Path("a").write_bytes(data)
    assert xdr_frames("a").times[0] == 5


def test_a_trr_in_double_precision():
    header = struct.pack(
        ">3i12s13i", 1993, 13, 12, b"GMX_trn_file", 0, 0, 72, *[0] * 4, 24, 0, 0, 1, 0, 0
    )
    Path("a").write_bytes(header + struct.pack(">14d", 0.1, *[1] * 13))
    with TRRFile("a") as file:
        assert file.read().time == pytest.approx(0.1)
    found = xdr_frames("a")
    assert (found.times.tolist(), found.is_double, found.is_intact) == ([0.1], True, True)


def test_other_formats_have_none():
    assert xdr_frames("run.tpr") is None
