"""`parameters`, against gmx dump and the text topologies that the TPR files were made of."""

import gc
import io
import pickle
import tracemalloc

import MDAnalysis as mda
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from MDAnalysis.lib.util import NamedStream
from MDAnalysisTests import datafiles
from numpy.testing import assert_allclose, assert_array_equal

from mda_topoext import parameters
from mda_topoext.formats.interactions import FUNCTIONS
from mda_topoext.formats.tpr import read_header, read_tpr

from ..formats.gmxtop.writing.round_trip import ORIENTED, grompp
from ..formats.tpr.tpr_writer import Molecule, TprFile, menagerie
from ..support import CORPUS, ROOT, ZOO, needs_corpus, needs_gromacs
from .gmx_dump import assert_as_dumped

EVERY = ROOT / "tests" / "data" / "force_field" / "every.tpr"
NEWEST_OF_GMX = 127
CHAIN = 30  # the first atom of that molecule in every.top


@pytest.fixture(scope="module")
def every():
    return mda.Universe(EVERY)


def opened(file):
    return mda.Universe(NamedStream(io.BytesIO(bytes(file)), "made.tpr"))


def assert_same(found, wanted):
    assert list(found) == list(wanted)
    for name in wanted:
        assert found[name].dtype.names == wanted[name].dtype.names
        for field in wanted[name].dtype.names:
            assert_allclose(found[name][field], wanted[name][field], 2e-6, 1e-12, err_msg=name)
    assert_array_equal(found.exclusions, wanted.exclusions)
    assert_allclose(found.nonbonded.tolist(), wanted.nonbonded.tolist(), 2e-6)
    assert_allclose(found.cmap_grids, wanted.cmap_grids, 2e-6)
    assert found.fudge_qq == pytest.approx(wanted.fudge_qq)


def test_the_sample_has_every_function_of_a_text_topology(every):
    listed = {function.name for function in FUNCTIONS if function.directive}
    assert set(parameters(every)) == listed | {"ATOMS", "LJ_SR"}


def test_numbers_are_those_of_the_text_topology(every):
    found = parameters(every.select_atoms("moltype CHAIN"))
    assert (found["BONDS"]["atoms"] - CHAIN).tolist() == [[0, 1], [5, 6]]
    for name, field, wanted in [
        ("BONDS", "cbB", [1002, 1009]),
        ("G96BONDS", "b0A", [0.103**2]),
        ("RESTRANGLES", "costheta0A", [108]),
        ("RESTRANGLES", "kthetaB", [215]),
        ("CROSS_BOND_ANGLE", "r2e", [0.14]),
        ("PDIHS", "mult", [2, 3]),
        ("FOURDIHS", "FourA", [[1.1, 2.2, 3.3, 4.4]]),
        ("CBTDIHS", "cbtcB", [[26, 27, 28, 29, 30]]),
        ("POSRES", "fcB", [[44, 45, 46]]),
        ("POSRES", "pos0A", [every.atoms[CHAIN + 1].position / 10]),
    ]:
        assert_allclose(found[name][field], wanted, 1e-6, err_msg=f"{name} {field}")
    first = found["ATOMS"][0]
    assert_allclose([first[key] for key in ("q", "m", "qB", "mB")], [0.11, 12.1, 0.21, 13.1], 1e-6)
    own = found["LJ_SR"][0]
    assert_allclose([own["c6"], own["c12B"]], [4 * 0.41 * 0.31**6, 4 * 0.67 * 0.33**12], 1e-6)
    exception = found.nonbonded[first["type"], found["ATOMS"]["type"][2]]
    assert exception["c6"] == pytest.approx(4 * 0.55 * 0.44**6)
    assert found.cmap_grids[found["CMAP"]["cmapA"], 3, 2].tolist() == [15, -15]
    assert (found.fudge_qq, found.repulsion_power) == (0.625, 12)
    assert [CHAIN, CHAIN + 9] in found.exclusions.tolist()


@needs_gromacs
def test_as_gmx_dump(tmp_path):
    # The gmx dump of 2022 stops at VSITE2FD.
    top = tmp_path / "every.top"
    top.write_text(EVERY.with_suffix(".top").read_text().replace("7 2 3 2 0.12", "7 2 3 1 0.12"))
    assert_as_dumped(grompp(top, 69, ORIENTED), top.with_suffix(".tpr"))


@needs_gromacs
@pytest.mark.parametrize("version", [58, 66, 68, 78, 83, 100, 112, 113, 122, 127])
def test_older_layouts_as_gmx_dump(version, tmp_path):
    molecule = menagerie(version)
    path = tmp_path / "old.tpr"
    unused = ("BHAM", "GB12", "GB13", "GB14", "VSITE2FD")  # which gmx dump does not print
    file = TprFile(
        version, [molecule], [(0, 2, True)], unused=unused, numbered=True, run_parameters=False
    )
    path.write_bytes(bytes(file))
    assert_as_dumped(mda.Universe(path), path)


