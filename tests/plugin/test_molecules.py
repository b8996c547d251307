"""Every route knows the same molecules, which are drawn whole here and then wrapped."""

import pickle
import warnings
from pathlib import Path

import MDAnalysis as mda
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from mda_topoext import (
    DoubtWarning,
    LossWarning,
    MakeWhole,
    TopologyWarning,
    add_bonds_file,
    check_bonds,
)

from ..geometry.systems import assert_same_shape, generators
from ..support import CORPUS, ZOO, gmx, needs_corpus, needs_gromacs, pairs
from .internals.twins import pickled

pytestmark = pytest.mark.usefixtures("example")

EDGE = 40
FIELD = "[ defaults ]\n1 2\n[ atomtypes ]\nP 72 0 A 0.47 1\nV 0 0 V 0 0\nS 0 0 S 0 0\n"
LINKS = 12


class Kind:
    """A molecule type: rows of (type, residue number, residue name, name, x), and its sections."""

    def __init__(self, name, rows, sections=""):
        self.name, self.rows = name, rows
        atoms = (
            f"{i} {t} {n} {res} {atom} {i} 0.25" for i, (t, n, res, atom, _) in enumerate(rows, 1)
        )
        self.text = "\n".join([f"[ moleculetype ]\n{name} 1\n[ atoms ]", *atoms, sections, ""])


def chain(name, sites, more=""):
    """Beads in a row that is longer than half the box, with a site on each if asked for."""
    rows = [("P", i + 1, "GLY", "BB", 2.5 * i) for i in range(LINKS)]
    text = "[ bonds ]\n" + "".join(f"{i} {i + 1} 1 0.25 4000\n" for i in range(1, LINKS)) + more
    if sites:
        rows += [("V", i + 1, "GLY", "CA", 2.5 * i) for i in range(LINKS)]
        text += "[ virtual_sitesn ]\n" + "".join(
            f"{LINKS + i} 1 {i}\n" for i in range(1, LINKS + 1)
        )
    return Kind(name, rows, text)


GO = chain("Go", sites=True)
HELD = chain("Held", sites=False, more=f"1 {LINKS} 6 2.75 10\n")
LIGAND = Kind(
    "LIG", [("P", 1, "LIG", "A", 0), ("P", 1, "LIG", "B", 3)], "[ bonds ]\n1 2 1 0.3 4000"
)
WATER = Kind(
    "SOL",
    [("P", 1, "SOL", "OW", 0), ("P", 1, "SOL", "HW", 1), ("V", 1, "SOL", "MW", 0.5)],
    "[ bonds ]\n1 2 1 0.1 4000\n[ virtual_sites2 ]\n3 1 2 1 0.5",
)
POLAR = Kind(
    "POL", [("P", 1, "POL", "C1", 0), ("S", 1, "POL", "D1", 0.3)], "[ polarization ]\n1 2 1 0.001"
)
SODIUM, CHLORIDE = (Kind(name, [("P", 1, "ION", name, 0)]) for name in ("NA", "CL"))
SMALL = [LIGAND, WATER, POLAR, SODIUM, CHLORIDE]


def write_system(molecules, rng, share_numbers=False, wrap=True):
    """Write a.top, a.gro and a.bnd. Return the whole positions and each atom's molecule."""
    kinds = "".join(kind.text for kind in dict.fromkeys(molecules))
    listed = "".join(f"{kind.name} 1\n" for kind in molecules)
    Path("a.top").write_text(f"{FIELD}{kinds}[ system ]\nx\n[ molecules ]\n{listed}")
    lines, drawn, owners, last = [], [], [], 0
    for number, kind in enumerate(molecules):
        start = rng.uniform(0, EDGE, 3).round(2)
        is_shared = share_numbers and kind in SMALL
        for _, resid, resname, name, x in kind.rows:
            drawn.append(start + np.array([x, 0, 0]))
            x, y, z = (drawn[-1] % EDGE if wrap else drawn[-1]) / 10
            resid = 999 if is_shared else last + resid
            lines.append(f"{resid:5}{resname:5}{name:>5}{len(drawn):5}{x:8.3f}{y:8.3f}{z:8.3f}")
            owners.append(number)
        last += kind.rows[-1][1]
    Path("a.gro").write_text("\n".join(["x", str(len(lines)), *lines, "4 4 4\n"]))
    mda.Universe("a.top").atoms.write("a.bnd")
    return np.array(drawn), np.array(owners)


def under_bonds(bonds, structure="a.gro", **options):
    return mda.Universe(structure, topology_format="BONDS", bonds=bonds, **options)


def added(bonds):
    u = mda.Universe("a.gro")
    add_bonds_file(u, bonds)
    return u


