"""The PSF writer, read back with MDAnalysis and ParmEd."""

import warnings

import MDAnalysis as mda
import parmed
import pytest
from MDAnalysisTests.datafiles import PSF, PSF_NAMD_GBIS
from numpy.testing import assert_allclose, assert_array_equal

from mda_topoext import LossWarning
from mda_topoext.example import FOLDER

from ..support import ROOT, ZOO

EVERY = ROOT / "tests" / "data" / "force_field" / "every.tpr"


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


def losses_of(atoms, path):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        atoms.write(str(path))
    return "\n".join(str(each.message) for each in caught if each.category is LossWarning)


def test_more_bonds_on_an_atom_than_vmd_keeps_are_pointed_out(tmp_path):
    """VMD 1.9.3 loads the star of 12 bonds whole, and drops one of 13."""
    u, path = mda.Universe.empty(14, trajectory=True), tmp_path / "a.psf"
    u.add_TopologyAttr("bonds", [(i, 2) for i in range(14) if i != 2])
    assert losses_of(u.atoms[:13], path) == ""
    message = losses_of(u.atoms, path)
    assert "VMD keeps 12 bonds per atom" in message and "atom 3 ('X') with 13" in message
    assert len(mda.Universe(str(path)).bonds) == 13


def cmaps_in(structure):
    return [[getattr(term, f"atom{i}").idx for i in "12345"] for term in structure.cmaps]


def test_the_cmap_terms_of_a_tpr_file_are_written(tmp_path):
    chain, path = mda.Universe(str(EVERY)).select_atoms("moltype CHAIN"), tmp_path / "a.psf"
    rows = EVERY.with_suffix(".top").read_text().partition("[ cmap ]\n")[2].partition("[")[0]
    wanted = [[int(word) - 1 for word in row.split()[:5]] for row in rows.strip().splitlines()]
    assert len(wanted) == 2
    assert "CMAP" not in losses_of(chain, path)
    assert cmaps_in(parmed.load_file(str(path))) == wanted
    losses_of(chain[1:], path)
    inside = [[atom - 1 for atom in row] for row in wanted if 0 not in row]
    assert cmaps_in(parmed.load_file(str(path))) == inside


def test_the_cmap_terms_of_a_structure_from_parmed_are_written(tmp_path):
    structure, path = parmed.load_file(PSF_NAMD_GBIS), tmp_path / "a.psf"
    structure.coordinates = [[0, 0, 0]] * len(structure.atoms)
    assert "CMAP" not in losses_of(mda.Universe(structure).atoms, path)
    assert sorted(cmaps_in(parmed.load_file(str(path)))) == sorted(cmaps_in(structure)) != []


def test_cmap_terms_that_were_never_read_are_pointed_out(tmp_path):
    u, path = mda.Universe(PSF_NAMD_GBIS), tmp_path / "a.psf"
    u.load_new(u.atoms.ids[:, None].repeat(3, axis=1))
    assert "a.psf: it has no CMAP terms" in losses_of(u.atoms, path)
    assert "CMAP" not in losses_of(u.select_atoms("not backbone"), path)
