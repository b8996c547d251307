"""Other packages wrap and subclass Universe, and register formats of their own."""

import gc
import subprocess
import sys

import MDAnalysis as mda
import pytest

from mda_topoext.plugin.internals import universe_call

OPEN = """
import mda_topoext
u = mda.Universe("run.tpr")
u.atoms[:200].write("part.xtc")
try:
    mda.Universe("run.tpr", "part.xtc")
except ValueError as error:
    print(u.atoms.positions.shape, 'subset="OCT"' in str(error))
"""


def python(code):
    done = subprocess.run(
        [sys.executable, "-c", "import MDAnalysis as mda\n" + code], capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return done


def test_a_constructor_that_was_wrapped_before_the_import(example):
    wrap = """
original = mda.Universe.__init__
def __init__(*args, **kwargs):
    original(*args, **kwargs)
mda.Universe.__init__ = __init__
"""
    done = python(wrap + OPEN)
    assert done.stdout == "(654, 3) True\n"
    assert "replaces" not in done.stderr


# As a later MDAnalysis might: the constructor works as before, but is not found on the stack.
HIDE = """
mda.Universe.__init__.__code__ = mda.Universe.__init__.__code__.replace(co_name="build")
import warnings, mda_topoext
def outcome(*files, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            u = mda.Universe(*files, **options)
        except ValueError as error:
            return "refused" if "hides" in str(error) else str(error)
    return len(u.atoms), len(u.trajectory), any("not compared" in str(w.message) for w in caught)
"""


def test_where_the_call_is_hidden_what_would_be_wrong_is_refused(example):
    (example / "three.gro").write_text(3 * (example / "system.gro").read_text())
    calls = {
        '"run.tpr"': "(654, 1, True)",
        '"run.tpr", "md.xtc"': "(654, 5, True)",
        '"topol.top", subset="Ion"': "(4, 1, True)",
        '"run.tpr", "three.gro", format="BONDS"': "(654, 3, True)",
        '"run.tpr", subset=range(653, -1, -1)': "refused",
        '"system.gro", "three.gro", topology_format="BONDS"': "refused",
    }
    done = python(HIDE + "".join(f"print(outcome({call}))\n" for call in calls))
    assert done.stdout.splitlines() == list(calls.values())


def test_each_entry_point_looks_at_the_stack_once(example, monkeypatch):
    universe_call.current_call()  # which runs the probe
    walks, find = [], universe_call._find_call
    monkeypatch.setattr(universe_call, "_find_call", lambda: walks.append(1) or find())
    mda.Universe("system.gro", topology_format="BONDS", bonds="topol.top")
    assert len(walks) == 2  # the parser and the reader


def test_a_subclass_that_is_unhashable(example):
    class Comparable(mda.Universe):
        def __eq__(self, other):
            return True

    u = Comparable("run.tpr")
    assert u.atoms.positions.shape == (654, 3)
    key = id(u)
    assert key in universe_call._notes
    del u
    gc.collect()
    assert key not in universe_call._notes


def test_displacing_a_user_s_classes_is_said(example):
    register = """
class MyParser(mda.topology.base.TopologyReaderBase):
    format = "TPR"
class MyReader(mda.coordinates.base.SingleFrameReaderBase):
    format = "tpr"
"""
    errors = python(register + OPEN).stderr
    assert "replaces __main__.MyParser as the parser of TPR" in errors
    assert "replaces __main__.MyReader as the reader of TPR" in errors


@pytest.mark.filterwarnings("ignore")
def test_a_call_leaves_nothing_on_the_universe(example):
    stock = vars(mda.Universe("system.gro")).keys()
    for files in (["run.tpr"], ["topol.top"], ["top.in"], ["system.bnd"], ["top.in", "md.xtc"]):
        assert vars(mda.Universe(*files)).keys() == stock
