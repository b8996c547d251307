"""Each molecule of several residues as a segment and a chain of its own."""

import io
import string

import MDAnalysis as mda
import pytest
from MDAnalysis.lib.util import NamedStream
from numpy.testing import assert_array_equal

from ...support import ZOO, pairs

pytestmark = pytest.mark.filterwarnings("ignore")


def split(*blocks, **options):
    """Open molecules of two residues, but for the ion K."""
    text = ""
    for name in dict(blocks):
        second = "" if name == "K" else "2 C 2 GLY CA 2 0 12\n"
        text += f"[ moleculetype ]\n{name} 1\n[ atoms ]\n1 C 1 ALA CA 1 0 12\n{second}"
    text += "[ system ]\nx\n[ molecules ]\n" + "".join(f"{name} {n}\n" for name, n in blocks)
    return mda.Universe(NamedStream(io.StringIO(text), "a.top"), split_chains=True, **options)


def letters(universe):
    return [segment.atoms[0].chainID for segment in universe.segments]


@pytest.mark.parametrize("path", ["zoo.top", "zoo_tpx139.tpr"])
def test_only_segments_and_chain_ids_change(path):
    before, u = mda.Universe(ZOO / path), mda.Universe(ZOO / path, split_chains=True)
    assert u.atoms.chainIDs[:32].tolist() == ["B"] * 16 + ["A"] * 16
    assert [(each.segid, len(each.atoms)) for each in u.segments[:3]] == [
        ("seg_0_Protein_chain_B_1", 16),
        ("seg_0_Protein_chain_B_2", 16),
        ("seg_1_SITES", 30),
    ]
    for name in ("segids", "chainIDs"):
        assert_array_equal(getattr(u.atoms[32:], name), getattr(before.atoms[32:], name))
    for name in ("ids", "resids", "molnums", "moltypes"):
        assert_array_equal(getattr(u.atoms, name), getattr(before.atoms, name))
    assert pairs(u) == pairs(before)


def test_letters_that_are_in_use_stay_and_are_not_given_twice():
    u = split(("Peptide", 11), ("Protein_chain_A", 2), ("Other", 0), ("K", 3), ("Peptide", 1))
    assert "".join(letters(u)) == "BCDEFGHIJLM" + "AN" + "K" + "O"
    assert u.segments.segids[-2:].tolist() == ["seg_2_K", "seg_3_Peptide"]


def test_more_chains_than_letters():
    with pytest.warns(UserWarning, match="more chains than the 62"):
        u = split(("Lipid", 64), numbering="mdanalysis")
    assert "".join(letters(u)) == string.ascii_uppercase + string.ascii_lowercase + "0123456789AB"
    assert u.segments.segids.tolist() == [f"seg_0_Lipid_{n}" for n in range(1, 65)]


@pytest.mark.parametrize(("kind", "segid", "rest"), [("gro", "SYSTEM", ""), ("pdb", "P", "A")])
def test_a_structure_is_split_by_its_bonds(tmp_path, kind, segid, rest):
    u = mda.Universe.empty(6, 6, atom_resindex=range(6), residue_segindex=[0] * 6, trajectory=True)
    for name, values in (("resids", range(1, 7)), ("chainIDs", "AAAAAA"), ("segids", "P")):
        u.add_TopologyAttr(name, list(values))
    u.atoms.write(tmp_path / f"a.{kind}")
    (tmp_path / "a.bnd").write_text("1 2\n4 5\n")
    u = mda.Universe(tmp_path / f"a.{kind}", topology_format="BONDS", split_chains=True).copy()
    assert u.segments.segids.tolist() == [f"{segid}_1", segid, f"{segid}_2"]
    assert [each.atoms.ix.tolist() for each in u.segments] == [[0, 1], [2, 5], [3, 4]]
    assert u.atoms.chainIDs.tolist() == ["A", "A", rest, "B", "B", rest]
