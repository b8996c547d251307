"""add_section, remove_atoms, and the warning of missing atoms."""

import copy
import io
import warnings

import MDAnalysis as mda
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from mda_topoext import ITP, DoubtWarning, FormatError, LossWarning, parameters

from ....support import ROOT, SAVED_AS, needs_gromacs
from ..writing.round_trip import ORIENTED, grompp

pytestmark = pytest.mark.filterwarnings("error::mda_topoext.TopologyWarning")


def molecule_text(n_atoms=6, name="M"):
    rows = "".join(f"{i} C 1 R A{i} {i} 0.0\n" for i in range(1, n_atoms + 1))
    return f"[ moleculetype ]\n{name} 1\n[ atoms ]\n{rows}"


START = molecule_text()


def opened(rest, **defines):
    itp = ITP(io.StringIO(START + rest.replace("|", "\n") + "\n"), **defines)
    return itp, itp.header.moleculetype


def after_atoms(itp):
    return str(itp).partition("A6 6 0.0\n")[2].rstrip("\n").replace("\n", "|")


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("[ bonds ]|1 2 1|3 4 1 3 4 ; 3 4", "[ bonds ]|2 3 1 3 4 ; 3 4"),
        ("[ pairs ]|1 4|2 5|[ pairs_nb ]|3 6 1", "[ pairs ]|1 3|[ pairs_nb ]|2 5 1"),
        ("[ cmap ]|1 2 3 4 5 1|1 3 4 5 6 1", "[ cmap ]|1 2 3 4 5 1"),
        ("[ exclusions ]|1 2 3|2 3 4|3 2|4 5 6 # 2", "[ exclusions ]|1 2|3 4 5 # 2"),
        ("[ exclusions ]|1 2 \\|3 4", "[ exclusions ]|1 2 \\|3"),
        ("[ virtual_sitesn ]|6 3 3 2 4 5|2 1 3 4", "[ virtual_sitesn ]|5 3 2 2 3 5"),
        ("[ virtual_sitesn ]|6 2 3 4 5", "[ virtual_sitesn ]|5 2 2 3 4"),
        ("[ dummies2 ]|2 3 4 1 0.5|5 3 4 2 0.5", "[ dummies2 ]|4 2 3 2 0.5"),
        ("[ settles ]|4 1 0.1 0.16", "[ settles ]|3 1 0.1 0.16"),
        ("[ distance_restraints ]|3 4 1 2 1 0 1 2 1", "[ distance_restraints ]|2 3 1 2 1 0 1 2 1"),
        ("[ bonds ]|#ifdef A|3 4|#else|2 4|#endif", "[ bonds ]|#ifdef A|2 3|#else|#endif"),
        (
            "#ifdef A|[ bonds ]|#else|[ constraints ]|#endif|3 4 1 gb_3",
            "#ifdef A|[ bonds ]|#else|[ constraints ]|#endif|2 3 1 gb_3",
        ),
        (
            "[ angles ]|#ifdef P|[ position_restraints ]|"
            "3 2 4|#else|3 4 5|#endif|#ifdef P|4 2 4|#endif",
            "[ angles ]|#ifdef P|[ position_restraints ]|"
            "2 2 4|#else|2 3 4|#endif|#ifdef P|3 2 4|#endif",
        ),
        ('#include "oplsaa.ff/spc.itp"|[ position_restraints ]|2 1 9 9 9',) * 2,
        ("[ moleculetype ]|N 1|[ atoms ]|2 C 1 R A 1|[ system ]|3 4|[ molecules ]|M 3",) * 2,
    ],
)
@pytest.mark.parametrize("preprocess", [True, False])
def test_removing_atom_2(before, after, preprocess):
    itp, molecule = opened(before, preprocess=preprocess)
    molecule.remove_atoms(2)
    assert after_atoms(itp) == after
    assert molecule.atoms.data.atomnr.tolist() == [1, 2, 3, 4, 5]
    assert molecule.atoms.data.atomname.tolist() == ["A1", "A3", "A4", "A5", "A6"]


