"""Whatever is done to one of our Universes, it shows what a stock Universe shows."""

import MDAnalysis as mda
import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from MDAnalysis.core import topologyattrs

from mda_topoext import add_bonds_file
from mda_topoext.plugin.internals.term_attributes import ArrayBonds

from .twins import (
    ORIGINS,
    STRINGS,
    WIDTHS,
    Molecule,
    added_to_ours,
    added_to_stock,
    assert_alike,
    from_bonds,
    from_top,
    from_tpr,
    groups_of,
    hydrogen_bonds,
    pickled,
    seen,
    systems,
    write_bnd,
)

pytestmark = pytest.mark.filterwarnings("ignore")

CHAIN = Molecule(
    5,
    12,
    {
        "bonds": [(1, 0), (1, 2), (2, 3)],
        "angles": [(2, 1, 0), (1, 2, 3)],
        "dihedrals": [(3, 2, 1, 0)],
        "impropers": [(1, 0, 2, 4)],
    },
)
SYSTEM = [CHAIN, Molecule(1, 2, {})]


def radii(atoms, radius):
    return {spelling: radius for name in atoms.types for spelling in (name, name.upper())}


def owners(atoms, name):
    if name in ("resnames", "moltypes", "icodes"):
        return atoms.residues
    return atoms.segments if name == "segids" else atoms


class Driver:
    """A Universe and the steps that a user takes with it. Each draws its details from `rng`."""

    def __init__(self, u, folder):
        self.folder = folder
        self.left_behind = []
        self._move_to(u)

    def _move_to(self, u):
        self.u, self.groups = u, groups_of(u)
        self.left_behind.append((u, self.groups))

    def _terms(self, rng, kind):
        if len(self.u.atoms) < WIDTHS[kind]:
            return []
        # From few atoms, so that terms are often there already.
        pool = min(len(self.u.atoms), rng.choice([4, 1000]))
        return [tuple(rng.permutation(pool)[: WIDTHS[kind]].tolist()) for _ in range(3)]

    def _kind(self, rng):
        return str(rng.choice(["bonds", "bonds", *WIDTHS]))

    def _atoms(self, rng):
        return self.u.atoms[rng.permutation(min(len(self.u.atoms), 12))[: rng.integers(1, 12)]]

    def _refresh(self):
        """Stock keeps its old fragments after steps other than add_bonds and delete_bonds."""
        if type(getattr(self.u._topology, "bonds", None)) is topologyattrs.Bonds:
            self.u.add_bonds([])

    def look(self, rng):
        return seen(self.u, self.groups)

    def read_lists(self, rng):
        attr = getattr(self.u._topology, self._kind(rng), None)
        if attr is not None:
            lists = attr.values, attr.types, attr.is_guessed, attr.order
            return sorted(zip(*lists, strict=True), key=lambda term: term[0])

    def next_frame(self, rng):
        self.u.trajectory[(self.u.trajectory.frame + 1) % len(self.u.trajectory)]

    def add(self, rng):
        kind = self._kind(rng)
        getattr(self.u, f"add_{kind}")(self._terms(rng, kind))

    def add_with_details(self, rng):
        bonds = self._terms(rng, "bonds")
        guessed = bool(rng.integers(2))
        self.u.add_bonds(bonds, types=["c", "b", "a"], guessed=guessed, order=[1, 2, 1.5])

    def delete(self, rng):
        kind = self._kind(rng)
        if hasattr(self.u.atoms, kind):
            getattr(self.u, f"delete_{kind}")(getattr(self._atoms(rng), kind))

    def delete_at_random(self, rng):
        try:
            self.u.delete_bonds(self._terms(rng, "bonds")[:1])
        except ValueError as error:
            return str(error)

    def guess_bonds(self, rng):
        atoms = self._atoms(rng)
        atoms.guess_bonds(vdwradii=radii(atoms, 2.2))
        self._refresh()

    def force_guess(self, rng):
        if hasattr(self.u, "guess_TopologyAttrs"):
            self.u.guess_TopologyAttrs(force_guess=["bonds"], vdwradii=radii(self.u.atoms, 1.3))

    def del_attr(self, rng):
        if hasattr(self.u.atoms, kind := self._kind(rng)):
            self.u.del_TopologyAttr(kind)

    def add_attr(self, rng):
        kind = self._kind(rng)
        self.u.add_TopologyAttr(kind, sorted(set(self._terms(rng, kind)[:1])))
        self._refresh()

    def rename(self, rng):
        atoms = self._atoms(rng)
        name = rng.choice([name for name in STRINGS if hasattr(atoms, name)])
        setattr(owners(atoms, name), name, str(rng.choice(["X", "H"])))

    def copy(self, rng):
        self._move_to(self.u.copy())

    def pickle(self, rng):
        self._move_to(pickled(self.u))

    def merge(self, rng):
        self._move_to(mda.Merge(self._atoms(rng), self.u.atoms[:20]))
        # Merge leaves the types in an array, to which stock cannot add. A list takes its place.
        for kind in WIDTHS:
            attr = getattr(self.u._topology, kind, None)
            if attr is not None and not isinstance(attr.types, list):
                attr.types = list(attr.types)

    def write_pdb(self, rng):
        path = self.folder / "out.pdb"
        atoms = self.u.atoms if rng.integers(2) else self._atoms(rng)
        atoms.write(path, bonds=str(rng.choice(["all", "conect"])))
        return path.read_text()

    def hydrogen_bonds(self, rng):
        if hasattr(self.u.atoms, "bonds") and self.u.dimensions is not None:
            bonded = np.unique(self.u.bonds.indices)[:9]
            if len(bonded):
                hydrogens = "index " + " ".join(map(str, bonded))
                found = hydrogen_bonds(
                    self.u, hydrogens_sel=hydrogens, acceptors_sel="all", d_h_a_angle_cutoff=30
                )
                return found.tolist()


