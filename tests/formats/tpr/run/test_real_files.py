"""The run settings of real files: as gmx dump prints them, and alike in every version."""

import gzip
import io
import json
import pickle
from pathlib import Path

import pytest
from MDAnalysisTests.datafiles import TPR

from mda_topoext import FormatError
from mda_topoext.formats.tpr import read_header, run_settings

from ....support import BAD, CORPUS, ZOO, needs_corpus, needs_gromacs
from ..tpr_writer import Molecule, TprFile
from .dump import differences, dumped

pytestmark = pytest.mark.filterwarnings("error")

DATA = Path(TPR).parent
RESAVED = CORPUS / "gorder/cg_resaved_tpx139.tpr"
MAIN = {"integrator", "dt", "nsteps", "tinit", "nstxout", "nstxout-compressed", "nstenergy", "pbc"}
MAIN |= {"periodic-molecules", "coulombtype", "rcoulomb", "vdwtype", "rvdw", "tcoupl", "ref-t"}
MAIN |= {"tau-t", "pcoupl", "pcoupltype", "ref-p", "tau-p", "free-energy"}


@needs_gromacs
@pytest.mark.parametrize("folder", [DATA, ZOO, pytest.param(CORPUS, marks=needs_corpus)])
def test_as_gmx_dump_prints_them(folder):
    compared = 0
    for path in sorted(folder.rglob("*.tpr")):
        if path.parent.name == "bad" or not path.stat().st_size:
            continue
        if 58 <= read_header(path).version <= 127 and (found := dumped(path)):
            wrong, agreed = differences(run_settings(path), found)
            assert not wrong, path
            assert agreed > MAIN and len(agreed) > 70
            compared += 1
    assert compared >= 2


@pytest.mark.parametrize(
    ("newer", "older", "changed"),
    [
        # The seed is random, and the default of tau-p has changed.
        (ZOO / "zoo_tpx139.tpr", ZOO / "zoo_tpx127.tpr", {"ld-seed", "tau-p"}),
        # convert-tpr rewrites a file only if it is given a change.
        pytest.param(RESAVED, CORPUS / "gorder/cg.tpr", {"nsteps"}, marks=needs_corpus),
    ],
)
def test_the_newest_version_has_the_settings_of_its_twin(newer, older, changed):
    new, old = run_settings(newer), run_settings(older)
    assert {name for name in old if new[name] != old[name]} == changed
    assert new["mass-repartition-factor"] == 1 and "mass-repartition-factor" not in old


@pytest.mark.parametrize("stem", ["2lyz_gmx_", "dummy_", "extra-interactions-"])
def test_versions_that_gmx_cannot_read_are_like_their_twins(stem):
    """These were made from one .mdp file with each release since 2020."""
    paths = [*DATA.rglob(f"{stem}202*.tpr")]
    twin = run_settings(next(path for path in paths if path.stem == f"{stem}2020"))
    assert len(paths) >= 3
    for path in paths:
        found = run_settings(path)
        changed = {name for name in MAIN if found[name] != twin[name]}
        assert changed <= {"tau-p", "nsteps"}, path  # a new default, and a longer run


def test_either_precision_gives_the_numbers_of_the_mdp_file():
    for name in ("127", "127_double", "139"):
        found = run_settings(ZOO / f"zoo_tpx{name}.tpr")
        assert (found["dt"], found["ewald-rtol"], found["sc-sigma"]) == (0.001, 1e-5, 0.3)
        assert found["coulombtype"] == "Reaction-Field"
    assert run_settings(TPR)["dt"] == 0.002  # of single precision in this version


def test_the_mapping_is_plain_and_read_only():
    found = run_settings(io.BytesIO(gzip.compress((ZOO / "zoo_tpx139.tpr").read_bytes())))
    for value in found.values():
        parts = value if type(value) is tuple else [value]
        assert {type(part) for part in parts} <= {int, float, str}
    assert pickle.loads(pickle.dumps(found)) == found
    assert json.loads(json.dumps(dict(found)))["ref-t"] == [0]
    with pytest.raises(TypeError):
        found["dt"] = 1
    assert found["vdw_type"] == found["VdW-type"] == found["vdwtype"] == "Cut-off"
    assert "temperature" not in found and 1 not in found


def test_an_unknown_version_gives_only_what_is_certain():
    with pytest.warns(UserWarning, match="version 150.*only the few settings") as caught:
        found = run_settings(ZOO / "zoo_tpx150_same_generation.tpr")
    assert len(caught) == 1
    assert found.items() <= run_settings(ZOO / "zoo_tpx139.tpr").items()
    assert found.keys() & MAIN == {"pbc", "periodic-molecules"}
    with pytest.raises(FormatError, match="generation 31"):
        run_settings(BAD / "newer.tpr")


def test_no_setting_is_read_from_a_place_that_is_not_certain():
    atom = Molecule("M", ["A"])
    shifted = TprFile(140, [atom], [(0, 9, False)], after_topology=bytes(4))
    with pytest.warns(UserWarning, match="only the few settings"):
        assert not run_settings(io.BytesIO(bytes(shifted))).keys() & MAIN
    with pytest.raises(FormatError, match="holds no run parameters"):
        run_settings(io.BytesIO(bytes(TprFile(139, [atom], [(0, 9, False)], run_parameters=False))))
