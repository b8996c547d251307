"""What a call to Universe keeps and says."""

import ast
import dataclasses
import inspect
import warnings
from pathlib import Path

import MDAnalysis as mda
import pytest

import mda_topoext
from mda_topoext import DoubtWarning, LossWarning, TopologyWarning, add_bonds_file, parameters
from mda_topoext.model.options import KEYWORDS, Options

from ...support import ROOT
from ..internals.twins import pickled

pytestmark = pytest.mark.usefixtures("example")

BONDS = {"topology_format": "BONDS"}
needs_guessers = pytest.mark.skipif(not hasattr(mda, "guesser"), reason="new in MDAnalysis 2.8")


def ours(call, *arguments, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        call(*arguments, **options)
    return [each for each in caught if issubclass(each.category, TopologyWarning)]


@pytest.mark.parametrize(
    ("file", "options", "idle"),
    [
        ("run.tpr", {}, {"defines": {"A": True}}),
        ("run.tpr", {}, {"FLEXIBLE": True}),
        ("run.tpr", BONDS, {"masses": {"OW": 18}}),
        ("run.tpr", {"bonds": "system.bnd"}, {"elastic_network": False}),
        ("run.tpr", {"numbering": "gromacs"}, {"tpr_resid_from_one": False}),
        ("topol.top", {}, {"sitetypes": "names"}),
        ("top.in", {}, {"include_dirs": ["."]}),
        ("system.gro", BONDS, {"chemical_bonds_only": True}),
        ("system.gro", BONDS, {"numbering": "gromacs"}),
        ("system.gro", BONDS, {"n_atoms": 654}),
        ("system.gro", BONDS | {"bonds": "run.tpr"}, {"skip_missing_includes": True}),
    ],
)
def test_an_option_without_effect_gets_one_warning(file, options, idle):
    assert not ours(mda.Universe, file, **options)
    (warning,) = ours(mda.Universe, file, **options, **idle)
    assert str(warning.message).startswith(f"{file}: {next(iter(idle))}= has no effect")
    assert (warning.category, warning.filename) == (TopologyWarning, __file__)


def test_nor_if_the_bonds_need_it_or_it_has_its_default():
    assert not ours(
        mda.Universe, "run.tpr", bonds="topol.top", defines={"POSRES": 1}, FLEXIBLE=True
    )
    assert not ours(mda.Universe, "system.gro", bonds="run.tpr", elastic_network=False, **BONDS)
    defaults = {name: each.default for name, each in KEYWORDS.items()}
    assert not ours(mda.Universe, "run.tpr", **defaults | {"defines": {}})
    u = mda.Universe("system.gro")
    assert not ours(add_bonds_file, u, "topol.top", defines={"POSRES": 1})
    assert len(ours(add_bonds_file, u, "run.tpr", defines={"POSRES": 1})) == 1
    with pytest.raises(TypeError, match="numbering"):
        add_bonds_file(u, "run.tpr", numbering="gromacs")


def test_the_options_are_frozen_and_each_is_in_the_manual():
    with pytest.raises(dataclasses.FrozenInstanceError):
        Options().subset = "Water"
    manual = Path(ROOT, "docs", "options.rst").read_text()
    assert [name for name in KEYWORDS if f"``{name}" not in manual] == []


def test_a_flag_that_is_given_twice_drops_no_value_in_silence(cli):
    for flags in (
        "--subset Water --subset OCT",
        "--guess-elements --no-guess-elements",
        "-D X=1 -D X=2",
    ):
        status, _, errors = cli("info", "topol.top", *flags.split())
        assert (status, errors.count("warning")) == (0, 1)
    status, output, errors = cli("info", "topol.top", "--subset", "Water", "--subset", "OCT")
    assert "--subset 'Water' is ignored" in errors and "SOL" not in output
    assert cli("info", "topol.top", "--subset", "OCT", "--subset", "OCT", "-D", "X", "-D", "Y")[
        ::2
    ] == (0, "")


def test_warnings_have_their_classes_and_point_at_the_caller():
    u = mda.Universe("run.tpr")
    u.atoms[0].name = "LONGER THAN 7"
    (doubt,) = ours(mda.Universe, "system.gro", bonds="octanol.itp", **BONDS)
    (loss,) = ours(u.atoms.write, "a.psf")
    assert [doubt.category, loss.category] == [DoubtWarning, LossWarning]
    lines, first = inspect.getsourcelines(ours)
    assert (doubt.filename, loss.filename) == (__file__, __file__)
    assert "call(*arguments" in lines[doubt.lineno - first]


def test_no_module_warns_but_through_the_helper():
    package = Path(mda_topoext.__file__).parent
    callers = {
        path.name
        for path in package.rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.Call) and ast.unparse(node.func) == "warnings.warn"
    }
    assert callers == {"errors.py"}


@pytest.mark.parametrize("clone", [mda.Universe.copy, pickled, lambda u: u.copy().copy()])
def test_a_copy_of_a_chain_has_every_frame(clone):
    Path("three.gro").write_text(3 * Path("system.gro").read_text())
    u = mda.Universe("system.gro", "three.gro", "md.xtc", "three.gro", **BONDS)
    assert len(clone(u).trajectory) == 3 + 5 + 3


@pytest.mark.skipif(not hasattr(mda.Universe, "set_groups"), reason="new in MDAnalysis 2.10")
def test_the_origin_outlasts_set_groups_and_stays_out_of_sight():
    u = mda.Universe("run.tpr", subset="non-Water")
    u.set_groups(atomwise_segids=["A"] * 100 + ["B"] * 104)
    u.del_TopologyAttr("ids")
    for each in (u, u.copy(), pickled(u)):
        assert len(parameters(each)["BONDS"]) == len(parameters(mda.Universe("run.tpr"))["BONDS"])
        assert len(mda_topoext.index_groups(each)["Water"]) == 0
    with pytest.raises(mda.NoDataError, match="has none"):
        parameters(mda.Merge(u.atoms))


@needs_guessers
def test_bonds_still_guesses_masses_once_mdanalysis_does_not(monkeypatch):
    assert not hasattr(mda.Universe("system.gro", to_guess=(), **BONDS).atoms, "masses")
    monkeypatch.setitem(mda.Universe.__init__.__kwdefaults__, "to_guess", ())
    assert not hasattr(mda.Universe("system.gro").atoms, "masses")
    u = mda.Universe("system.gro", "md.xtc", bonds="system.bnd", **BONDS)
    u.atoms.unwrap()
    assert u.bonds.values().max() < 2
    assert u.atoms.types[1] == "O"
    assert not hasattr(mda.Universe("system.gro", to_guess=["types"], **BONDS).atoms, "masses")