@pytest.mark.parametrize(
    ("rest", "numbers", "cause"),
    [
        ("[ settles ]|1 1 0.1 0.16", [3], "line 11: this settle needs atom 3"),
        ("[ settles ]|1 1 0.1 0.16", [1], "this settle needs atom 1"),
        ("#ifdef X|[ virtual_sites3 ]|6 1 2 3 1|#endif", [2], "site 6 is built from atom 2"),
        ("[ virtual_sitesn ]|6 3 1 0.5 4 0.5", [4], "site 6 is built from atom 4"),
        ("[ bonds ]|FIRST 4", [2], "'FIRST' cannot be renumbered"),
        ("[ bonds ]|#ifdef A|[ angles ]|#endif|3 4 5", [2], "depends on an #ifdef"),
        ("#ifdef A|[ moleculetype ]|N 1|#endif|[ bonds ]|3 4", [2], "depends on an #ifdef"),
        ("", [0, 2, 7], "no atom 0, 7"),
    ],
)
def test_a_refused_removal_changes_nothing(rest, numbers, cause):
    itp, molecule = opened(rest)
    atoms = molecule.atoms.data
    atoms.charge[0] = 1
    before = str(itp)
    with pytest.raises(FormatError, match=cause):
        molecule.remove_atoms(numbers)
    assert str(itp) == before and molecule.atoms.data is atoms and atoms.flags.writeable


@pytest.mark.parametrize("numbers", [[True, False], np.ones(6, dtype=bool), "A1", [1.5], None])
def test_only_numbers_name_atoms(numbers):
    with pytest.raises(TypeError, match="numbers of atoms"):
        opened("")[1].remove_atoms(numbers)


def test_a_whole_water_goes_with_its_settle():
    itp, molecule = opened("[ settles ]|1 1 0.1 0.16|4 1 0.2 0.3")
    molecule.remove_atoms(np.array([3, 1, 2, 2]))
    assert after_atoms(itp) == "[ settles ]|1 1 0.2 0.3"


@pytest.mark.parametrize(
    "rest", ['#include "posre.itp"', "[ mapping ]|1 2", "[ intermolecular_interactions ]"]
)
def test_numbers_out_of_reach_are_pointed_out(rest):
    with pytest.warns(DoubtWarning) as caught:
        opened(rest)[1].remove_atoms([1])
    assert rest.partition("|")[0] in str(caught[0].message)


def test_an_included_molecule_type_ends_this_one(tmp_path):
    (tmp_path / "water.itp").write_text(molecule_text(3, "SOL"))
    (tmp_path / "posre.itp").write_text("[ position_restraints ]\n2 1 9 9 9\n")
    own = '#ifdef POSRES\n#include "posre.itp"\n#endif\n'
    other = '\n; water\n#include "water.itp"\n[ position_restraints ]\n2 1 9 9 9\n'
    (tmp_path / "a.top").write_text(START + own + other)
    itp = ITP(tmp_path / "a.top")
    with pytest.warns(DoubtWarning, match='now in #include "posre.itp", which'):
        itp.header.moleculetype.remove_atoms([1])
    itp.header.moleculetype.add_section("bonds", [(1, 2)])
    assert str(itp).endswith(f"{own}\n[ bonds ]\n  1  2\n{other}")


def test_sections_and_unchanged_arrays_stay_in_use():
    itp, molecule = opened("[ bonds ]|1 2 1 0.10|#ifndef A|3 4 1 0.20 ; c|#endif|[ pairs ]|5 6")
    bonds, pairs, lengths, stale = (
        molecule.bonds,
        molecule.pairs,
        *(each.data for each in (molecule.bonds, molecule.pairs)),
    )
    lengths.b0[0] = 0.15
    molecule.add_section("angles", [(1, 2, 3)])
    molecule.remove_atoms([5])
    lengths.b0[1] = 0.25
    bonds.set_data(lengths[1:])
    pairs.set_data([(1, 5)])
    molecule.angles.data.ak[0] = 4
    with pytest.raises(ValueError, match="read-only"):
        stale.ai[0] = 1
    wanted = "[ bonds ]|#ifndef A|3 4 1 0.25 ; c|#endif|[ pairs ]|  1  5  1||[ angles ]|  1  2  4"
    assert after_atoms(itp) == wanted


