"""Cut and corrupted files from before GROMACS 4.0 get a FormatError, and nothing else."""

import io
import tracemalloc
import warnings
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from mda_topoext import DoubtWarning, FormatError, parameters
from mda_topoext.formats.tpr import read_tpr, run_settings
from mda_topoext.formats.tpr.run.settings import settings_in

from ..test_damage import WORDS, with_word
from ..tpr_writer import Molecule, positions_of
from .old_writer import OldFile, settings_of
from .test_versions import HELD, WATER

pytestmark = pytest.mark.filterwarnings("error")


def small(version, **options):
    return bytes(OldFile(version, [HELD, HELD, WATER], **options))


def assert_refused_or_in_place(data):
    """Return whether it is refused."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", DoubtWarning)
            tpr = read_tpr(io.BytesIO(data))
    except FormatError:
        return True
    assert tpr.system.n_atoms == 7
    if not tpr.frame_problem:
        assert_array_equal(tpr.frame.positions, positions_of(7))
    with suppress(FormatError):
        assert settings_in(tpr, "old.tpr")["nsteps"] == 1000
    return False


@pytest.mark.parametrize("version", [33, 40, 50, 56])
def test_every_cut_before_the_run_parameters_is_called_truncated(version):
    data = small(version)
    end = len(data) - len(settings_of(version, 4))
    for size in [*range(1, end, end // 150), end - 1]:
        with pytest.raises(FormatError, match="truncated"):
            read_tpr(io.BytesIO(data[:size]))


def test_a_cut_in_the_run_parameters_spoils_only_what_they_hold(universe_of):
    data = small(40)[: 40 - len(settings_of(40, 4))]
    with pytest.warns(DoubtWarning, match="truncated in its run parameters"):
        universe = universe_of(data)
    assert_array_equal(universe.atoms.positions, 10 * positions_of(7))
    with pytest.raises(FormatError, match="fudgeQQ"):
        _ = parameters(universe).fudge_qq
    with pytest.raises(FormatError, match="run parameters are truncated"):
        run_settings(io.BytesIO(data))


def test_run_parameters_of_another_layout_give_no_fudge_factor(universe_of):
    """The first builds of version 47 lacked six numbers before it."""
    data = small(47)
    seed = data.rindex((815131).to_bytes(4, "big"))
    with pytest.raises(FormatError, match="fudgeQQ"):
        _ = parameters(universe_of(data[: seed - 24] + data[seed:])).fudge_qq


@pytest.mark.parametrize("version", [44, 56])  # the older ones are mostly unused tables
def test_huge_numbers_in_a_small_file_take_little_memory(version):
    data, value = small(version), 2**31 - 1
    words = np.frombuffer(data[: data.index(positions_of(7).astype(">f4").tobytes())], ">i4")
    starts = 4 * np.flatnonzero((words > 1) & (words < 30))  # counts and indices
    tracemalloc.start()
    try:
        refused = sum(assert_refused_or_in_place(with_word(data, at, value)) for at in starts)
        assert tracemalloc.get_traced_memory()[1] < 2**23
    finally:
        tracemalloc.stop()
    assert refused > len(starts) / 2


@settings(max_examples=150)
@given(st.integers(33, 56), st.data(), WORDS)
def test_corruption_is_reported_or_leaves_the_coordinates_in_place(version, data, value):
    intact = small(version, speed=0)
    end = intact.index(positions_of(7).astype(">f4").tobytes())
    used = (80 + 4 * np.flatnonzero(np.frombuffer(intact[80:end], ">i4"))).tolist()
    assert_refused_or_in_place(with_word(intact, data.draw(st.sampled_from(used)), value))


@pytest.mark.parametrize("count", [0, 99, 199, 201, 203])
def test_velocities_of_zero_do_not_pass_for_run_parameters(count):
    """The last count of the topology has no other to agree with."""
    data = bytes(OldFile(40, [HELD] * 100, speed=0))
    start = data.index(positions_of(200).astype(">f4").tobytes())
    with pytest.warns(DoubtWarning, match="coordinates cannot be located"):
        tpr = read_tpr(io.BytesIO(with_word(data, start - 4 * 202, count)))
    assert tpr.frame.positions is None


def test_a_term_between_molecules_is_damage():
    reaching = Molecule("", ["A", "B"], {"BONDS": [[0, 2]]})
    with pytest.raises(FormatError, match=r"damaged: a term of BONDS joins .* \[1, 3\]"):
        read_tpr(io.BytesIO(bytes(OldFile(40, [reaching, WATER]))))
