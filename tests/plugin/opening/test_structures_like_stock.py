"""What MDAnalysis's parsers and readers read rightly is the same under BONDS."""

import io
import re
from pathlib import Path

import MDAnalysis as mda
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from MDAnalysisTests import datafiles
from numpy.testing import assert_array_equal, assert_equal

from ...formats.structures.support import gro_frame, pdb_line

pytestmark = pytest.mark.filterwarnings("ignore")

DATA = Path(datafiles.GRO).parent
# Each has a test of its own: MDAnalysis misreads or refuses it.
OTHERWISE = {
    "5digitResid.pdb",
    "empty_atom.gro",
    "missing_atomname.gro",
    "two_water_gro_multiframe.gro",
}
OTHERWISE_IN_OLD_RELEASES = {"1grm_single.pdb", "cobrotoxin_dry_neutral_0.pdb", "surface.pdb.bz2"}
FILES = sorted(
    str(path.relative_to(DATA))
    for path in DATA.rglob("*")
    if re.search(r"\.(gro|pdb|ent|pqr)(\.gz|\.bz2)?$", path.name) and path.name not in OTHERWISE
)
ATTRIBUTES = """ids names types masses resids resnums resnames resindices icodes segids segindices
    chainIDs altLocs record_types occupancies tempfactors elements formalcharges charges radii"""
# Before, the segment's name started in column 67, and frames had no temperature factors.
IS_RECENT = tuple(map(int, mda.__version__.split(".")[:2])) >= (2, 10)


def bonded(path, **options):
    options = {"bonds": io.StringIO("1"), "guess_elements": False, **options}
    return mda.Universe(str(path), topology_format="BONDS", **options)


def assert_like_stock(path, **options):
    stock, ours = mda.Universe(str(path), **options), bonded(path, **options)
    for name in ATTRIBUTES.split():
        assert hasattr(ours.atoms, name) == hasattr(stock.atoms, name), name
        if hasattr(stock.atoms, name):
            assert_array_equal(getattr(ours.atoms, name), getattr(stock.atoms, name), name)
            assert getattr(ours.atoms, name).dtype == getattr(stock.atoms, name).dtype, name
    for name in ("n_frames", "units", "header", "title", "compound", "remarks"):
        assert getattr(ours.trajectory, name, None) == getattr(stock.trajectory, name, None)
    for own, other in zip(ours.trajectory, stock.trajectory, strict=True):
        assert_array_equal(own.positions, other.positions)
        assert_array_equal(own.dimensions, other.dimensions)
        assert (own.time, own.has_velocities) == (other.time, other.has_velocities)
        assert not own.has_velocities or np.array_equal(own.velocities, other.velocities)
        if IS_RECENT:
            assert_equal(own.data, other.data)
    if len(getattr(stock, "bonds", ())) and len(set(stock.atoms.ids)) == len(stock.atoms):
        assert_array_equal(bonded(path, bonds=None).bonds.indices, stock.bonds.indices)


@pytest.mark.parametrize("name", FILES)
def test_files_of_mdanalysis(name):
    if not IS_RECENT and name in OTHERWISE_IN_OLD_RELEASES:
        pytest.skip("older MDAnalysis has other segments or masses")
    assert_like_stock(DATA / name)


def test_files_that_mdanalysis_misreads():
    assert bonded(datafiles.XPDB_small).residues.resids.tolist() == [1, 10, 100, 1000, 10_000]
    two = bonded(datafiles.two_water_gro_multiframe)
    assert [frame.dimensions[0] for frame in two.trajectory] == [100, 120]


@pytest.mark.parametrize("name", ["empty_atom.gro", "missing_atomname.gro"])
def test_files_that_mdanalysis_refuses(name):
    with pytest.raises(ValueError, match=f"{name}, line 3: "):
        bonded(DATA / name)


@pytest.mark.skipif(not IS_RECENT, reason="needs MDAnalysis 2.10")
@pytest.mark.parametrize("chains", ["AB", "  "])
def test_chains_as_segments_on_request(chains, tmp_path):
    lines = [pdb_line(chain=chain, tail="  1.00  0.00      SEG1") for chain in chains]
    (tmp_path / "a.pdb").write_text("".join(lines))
    assert_like_stock(tmp_path / "a.pdb", force_chainids_to_segids=True)


@st.composite
def gro_files(draw):
    decimals = draw(st.sampled_from([3, 3, 4, 7]))
    n_fields = draw(st.sampled_from([3, 6]))
    word = st.text("CHOW1", min_size=1, max_size=5)
    lines = []
    for _ in range(draw(st.integers(1, 8))):
        resid, side = draw(st.sampled_from([1, 2, 99999, -3])), draw(st.sampled_from("<>"))
        line = f"{resid:5}{draw(word):{side}5}{draw(word):>5}{draw(st.integers(0, 99999)):5}"
        for field in range(n_fields):
            line += f"{draw(st.floats(-99, 999)):{decimals + 5}.{decimals + field // 3}f}"
        lines.append(line + "\n")
    return gro_frame(lines, draw(st.sampled_from(["2.5 3 4", "5 5 5 0 0 1 0 1 1", "0 0 0"])))


@given(gro_files(), st.booleans())
def test_any_gro_file(tmp_path, text, convert_units):
    (tmp_path / "a.gro").write_text(text)
    assert_like_stock(tmp_path / "a.gro", convert_units=convert_units)


@given(st.lists(st.sampled_from([-999, 0, 1, 4999, 5000, 5001, 9999]), min_size=1, max_size=12))
def test_any_residue_numbers_in_one_chain(tmp_path, resids):
    (tmp_path / "a.pdb").write_text("".join(pdb_line(resid=resid) for resid in resids))
    assert_like_stock(tmp_path / "a.pdb")