STEPS = [name for name in vars(Driver) if not name.startswith("_")]


def follow(pair, folder, steps):
    drivers = [Driver(u, folder) for u in pair]
    for name, seed in steps:
        ours, stock = (getattr(each, name)(np.random.default_rng(seed)) for each in drivers)
        if name == "look":
            assert_alike(ours, stock)
        assert ours == stock, name
    # A step must not reach back to the Universe that a copy was made of.
    for ours, stock in zip(*(each.left_behind for each in drivers), strict=True):
        assert_alike(seen(*ours), seen(*stock))


@pytest.mark.parametrize("origin", ORIGINS)
@settings(max_examples=15, phases=[Phase.generate])  # shrinking would take minutes
@given(
    system=systems,
    steps=st.lists(st.tuples(st.sampled_from(STEPS), st.integers(0, 99)), min_size=2, max_size=8),
)
def test_any_steps(tmp_path, origin, system, steps):
    follow(origin(tmp_path, system), tmp_path, steps)


@pytest.mark.parametrize("step", STEPS)
def test_each_step_on_a_universe_in_use(tmp_path, step):
    pair = from_top(tmp_path, SYSTEM)
    follow(pair, tmp_path, [("look", 0), (step, 1), (step, 2), ("look", 0), ("add", 3)])


@pytest.mark.parametrize("origin", [each for each in ORIGINS if each is not added_to_stock])
def test_the_pairs_compare_our_class_with_the_stock_one(tmp_path, origin):
    ours, stock = origin(tmp_path, SYSTEM)
    assert type(ours._topology.bonds) is ArrayBonds
    assert type(stock._topology.bonds) is topologyattrs.Bonds


@pytest.mark.parametrize("origin", [from_top, from_tpr, from_bonds])
def test_renaming_changes_one_attribute_of_one_universe(tmp_path, origin):
    original = origin(tmp_path, SYSTEM)[0]
    copies = [original.copy(), pickled(original)]
    names = [name for name in STRINGS if hasattr(original.atoms, name)]
    before = {name: getattr(original.atoms, name).tolist() for name in names}
    # Setting an attribute rebuilds its values from its codes, and so shows if they were shared.
    for u in [original, *copies]:
        for name in names:
            level = owners(u.atoms, name)
            setattr(level[:0], name, "unused")
            assert getattr(u.atoms, name).tolist() == before[name]
            setattr(level, name, f"new {name}")
        assert all(set(getattr(u.atoms, name)) == {f"new {name}"} for name in names)


def test_bonds_added_from_a_file_are_listed_once(tmp_path):
    ours, stock = added_to_ours(tmp_path, SYSTEM)
    assert sorted(ours._topology.bonds.values) == sorted(stock._topology.bonds.values)
    ours.delete_bonds(ours.bonds)
    assert len(ours.bonds) == 0


@pytest.mark.parametrize("replace", [True, False])
@pytest.mark.parametrize("side", [0, 1], ids=["ours", "stock"])
def test_groups_from_before_a_bonds_file_see_the_new_fragments(tmp_path, side, replace):
    u = from_top(tmp_path, SYSTEM)[side]
    atoms = u.atoms[[0, 4]]
    assert (atoms.fragindices.tolist(), len(atoms.fragments)) == ([0, 1], 2)
    add_bonds_file(u, write_bnd(tmp_path / "new.bnd", [(0, 4)]), replace=replace)
    assert atoms.fragindices.tolist() == [0, 0]
    assert [f.ix.tolist() for f in atoms.fragments] == [[0, 4] if replace else [0, 1, 2, 3, 4]]


def test_a_repeated_bond_with_and_without_a_type_spoils_no_other_atom(tmp_path):
    for u in from_top(tmp_path, SYSTEM):
        u.add_bonds([(0, 4), (0, 4)], types=["a", None])
        assert u.atoms[6].bonded_atoms.ix.tolist() == [5, 7]


def test_the_bonds_attribute_can_be_given_to_a_larger_universe(tmp_path):
    for u in from_top(tmp_path, SYSTEM):
        assert len(u.bonds) == 36
        larger = mda.Universe.empty(100)
        larger.add_TopologyAttr(u._topology.bonds)
        assert (len(larger.bonds), len(larger.atoms[99].bonds)) == (36, 0)
        assert larger.atoms.n_fragments == 100 - 36


def test_changing_a_result_does_not_change_the_bonds(tmp_path):
    ours, stock = from_top(tmp_path, SYSTEM)
    for u in (ours, stock):
        u.bonds.indices[:] = 0
        u.atoms[:].fragindices[:] = 0
    assert_alike(seen(ours, groups_of(ours)), seen(stock, groups_of(stock)))


def test_fragments_from_before_a_bonds_file_do_not_return_with_the_stock_class(tmp_path):
    u = from_top(tmp_path, SYSTEM)[1]
    assert u.atoms.n_fragments == 62 - 36
    add_bonds_file(u, write_bnd(tmp_path / "new.bnd", [(0, 4)]))
    u.add_TopologyAttr("bonds", [(0, 1), (0, 2)])
    assert u.atoms.n_fragments == 62 - 2
