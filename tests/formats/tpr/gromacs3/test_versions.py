"""Files from before GROMACS 4.0: their atoms, types, terms and settings."""

import io
import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from mda_topoext import FormatError, parameters
from mda_topoext.formats.interactions import BY_NAME
from mda_topoext.formats.tpr import read_tpr, run_settings
from mda_topoext.model.tiling import TiledRows

from ..tpr_writer import BOX, Molecule, menagerie, positions_of
from .old_writer import OldFile, names_of_functions, version_57

pytestmark = pytest.mark.filterwarnings("error::mda_topoext.TopologyWarning")

WATER = Molecule("", ["OW", "HW1", "HW2"], {"SETTLE": [[0, 1, 2]]}, residues=[("SOL", 1, " ")])
HELD = Molecule("", ["A", "B"], {"BONDS": [[0, 1]], "POSRES": [[1]]})


def read(file):
    return read_tpr(io.BytesIO(bytes(file)))


def blocks_of(system):
    pairs = zip(system.block_types.tolist(), system.block_counts.tolist(), strict=True)
    return [(system.molecule_types[kind].name, count) for kind, count in pairs]


def with_every_function(version):
    molecule, known = menagerie(58), names_of_functions(version)
    molecule.lists = {name: rows for name, rows in molecule.lists.items() if name in known}
    return molecule


@pytest.mark.parametrize("precision", [4, 8])
@pytest.mark.parametrize("version", range(33, 57))
def test_every_version(version, precision):
    everything = with_every_function(version)
    file = OldFile(version, [everything, everything, WATER, WATER, WATER], precision)
    tpr = read(file)
    assert blocks_of(tpr.system) == [("Chain", 2), ("SOL", 3)]
    chain, water = tpr.system.molecule_types
    found = tpr.system.force_field.molecules[0].lists.rows
    assert {name: rows.atoms.tolist() for name, rows in found.items()} == everything.lists
    assert chain.resnames.strings().tolist() == ["ONE", "TWO"]
    assert water.terms.bonds.tolist() == [[0, 1], [0, 2]]
    assert (water.masses.tolist(), water.charges.tolist()) == ([12, 13, 14], [0, 0.25, 0.5])
    assert water.atomic_numbers.tolist() == [6 if version >= 40 else -1] * 3
    assert_array_equal(tpr.frame.box, BOX)
    assert_array_equal(tpr.frame.positions, positions_of(189))
    assert_array_equal(tpr.frame.velocities, -positions_of(189))
    assert tpr.system.force_field.fudge_qq() == 0.75
    wanted = {"nsteps": 1000, "dt": 0.002, "ref-t": (310,), "nstxout-compressed": 6, "rvdw": 1.2}
    wanted |= {"nstcomm": 5, "comm-mode": "Angular", "epsilon-r": 1, "epsilon-rf": 78}
    wanted |= {"tcoupl": "Berendsen", "ld-seed": 1993, "compressed-x-grps": ("First",)}
    assert wanted.items() <= run_settings(io.BytesIO(bytes(file))).items()


def test_version_57_states_its_molecule_types():
    tpr = read(version_57([HELD, Molecule("NA", ["NA"])], [(1, 2, False), (0, 1, True)]))
    assert (tpr.header.version, blocks_of(tpr.system)) == (57, [("NA", 2), ("", 1)])
    assert_array_equal(tpr.frame.positions, positions_of(4))


@pytest.mark.parametrize(
    ("version", "wanted"), [(40, ("xyz", "yes")), (45, ("xy", "no")), (53, ("xy", "no"))]
)
def test_the_third_kind_of_boundary_changed_its_meaning(version, wanted):
    found = run_settings(io.BytesIO(bytes(OldFile(version, [WATER], boundary=2))))
    assert (found["pbc"], found["periodic-molecules"]) == wanted


@pytest.mark.parametrize(
    "options", [{"values": {1: 0.5}}, {"excluded": ((2, 3),)}], ids=["parameters", "exclusions"]
)
def test_molecules_that_differ_in_their_force_field_only_are_two_types(options):
    system = read(OldFile(40, [HELD] * 3, **options)).system
    assert blocks_of(system) == [("RES", 1), ("RES_2", 1), ("RES", 1)]


