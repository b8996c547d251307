"""Cut and corrupted TPR files get a FormatError, and nothing else."""

import functools
import gzip
import io
import json
import struct
import tracemalloc
import warnings
from pathlib import Path

import MDAnalysis as mda
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from MDAnalysisTests.datafiles import TPR_EXTRA_407, TPR510_bonded, TPR2018_bonded
from numpy.testing import assert_array_equal

from mda_topoext import FormatError
from mda_topoext.formats.interactions import Function
from mda_topoext.formats.tpr import read_header, read_tpr, run_settings
from mda_topoext.plugin.formats.tpr import TPRParser, TPRReader

from ...support import BAD, ZOO
from .tpr_writer import Molecule, TprFile, functions_of, menagerie

pytestmark = pytest.mark.filterwarnings("error")

FILES = {
    name: (ZOO / f"zoo_tpx{name}.tpr").read_bytes() for name in ("127", "127_double", "139")
} | {"73": bytes(TprFile(73, [menagerie(73)], [(0, 2, True)]))}
WITH_SETTINGS = {name: FILES[name] for name in ("127", "127_double", "139")} | {
    name: Path(path).read_bytes()
    for name, path in {"58": TPR_EXTRA_407, "103": TPR510_bonded, "112": TPR2018_bonded}.items()
}
WORDS = st.sampled_from([-(2**31), -2, -1, 0, 1, 3, 200, 2**16, 2**31 - 1])
DIMER = Molecule("M", ["A", "B"], {"BONDS": [[0, 1]]})


def parse(data):
    return TPRParser(io.BytesIO(data)).parse()


def with_word(data, start, value):
    return data[:start] + struct.pack(">i", value) + data[start + 4 :]


@functools.cache
def start_of_settings(data):
    """Return where the last coordinates end."""
    frame = read_tpr(io.BytesIO(data)).frame
    both = frame.positions.tobytes()
    both += b"" if frame.velocities is None else frame.velocities.tobytes()
    return data.rindex(both) + len(both)


@pytest.mark.parametrize(
    ("name", "texts"),
    [
        ("no_bytes.tpr", ["empty"]),
        ("cut_short.tpr", ["truncated", "byte 104"]),
        ("text.tpr", ["not a TPR file", "Topology zoo"]),
        ("newer.tpr", ["version 150", "generation 31", "topol.top", "bonds file", "guess"]),
    ],
)
def test_bad_files(name, texts):
    for attempt in (TPRParser(BAD / name).parse, lambda: TPRReader(BAD / name)):
        with pytest.raises(FormatError) as caught:
            attempt()
        assert isinstance(caught.value, OSError)
        assert all(text in str(caught.value) for text in [name, *texts])
    with pytest.raises(OSError, match=texts[0]):
        mda.Universe(str(BAD / name))


def test_missing_file():
    with pytest.raises(FileNotFoundError):
        mda.Universe(str(BAD / "missing.tpr"))


def test_truncated_compressed_file():
    with pytest.raises(FormatError, match="truncated") as caught:
        parse(gzip.compress(FILES["139"])[:-100])
    assert isinstance(caught.value, OSError)


def test_large_file_of_another_kind_is_not_loaded(tmp_path):
    path = tmp_path / "large.tpr"
    with path.open("wb") as stream:
        stream.write(b"no header")
        stream.truncate(2**28 + 1)  # sparse
    tracemalloc.start()
    try:
        for read in (read_tpr, read_header):
            with pytest.raises(FormatError, match="not a TPR file"):
                read(path)
        assert tracemalloc.get_traced_memory()[1] < 2**20
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("name", FILES)
def test_every_cut_before_the_run_parameters_is_called_truncated(name):
    data = FILES[name]
    end = start_of_settings(data)
    for size in [*range(1, 130), *range(130, end, 97), end - 1]:
        with pytest.raises(FormatError, match="truncated"):
            parse(data[:size])


