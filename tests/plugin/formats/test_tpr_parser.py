"""TPR files through MDAnalysis: the topology, its options, and the comparison with stock."""

import importlib.util
from pathlib import Path

import MDAnalysis as mda
import pytest
from MDAnalysis.topology.TPRParser import TPRParser as StockParser
from numpy.testing import assert_allclose, assert_array_equal

from mda_topoext.plugin.formats.tpr import TPRParser, TPRReader

from ...support import ZOO, gmx, needs_gromacs

TPR = str(ZOO / "zoo_tpx139.tpr")
TERMS = ("bonds", "angles", "dihedrals", "impropers")
_tests = importlib.util.find_spec("MDAnalysisTests")
STOCK_FILES = sorted(Path(_tests.origin).parent.rglob("*.tpr*")) if _tests else []

needs_stock_2_11 = pytest.mark.skipif(
    tuple(map(int, mda.__version__.split(".")[:2])) < (2, 11),
    reason="MDAnalysis's own TPR parser gives less before 2.11",
)


def rows(universe, kind="bonds"):
    """Return the terms with the atom numbers of the text topology."""
    return {tuple(row) for row in (getattr(universe, kind).indices + 1).tolist()}


def shifted(pairs, *offsets):
    return {(a + offset, b + offset) for a, b in pairs for offset in offsets}


# From zoo.top: two chains of 16 atoms, two SITES of 15, three waters of 4, and later one SITES.
CHAINS, SITES, WATERS = (0, 16), (32, 47, 81), (62, 66, 70)
RESTRAINTS = shifted([(6, 7), (9, 10), (10, 11), (1, 9), (11, 13)], *CHAINS) | {(12, 28)}
CHEMICAL = (
    shifted([(a, a + 1) for a in (1, 2, 3, 4, 5, 7, 8, 11, 13, 14, 15)], *CHAINS)
    | shifted([(1, 2), (2, 3), (3, 4)], *SITES)
    | shifted([(1, 2), (1, 3)], *WATERS)
)
SITE_BONDS = (
    shifted([(1, site) for site in (5, 6, 8, 10, 12, 13, 15)], *SITES)
    | shifted([(2, site) for site in (7, 9, 11, 14)], *SITES)
    | shifted([(1, 4)], *WATERS)
)


def test_the_plugin_takes_over_the_format():
    assert isinstance(mda.Universe(TPR).trajectory, TPRReader)
    assert mda.topology.core.get_parser_for(TPR) is TPRParser


@pytest.mark.parametrize("name", ["127", "127_double", "139"])
def test_zoo_agrees_with_its_text_files(name):
    u, gro = mda.Universe(str(ZOO / f"zoo_tpx{name}.tpr")), mda.Universe(str(ZOO / "zoo.gro"))
    assert [name[:5] for name in u.atoms.names] == gro.atoms.names.tolist()
    assert (u.atoms[12].name, u.atoms[12].type) == ("CARBON13", "long_type_name")
    assert_allclose(u.atoms.positions, gro.atoms.positions, atol=1e-4)
    assert_allclose(u.dimensions, gro.dimensions, atol=1e-3)
    assert rows(u) == CHEMICAL | RESTRAINTS
    assert [len(getattr(u, kind)) for kind in TERMS[1:]] == [2 * 10 + 1, 2 * 7 + 1, 2 * 2]


def test_chemical_bonds_only():
    u = mda.Universe(TPR, chemical_bonds_only=True)
    assert rows(u) == CHEMICAL
    assert u.atoms[0].fragment.indices.tolist() == list(range(6))
    assert rows(u, "angles") == rows(mda.Universe(TPR), "angles")


def test_virtual_site_bonds_make_each_molecule_a_fragment():
    u = mda.Universe(TPR, virtual_site_bonds=True, intermolecular=False)
    assert rows(u) == CHEMICAL | SITE_BONDS | RESTRAINTS - {(12, 28)}
    assert_array_equal(u.atoms.fragindices, u.atoms.molnums)


def test_virtual_site_bonds_count_as_chemical():
    u = mda.Universe(TPR, virtual_site_bonds=True, chemical_bonds_only=True)
    assert rows(u) == CHEMICAL | SITE_BONDS


def test_intermolecular():
    every, fewer = mda.Universe(TPR), mda.Universe(TPR, intermolecular=False)
    lost = [rows(every, kind) - rows(fewer, kind) for kind in TERMS]
    assert lost == [{(12, 28)}, {(11, 12, 28)}, {(11, 12, 28, 27)}, set()]