@pytest.mark.parametrize("precision", [4, 8])
def test_copies_of_one_type_are_restrained_at_their_own_places(universe_of, precision):
    universe = universe_of(OldFile(40, [WATER, HELD, HELD, WATER, HELD], precision))
    assert universe.residues.moltypes.tolist() == ["SOL", "RES", "RES", "SOL", "RES"]
    held = parameters(universe)["POSRES"]
    assert held["atoms"].ravel().tolist() == held["pos0A"][:, 2].tolist() == [4, 6, 11]
    assert held["pos0B"][:, 0].tolist() == [-4, -6, -11]


def test_a_chain_has_the_residue_numbers_of_its_topology(universe_of):
    residues = [(name, 0, " ") for name in ("", "ALA", "", "GLY")]
    chain = Molecule("", ["A", "B", "C"], resindices=[1, 1, 3], residues=residues)
    universe = universe_of(OldFile(40, [chain, chain, WATER]), numbering="gromacs")
    assert universe.residues.resids.tolist() == [2, 4, 2, 4, 5]
    assert universe.residues.resnames.tolist() == ["ALA", "GLY", "ALA", "GLY", "SOL"]
    assert universe.residues.molnums.tolist() == [0, 0, 1, 1, 2]


def test_a_qm_region_excludes_across_molecules_of_one_type():
    system = read(OldFile(40, [WATER] * 3, excluded=((0, 7),))).system
    assert blocks_of(system) == [("SOL", 3)]
    assert system.force_field.exclusion_group.tolist() == [0, 7]


@pytest.mark.parametrize(("name", "version"), [("ANGRESZ", 41), ("LJC14_Q", 53), ("LJC_NB", 53)])
def test_parameters_of_a_former_meaning_are_refused(universe_of, name, version):
    molecule = Molecule("", ["A", "B"], {name: [[0, 1]], "BONDS": [[0, 1]]})
    found = parameters(universe_of(OldFile(version, [molecule])))
    assert found["BONDS"]["b0A"].tolist() == [0.25]
    with pytest.raises(FormatError, match=f"{name} of .*version {version} stores these"):
        found[name]
    assert len(parameters(universe_of(OldFile(version + 1, [molecule])))[name]) == 1


@st.composite
def molecules(draw):
    """Draw from so few that molecules often agree in all but one thing."""
    names = draw(st.lists(st.sampled_from("AB"), min_size=1, max_size=3))
    atom = st.integers(0, len(names) - 1)
    rows = {
        name: st.lists(st.lists(atom, min_size=size, max_size=size), max_size=2)
        for name in ("BONDS", "CONSTR", "POSRES")
        for size in [BY_NAME[name].n_atoms]
    }
    residue = draw(st.sampled_from("XY")), 1, " "
    return Molecule("", names, draw(st.fixed_dictionaries(rows)), residues=[residue])


@given(st.data(), st.integers(33, 56), st.sampled_from([4, 8]))
def test_any_system_comes_back_with_one_type_for_equal_molecules(data, version, precision):
    kinds = data.draw(st.lists(molecules(), min_size=1, max_size=4))
    written = data.draw(st.lists(st.sampled_from(kinds), min_size=1, max_size=9))
    system = read(OldFile(version, written, precision)).system
    types = np.repeat(system.block_types, system.block_counts).tolist()
    for (one, kind), (other, other_kind) in itertools.combinations(
        zip(written, types, strict=True), 2
    ):
        assert (one == other) == (kind == other_kind)
    assert len(system.block_types) == len(list(itertools.groupby(types)))
    bonds, first = [], 0
    for molecule, kind in zip(written, types, strict=True):
        assert system.molecule_types[kind].names.strings().tolist() == molecule.names
        rows = molecule.lists["BONDS"] + molecule.lists["CONSTR"]
        bonds += [sorted(first + atom for atom in row) for row in rows]
        first += len(molecule.names)
    assert TiledRows.of(system, "bonds").expand().tolist() == bonds
