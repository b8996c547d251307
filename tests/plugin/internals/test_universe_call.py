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


def test_without_the_call_files_still_open(example, monkeypatch):
    monkeypatch.setattr(universe_call, "_running", lambda method: {})
    assert mda.Universe("run.tpr").atoms.positions.shape == (654, 3)
    assert len(mda.Universe("topol.top", subset="Ion").atoms) == 4
    assert len(mda.Universe("topol.top").bonds) == 480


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
    assert vars(mda.Universe("run.tpr")).keys() == vars(mda.Universe("system.gro")).keys()