@pytest.mark.parametrize(("options", "first"), [({}, 1), ({"tpr_resid_from_one": False}, 0)])
def test_mdanalysis_numbering(options, first):
    u = mda.Universe(TPR, **options)
    assert u.residues.resids.tolist() == list(range(first, first + 28))
    assert u.atoms.ids.tolist() == list(range(101))
    assert u.segments.segids.tolist() == sorted(u.segments.segids)


@pytest.mark.parametrize("from_one", [True, False])
def test_gromacs_numbering(from_one):
    u = mda.Universe(TPR, numbering="gromacs", tpr_resid_from_one=from_one)
    assert u.residues.resids.tolist() == [7, 8, 8, 21, 22] * 2 + list(range(23, 41))
    assert u.residues.icodes.tolist() == ["", "", "A", "", ""] * 2 + [""] * 18
    assert u.atoms.ids.tolist() == list(range(1, 102))
    assert [segid.split("_")[1] for segid in u.segments.segids] == [str(i) for i in range(12)]


def test_unknown_numbering():
    with pytest.raises(ValueError, match="'amber'"):
        mda.Universe(TPR, numbering="amber")


def test_bonds_file_replaces_the_bonds(tmp_path):
    (tmp_path / "one.bnd").write_text("1 101\n")
    assert rows(mda.Universe(TPR, bonds=tmp_path / "one.bnd")) == {(1, 101)}


@needs_gromacs
def test_subset_made_by_convert_tpr(tmp_path):
    kept = [2, 3, 4, 5, 6, 7, 63, 64, 65, 66]  # with a position restraint and a water
    (tmp_path / "some.ndx").write_text(f"[ some ]\n{' '.join(map(str, kept))}\n")
    whole = str(ZOO / "zoo_tpx127.tpr")
    gmx(tmp_path, "convert-tpr", "-s", whole, "-n", "some.ndx", "-o", "some.tpr")
    u = mda.Universe(str(tmp_path / "some.tpr"))
    assert rows(u) == {(1, 2), (2, 3), (3, 4), (4, 5), (5, 6), (7, 8), (7, 9)}
    assert_array_equal(
        u.atoms.positions, mda.Universe(whole).atoms.positions[[k - 1 for k in kept]]
    )


@needs_stock_2_11
@pytest.mark.parametrize("path", STOCK_FILES, ids=lambda path: path.name)
def test_same_universe_as_stock(path):
    from MDAnalysis.coordinates.TPR import TPRReader as StockReader

    try:
        stock = mda.Universe(str(path), topology_format=StockParser, format=StockReader)
    except (OSError, ValueError):
        assert path.name.endswith(("_3.3.4.tpr", "_2020-beta2.tpr"))
        return
    ours = mda.Universe(str(path))
    assert type(ours.trajectory) is TPRReader
    names = {attr.attrname for attr in stock._topology.attrs}
    assert {attr.attrname for attr in ours._topology.attrs} == names
    for name in names - set(TERMS):
        for level in ("atoms", "residues", "segments"):
            expected = getattr(getattr(stock, level), name, None)
            if not isinstance(expected, list):  # of an array per residue, which adds nothing
                found = getattr(getattr(ours, level), name, None)
                assert_array_equal(found, expected, err_msg=name, strict=True)
    for name in TERMS:
        found, expected = getattr(ours, name), getattr(stock, name)
        assert_array_equal(found.indices, expected.indices, err_msg=name, strict=True)
    assert_array_equal(ours.dimensions, stock.dimensions, strict=True)
    assert ours.trajectory.ts.has_velocities == stock.trajectory.ts.has_velocities
    assert_array_equal(ours.atoms.positions, stock.atoms.positions, strict=True)
    if stock.trajectory.ts.has_velocities:
        assert_array_equal(ours.atoms.velocities, stock.atoms.velocities, strict=True)


def test_real_2020_beta_equals_the_release():
    datafiles = pytest.importorskip("MDAnalysisTests.datafiles")
    beta, release = mda.Universe(datafiles.TPR2020B2), mda.Universe(datafiles.TPR2020)
    for name in ("names", "types", "charges", "resids", "positions"):
        assert_array_equal(getattr(beta.atoms, name), getattr(release.atoms, name))
    assert rows(beta) == rows(release)
