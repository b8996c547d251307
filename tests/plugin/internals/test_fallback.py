"""Where MDAnalysis's internals differ, the stock classes take over. Other Universes stay stock."""

import subprocess
import sys

import MDAnalysis as mda
import pytest
from MDAnalysis.core import groups, topologyattrs, topologyobjects

from mda_topoext.plugin.internals import probes

from ...support import ROOT
from .test_like_stock import SYSTEM, follow
from .twins import ORIGINS, WIDTHS, from_top

pytestmark = pytest.mark.filterwarnings("ignore")


@pytest.fixture(autouse=True)
def fresh_probes():
    every = (probes.strings_are_interned, probes.connections_are_lists)
    for probe in every:
        probe.cache_clear()
    yield
    for probe in every:
        probe.cache_clear()


def after_constructing(monkeypatch, kind, change):
    constructor = kind.__init__

    def changed(self, *args, **kwargs):
        constructor(self, *args, **kwargs)
        change(vars(self))

    monkeypatch.setattr(kind, "__init__", changed)


def add_a_field(fields):
    fields["_new"] = None


def fail(fields):
    raise TypeError("takes other arguments now")


def without(name):
    return lambda fields: fields.pop(name)


@pytest.mark.filterwarnings("error")
def test_this_mdanalysis_has_the_hooks():
    assert probes.strings_are_interned()
    assert probes.connections_are_lists()


@pytest.mark.parametrize(
    ("kind", "change"),
    [
        (topologyattrs.Bonds, without("_cache")),
        (topologyattrs.Bonds, without("order")),
        (topologyattrs.Bonds, lambda fields: fields.update(_guessed=False)),
        (topologyattrs.Bonds, add_a_field),
        (topologyattrs.Bonds, fail),
        (topologyobjects.TopologyGroup, without("_bix")),
        (topologyobjects.TopologyGroup, fail),
        (groups.GroupBase, add_a_field),
        (mda.Universe, without("_cache")),
        (mda.Universe, lambda fields: fields["_cache"].clear()),
    ],
)
def test_the_probe_of_connections_says_no_and_does_not_raise(monkeypatch, kind, change):
    after_constructing(monkeypatch, kind, change)
    assert probes.connections_are_lists() is False


@pytest.mark.parametrize("hook", ["_add_bonds", "_delete_bonds"])
def test_a_missing_method_is_noticed(monkeypatch, hook):
    monkeypatch.delattr(topologyattrs._Connection, hook)
    assert probes.connections_are_lists() is False


@pytest.mark.parametrize(
    "change",
    [
        without("nmidx"),
        add_a_field,
        fail,
        lambda fields: fields.update(nmidx=fields["nmidx"] + 1),
        lambda fields: fields.update(name_lookup=list(fields["name_lookup"])),
    ],
)
def test_the_probe_of_strings_says_no_and_does_not_raise(monkeypatch, change):
    after_constructing(monkeypatch, topologyattrs.Atomnames, change)
    assert probes.strings_are_interned() is False


@pytest.fixture
def other_internals(monkeypatch):
    for kind in (topologyattrs._Connection, topologyattrs._StringInternerMixin):
        after_constructing(monkeypatch, kind, add_a_field)


def test_stock_constructors_take_over(tmp_path, other_internals):
    topology = from_top(tmp_path, SYSTEM)[0]._topology
    for name in WIDTHS:
        assert type(getattr(topology, name)) is getattr(topologyattrs, name.capitalize())
    assert all(hasattr(getattr(topology, name), "_new") for name in ("names", "resnames", "segids"))


@pytest.mark.parametrize("origin", ORIGINS)
def test_the_fall_back_shows_the_same(tmp_path, other_internals, origin):
    steps = ["look", "add", "rename", "delete", "pickle", "write_pdb"]
    follow(origin(tmp_path, SYSTEM), tmp_path, [(step, 1) for step in steps])


UNTOUCHED = """
import copy, sys
import MDAnalysis as mda
from MDAnalysis.core import groups, selection, topologyattrs, topologyobjects

def state():
    found = {
        name: copy.copy(table)
        for name, table in vars(mda).items()
        if name.startswith(("_TOPOLOGY", "_SELECTION", "_GUESSERS"))
    }
    found.get("_GUESSERS", {}).pop("TOPOEXT", None)  # our context is registered
    found["same"] = dict(selection.SameSelection.prop_trans)
    found["prop"] = dict(selection.PropertySelection.props)
    for module in (selection, groups, topologyattrs, topologyobjects, mda.core.universe):
        for name, value in vars(module).items():
            if name not in ("__warningregistry__", "_PARSERS", "_GUESSERS"):
                found[module, name] = copy.copy(value) if isinstance(value, dict) else id(value)
            if isinstance(value, type):
                members = {key: id(member) for key, member in vars(value).items()}
                members.pop("__slotnames__", None)  # pickle's own note
                found[value] = members
                for target, listed in vars(value).get("transplants", {}).items():
                    if listed:
                        found[value, target] = list(listed)
    return found

def classes(u):
    properties = [getattr(type(u.atoms), name).fget for name in ("fragments", "intra_bonds")]
    return [type(u.trajectory), *map(type, u._topology.attrs), *properties]

def stock_universe():
    u = mda.Universe("mda_topoext/example/system.gro")
    u.add_TopologyAttr("bonds", [(0, 1)])
    return u

earlier = stock_universe()
before, classes_before = state(), classes(earlier)
assert "mda_topoext" not in sys.modules and len(before["_TOPOLOGY_ATTRS"]) > 20

import mda_topoext
from mda_topoext.example import FOLDER

used = [mda.Universe(FOLDER / name) for name in ("run.tpr", "topol.top", "top.in", "system.bnd")]
used += [mda.Universe(FOLDER / "system.gro", topology_format="BONDS"), stock_universe()]
for u in used:
    mda_topoext.add_bonds_file(u, FOLDER / "system.bnd")
    assert u.copy().atoms.n_fragments == 174
    u.del_TopologyAttr("bonds")

after = state()
changed = [key for key in {*before, *after} if before.get(key) != after.get(key)]
assert not changed, changed
assert classes(earlier) == classes(stock_universe()) == classes_before
assert earlier.atoms.n_fragments == 653
"""


def test_importing_and_using_the_plugin_leaves_mdanalysis_stock():
    command = [sys.executable, "-c", UNTOUCHED]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
