"""The PSF writer, read back with MDAnalysis and ParmEd."""

import warnings

import MDAnalysis as mda
import parmed
import pytest
from MDAnalysisTests.datafiles import PSF
from numpy.testing import assert_allclose, assert_array_equal

from mda_topoext.example import FOLDER

from ..support import ZOO


@pytest.mark.parametrize("source", [PSF, FOLDER / "run.tpr", FOLDER / "top.in"])
def test_reads_back(tmp_path, source):
    u, path = mda.Universe(str(source)), str(tmp_path / "a.psf")
    with mda.Writer(path) as writer:
        writer.write(u)
    back, structure = mda.Universe(path), parmed.load_file(path)
    for name in ("names", "types", "resnames", "resids", "resindices"):
        assert_array_equal(getattr(back.atoms, name), getattr(u.atoms, name))
    assert len(back.segments) == len(u.segments)
    assert_allclose(back.atoms.masses, u.atoms.masses, atol=1e-5)
    assert_allclose(back.atoms.charges, getattr(u.atoms, "charges", 0), atol=1e-5)
    assert [atom.name for atom in structure.atoms] == list(u.atoms.names)
    for kind in ("bonds", "angles", "dihedrals", "impropers"):
        expected = getattr(u, kind).indices
        assert_array_equal(getattr(back, kind).indices, expected)
        ends = [f"atom{i + 1}" for i in range(expected.shape[1])]
        found = [[getattr(term, end).idx for end in ends] for term in getattr(structure, kind)]
        assert found == expected.tolist()


def test_long_names_are_shortened_but_stay_different(tmp_path):
    u, path = mda.Universe(str(ZOO / "zoo_tpx139.tpr")), str(tmp_path / "a.psf")
    u.atoms[:4].types = ["opls_135", "long_type_other", "two words", ""]
    with pytest.warns(UserWarning, match="of the types are written differently"):
        u.atoms.write(path)
    back = mda.Universe(path)
    assert list(back.atoms.types[[0, 2, 3]]) == ["opls135", "twoword", "X"]
    assert len(set(back.atoms.types)) == len(set(u.atoms.types))
    assert max(map(len, [*back.atoms.types, *back.atoms.names, *back.atoms.segids])) == 7


@pytest.mark.filterwarnings("ignore:.*written differently", "ignore:.*insertion codes")
def test_insertion_codes(tmp_path):
    mda.Universe(str(ZOO / "zoo.top")).atoms.write(str(tmp_path / "a.psf"))
    residues = parmed.load_file(str(tmp_path / "a.psf")).residues[:3]
    assert [(each.number, each.insertion_code) for each in residues] == [(7, ""), (8, ""), (8, "A")]


@pytest.mark.parametrize(
    ("attribute", "value", "remark"),
    [
        ("resid", -3, "negative residue numbers, such as -3"),
        ("icode", "A", "insertion codes.*'2A'"),
    ],
)
def test_numbers_that_mdanalysis_misreads_are_pointed_out(tmp_path, attribute, value, remark):
    u, path = mda.Universe(str(FOLDER / "topol.top")), str(tmp_path / "a.psf")
    setattr(u.residues[1], attribute, value)
    with pytest.warns(UserWarning, match=rf"a\.psf: it has {remark}"):
        u.atoms.write(path)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        u.residues[2:].atoms.write(path)
    assert not [each for each in caught if "a.psf: it has" in str(each.message)]


@pytest.mark.filterwarnings("ignore:.*insertion codes")
def test_an_insertion_code_breaks_no_line(tmp_path):
    u = mda.Universe(str(FOLDER / "topol.top"))
    u.residues[0].icode = "\n"
    u.atoms.write(str(tmp_path / "a.psf"))
    assert len(parmed.load_file(str(tmp_path / "a.psf")).atoms) == 654
