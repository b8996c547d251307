"""Cut and corrupted TPR files get a FormatError, and nothing else."""

import gzip
import io
import struct
import tracemalloc
import warnings

import MDAnalysis as mda
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from mda_topoext import FormatError
from mda_topoext.formats.tpr import read_header, read_tpr
from mda_topoext.plugin.formats.tpr import TPRParser, TPRReader

from ...support import BAD, ZOO
from .tpr_writer import Molecule, TprFile, menagerie

pytestmark = pytest.mark.filterwarnings("error")

FILES = {
    name: (ZOO / f"zoo_tpx{name}.tpr").read_bytes() for name in ("127", "127_double", "139")
} | {"73": bytes(TprFile(73, [menagerie(73)], [(0, 2, True)]))}
DIMER = Molecule("M", ["A", "B"], {"BONDS": [[0, 1]]})


def parse(data):
    return TPRParser(io.BytesIO(data)).parse()


@pytest.mark.parametrize(
    ("name", "texts"),
    [
        ("no_bytes.tpr", ["empty"]),
        ("cut_short.tpr", ["truncated", "byte 104"]),
        ("text.tpr", ["not a TPR file", "Topology zoo"]),
        ("newer.tpr", ["version 150", "generation 31", "GRO file", "bonds file"]),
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
def test_every_cut_is_called_truncated(name):
    data = FILES[name]
    # The last bytes are padding; and an old file does not say how long its run parameters are.
    end = len(data) - (84 if name == "73" else 3)
    for size in [*range(1, 130), *range(130, end, 97), end - 1]:
        with pytest.raises(FormatError, match="truncated"):
            parse(data[:size])


@settings(max_examples=400)
@given(
    st.sampled_from(sorted(FILES)),
    st.randoms(use_true_random=True),
    st.sampled_from([-(2**31), -2, -1, 0, 1, 3, 200, 2**16, 2**31 - 1]),
)
def test_corruption_is_refused_or_leaves_the_coordinates_in_place(name, random, value):
    data = FILES[name]
    intact = read_tpr(io.BytesIO(data)).frame.positions
    start = random.randrange(110, data.index(intact.tobytes(), 110) - 4)
    damaged = data[:start] + struct.pack(">i", value) + data[start + 4 :]
    try:
        parse(damaged)
    except FormatError as error:
        assert "byte " in str(error)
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
            damaged = io.BytesIO(data[:start] + struct.pack(">i", value) + data[start + 4 :])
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