def test_the_right_one_of_several_molecule_types_is_edited():
    itp = ITP(io.StringIO("".join(molecule_text(3, name) for name in "ABC")))
    first, second, _ = itp.moleculetypes.values()
    del itp.header.sections["moleculetype"]
    twin = copy.deepcopy(itp)
    second.remove_atoms([3])
    second.add_section("bonds", [(1, 2)])
    assert str(itp) == molecule_text(2, "B") + "\n[ bonds ]\n  1  2\n" + molecule_text(3, "C")
    assert itp.moleculetypes["B"] is second and len(twin.moleculetypes["B"].atoms) == 3
    with pytest.raises(ValueError, match="has been removed"):
        first.remove_atoms([1])


@pytest.mark.parametrize(
    ("row", "line"),
    [
        ((1, 2, 1, 0.1, 500), "1 2 1 0.1 500"),
        ((1, 2, 2, "gb_27"), "1 2 2 gb_27"),
        ((1, 2, 1, 0.1, 500, "new"), "1 2 1 0.1 500 ; new"),
        ((1, 2, 1, 0.1, "BOND_FC"), "1 2 1 0.1 BOND_FC"),
        ((1, 2, 1, "a new one"), "1 2 1 ; a new one"),
        ({"ai": 1, "aj": 2, "b0": 0.1, "comment": "c"}, "1 2 1 0.1 ; c"),
        (np.array([1.0, 2, 1, 0.1]), "1 2 1 0.1"),
    ],
)
def test_rows_of_a_new_section_join_those_of_its_name(row, line):
    itp, molecule = opened("[ bonds ]|3 4")
    molecule.add_section("Bonds", [row])
    assert str(itp).splitlines()[-1].split() == line.split()
    assert molecule.bonds.data.ai.tolist() == [3, 1]


@pytest.mark.parametrize(
    ("rest", "arguments", "cause"),
    [
        ("", ("position_restraint", []), "use 'position_restraints'"),
        ("", ("molecules", []), "no section of a molecule type"),
        ("", ("bonds", [(1,)]), "aj has no value"),
        ("", ("bonds", [1, 2]), "1 is no row"),
        ("", ("bonds", [(1, 2, 1, "a\nb")]), "would break the line"),
        ("", ("bonds", [(1, 2)], "A\n#endif"), "no macro's name"),
        ("#ifndef OPEN|[ bonds ]|1 2", ("angles", []), "does not end in the #ifdef branch"),
    ],
)
def test_a_refused_section_changes_nothing(rest, arguments, cause):
    itp, molecule = opened(rest, preprocess=False)
    before = str(itp)
    with pytest.raises(FormatError, match=cause):
        molecule.add_section(*arguments)
    assert str(itp) == before


@pytest.mark.parametrize("saved", SAVED_AS.values(), ids=SAVED_AS)
def test_other_lines_stay_byte_for_byte(tmp_path, saved):
    text = "; é\n" + START + "[ bonds ]\n1\t2  ; é\n"
    (tmp_path / "a.itp").write_bytes(saved(text + "5 6\n; end\n"))
    itp = ITP(tmp_path / "a.itp")
    itp.header.moleculetype.remove_atoms([6])
    itp.header.moleculetype.add_section("pairs", [(1, 4)], ifdef="P")
    itp.write(tmp_path / "a.itp")
    added = "; end\n\n#ifdef P\n[ pairs ]\n  1  4\n#endif\n"
    assert (tmp_path / "a.itp").read_bytes() == saved(
        text.replace("6 C 1 R A6 6 0.0\n", "") + added
    )


@pytest.mark.parametrize(
    ("rest", "missing"),
    [
        ("[ bonds ]|1 2 1 7|6 7", "line 12: .*bonds .*: 7\\."),
        ("#ifdef A|[ exclusions ]|1 0 9|#endif", ": 0, 9\\."),
        ("[ settles ]|5 1 0.1 0.16", ": 7\\."),
        ("[ virtual_sitesn ]|1 3 2 9 8 9", ": 8\\."),
        ("[ moleculetype ]|N 1|[ atoms ]|1 C 1 R A 1|[ bonds ]|1 2", ": 2\\."),
        ('#include "more_atoms.itp"|[ bonds ]|6 7', None),
        ("[ intermolecular_interactions ]|[ bonds ]|6 70", None),
    ],
)
def test_missing_atoms_are_pointed_out_on_writing(rest, missing):
    itp, stream = opened(rest)[0], io.StringIO()
    with pytest.warns(DoubtWarning, match=missing) if missing else warnings.catch_warnings():
        itp.write(stream)
    assert stream.getvalue() == str(itp)


