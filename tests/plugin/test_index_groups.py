"""The groups of a Universe, against those of gmx make_ndx."""

import io
import subprocess

import MDAnalysis as mda
import numpy as np
import pytest
from numpy.testing import assert_array_equal

from mda_topoext import FormatError, index_groups

from ..support import CORPUS, ZOO, needs_corpus, needs_gromacs

pytestmark = pytest.mark.filterwarnings("ignore")


def make_ndx(path, folder):
    """Return the groups that GROMACS offers, or None if it cannot read the file."""
    words = ["gmx", "-nobackup", "make_ndx", "-f", str(path), "-o", "made.ndx"]
    if subprocess.run(words, cwd=folder, input=b"q\n", capture_output=True).returncode:
        return None
    blocks = (block.split("]") for block in (folder / "made.ndx").read_text().split("[")[1:])
    return {name.strip(): [int(word) - 1 for word in body.split()] for name, body in blocks}


def listed(groups):
    return {name: group.indices.tolist() for name, group in groups.items()}


def assert_starts_with(found, wanted):
    assert list(listed(found).items())[: len(wanted)] == list(wanted.items())


@needs_gromacs
@needs_corpus
def test_every_tpr_of_the_corpus(tmp_path):
    n_compared = 0
    for path in sorted(CORPUS.rglob("*.tpr")):
        if path.parent.name != "bad" and (wanted := make_ndx(path, tmp_path)):
            whole = mda.Universe(path)
            assert_starts_with(index_groups(whole), wanted)
            assert listed(index_groups(whole, tmp_path / "made.ndx")) == wanted
            # A subset finds its groups in the model instead.
            last = len(whole.atoms) - 1
            found = index_groups(mda.Universe(path, subset=range(last, -1, -1)))
            for name, indices in wanted.items():
                assert_array_equal(np.sort(last - found[name].indices), np.sort(indices), name)
            n_compared += 1
    assert n_compared > 50


@needs_gromacs
def test_each_group_as_a_subset(tmp_path):
    wanted = make_ndx(ZOO / "zoo_tpx127.tpr", tmp_path)
    assert len(wanted) == 23
    for name, indices in wanted.items():
        for path in (ZOO / "zoo_tpx139.tpr", ZOO / "zoo.top"):
            part = mda.Universe(path, subset=name, numbering="mdanalysis")
            assert part.atoms.ids.tolist() == indices, name


@needs_gromacs
@pytest.mark.parametrize(
    "resnames",
    ["ALA", "SOL", "ala ALA Na sol SOL Cal CAL", "DA RA LIG NA HOH", "NA LIG DA", "W ION TIP CL"],
)
def test_a_structure_with_odd_names(tmp_path, resnames):
    names = ["N", "ca", "1HB", "HN", "H4", "OT", "OT1", "CB", "MCB1", "Hg", "2H", "12"]
    atoms = [(i, res, name) for i, res in enumerate(resnames.split(), 1) for name in names]
    lines = [f"{i:5}{res:5}{name:>5}    1   0.000   0.000   0.000" for i, res, name in atoms]
    path = tmp_path / "a.gro"
    path.write_text("\n".join(["title", str(len(lines)), *lines, "1 1 1\n"]))
    found = listed(index_groups(mda.Universe(path)))
    assert list(found.items()) == list(make_ndx(path, tmp_path).items())


def test_a_file_numbers_the_whole_system_also_for_a_subset(example):
    part = mda.Universe("run.tpr", subset=[652, 5, 300, 4])
    groups = index_groups(part, io.StringIO("[ a ]\n5 1 653 6 654\n[ none ]\n1\n[ empty ]\n"))
    assert listed(groups) == {"a": [3, 0, 1], "none": [], "empty": []}
    assert part.select_atoms("group a and resname OCT", **groups).indices.tolist() == [1, 3]
    own = listed(index_groups(part))
    assert (own["Water_and_ions"], own["OCT"], own["NA"]) == ([2, 0], [1, 3], [])
    with pytest.raises(FormatError, match="no atom 655: the system has 654"):
        index_groups(part, io.StringIO("[ a ]\n655\n"))


def test_groups_follow_the_present_names(example):
    u = mda.Universe("run.tpr")
    u.residues[0].resname = "ALA"
    assert index_groups(u)["Protein"].indices.tolist() == list(range(10))


def test_refusals(example):
    with pytest.raises(mda.NoDataError):
        index_groups(mda.Universe("system.bnd"))
    with pytest.raises(TypeError, match="needs a Universe, not AtomGroup"):
        index_groups(mda.Universe("run.tpr").atoms)


def test_a_file_that_may_number_the_subset_is_pointed_out(example, recwarn):
    dry = mda.Universe("run.tpr", subset="non-Water")
    index_groups(dry, io.StringIO("[ first ]\n1 2 3\n"))
    assert not [each for each in recwarn if "subset" in str(each.message)]
    with pytest.warns(UserWarning, match="none is beyond the subset's 204"):
        index_groups(dry, io.StringIO("[ Ion ]\n201 202 203 204\n"))