@needs_gromacs
@needs_corpus
@pytest.mark.filterwarnings("ignore")
def test_the_corpus_as_gmx_dump():
    paths = [*CORPUS.glob("*/*/*/reference_s.tpr"), *CORPUS.glob("minitpr/small*.tpr")]
    quick = [path for path in paths if path.stat().st_size < 150_000]
    known = [path for path in quick if read_header(path).version <= NEWEST_OF_GMX]
    assert len(known) > 20
    for path in known:
        assert_as_dumped(mda.Universe(path), path)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    ("new", "old"),
    [
        (ZOO / "zoo_tpx139.tpr", ZOO / "zoo_tpx127.tpr"),
        (ZOO / "zoo_tpx150_same_generation.tpr", ZOO / "zoo_tpx127_double.tpr"),
        (datafiles.TPR2020B2, datafiles.TPR2020),
        pytest.param(
            CORPUS / "gorder/cg_resaved_tpx139.tpr", CORPUS / "gorder/cg.tpr", marks=needs_corpus
        ),
    ],
)
def test_twins_of_other_versions_agree(new, old):
    assert_same(parameters(mda.Universe(new)), parameters(mda.Universe(old)))


@pytest.mark.parametrize("precision", [4, 8])
def test_b_states_that_only_the_newest_versions_store(precision):
    found = {}
    for version in (133, 134):
        file = TprFile(version, [menagerie(version)], [(0, 1, True)], precision, numbered=True)
        found[version] = parameters(opened(file))
    # The writer stores n / 16 in the nth field, and GROMACS stores all of A before B.
    for name, field, as_a in [
        ("RESTRANGLES", "kthetaB", 2),
        ("RESTRDIHS", "phiB", 1),
        ("CBTDIHS", "kphiB", 1),
    ]:
        assert 16 * found[133][name][field] == [as_a]
        assert 16 * found[134][name][field] == [as_a + 2]


@given(st.lists(st.integers(0, 68), max_size=120))
def test_any_selection_has_the_terms_inside_it(every, indices):
    whole, atoms = parameters(every), every.atoms[np.array(indices, dtype=int)]
    found = parameters(atoms)
    for name, terms in whole.items():
        if name in ("ATOMS", "LJ_SR"):
            assert_array_equal(found[name], terms[indices])
        elif (inside := np.isin(terms["atoms"], indices).all(axis=1)).any():
            assert_array_equal(found[name], terms[inside])
        else:
            assert name not in found
    inside = np.isin(whole.exclusions, indices).all(axis=1)
    assert_array_equal(found.exclusions, whole.exclusions[inside])


def test_copies_of_a_molecule_and_terms_between_molecules(every):
    found = parameters(every)
    assert found["VSITE1"]["atoms"].tolist() == [[4, 0], [19, 15], [58, 54]]
    assert found["HARMONIC"]["atoms"].tolist() == [[CHAIN, CHAIN + 8], [0, 31]]


def test_after_copying_and_pickling(tmp_path):
    path = tmp_path / "gone.tpr"
    path.write_bytes(EVERY.read_bytes())
    universe = mda.Universe(path)
    path.unlink()
    for other in universe.copy(), pickle.loads(pickle.dumps(universe)):
        assert_same(parameters(other), parameters(mda.Universe(EVERY)))
    found = parameters(universe.residues[2:4])
    assert_same(pickle.loads(pickle.dumps(found)), found)


def test_terms_cannot_be_edited_in_vain(every):
    with pytest.raises(ValueError, match="read-only"):
        parameters(every)["BONDS"]["cbA"] *= 2


def test_a_subset_has_the_terms_of_its_atoms_by_its_own_indices(every):
    indices = np.array([*range(CHAIN + 4, CHAIN - 1, -1), 0])
    found, wanted = (
        parameters(mda.Universe(EVERY, subset=indices)),
        parameters(every.atoms[indices]),
    )
    assert list(found) == list(wanted)
    for name, terms in found.items():
        renumbered = terms.copy()
        renumbered["atoms"] = indices[terms["atoms"]]
        assert_array_equal(renumbered, wanted[name])
    assert_array_equal(indices[found.exclusions], wanted.exclusions)


def test_a_missing_function_is_named_beside_those_that_are_there(every):
    with pytest.raises(KeyError, match="no 'BONDS', only ATOMS, LJ_SR, VSITE1"):
        parameters(every.atoms[:15])["BONDS"]


@pytest.mark.parametrize("name", ["zoo.top", "zoo.gro"])
@pytest.mark.filterwarnings("ignore")
def test_other_topologies_have_no_parameters(name):
    with pytest.raises(mda.NoDataError, match="open the TPR"):
        parameters(mda.Universe(ZOO / name).atoms)


def test_a_path_is_no_group():
    with pytest.raises(TypeError, match="atoms or a Universe, not str"):
        parameters("run.tpr")


def test_the_force_field_does_not_keep_the_coordinates(tmp_path):
    water = Molecule("SOL", ["O", "H", "H"], {"SETTLE": [[0, 1, 2]]})
    path = tmp_path / "large.tpr"
    path.write_bytes(bytes(TprFile(139, [water], [(0, 100_000, False)])))
    tracemalloc.start()
    system = read_tpr(path).system
    gc.collect()
    kept = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    assert system.force_field is not None
    assert kept < path.stat().st_size / 10
