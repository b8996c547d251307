"""A program that uses every name, keyword and flag that release 0.2.0 added.

It must pass unchanged in every later release; never rewrite it.
"""

import inspect
import json
import pickle
from pathlib import Path

import MDAnalysis as mda
import pytest

from mda_topoext import (
    BONDSParser,
    CGTOPParser,
    GMXTOPParser,
    MakeWhole,
    TPRParser,
    add_bonds_file,
    index_groups,
    parameters,
    run_settings,
)

pytestmark = [pytest.mark.usefixtures("example"), pytest.mark.filterwarnings("ignore")]

TERMS = {
    "intermolecular": True,
    "virtual_site_bonds": False,
    "chemical_bonds_only": False,
    "elastic_network": True,
}
TEXT = {"defines": None, "include_dirs": None, "skip_missing_includes": False}
SYSTEM = {"tpr_resid_from_one": True, "bonds": None, "numbering": None, "guess_elements": False}
SYSTEM |= {"split_chains": False, "subset": None, "index_file": None}


def sizes(u):
    return len(u.atoms), len(u.bonds)


@pytest.mark.parametrize(
    ("function", "defaults"),
    [
        (TPRParser.parse, SYSTEM | TERMS),
        (GMXTOPParser.parse, SYSTEM | TERMS),
        (CGTOPParser.parse, SYSTEM | TERMS),
        (BONDSParser.parse, {"bonds": None, "n_atoms": None, "guess_elements": True}),
        (add_bonds_file, {"replace": True} | TERMS | TEXT),
        (MakeWhole, {"center": None}),
        (index_groups, {"path": None}),
        (CGTOPParser.read_nonbonded, {"sitetypes": None}),
    ],
)
def test_the_defaults(function, defaults):
    found = inspect.signature(function).parameters
    assert {name: found[name].default for name in defaults} == defaults


def test_make_whole():
    for build in (
        lambda u: MakeWhole(u.atoms),
        lambda u: MakeWhole(u.atoms, u.residues[0].atoms),
        lambda u: MakeWhole(atoms=u.atoms, center=u.residues[0]),
    ):
        u = mda.Universe("run.tpr", "md.xtc")
        transformation = build(u)
        assert transformation.parallelizable
        u.trajectory.add_transformations(transformation)
        assert pickle.loads(pickle.dumps(u)).bonds.values().max() < 2


@pytest.mark.parametrize("name", ["run.tpr", "topol.top", "top.in"])
def test_the_options_of_whole_systems(name):
    Path("a.ndx").write_text("[ first ]\n1 2 3\n")
    options = {"elastic_network": False, "guess_elements": True, "split_chains": True}
    assert sizes(mda.Universe(name, **options)) == (654, 480)
    assert sizes(mda.Universe(name, subset="first", index_file="a.ndx")) == (3, 2)
    for subset in (
        "index 0:2",
        "group first",
        [0, 1, 2],
        range(3),
        slice(3),
        [True] * 3 + [False] * 651,
    ):
        assert sizes(mda.Universe(name, subset=subset, index_file="a.ndx")) == (3, 2)


def test_the_options_of_single_formats():
    assert sizes(mda.Universe("run.tpr", subset="compressed-x-grps")) == (654, 480)
    assert sizes(mda.Universe("top.in", sitetypes="indices")) == (654, 480)
    assert not CGTOPParser("top.in").read_nonbonded(sitetypes="indices").threebody
    Path("topol.top").write_text('#include "absent.itp"\n' + Path("topol.top").read_text())
    assert sizes(mda.Universe("topol.top", skip_missing_includes=True)) == (654, 480)


def test_bonds_by_name():
    for bonds in ("run.tpr", "topol.top", ["octanol.itp", "system.bnd"], Path().glob("*.top")):
        u = mda.Universe("system.gro", topology_format="BONDS", bonds=bonds, split_chains=True)
        assert sizes(u) == (654, 480)
    flipped = {name: not default for name, default in TERMS.items()}
    text = {"defines": {"FLEXIBLE": True}, "include_dirs": ["."], "skip_missing_includes": True}
    u = mda.Universe("system.gro")
    add_bonds_file(u, ["topol.top"], **flipped, **text)
    assert sizes(u) == (654, 480)
    assert sizes(
        mda.Universe("system.gro", topology_format="BONDS", bonds="topol.top", **flipped, **text)
    ) == (654, 480)


def test_structures():
    Path("two.gro").write_text(2 * Path("system.gro").read_text())
    assert len(mda.Universe("run.tpr", "two.gro", format="BONDS").trajectory) == 2
    assert len(mda.Universe("system.gro", "two.gro", topology_format="BONDS").trajectory) == 2
    u = mda.Universe("system.gro", topology_format="BONDS", to_guess=("masses",))
    assert (hasattr(u.atoms, "masses"), hasattr(u.atoms, "types")) == (True, False)


def test_index_groups():
    u = mda.Universe("run.tpr")
    Path("a.ndx").write_text("[ first ]\n1 2 3\n")
    assert len(index_groups(u)["Water"]) == 450
    assert index_groups(universe=u, path="a.ndx")["first"] == u.atoms[:3]


def test_the_force_field_and_the_settings():
    u = mda.Universe("run.tpr")
    found = parameters(atoms=u.atoms[:10])
    assert {"ATOMS", "LJ_SR", "BONDS"} <= set(found) and len(parameters(u)["SETTLE"]) == 150
    assert {"atoms", "b0A", "cbA"} <= set(found["BONDS"].dtype.names)
    assert (found.repulsion_power, len(found.cmap_grids), found.exclusions.shape[1]) == (12, 0, 2)
    assert found.fudge_qq > 0 and found.nonbonded.dtype.names
    assert run_settings(path="run.tpr")["ref_t"] == (300,)
    u.atoms.write("a.top", file_format="GMXTOP")
    assert sizes(mda.Universe("a.top")) == (654, 480)


@pytest.mark.parametrize(
    ("flags", "n_bonds"),
    [
        ("run.tpr --guess-elements --no-elastic-network --split-chains", 480),
        ("run.tpr --subset first --index-file a.ndx", 2),
        ("topol.top --skip-missing-includes", 480),
        ("top.in --sitetypes indices", 480),
        ("system.gro --bonds octanol.itp --bonds run.tpr", 480),
    ],
)
def test_the_flags_for_reading(cli, flags, n_bonds):
    Path("a.ndx").write_text("[ first ]\n1 2 3\n")
    name, *rest = flags.split()
    assert json.loads(cli("info", name, "--json", *rest)[1])["totals"]["bonds"] == n_bonds
    assert cli("convert", name, "out.bnd", *rest)[0] == 0
    assert len(mda.Universe("out.bnd").bonds) == n_bonds
    coordinates = [] if name == "run.tpr" else ["md.xtc"]
    assert cli("check", name, *coordinates, *rest)[0] == 0


def test_the_other_flags(cli):
    assert json.loads(cli("info", "run.tpr", "--json")[1])["run_settings"]["dt"] == 0.001
    for flags in (["--whole"], ["--center", "resid 1"]):
        assert (
            cli("convert", "run.tpr", "a.xtc", "--coordinates", "md.xtc", "--force", *flags)[0] == 0
        )
        assert mda.Universe("run.tpr", "a.xtc").bonds.values().max() < 2
    assert cli("convert", "run.tpr", "a.top")[0] == 0
    assert cli("convert", "run.tpr", "a.in", "--sitetypes", "names")[::2] == (0, "")
    Path("a.png").touch()
    assert cli("check", "run.tpr", "--plot", "a.png", "--force")[0] == 0