WIDTHS = {"bonds": 2, "angles": 3, "dihedrals": 4, "cmap": 5, "position_restraints": 1}


@given(st.data(), st.sets(st.integers(1, 6), max_size=4))
def test_terms_keep_their_atoms_in_every_branch(data, removed):
    term = st.tuples(st.sampled_from(sorted(WIDTHS)), st.permutations(range(1, 7)))
    terms = data.draw(st.lists(st.tuples(term, st.sampled_from([None, "A", "B"])), max_size=6))
    itp, molecule = opened("")
    for (name, atoms), macro in terms:
        molecule.add_section(name, [(*atoms[: WIDTHS[name]], 1, 2, 3)], ifdef=macro)
    molecule.remove_atoms(removed)
    again = ITP(io.StringIO(str(itp)), A=True).header.moleculetype
    names = [None, *again.atoms.data.atomname]
    for section, width in WIDTHS.items():
        rows = again.sections[section].data.tolist() if section in again.sections else []
        assert [[names[atom] for atom in row[:width]] for row in rows] == [
            [f"A{atom}" for atom in atoms[:width]]
            for (name, atoms), macro in terms
            if name == section and macro != "B" and removed.isdisjoint(atoms[:width])
        ]
        assert all(tuple(map(float, row[width:-1])) == (1, 2, 3) for row in rows)


@needs_gromacs
def test_grompp_finds_every_kind_of_term_on_the_same_atoms(tmp_path):
    universe = mda.Universe(ROOT / "tests" / "data" / "force_field" / "every.tpr")
    with pytest.warns(LossWarning):
        universe.atoms.write(top := tmp_path / "a.top", file_format="GMXTOP")
    # A new first atom in each molecule type moves every number, and is removed again.
    itp = ITP(top)
    wanted = parameters(grompp(top, len(universe.atoms), ORIENTED))
    top.write_text(shifted(itp))
    itp = ITP(top)
    for molecule in itp.moleculetypes.values():
        with pytest.warns(DoubtWarning, match="intermolecular"):
            molecule.remove_atoms([1])
    itp.write(top)
    found = parameters(grompp(top, len(universe.atoms), ORIENTED))
    assert list(found) == list(wanted) and len(wanted) > 40
    for name in wanted:
        assert found[name].tobytes() == wanted[name].tobytes(), name
    assert_allclose(found.exclusions, wanted.exclusions)


def shifted(itp):
    """Count every atom one higher, by the names of the columns, behind a new first atom."""
    for molecule in itp.moleculetypes.values():
        for name, section in molecule.sections.items():
            rows = [dict(zip(row.dtype.names, row, strict=True)) for row in section.data]
            for row in rows:
                further = [key for key in row if key[0] == "c" and key[1:].isdigit()]
                keys = [key for key in ("atomnr", "ai", "aj", "ak", "al", "am") if key in row]
                if name in ("exclusions", "virtual_sitesn"):
                    keys += further[:: 2 if row.get("func") == 3 else 1]
                row |= {key: row[key] + 1 for key in keys if row[key] is not None}
            section.set_data([rows[0] | {"atomnr": 1}] * (name == "atoms") + rows)
    return str(itp)


def test_an_added_section_is_not_resolved_away_in_silence(example):
    itp = ITP("octanol.itp", FLEXIBLE=True)
    itp.header.moleculetype.add_section("position_restraints", [(3, 1, 777, 1, 1)], ifdef="HOLD")
    with pytest.warns(LossWarning, match="HOLD is left out.*preprocess=False"):
        itp.write("a.itp")
    itp.write("a.itp", preprocess=False)
    assert "777" in (example / "a.itp").read_text()
