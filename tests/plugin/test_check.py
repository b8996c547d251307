"""check_bonds. The judgement itself is tested through the command, and on arrays."""

from pathlib import Path

import MDAnalysis as mda
import pytest

from mda_topoext import FormatError, add_bonds_file, check_bonds
from mda_topoext.formats.tpr import file as tpr_file

from ..support import ZOO

pytestmark = pytest.mark.usefixtures("example")


def wrong():
    Path("wrong.bnd").write_text(Path("system.bnd").read_text() + "10 11\n")
    return mda.Universe("system.gro", "md.xtc", topology_format="BONDS", bonds="wrong.bnd")


def test_the_report_is_the_command_s(cli):
    report = check_bonds(wrong())
    assert (report.passed, report.too_long.tolist()) == (False, [[9, 10]])
    assert cli("check", "system.gro", "md.xtc", "--bonds", "wrong.bnd")[:2] == (1, f"{report}\n")
    for files in (["run.tpr"], ["topol.top", "md.xtc"], ["top.in", "md.xtc"]):
        report = check_bonds(mda.Universe(*files))
        assert report.passed and report.too_long.shape == (0, 2)
        assert cli("check", *files)[:2] == (0, f"{report}\n")
        assert "concerns" not in str(report)


def test_a_group_is_judged_by_the_bonds_inside_it():
    u = wrong()
    assert check_bonds(u.atoms[10:]).passed
    assert check_bonds(u.atoms[30:4:-1]).too_long.tolist() == [[9, 10]]


def test_restraints_are_left_out_on_every_route_that_states_them():
    top, gro = str(ZOO / "zoo.top"), str(ZOO / "zoo.gro")
    added = mda.Universe(gro)
    add_bonds_file(added, top)
    n_chemical = len(mda.Universe(top, chemical_bonds_only=True).bonds)
    for u in (mda.Universe(top, gro), mda.Universe(gro, topology_format="BONDS", bonds=top), added):
        assert len(u.bonds) > n_chemical
        assert f" {n_chemical} bonds, " in str(check_bonds(u))


def test_the_frame_stays_with_its_edits():
    u = mda.Universe("run.tpr", "md.xtc")
    u.trajectory[2]
    u.atoms.positions += 1
    before = u.atoms.positions
    check_bonds(u)
    assert u.trajectory.frame == 2 and (u.atoms.positions == before).all()
    assert next(u.trajectory).frame == 3


@pytest.mark.parametrize("files", [["run.tpr"], ["run.tpr", "md.xtc"], ["run.tpr", "system.gro"]])
def test_a_tpr_is_read_once(cli, monkeypatch, files):
    loads, load = [], tpr_file._load
    monkeypatch.setattr(tpr_file, "_load", lambda *given: loads.append(given) or load(*given))
    assert (cli("check", *files)[0], len(loads)) == (0, 1)


def test_the_last_line_counts_the_molecules_without_bonds(cli):
    last_line = cli("check", "system.gro", "--bonds", "octanol.itp")[1].splitlines()[-1]
    assert last_line.startswith("OK") and "But 150 molecules" in last_line and "(SOL)" in last_line


def test_what_cannot_be_checked():
    with pytest.raises(mda.NoDataError, match="needs bonds"):
        check_bonds(mda.Universe("system.gro"))
    with pytest.raises(FormatError, match=r"topol\.top: it has no coordinates"):
        check_bonds(mda.Universe("topol.top"))
    with pytest.raises(TypeError, match="not str"):
        check_bonds("run.tpr")