def made_whole(u):
    """Return the positions, and whether MakeWhole had a doubt."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        MakeWhole(u.atoms)(u.trajectory.ts)
    return u.atoms.positions, any(issubclass(each.category, DoubtWarning) for each in caught)


def with_segments(u, rng):
    for segid, residues in enumerate(np.array_split(rng.permutation(len(u.residues)), 3)):
        if len(residues):
            u.residues[residues].segments = u.add_Segment(segid=str(segid))
    return u


def regrouped(u, rng):
    if hasattr(u, "set_groups"):
        u.set_groups(atomwise_segids=rng.choice(["N", "C"], len(u.residues))[u.atoms.resindices])
    return u


INFORMED = [
    lambda: mda.Universe("a.top", "a.gro"),
    lambda: under_bonds("a.top"),
    lambda: added("a.top"),
    lambda: under_bonds(mda.Universe("a.top")),
]
AFTERWARDS = [
    lambda u, _: u.copy(),
    lambda u, _: pickled(u),
    with_segments,
    regrouped,
    lambda u, rng: pickled(regrouped(u, rng).copy()),
]
systems = st.tuples(st.sampled_from([GO, HELD]), st.lists(st.sampled_from(SMALL), max_size=8)).map(
    lambda drawn: [LIGAND, drawn[0], *drawn[1]]
)


@pytest.mark.filterwarnings("ignore::mda_topoext.DoubtWarning")  # about the made-up elements
@settings(max_examples=25)
@given(systems, generators, st.booleans(), st.sampled_from(AFTERWARDS))
def test_routes_that_know_are_right_and_the_others_right_or_in_doubt(
    molecules, rng, shared, change
):
    drawn, owners = write_system(molecules, rng, shared)
    results = [made_whole(change(route(), rng)) for route in INFORMED]
    for positions, has_doubt in results:
        assert_same_shape(positions, drawn, owners)
        assert_allclose(positions, results[0][0], atol=1e-3)
        assert not has_doubt
    positions, has_doubt = made_whole(change(under_bonds("a.bnd"), rng))
    assert has_doubt or np.allclose(positions, results[0][0], atol=1e-3)


@pytest.mark.filterwarnings("ignore::mda_topoext.DoubtWarning")
@settings(max_examples=15)
@given(systems, generators, st.booleans())
def test_what_is_whole_never_moves(molecules, rng, shared):
    drawn, _ = write_system(molecules, rng, shared, wrap=False)
    for route in (*INFORMED, lambda: under_bonds("a.bnd")):
        assert_allclose(made_whole(route())[0], drawn, atol=1e-3)


@pytest.mark.filterwarnings("ignore::mda_topoext.DoubtWarning")
@needs_gromacs
def test_the_sites_of_a_go_model_follow_from_the_tpr_and_in_the_command(example, cli):
    drawn, owners = write_system([GO, GO, LIGAND], np.random.default_rng(1))
    Path("a.mdp").write_text("nsteps = 0\nverlet-buffer-tolerance = -1\n")
    gmx(
        example, "grompp", "-f", "a.mdp", "-c", "a.gro", "-p", "a.top", "-o", "a.tpr", "-maxwarn", 9
    )
    assert_same_shape(made_whole(under_bonds("a.tpr"))[0], drawn, owners)
    assert cli("convert", "a.gro", "whole.gro", "--bonds", "a.top", "--whole")[0] == 0
    assert_same_shape(mda.Universe("whole.gro").atoms.positions, drawn, owners)


@pytest.mark.filterwarnings("ignore::mda_topoext.DoubtWarning")
def test_each_added_file_adds_what_it_knows_and_a_bonds_file_replaces_that():
    drawn, owners = write_system([GO, WATER, GO], np.random.default_rng(2))
    u = mda.Universe("a.gro")
    for kind in (WATER, GO):
        add_bonds_file(u, text_file(f"{kind.name}.itp", kind.text), replace=False)
    assert_same_shape(made_whole(u.copy())[0], drawn, owners)
    add_bonds_file(u, "a.bnd")
    assert made_whole(u)[1]


def text_file(name, text):
    Path(name).write_text(text)
    return name


@pytest.mark.parametrize("route", ["stock", "merge", "merge twice"])
def test_domains_that_are_named_as_segments_stay_joined(route):
    stock = mda.topology.TPRParser.TPRParser
    drawn, owners = write_system([HELD, LIGAND], np.random.default_rng(3))
    u = mda.Universe("a.top", "a.gro", chemical_bonds_only=True)
    if route == "stock":
        u = mda.Universe(str(ZOO / "zoo_tpx127.tpr"), str(ZOO / "zoo.gro"), topology_format=stock)
        u.atoms.translate(-u.atoms.positions[1] - 0.1).wrap()
        wanted = made_whole(u.copy())[0]
    else:
        copies = 1 + (route == "merge twice")
        u, wanted = mda.Merge(*[u.atoms] * copies), np.tile(made_whole(u.copy())[0], (copies, 1))
        u.dimensions = [EDGE] * 3 + [90] * 3
        assert_same_shape(wanted[: len(drawn)], drawn, owners)
    u.residues[:2].segments = u.add_Segment(segid="N")
    assert_allclose(made_whole(u)[0], wanted, atol=1e-3)


@needs_corpus
def test_a_united_atom_lipid_has_its_force_field_s_mass():
    u = under_bonds(CORPUS / "gorder/ua.tpr", CORPUS / "gorder/ua.gro")
    assert u.residues[0].mass == pytest.approx(760, abs=0.5)


@pytest.mark.parametrize("source", ["run.tpr", "topol.top"])
def test_masses_and_charges_come_with_the_types_but_not_with_add_bonds_file(source):
    u = under_bonds(source, "system.gro", to_guess=())
    assert u.residues[0].mass == pytest.approx(130.23, abs=0.01)  # octanol, in united atoms
    assert u.residues[-1].charge == -1
    plain = mda.Universe("system.gro")
    before = plain.atoms.masses
    add_bonds_file(plain, source)
    assert (plain.atoms.masses == before).all() and not hasattr(plain.atoms, "charges")


def test_atoms_without_a_type_keep_a_guessed_mass_and_a_structure_keeps_its_own_charges(cli):
    ligand = LIGAND.text.replace("0.25", "0.25 50")
    write_system([LIGAND, SODIUM], np.random.default_rng(0))
    u = under_bonds(text_file("a.itp", ligand), guess_elements=False)
    assert_allclose(u.atoms.masses, [50, 50, 22.99], atol=0.01)
    assert_allclose(u.atoms.charges, [0.25, 0.25, np.nan])
    with pytest.warns(LossWarning, match="charges of 1 atoms are not known"):
        u.atoms.write("a.psf")
    assert mda.Universe("a.psf").atoms.charges.tolist() == [0.25, 0.25, 0]
    assert "not known" in cli("convert", "a.gro", "out.pqr", "--bonds", "a.itp")[2]
    assert "nan" not in Path("out.pqr").read_text()
    u.atoms.charges = 1
    u.atoms.write("a.pqr")
    assert under_bonds("a.itp", "a.pqr", guess_elements=False).atoms.charges.tolist() == [1, 1, 1]


def test_types_that_differ_only_in_their_charges_are_told_apart_by_the_list_or_not_at_all():
    charged = Kind("LIG2", LIGAND.rows, "[ bonds ]\n1 2 1")
    charged.text = charged.text.replace("B 2 0.25", "B 2 -1")
    write_system([LIGAND, charged, LIGAND], np.random.default_rng(0))
    assert under_bonds("a.top", guess_elements=False).atoms.charges[1::2].tolist() == [
        0.25,
        -1,
        0.25,
    ]
    u = under_bonds(text_file("a.itp", LIGAND.text + charged.text), guess_elements=False)
    assert_allclose(u.atoms.charges, [0.25, np.nan] * 3)


@pytest.mark.filterwarnings("error::mda_topoext.TopologyWarning")
@pytest.mark.parametrize("source", ["run.tpr", "topol.top"])
@pytest.mark.parametrize("resname", ["Sol", "HOH"])
def test_the_structure_s_own_topology_fits_whatever_the_residues_are_called(source, resname):
    text_file("a.gro", Path("system.gro").read_text().replace("SOL", resname))
    u = under_bonds(source)
    assert pairs(u) == pairs(mda.Universe("system.bnd"))
    assert u.residues[20].resname == resname


def test_elsewhere_only_the_case_of_a_residue_s_name_may_differ():
    part = mda.Universe("system.gro").atoms[100:]
    part.residues[:10].resnames = "Oct"
    part.write("a.gro")
    assert len(under_bonds("topol.top").bonds) == 480 - 90
    part.residues[:10].resnames = "OCO"
    part.write("a.gro")
    with pytest.warns(DoubtWarning, match="'OCO'.*guess"):
        assert len(under_bonds("topol.top").bonds) == 300


def test_an_exact_residue_name_goes_before_one_in_another_case():
    other = Kind("Lig", [(*row[:2], "Lig", *row[3:]) for row in LIGAND.rows])
    write_system([other, LIGAND], np.random.default_rng(0))
    assert pairs(
        under_bonds(text_file("a.itp", LIGAND.text + other.text), guess_elements=False)
    ) == {(2, 3)}


@pytest.mark.parametrize(("resname", "name"), [("MET", "CA"), ("PEO", "EO")])
def test_the_forgotten_itp_of_a_chain_of_beads_is_pointed_out(resname, name):
    beads = Kind("X", [("P", i + 1, resname, name, 3 * i) for i in range(3)])
    water = Kind("W", [("P", 1, "W", "W", 0)])
    itp = text_file("a.itp", LIGAND.text)
    write_system([LIGAND, water, water, SODIUM, CHLORIDE, beads], np.random.default_rng(0))
    with pytest.warns(DoubtWarning, match=f"called '{resname}', so"):
        u = under_bonds(itp, guess_elements=False)
    assert f"But 3 molecules or residues have no bonds at all ({resname})" in str(check_bonds(u))
    write_system([LIGAND, water, water, SODIUM, CHLORIDE], np.random.default_rng(0))
    with warnings.catch_warnings():
        warnings.simplefilter("error", TopologyWarning)
        under_bonds(itp, guess_elements=False)


@needs_gromacs
def test_the_periodic_directions_come_with_a_tpr(example):
    write_system([LIGAND, LIGAND], np.random.default_rng(0))
    u = mda.Universe("a.gro")
    u.atoms.positions = [(5, 5, 3), (8, 5, 3), (15, 5, 37), (18, 5, 37)]
    u.atoms.write("a.gro")
    Path("a.mdp").write_text(
        "integrator = steep\npbc = xy\nnwall = 2\nwall-atomtype = P P\nwall-type = 12-6\n"
    )
    gmx(
        example, "grompp", "-f", "a.mdp", "-c", "a.gro", "-p", "a.top", "-o", "a.tpr", "-maxwarn", 9
    )
    again = added("a.tpr")
    add_bonds_file(again, "a.top")
    by_name = (under_bonds(each, guess_elements=False) for each in ("a.tpr", mda.Universe("a.tpr")))
    for u in (mda.Universe("a.tpr"), again, *by_name):
        u = pickle.loads(pickle.dumps(u))
        MakeWhole(u.atoms, center=u.atoms[:2])(u.trajectory.ts)
        assert u.atoms.positions[2, 2] - u.atoms.positions[0, 2] == pytest.approx(34, abs=0.01)


def residue(names, x, bonds=""):
    """Open one residue whose atoms lie on a line, and return where MakeWhole puts them."""
    rows = (
        f"    1RES  {name:>5}    1{at / 10:8.3f}   1.000   1.000"
        for name, at in zip(names, x, strict=True)
    )
    Path("a.gro").write_text(
        "\n".join(
            [
                "x",
                str(len(x) + 2),
                *rows,
                *[f"    2LIG      {n}    1   1.000   2.{i}00   2.000" for i, n in enumerate("CO")],
                "4 4 4\n",
            ]
        )
    )
    u = under_bonds(
        text_file("a.bnd", f"{bonds}\n{len(x) + 1} {len(x) + 2}\n"), guess_elements=False
    )
    return made_whole(u)[0][: len(x), 0].round(2).tolist()


def test_without_a_topology_only_unbonded_atoms_follow_and_only_on_evidence():
    assert residue(["OW", "HW1", "HW2"], [39.5, 0.5, 39]) == [39.5, 40.5, 39]
    assert residue(["O", "H", "H"], [39.5, 0.5, 39]) == [39.5, 40.5, 39]
    assert residue(["V", "C1", "O1"], [39, 1, 2], "2 3") == [39, 41, 42]
    assert residue(["C1", "O1", "X", "C2", "O2"], [1, 2, 39, 30, 31], "1 2\n4 5") == [
        1,
        2,
        -1,
        30,
        31,
    ]
    assert residue(["NA", "CL"], [1, 30]) == [1, 30]
    assert residue(["A", "B", "B"], [1, 30, 5]) == [1, 30, 5]


def test_merged_molecules_stay_apart_also_if_their_ids_rise():
    u = mda.Universe("run.tpr")
    octanols, waters = u.residues[:5].atoms, u.copy().residues[20:25].atoms
    waters.residues.molnums = range(5)
    waters.residues.moltypes = "OCT"
    made_whole(u), made_whole(waters.universe)
    merged = mda.Merge(octanols, waters)
    merged.dimensions, before = u.dimensions, merged.atoms.positions
    assert_allclose(made_whole(merged)[0], before)


@pytest.mark.parametrize("kept", [range(2, 2 + LINKS, 2), [*range(2, 7), *range(8, 2 + LINKS)]])
@pytest.mark.parametrize("source", ["a.top", "a.bnd", "a.psf"])
def test_a_subset_keeps_the_molecules_of_the_whole_structure(source, kept):
    drawn, _ = write_system([LIGAND, chain("Plain", sites=False)], np.random.default_rng(1))
    mda.Universe("a.top").atoms.write("a.psf")
    positions, has_doubt = made_whole(
        pickled(under_bonds(source, subset=kept, guess_elements=False))
    )
    assert_same_shape(positions, drawn[kept])
    assert not has_doubt
