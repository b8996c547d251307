"""The command check: right bonds pass, and bonds that only parse well do not."""

import re
import shutil
import sys
from pathlib import Path

import MDAnalysis as mda
import numpy as np
import pytest
from matplotlib.image import imread
from MDAnalysis.lib.distances import minimize_vectors, self_capped_distance
from MDAnalysisTests.datafiles import DCD, PSF, TPR, XTC

from mda_topoext import parameters

from ..support import CORPUS, ROOT, ZOO, gmx, needs_corpus, needs_gromacs

pytestmark = pytest.mark.usefixtures("example")
MEMBRANES = CORPUS / "gorder"
MARTINI = ROOT / "tests" / "data" / "martini" / "run.tpr"


def save(bonds):
    np.savetxt("made.bnd", np.asarray(bonds) + 1, fmt="%d")
    return "made.bnd"


def shifted(path):
    return save(mda.Universe(str(path)).bonds.indices + 1)


@pytest.mark.parametrize(
    "files", [["system.gro"], ["run.tpr"], ["topol.top", "md.xtc"], ["top.in", "md.xtc"]]
)
def test_split_molecules_pass(cli, files):
    status, out, err = cli("check", *files)
    assert (status, err) == (0, "")
    assert "OK" in out


def test_worst_bond_is_named_and_plotted(cli):
    Path("system.bnd").write_text(Path("system.bnd").read_text() + "10 651\n")
    status, out, _ = cli("check", "system.gro", "md.xtc", "--plot", "lengths.png")
    assert status == 1
    assert "OCT 1 C8 (atom 10) - NA 171 NA (atom 651)" in out
    assert "FAILED: 1 of 481 bonds" in out
    red, green, blue = imread("lengths.png")[..., :3].T
    assert ((red > 0.8) & (green < 0.6) & (blue < 0.3)).any()