@pytest.mark.parametrize("name", WITH_SETTINGS)
def test_a_file_that_is_cut_in_its_run_parameters_opens_without_them(name):
    data = WITH_SETTINGS[name]
    start, intact = start_of_settings(data), read_tpr(io.BytesIO(data))
    # The last bytes may be padding.
    for size in [*range(start, start + 30), *range(start + 30, len(data) - 3, 61), len(data) - 4]:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            frame = read_tpr(io.BytesIO(data[:size])).frame
        assert_array_equal(frame.positions, intact.frame.positions)
        # An old file does not say how long it is.
        if intact.header.packed or size < start + 12:
            (warning,) = caught
            assert "truncated in its run parameters" in str(warning.message)
        with pytest.raises(FormatError, match=r"byte \d+ .*run parameters are truncated"):
            run_settings(io.BytesIO(data[:size]))


def test_a_cut_file_gives_a_universe(tmp_path):
    (tmp_path / "cut.tpr").write_bytes(FILES["139"][:-500])
    with pytest.warns(UserWarning, match="cut.tpr: the file is truncated"):
        universe = mda.Universe(tmp_path / "cut.tpr")
    assert_array_equal(
        universe.atoms.positions, mda.Universe(ZOO / "zoo_tpx139.tpr").atoms.positions
    )


@pytest.mark.parametrize(("offset", "setting"), [(0, "pbc"), (5, "integrator")])
def test_an_unknown_choice_spoils_only_the_settings(tmp_path, offset, setting):
    data = FILES["139"]
    odd = tmp_path / "odd.tpr"
    odd.write_bytes(with_word(data, start_of_settings(data) + offset, 99))
    assert mda.Universe(odd).trajectory.ts.has_positions
    with pytest.raises(FormatError, match=f"{setting} is choice number 99.*modified GROMACS"):
        run_settings(odd)


def test_noise_for_run_parameters_leaves_the_topology():
    data = FILES["139"]
    start = start_of_settings(data)
    noisy = data[:start] + b"\x7f" * (len(data) - start)
    with pytest.warns(UserWarning, match="damaged after its topology"):
        assert parse(noisy).n_atoms == parse(data).n_atoms
        with pytest.raises(FormatError, match="coordinates cannot be located"):
            TPRReader(io.BytesIO(noisy))
    with pytest.raises(FormatError, match="run parameters are damaged"):
        run_settings(io.BytesIO(noisy))


@settings(max_examples=200)
@given(st.sampled_from(sorted(WITH_SETTINGS)), st.randoms(use_true_random=True), WORDS)
def test_a_wrong_word_in_the_settings_is_refused_or_moves_no_other(name, random, value):
    data = WITH_SETTINGS[name]
    damaged = with_word(data, random.randrange(start_of_settings(data), len(data) - 4), value)
    try:
        found = run_settings(io.BytesIO(damaged))
    except FormatError as error:
        assert "byte " in str(error)
    else:
        json.dumps(dict(found), allow_nan=False)
        intact = run_settings(io.BytesIO(data))
        # A word may lie across two numbers and a flag.
        assert sum(intact.get(name, value) != value for name, value in found.items()) <= 3


@pytest.mark.parametrize("extra", [4, 8])
def test_run_parameters_with_a_field_too_many_are_refused(extra):
    data = WITH_SETTINGS["103"]
    for place in range(start_of_settings(data) + 32, len(data) + 1, 4):
        with pytest.raises(FormatError, match="run parameters"):
            run_settings(io.BytesIO(data[:place] + bytes(extra) + data[place:]))


def test_options_nested_without_end_are_refused():
    data = WITH_SETTINGS["112"]
    tag = data.index(b"applied-forces") + 16
    nested = data[:tag] + struct.pack(">ii", ord("A"), 1) * 5000
    with pytest.raises(FormatError, match="nested more than"):
        run_settings(io.BytesIO(nested))


