"""The names in a GRO or PDB file of coordinates are compared with the topology's."""

import gzip
import warnings

import MDAnalysis as mda
import pytest

from mda_topoext.plugin.opening.given_coordinates import AtomNamesWarning, names_problem

pytestmark = pytest.mark.filterwarnings("ignore")

SWAPPED = [*range(650), 652, 653, 650, 651]
WORDS = "4 of its 654 atom names differ .* atom 651, which is 'CL' here and 'NA' in the topology"


def name_warnings(*files, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        mda.Universe(*files, **options)
    return [str(each.message) for each in caught if each.category is AtomNamesWarning]


@pytest.mark.parametrize("kind", ["gro", "pdb"])
@pytest.mark.parametrize(
    ("topology", "options"),
    [
        ("run.tpr", {}),
        ("topol.top", {}),
        ("run.tpr", {"topology_format": "BONDS"}),
        ("system.gro", {"topology_format": "BONDS"}),
    ],
)
def test_one_warning(example, kind, topology, options):
    atoms = mda.Universe("run.tpr").atoms
    right, wrong = f"right.{kind}", f"wrong.{kind}"
    atoms.write(right)
    atoms[SWAPPED].write(wrong)
    assert name_warnings(topology, right, **options) == []
    for files in ([wrong], [right, wrong, wrong], [["md.xtc", wrong]]):
        assert len(name_warnings(topology, *files, **options)) == 1
    with pytest.warns(UserWarning, match=f"{wrong}: {WORDS}"):
        u = mda.Universe(topology, wrong, **options)
    assert names_problem(u, right) is None
    assert names_problem(u, "md.xtc") is None
    assert "'CL' here" in names_problem(u, wrong)


def test_however_the_file_is_given(example):
    mda.Universe("run.tpr").atoms[SWAPPED].write("a.gro")
    (example / "a.gro.gz").write_bytes(gzip.compress((example / "a.gro").read_bytes()))
    (example / "a.txt").write_bytes((example / "a.gro").read_bytes())
    assert name_warnings("run.tpr", example / "a.gro.gz")
    assert name_warnings("run.tpr", "a.txt", format="GRO")
    assert name_warnings("run.tpr", [("a.txt", "GRO"), ("md.xtc", "XTC")])
    assert not name_warnings("run.tpr", "a.gro", subset=SWAPPED)
    assert not name_warnings("top.in", "a.gro")  # which has types, and no names


@pytest.mark.parametrize(
    ("kind", "own", "written", "agree"),
    [
        ("gro", "LONGNAME", "LONGN", True),
        ("gro", "LONGNAME", "LONG", False),
        ("pdb", "LONGNAME", "LONG", True),
        ("pdb", "HD21", "1HD2", True),
        ("pdb", "HD21", "2HD1", False),
    ],
)
def test_what_a_format_does_to_a_name(example, kind, own, written, agree):
    u = mda.Universe("run.tpr")
    u.atoms[0].name = written
    u.atoms.write(f"a.{kind}")
    u.atoms[0].name = own
    assert (names_problem(u, f"a.{kind}") is None) == agree


def test_pqr_files_and_frames_that_only_end_separates(example):
    atoms = mda.Universe("run.tpr").atoms
    for name, chosen, count in (("right", atoms, 0), ("wrong", atoms[SWAPPED], 1)):
        chosen.write(f"{name}.pqr")
        chosen.write("one.pdb", bonds=None)
        (example / f"{name}.pdb").write_text(2 * (example / "one.pdb").read_text())
        for kind in ("pqr", "pdb"):
            assert len(name_warnings("topol.top", f"{name}.{kind}", format="BONDS")) == count
