"""The commands info and convert, and their flags."""

import gzip
import json
import os
import subprocess
import sys
from pathlib import Path

import MDAnalysis as mda
import numpy as np
import pytest
from numpy.testing import assert_allclose

from ..support import BAD, ROOT, ZOO, pairs

pytestmark = pytest.mark.usefixtures("example")


def process(*words, **options):
    command = [sys.executable, "-m", "mda_topoext", *words]
    environment = {**os.environ, "PYTHONPATH": str(ROOT), **options}
    return subprocess.run(command, capture_output=True, text=True, env=environment)


@pytest.mark.parametrize("command", [[], ["info"], ["convert"], ["check"], ["run"]])
def test_help_has_examples(cli, command):
    status, out, _ = cli(*command, "--help")
    assert status == 0
    assert "examples:\n  mda-topoext" in out


@pytest.mark.parametrize("name", ["run.tpr", "topol.top"])
def test_info_json(cli, name):
    report = json.loads(cli("info", name, "--json")[1])
    assert [tuple(row.values()) for row in report["molecule_types"]] == [
        ("OCT", 20, 10, 0),
        ("SOL", 150, 3, 0),
        ("NA", 2, 1, 1),
        ("CL", 2, 1, -1),
    ]
    terms = {"bonds": 480, "angles": 160, "dihedrals": 140, "impropers": 0}
    assert (
        report["totals"] == {"molecules": 174, "residues": 174, "atoms": 654, "charge": 0} | terms
    )


@pytest.mark.parametrize("name", ["top.in", "system.bnd", "system.gro"])
def test_info_on_other_formats(cli, name):
    status, out, err = cli("info", name)
    assert (status, err) == (0, "")
    assert "Total atoms: 654 Total bonds: 480" in " ".join(out.split())


def test_info_shows_the_tpr_header_even_of_a_refused_file(cli):
    report = json.loads(cli("info", ZOO / "zoo_tpx127_double.tpr", "--json")[1])
    assert (report["format"], report["tpx_version"], report["precision"]) == ("TPR", 127, "double")
    status, out, err = cli("info", BAD / "newer.tpr")
    assert status == 2
    assert "tpx generation: 31" in " ".join(out.split())
    assert "bonds file" in err


def test_info_does_not_build_the_system(cli, example):
    top = example / "topol.top"
    top.write_text(top.read_text().replace("SOL 150", "SOL 700000000"))
    totals = json.loads(cli("info", top, "--json", "-D", "FLEXIBLE")[1])["totals"]
    assert (totals["atoms"], totals["angles"]) == (2_100_000_204, 700_000_160)


@pytest.mark.parametrize("output", ["a.bnd", "a.in", "a.psf", "a.pdb", "a.bnd.gz"])
@pytest.mark.parametrize(
    "source", [["run.tpr"], ["system.gro"], ["topol.top", "--coordinates", "md.xtc"]]
)
def test_convert_keeps_the_bonds_of_a_selection(cli, source, output):
    status, out, err = cli("convert", *source, output, "--select", "resid 2")
    assert (status, out.split(":")[0].strip(), err) == (0, f"Wrote 10 atoms to {output}", "")
    assert pairs(mda.Universe(output)) == {(i, i + 1) for i in range(9)}


def test_convert_writes_all_frames_only_to_trajectory_formats(cli):
    for output, n_frames in (("a.trr", 5), ("a.pdb", 1), ("a.gro", 1)):
        assert cli("convert", "top.in", output, "--coordinates", "md.xtc")[0] == 0
        u = mda.Universe("system.gro", output)
        assert len(u.trajectory) == n_frames
        assert_allclose(u.atoms.positions, mda.Universe("md.xtc").atoms.positions, atol=0.01)


def test_convert_needs_no_bonds_for_a_structure_and_no_positions_for_an_index(cli):
    os.remove("system.bnd")
    assert cli("convert", "system.gro", "a.pdb")[0] == 0
    assert cli("convert", "topol.top", "a.ndx", "--select", "name NA")[0] == 0
    assert Path("a.ndx").read_text().split()[-2:] == ["651", "652"]


@pytest.mark.parametrize(
    ("flags", "n_bonds"),
    [
        ([], 48),
        (["--no-intermolecular"], 47),
        (["--virtual-site-bonds"], 48 + 3 * 11 + 3),
        (["--chemical-bonds-only"], 48 - 2 * 5 - 1),
    ],
)
def test_convert_passes_options_on(cli, flags, n_bonds):
    cli("convert", ZOO / "zoo.top", "a.txt", "--to", "bonds", *flags)
    assert len(mda.Universe("a.txt", topology_format="BONDS").bonds) == n_bonds


def test_convert_writes_no_ambiguous_conect_records(cli):
    universe = mda.Universe.empty(100_002, trajectory=True)
    universe.atoms.positions = np.ones((100_002, 3))
    universe.atoms.write("large.xtc")
    Path("large.bnd").write_text("1 2\n100002\n")
    status, _, err = cli("convert", "large.bnd", "large.pdb", "--coordinates", "large.xtc")
    assert status == 0
    assert "large.pdb: from 100,000 atoms on" in err
    assert "CONECT" not in Path("large.pdb").read_text()