@pytest.mark.parametrize("version", [100, 127, 139])
@pytest.mark.parametrize("before", ["BONDS", "LJ14", "EPOT"])
def test_a_function_of_a_modified_gromacs_is_named_as_a_possible_cause(version, before):
    functions = functions_of(version)
    place = [each.name for each in functions].index(before)
    functions.insert(place, Function("THEIR_OWN", 0))
    data = bytes(TprFile(version, [DIMER], [(0, 2, False)], functions=functions))
    with pytest.raises(
        FormatError, match=r"modified GROMACS with interaction.*gmx editconf.*bonds="
    ):
        parse(data)


@settings(max_examples=400)
@given(st.sampled_from(sorted(FILES)), st.randoms(use_true_random=True), WORDS)
def test_corruption_is_reported_or_leaves_the_coordinates_in_place(name, random, value):
    data = FILES[name]
    intact = read_tpr(io.BytesIO(data)).frame.positions
    damaged = with_word(data, random.randrange(110, data.index(intact.tobytes(), 110) - 4), value)
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", ".*the element is blank")  # an atomic number is hit
            parse(damaged)
    except (FormatError, UserWarning) as error:
        assert "byte " in str(error) or "truncated" in str(error)  # if its stated size has grown
    else:
        assert_array_equal(read_tpr(io.BytesIO(damaged)).frame.positions, intact)


@pytest.mark.parametrize("version", [58, 100, 139])
@pytest.mark.parametrize("value", [-7, 2**31 - 1])
def test_every_word_of_a_small_file_in_little_memory(version, value):
    data = bytes(TprFile(version, [DIMER], [(0, 2, False)], unused=tuple(menagerie(139).lists)[1:]))
    refused = 0
    tracemalloc.start()
    try:
        for start in range(0, len(data) - 3, 4):
            damaged = io.BytesIO(with_word(data, start, value))
            try:
                with warnings.catch_warnings():
                    warnings.simplefilter("ignore", UserWarning)  # a huge version number
                    assert read_tpr(damaged).system.n_atoms == 4
            except FormatError:
                refused += 1
        assert tracemalloc.get_traced_memory()[1] < 2**23
    finally:
        tracemalloc.stop()
    assert refused > 70  # the lengths of the interaction lists alone are so many


@pytest.mark.parametrize(
    ("molecule", "text"),
    [
        (Molecule("M", ["A", "B"], {"BONDS": [[0, 2]]}), r"BONDS of molecule type M.*index 2"),
        (Molecule("M", ["A", "B"], {"LJ14": [[-1, 1]]}), r"LJ14 of molecule type M.*index -1"),
        (Molecule("M", ["A", "B"], {"ANGLES": [[0, 1]]}), "3 entries do not make rows of 4"),
        (Molecule("M", ["A", "B"], resindices=[0, 1]), "residue index 1"),
    ],
)
def test_wrong_index_is_located(molecule, text):
    with pytest.raises(FormatError, match=text) as caught:
        parse(bytes(TprFile(139, [molecule], [(0, 2, False)])))
    assert "damaged" in str(caught.value)


def test_blocks_that_disagree_with_the_atom_count():
    data = bytes(TprFile(139, [DIMER], [(0, 5, False)]))
    block = np.array([0, 5, 2, 0, 0], ">i4").tobytes()
    assert data.count(block) == 1
    with pytest.raises(FormatError, match="add up to 4000000000 atoms"):
        parse(data.replace(block, np.array([0, 2 * 10**9, 2, 0, 0], ">i4").tobytes()))


@pytest.mark.parametrize("count", [-1, 2**31 - 1])
def test_wrong_number_of_restraint_positions(count):
    data = bytes(TprFile(139, [DIMER], [(0, 5, True)]))
    block = np.array([0, 5, 2, 10], ">i4").tobytes()
    with pytest.raises(FormatError, match=f"damaged: block 1 has no room for {count} restraint"):
        parse(data.replace(block, np.array([0, 5, 2, count], ">i4").tobytes()))
