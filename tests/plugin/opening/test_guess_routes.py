"""bonds="guess" on every route. The guess itself is tested on arrays."""

import io
import warnings
from pathlib import Path

import MDAnalysis as mda
import pytest
from MDAnalysis.lib.util import NamedStream

from mda_topoext import DoubtWarning, FormatError, add_bonds_file, check_bonds

from ...support import ROOT, pairs
from ..internals.twins import pickled

pytestmark = [
    pytest.mark.usefixtures("example"),
    pytest.mark.filterwarnings("error::mda_topoext.TopologyWarning"),
]

MARTINI = str(ROOT / "tests" / "data" / "martini" / "run.tpr")


def guessed(*files, bonds="guess", **options):
    return mda.Universe(*files, topology_format="BONDS", bonds=bonds, **options)


def test_every_route_gives_the_force_field_s_bonds(cli):
    wanted, added = pairs(mda.Universe("run.tpr")), mda.Universe("system.gro", "md.xtc")
    add_bonds_file(added, "guess")
    added.atoms.write("a.pdb", bonds=None)
    assert cli("convert", "system.gro", "a.bnd", "--bonds", "guess")[::2] == (0, "")
    for u in (
        added,
        mda.Universe("a.bnd"),
        guessed("a.pdb"),
        pickled(guessed("system.gro", "md.xtc")),
        guessed("system.gro", bonds=["guess", "octanol.itp"]),
        mda.Universe("topol.top", "md.xtc", bonds="guess"),
        mda.Universe("run.tpr", bonds="guess"),
    ):
        assert pairs(u) == wanted
    assert len(guessed("system.gro", "md.xtc", subset="Water").bonds) == 300
    assert cli("check", "system.gro", "md.xtc", "--bonds", "guess")[::2] == (0, "")


def test_the_trajectory_overrules_a_clash_in_the_structure():
    u = mda.Universe("system.gro")
    u.residues[1].atoms.translate(u.atoms[9].position - u.atoms[12].position + [1.5, 0, 0])
    u.atoms.write("clash.gro")
    assert pairs(guessed("clash.gro", "md.xtc")) == pairs(mda.Universe("run.tpr"))


def test_a_file_of_that_name_goes_first():
    Path("guess").write_text("1 2\n")
    assert pairs(guessed("system.gro")) == {(0, 1)}


def test_conect_records_and_numbered_bonds_stay():
    u = mda.Universe("system.gro")
    u.add_TopologyAttr("bonds", [(650, 652)])
    u.atoms.write("a.pdb")
    Path("ions.bnd").write_text("652 654\n")
    found = pairs(guessed("a.pdb", bonds=["ions.bnd", "guess"]))
    assert found == pairs(mda.Universe("run.tpr")) | {(650, 652), (651, 653)}
    assert pairs(guessed("system.gro", bonds=["a.pdb", "ions.bnd", "guess"])) == found
    u.add_TopologyAttr("bonds", [(i, i + 1) for i in range(200) if i % 10 < 9])
    assert "But 150 molecules" in str(check_bonds(guessed("system.gro", bonds=u)))


def test_a_stream_of_several_frames():
    stream = NamedStream(io.StringIO(2 * Path("system.gro").read_text()), "a.gro")
    assert len(guessed(stream).bonds) == 480


def test_doubts_are_one_warning_and_comments_in_the_bonds_file(cli):
    mda.Universe(MARTINI).atoms.write("beads.gro")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        u = guessed("beads.gro")
    assert [each.category for each in caught if "onds" in str(each.message)] == [DoubtWarning]
    with warnings.catch_warnings():
        status, _, errors = cli("convert", "beads.gro", "beads.bnd", "--bonds", "guess")
    assert status == 0 and "warning" in errors
    assert "\n# In doubt: " in Path("beads.bnd").read_text()
    assert pairs(mda.Universe("beads.bnd")) == pairs(u)


def test_errors_about_missing_bonds_offer_it(cli):
    Path("system.bnd").unlink()
    for options in ({}, {"guess_bonds": True}):
        with pytest.raises(ValueError, match='bonds="guess"'):
            mda.Universe("system.gro", topology_format="BONDS", **options)
    for words in (["check", "system.gro"], ["convert", "system.gro", "a.psf"]):
        assert "--bonds guess" in cli(*words)[2]


@pytest.mark.parametrize(
    ("file", "lack"), [("topol.top", "no coordinates"), ("system.bnd", "no atom names")]
)
def test_without_coordinates_or_names_nothing_changes(file, lack):
    with pytest.raises(ValueError, match=lack):
        mda.Universe(file, bonds="guess")
    u = mda.Universe(file)
    with pytest.raises(FormatError, match=lack):
        add_bonds_file(u, "guess")
    assert len(u.bonds) == 480
