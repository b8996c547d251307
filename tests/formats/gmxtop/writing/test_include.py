"""Molecule types of a TPR as an ITP, judged by grompp with the force field that they came from."""

import re
from pathlib import Path

import MDAnalysis as mda
import pytest

from mda_topoext import ITP, FormatError, LossWarning

from ....support import ZOO, needs_gromacs
from .round_trip import assert_same_force_field, grompp

pytestmark = pytest.mark.filterwarnings("error::mda_topoext.TopologyWarning")

PAIRS = """[ moleculetype ]
M 1
[ atoms ]
1 A 1 R A1 1 0.5
2 B 1 R B2 2 -0.25
3 A 1 R A3 3 -0.25
[ pairs ]
1 3 1 {}
"""


def including(field, name, molecules):
    Path("a.top").write_text(
        f'{field}#include "{name}"\n[ system ]\nx\n[ molecules ]\n{molecules}\n'
    )
    return Path("a.top").resolve()


@needs_gromacs
def test_the_file_takes_the_place_of_the_original(example):
    atoms = mda.Universe("run.tpr").select_atoms("resname OCT NA")
    atoms.write("a.itp")
    assert list(ITP("a.itp").header.sections) == ["moleculetype", "moleculetype_2"]
    field = Path("topol.top").read_text().partition("#include")[0]
    assert_same_force_field(atoms, grompp(including(field, "a.itp", "OCT 20\nNA 2"), len(atoms)))


@needs_gromacs
def test_its_comment_has_the_atom_types_that_it_needs(example, cli):
    assert cli("convert", "run.tpr", "a.itp", "--subset", "OCT")[0] == 0
    comment = Path("a.itp").read_text().partition("[ moleculetype ]")[0]
    named = re.search(r"needs these atom types: (.*?)\.", comment)[1]
    assert set(named.split(", ")) == set(ITP("octanol.itp").header.moleculetype.atoms.data.atomtype)
    field = re.sub("(?m)^;", "", comment[comment.index("; [ defaults ]") :])
    atoms = mda.Universe("run.tpr").residues[0].atoms
    assert_same_force_field(atoms, grompp(including(field, "a.itp", "OCT 1"), 10))


@needs_gromacs
@pytest.mark.parametrize(
    ("rule", "types", "pair", "warning"),
    [
        (1, ("0.002 3e-6", "0.004 7e-6"), "0.001 2e-6", "c6 and c12.*comb-rule 1"),
        (3, ("0.3 0.5", "0.35 0.2"), "0.25 0.1", "sigma and epsilon.*comb-rule 2 or 3"),
        (3, ("0.3 0.5", "0.35 0.2"), "", None),
        (2, ("0.3 0.5", "0.35 0.2"), "0.25 0.1", None),
    ],
)
def test_pairs_that_rest_on_an_uncertain_rule_say_so(example, recwarn, rule, types, pair, warning):
    field = f"[ defaults ]\n1 {rule} yes 0.5 0.5\n[ atomtypes ]\n"
    field += "A 12 0 A {}\nB 14 0 A {}\n".format(*types)
    Path("m.itp").write_text(PAIRS.format(pair))
    atoms = grompp(including(field, "m.itp", "M 1"), 3).atoms
    recwarn.clear()
    atoms.write("m.itp")
    told = [str(each.message) for each in recwarn if each.category is LossWarning]
    assert [bool(re.search(warning, each)) for each in told] == [True] * bool(warning)
    assert_same_force_field(atoms, grompp(including(field, "m.itp", "M 1"), 3))


def test_terms_between_molecules_are_pointed_out(tmp_path):
    with pytest.warns(LossWarning) as caught:
        mda.Universe(ZOO / "zoo_tpx139.tpr").atoms.write(tmp_path / "a.itp")
    assert any("no place for the intermolecular terms" in str(each.message) for each in caught)
    assert "[ intermolecular" not in (tmp_path / "a.itp").read_text()


def test_what_has_no_molecule_types_is_refused(example):
    with pytest.raises(FormatError, match="cuts a molecule 'OCT'"):
        mda.Universe("run.tpr").atoms[:5].write("a.itp")
    with pytest.raises(mda.NoDataError, match="only read from TPR"):
        mda.Universe("topol.top").atoms.write("a.itp")
    assert not Path("a.itp").exists()