@pytest.mark.parametrize("name", ["index.txt", "INDEX.NDX", "index.ndx.gz"])
def test_convert_writes_an_index_under_any_name(cli, name):
    before = set(os.listdir())
    assert cli("convert", "run.tpr", name, "--to", "ndx", "--select", "index 0 4")[0] == 0
    assert set(os.listdir()) - before == {name}
    with (gzip.open if name.endswith(".gz") else open)(name, "rt") as file:
        assert file.read().split("]")[1].split() == ["1", "5"]


@pytest.mark.parametrize("name", ["bonds", "gro"])
def test_naming_the_format_of_a_structure_keeps_its_bonds_file(cli, name):
    for flags in ([], ["--bonds", "system.bnd"]):
        report = json.loads(cli("info", "system.gro", "--from", name, "--json", *flags)[1])
        assert report["totals"]["bonds"] == 480


def test_truncated_trajectory_is_reported(cli):
    Path("cut.xtc").write_bytes(Path("md.xtc").read_bytes()[:-700])
    remark = "cut.xtc: it is truncated or damaged; only 4 of its 5 frames"
    assert remark in cli("convert", "run.tpr", "a.trr", "--coordinates", "cut.xtc")[2]
    _, out, err = cli("check", "run.tpr", "cut.xtc")
    assert remark in err
    assert "480 bonds, 4 frames" in out


def test_convert_replaces_only_with_force(cli):
    Path("a.bnd").write_text("old")
    status, _, err = cli("convert", "run.tpr", "a.bnd")
    assert (status, Path("a.bnd").read_text()) == (2, "old")
    assert "--force" in err
    assert cli("convert", "run.tpr", "a.bnd", "--force")[0] == 0
    assert len(mda.Universe("a.bnd").bonds) == 480


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["info", "missing.tpr"], "missing.tpr: No such file"),
        (["info", "."], "directory"),
        (["info", ZOO / "zoo.mdp"], "--from"),
        (["info", BAD / "unknown_molecule.top"], "line 12"),
        (["convert", "run.tpr", "a.what"], "no writer for the format 'WHAT'"),
        (["convert", "run.tpr", "nowhere/a.gro"], "nowhere/a.gro"),
        (["convert", "run.tpr", "nowhere/a.xtc"], "nowhere/a.xtc: No such file"),
        (["convert", "run.tpr", "a.xtc.gz"], "XTC cannot be compressed"),
        (["convert", "run.tpr", "a.mol2"], "a.mol2: it cannot be written (MOL2"),
        (["convert", "topol.top", "a.gro"], "--coordinates"),
        (["convert", "run.tpr", "a.gro", "--select", "nonsense"], "--select 'nonsense'"),
        (["convert", "run.tpr", "a.gro", "--select", "name X"], "matches no atom"),
        (["convert", "top.in", "a.psf", "--mass", "Q=1"], "'Q'"),
        (["convert", "run.tpr", ".", "--to", "gro", "--force"], ".: Is a directory"),
        (["info", "a\x1b[2J\n.tpr"], r"a\x1b[2J"),
        (["run", "."], "not a Python script"),
        (["check", "system.gro", "system.bnd"], "system.bnd: it is a topology"),
        (["convert", "system.gro", "a.pdb", "--coordinates", "topol.top"], "give it with --bonds"),
        (["check", "topol.top"], "no coordinates"),
        (["check", "run.tpr", ZOO / "zoo.gro"], "same number of atoms"),
        (["check", "system.gro", "--bonds", BAD / "negative.bnd"], "negative.bnd, line 2"),
        (["run", "missing.py"], "no such script"),
        (["run", "-m", "no.such.module"], "no.such.module"),
    ],
)
def test_bad_input_gets_one_line_and_leaves_nothing(cli, words, message):
    before = os.listdir()
    status, _, err = cli(*words)
    assert (status, err.count("\n")) == (2, 1)
    assert message in err
    assert os.listdir() == before


@pytest.mark.parametrize("size", [5, 3000])
def test_damaged_trajectory_is_named_without_a_traceback(example, size):
    (example / "cut.xtc").write_bytes((example / "md.xtc").read_bytes()[:size])
    done = process("check", "run.tpr", "cut.xtc")
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
    assert "cut.xtc: cannot be read" in done.stderr


@pytest.mark.parametrize("name", ["a.in", "a.top", "a.psf", "a.pdb", "a.xtc"])
def test_an_empty_file_is_called_so(cli, name):
    Path(name).touch()
    for words in (["info", name], ["convert", "run.tpr", "b.gro", "--coordinates", name]):
        status, _, err = cli(*words)
        assert status == 2
        assert f"{name}: the file is empty" in err


def test_sitetypes_is_for_reading_and_writing(cli):
    cli("convert", "run.tpr", "a.in", "--select", "name NA CL", "--sitetypes", "names")
    text = Path("a.in").read_text()
    assert "sitetypes\nNa\n" in text
    Path("b.in").write_text(text.replace("Na", "2").replace("Cl", "1"))
    assert cli("convert", "b.in", "b.psf", "--sitetypes", "names")[::2] == (0, "")
    assert list(mda.Universe("b.psf").atoms.types) == ["2", "2", "1", "1"]