def test_progress_shows_on_a_terminal(cli, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    assert "0/5" in cli("check", "run.tpr", "md.xtc")[2]


def test_nothing_to_measure_is_not_called_a_fit(cli):
    universe = mda.Universe("system.gro")
    universe.atoms.positions = 0
    universe.atoms.write("zeros.gro")
    status, _, err = cli("check", "zeros.gro", "--bonds", "system.bnd")
    assert status == 2
    assert "zeros.gro: every bond has length 0" in err
    Path("none.bnd").write_text("# none\n")
    last_line = cli("check", "system.gro", "--bonds", "none.bnd")[1].splitlines()[-1]
    assert last_line.startswith("There is no bond to check. But 170 molecules")


def test_off_by_one_fails(cli):
    assert cli("check", "system.gro", "--bonds", shifted("system.bnd"))[0] == 1


def test_every_frame_counts(cli):
    u = mda.Universe("system.gro", "md.xtc")
    with mda.Writer("torn.xtc", len(u.atoms)) as writer:
        for frame in u.trajectory:
            frame.positions[0] += 5 * (frame.frame == 3)
            writer.write(u)
    status, out, _ = cli("check", "system.gro", "torn.xtc")
    assert status == 1
    assert "in frame 3: OCT 1 HO (atom 1)" in out


@pytest.mark.parametrize(
    ("selection", "cutoff", "keep_chemistry"),
    [("name CA", 15, False), ("all", 9, True), ("all", 12, False)],
)
def test_elastic_networks_pass(cli, selection, cutoff, keep_chemistry):
    atoms = mda.Universe(PSF, DCD).select_atoms(selection)
    atoms.write("protein.pdb", bonds=None)
    alphas = np.flatnonzero(atoms.names == "CA")
    bonds = alphas[self_capped_distance(atoms.positions[alphas], cutoff)[0]]
    bonds = np.vstack([bonds, atoms.bonds.indices]) if keep_chemistry else bonds
    status, out, _ = cli("check", "protein.pdb", "--bonds", save(bonds))
    assert status == 0
    assert "elastic network" in out


def test_protein_off_by_one_is_no_elastic_network(cli):
    u = mda.Universe(PSF, DCD)
    u.atoms.write("protein.pdb", bonds=None)
    bonds = u.bonds.indices + 1
    assert cli("check", "protein.pdb", "--bonds", save(bonds[bonds[:, 1] < len(u.atoms)]))[0] == 1


def test_lists_unbonded_atoms_and_concerns_but_no_ions(cli):
    out = cli("check", ZOO / "zoo.gro")[1]
    assert "VS V1: 3 atoms" in out
    assert "Element concerns" in out
    assert "Unbonded" not in cli("check", "system.gro")[1]


def test_restraints_that_the_topology_declares_may_be_long(cli):
    assert cli("check", ZOO / "zoo_tpx139.tpr")[0] == 0


@needs_corpus
@pytest.mark.parametrize("name", ["cg", "ua", "pcpepg"])
def test_membranes(cli, name):
    structure, bonds = (shutil.copy(MEMBRANES / f"{name}.{end}", ".") for end in ("gro", "bnd"))
    assert cli("check", structure, "--bonds", bonds)[0] == 0
    assert cli("check", structure, "--bonds", shifted(bonds))[0] == 1


@needs_corpus
def test_bonds_of_another_membrane_fail(cli):
    assert cli("check", MEMBRANES / "pcpepg.gro", "--bonds", MEMBRANES / "cg.bnd")[0] == 1


def moved(files, name, *changes):
    """Write a frame for each of `changes`, which are given the Universe."""
    with mda.Writer(name, len(mda.Universe(*files).atoms)) as writer:
        for change in changes:
            universe = mda.Universe(*files)
            change(universe)
            writer.write(universe)
    return name


def as_it_is(universe):
    pass


def stretched(*pairs, to):
    def change(universe):
        for fixed, loose in (universe.atoms[list(pair)] for pair in pairs):
            arm = minimize_vectors(loose.position - fixed.position, universe.dimensions)
            loose.position = fixed.position + arm * to / np.linalg.norm(arm)

    return change


def scaled(factor):
    def change(universe):
        universe.atoms.positions *= factor
        universe.dimensions = universe.dimensions * np.repeat([factor, 1], 3)

    return change


def test_a_plot_replaces_a_file_only_by_force(cli):
    Path("old.png").write_text("old")
    status, out, err = cli("check", "run.tpr", "--plot", "old.png")
    assert (status, out, Path("old.png").read_text()) == (2, "", "old")
    assert "--force" in err
    assert cli("check", "run.tpr", "--plot", "old.png", "--force")[0] == 0
    assert imread("old.png").size


def test_control_characters_are_spelled_out(cli):
    Path("odd.gro").write_text(Path("system.gro").read_text().replace("OCT ", "\x1b[2J"))
    status, out, err = cli("check", "odd.gro", "--bonds", shifted("system.bnd"))
    assert status == 1 and r"\x1b[2J" in out and "\x1b" not in out + err


OTHER_SYSTEMS = {
    "mesh": [(i, j) for i in range(0, 18, 3) for j in range(i + 3, 20, 2)],
    "chain": [(0, 1), (1, 2), (2, 3)],
}


@pytest.mark.parametrize("bonds", OTHER_SYSTEMS)
@pytest.mark.parametrize("files", [(PSF, DCD), ("run.tpr",), (MARTINI,)], ids=["aa", "ua", "cg"])
def test_the_few_bonds_of_another_system_fail(cli, files, bonds):
    mda.Universe(*files).atoms.write("other.gro")
    rows = OTHER_SYSTEMS[bonds]
    status, out, _ = cli("check", "other.gro", "--bonds", save(rows))
    assert status == 1
    assert "bonds of made.bnd belong to this system" in out


@pytest.mark.parametrize("selection", ["resid 1", "resname OCT", "not name H*"])
def test_the_right_bonds_of_a_part_pass(cli, selection):
    atoms = mda.Universe("run.tpr").select_atoms(selection)
    assert cli("check", "system.gro", "--bonds", save(atoms.intra_bonds.indices))[0] == 0


@pytest.mark.parametrize("topology", ["system.gro", "topol.top", "run.tpr"])
@pytest.mark.parametrize(
    ("changes", "wanted"),
    [
        ([stretched((1, 0), (18, 19), to=3.2)], 0),
        ([stretched((1, 0), to=3.2), stretched((1, 0), to=2.2), as_it_is], 0),  # it is minimised
        ([stretched((1, 0), to=3.2)] * 2, 1),
        ([as_it_is, stretched((1, 0), to=3.2), as_it_is], 1),
        ([stretched((1, 0), to=4.0)], 1),
        ([stretched(*((i + 1, i) for i in range(0, 50, 10)), to=2.4)], 1),  # a hundredth of all
    ],
)
def test_a_few_strained_bonds_pass_with_a_note_only_at_first(cli, topology, changes, wanted):
    status, out, _ = cli("check", topology, moved(["run.tpr"], "strained.trr", *changes))
    assert (status, "unminimised" in out) == (wanted, not wanted)
    assert "OCT 1 HO (atom 1)" in out


def test_a_bond_that_is_strained_in_every_copy_fails_however_rare(cli):
    universe = mda.Universe("run.tpr")
    water = universe.select_atoms("resname SOL")
    mda.Merge(universe.atoms[:30], water, water, water).atoms.write("all.bnd")
    for n_strained, wanted in ((2, 0), (3, 1)):
        stretched(*((i + 1, i) for i in range(0, 10 * n_strained, 10)), to=2.4)(universe)
        wet = mda.Merge(universe.atoms[:30], water, water, water)
        wet.dimensions = universe.dimensions
        wet.atoms.positions = (
            wet.atoms.positions + np.repeat([0, 0, 9, 17], [30] + [450] * 3)[:, None]
        )
        wet.atoms.write("wet.gro")
        assert cli("check", "wet.gro", "--bonds", "all.bnd")[0] == wanted


@pytest.mark.parametrize("topology", ["topol.top", "run.tpr"])
def test_atoms_in_another_order_fail_though_no_bond_is_long(cli, topology):
    atoms = mda.Universe("system.gro").atoms
    (atoms[:650] + atoms[652:] + atoms[650:652]).write("swapped.gro")
    status, out, err = cli("check", topology, "swapped.gro")
    assert (status, err) == (1, "")
    assert "FAILED: swapped.gro: 4 of its 654 atom names differ" in out and "too long" not in out


@pytest.mark.parametrize(
    ("words", "advice"),
    [
        (["system.gro"], "the bonds of system.bnd belong"),
        (["run.tpr", "--bonds", "system.bnd"], "the bonds of system.bnd belong"),
        (["system.gro", "--bonds", "topol.top"], "types of topol.top were matched by name"),
        (["topol.top"], "torn.xtc holds the atoms of topol.top, in the same order"),
        (["run.tpr"], "torn.xtc holds the atoms of run.tpr"),
    ],
)
def test_the_advice_fits_the_source_of_the_bonds(cli, words, advice):
    torn = moved(["run.tpr"], "torn.xtc", stretched((1, 0), to=9))
    status, out, _ = cli("check", words[0], torn, *words[1:])
    assert status == 1 and advice in out
    assert ("positions from 1" in out) == ("system.bnd" in advice)


def test_the_advice_for_a_pdb_file_names_its_records(cli):
    universe = mda.Universe("run.tpr")
    stretched((1, 0), to=9)(universe)
    universe.atoms.write("torn.pdb", bonds="all")
    assert "Check the CONECT records" in cli("check", "torn.pdb")[1]


@pytest.mark.parametrize(("factor", "fault"), [(1.5, "long"), (1.2, "long"), (0.6, "short")])
@pytest.mark.parametrize("tpr", [MARTINI, "run.tpr"], ids=["cg", "ua"])
def test_a_tpr_is_judged_by_its_rest_lengths(cli, tpr, factor, fault):
    assert cli("check", tpr, moved([tpr], "same.xtc", as_it_is, as_it_is))[0] == 0
    status, out, _ = cli(
        "check", tpr, moved([tpr], "scaled.xtc", scaled(factor)), "--plot", "a.png"
    )
    assert status == 1 and f"bonds are too {fault}" in out


def test_a_soft_bond_may_stretch_further_than_a_constraint(cli):
    """Each side chain has no other bond. Both stay far below the general limit for beads."""
    universe = mda.Universe(MARTINI)
    rows = parameters(universe.atoms)
    is_end = np.bincount(universe.bonds.indices.ravel()) == 1
    for function, field, wanted in (("BONDS", "b0A", 0), ("CONSTR", "dA", 1)):
        row = next(row for row in rows[function] if is_end[row["atoms"][1]])
        change = stretched(row["atoms"], to=10 * row[field] + 2)
        assert cli("check", MARTINI, moved([MARTINI], "a.xtc", as_it_is, change))[0] == wanted


def dimer(example, bond, length, options=""):
    """Make a.tpr of two atoms, and a.xtc in which they are `length` nm apart."""
    atoms = "[ atoms ]\n1 C 1 M C1 1\n2 C 1 M C2 2\n"
    Path("a.top").write_text(
        "[ defaults ]\n1 2\n[ atomtypes ]\nC 6 12 0 A 0.3 0.3\n[ moleculetype ]\nM 1\n"
        f"{atoms}[ bonds ]\n1 2 {bond}\n[ system ]\nx\n[ molecules ]\nM 1\n"
    )
    rows = [f"    1M       C{i}    {i}{x:8.3f}   1.000   1.000" for i, x in ((1, 0), (2, length))]
    Path("a.gro").write_text("\n".join(["x", "2", *rows, "9 9 9", ""]))
    Path("a.mdp").write_text(f"verlet-buffer-tolerance = -1\n{options}\n")
    gmx(
        example, "grompp", "-f", "a.mdp", "-p", "a.top", "-c", "a.gro", "-o", "a.tpr", "-maxwarn", 9
    )
    return "a.tpr", moved(["a.gro"], "a.xtc", as_it_is, as_it_is)


HOT = "tcoupl = v-rescale\ntc-grps = System\ntau-t = 1\nref-t = 5000"


@needs_gromacs
@pytest.mark.parametrize(
    ("bond", "length", "options", "wanted"),
    [
        ("1 0.6 1e5", 0.6, "", 0),  # far above the general limit
        ("1 0.15 1e5", 0.3, "", 1),
        ("1 0.15 1e5", 0.3, HOT, 0),
        ("1 0.15 0", 3.0, "", 0),
        ("1 0.15 1e5 0.9 1e5", 0.8, "free-energy = yes\ninit-lambda = 0.9", 0),
        ("1 0.15 1e5 0.15 0", 3.0, "free-energy = yes\ninit-lambda = 1", 0),
    ],
)
def test_soft_hot_and_perturbed_bonds(cli, example, bond, length, options, wanted):
    assert cli("check", *dimer(example, bond, length, options))[0] == wanted


@needs_gromacs
def test_the_coordinates_that_grompp_was_given_may_be_rough_but_not_torn(cli, example):
    dimer(example, "1 0.35 1e5", 0.84)  # as insane builds cholesterol
    for coordinates in ([], ["a.gro"]):
        status, out, _ = cli("check", "a.tpr", *coordinates)
        assert status == 0 and "unminimised" in out
    assert cli("check", "a.tpr", "a.xtc")[0] == 1
    dimer(example, "1 0.35 1e5", 2.0)
    status, out, _ = cli("check", "a.tpr")
    assert status == 1 and "given to grompp" in out


def test_a_subset_is_judged_by_the_rest_lengths_of_its_own_atoms(cli):
    subset = "resname SOL or resid 3"
    for factor, wanted in ((1, 0), (1.2, 1)):
        universe = mda.Universe("run.tpr", subset=subset)
        scaled(factor)(universe)
        universe.atoms.write("part.xtc")
        status, out, _ = cli("check", "run.tpr", "part.xtc", "--subset", subset)
        assert status == wanted and "judged by their rest lengths: 309" in out


@pytest.mark.parametrize("kind", ["gro", "pdb"])
def test_every_frame_of_a_structure_file_counts(cli, kind):
    parts = [
        Path(moved(["run.tpr"], f"one.{kind}", change)).read_text()
        for change in (as_it_is, stretched((1, 0), to=9))
    ]
    if kind == "pdb":
        parts = [re.sub(r"(?m)^(CONECT|END$).*\n", "", part) for part in parts]
    Path(f"two.{kind}").write_text("".join(parts))
    status, out, _ = cli("check", f"two.{kind}", "--bonds", "run.tpr", "--bonds", "octanol.itp")
    assert status == 1 and "2 frames" in out and "in frame 1" in out


@pytest.mark.parametrize(
    "files",
    [
        (TPR, XTC),
        pytest.param((MEMBRANES / "ua.tpr", MEMBRANES / "ua.xtc"), marks=needs_corpus),
        pytest.param((MEMBRANES / "cg.tpr", MEMBRANES / "cg.gro"), marks=needs_corpus),
    ],
)
def test_real_runs_pass_without_a_note(cli, files):
    trajectory = shutil.copy(files[1], ".")  # MDAnalysis stores an index beside it
    assert cli("check", files[0], trajectory)[1].endswith("OK: the bonds fit the coordinates.\n")


@needs_corpus
def test_every_tpr_of_the_corpus_fits_its_own_coordinates(cli):
    paths = [path for path in CORPUS.rglob("*.tpr") if path.parent.name != "bad"]
    paths = [path for path in paths if path.stat().st_size and path.name != "reference_d.tpr"]
    assert len(paths) > 50
    assert [path for path in paths if cli("check", path)[0]] == []


@pytest.mark.parametrize(
    ("factor", "fault"), [(10, "too long"), (3, "too long"), (0.1, "too short")]
)
@pytest.mark.parametrize("topology", ["topol.top", "system.gro"])
def test_coordinates_in_another_unit_fail_without_a_tpr(cli, topology, factor, fault):
    universe = mda.Universe("system.gro")
    universe.atoms.positions *= factor
    universe.dimensions = [*universe.dimensions[:3] * factor, 90, 90, 90]
    universe.atoms.write("scaled.gro")
    status, out, _ = cli("check", topology, "scaled.gro")
    assert (status, fault in out) == (1, True)
