"""What settles a choice between types, and what is said when nothing does."""

import numpy as np
import pytest

from mda_topoext import FormatError
from mda_topoext.model.matching import fits

from .systems import Kind, assembled, library, matched

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

WATER = Kind("SOL", "SOL:OW,HW1,HW2", [(0, 1), (0, 2)])
ION = Kind("NA", "NA:NA")
CHAIN = Kind("A", "ALA:N,CA,C GLY:N,CA,C SER:N,CA,OG")
BRIDGED = Kind("B", CHAIN.text, [*CHAIN.bonds, (1, 8)])


def polymer(length):
    return Kind(f"PEO{length}", "PEO:EO " * length)


def assert_right(molecules, *libraries, numbering="rising"):
    atoms, bonds = assembled(molecules, numbering)
    assert matched(atoms, *libraries) == bonds


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "SOL:OW,HW1,HW2 ALA:N,CA,C GLY:N,CX,C SER:N,CA,OG",
            "atom 8: .*'CX' of residue 'GLY' 3.*'A' of a.itp, would start at atom 4, .*'CA'",
        ),
        ("ALA:N,CA,C GLX:N,CA,C SER:N,CA,OG", "atom 4: .*'GLX'.*'A' of .*'GLY' here"),
        ("NALA:N,CA,C GLY:N,CA,C SER:N,CA,OG", "atom 1: .*'NALA'.*'A' of .*'ALA' here"),
        ("GLY:N,CA,C SER:N,CA,OG", "atom 1: .*'GLY'.*'A' of "),
        ("ALA:N,CA,C GLY:N,CA,C", "atom 6: the atoms end .*'N' of residue 'SER' next"),
        ("SOL:OW,HW1,HW2,MW SOL:OW,HW1,HW2,MW", "atom 4: .*'MW'.*'SOL' of a.itp, ends before it"),
        ("SOL:OW,HW2,HW1", "atom 2: .*'HW2'.*'HW1' of residue 'SOL' here"),
        ("SOL:OW,HW1 SOL:OW,HW1,HW2", "atom 3: .*'OW'.*'HW2' of residue 'SOL' here"),
    ],
)
def test_the_error_shows_the_first_atom_that_differs_and_the_nearest_type(text, message):
    with pytest.raises(FormatError, match=message):
        matched(Kind("", text).atoms, library(WATER, CHAIN))


def test_lone_atoms_need_no_type_and_unknown_residues_get_one_warning():
    atoms = Kind("", "K:K SOL:OW LIG:C1,C2 SOL:OW,HW1,HW2 HEM:FE,NA LIG:C1,C2").atoms
    with pytest.warns(UserWarning, match="called 'HEM', 'LIG', so") as caught:
        assert matched(atoms, library(WATER)) == {(4, 5), (4, 6)}
    assert len(caught) == 1


@pytest.mark.parametrize("text", ["ALA:BB SER:BB", "PEO:EO PEO:EO", "PEO:EX " * 3])
def test_beads_of_a_chain_do_not_pass_for_lone_atoms(text):
    peptide = Kind("P", "ALA:BB,SC1 SER:BB,SC1", [(0, 1), (0, 2), (2, 3)])
    with pytest.raises(FormatError, match="nearest type"):
        matched(Kind("", text).atoms, library(peptide, polymer(3)))


def test_names_are_cut_only_where_the_format_has_no_room():
    lipid, atoms = library(Kind("L", "POPC:C210,H10X")), Kind("", "POP:C210,H10X").atoms
    assert matched(atoms, lipid, widths=(4, 3)) == {(0, 1)}
    with pytest.warns(UserWarning, match="'POP'"):
        assert matched(atoms, lipid, widths=(5, 5)) == set()
    with pytest.warns(UserWarning, match="'POP'"):  # the file had room for TIP3
        assert matched([*atoms, (2, "TIP3", "O")], lipid, widths=(4, 3)) == set()


def test_types_that_cutting_makes_alike_are_an_error():
    kinds = Kind("A", "BGLCNA:C1,C2,C3"), Kind("B", "BGLCN0:C1,C2,C3", [(0, 1), (0, 2)])
    with pytest.raises(FormatError, match=r"'A' of a.itp and 'B' of a.itp .*second bonds .*1 .* 3"):
        matched(Kind("", "BGLCN:C1,C2,C3").atoms, library(*kinds))


def test_alike_types_matter_only_if_they_occur_and_differ():
    twin = Kind("TIP3P", WATER.text, [(2, 0), (0, 1), (0, 1)])
    assert_right([WATER, ION], library(CHAIN, BRIDGED, WATER, twin))


@pytest.mark.parametrize(
    ("listed", "molecules"),
    [
        ([BRIDGED], [WATER, BRIDGED, BRIDGED]),
        ([CHAIN, BRIDGED, WATER], [CHAIN, BRIDGED, WATER]),
        ([BRIDGED, WATER, WATER, CHAIN, CHAIN, ION], [BRIDGED, CHAIN, CHAIN, ION, ION]),
    ],
)
def test_the_list_of_molecules_settles_alike_types(listed, molecules):
    assert_right(molecules, library(CHAIN, BRIDGED, WATER, ION, listed=listed))


@pytest.mark.parametrize("molecules", [[CHAIN], [CHAIN] * 3, [WATER, CHAIN, CHAIN]])
def test_the_list_settles_nothing_for_another_number_or_order(molecules):
    files = library(CHAIN, BRIDGED, WATER, listed=[CHAIN, BRIDGED, WATER])
    with pytest.raises(FormatError, match=r"'A' of a\.itp and 'B' of a\.itp"):
        matched(assembled(molecules)[0], files)


def test_the_list_does_not_choose_between_files_that_disagree():
    run = library(CHAIN, listed=[CHAIN], filename="run.tpr")
    assert_right([CHAIN], run, library(BRIDGED))
    for other in (library(Kind("A", CHAIN.text, [])), library(BRIDGED, listed=[BRIDGED])):
        with pytest.raises(FormatError, match=r"of run\.tpr and '.' of a\.itp"):
            matched(CHAIN.atoms, run, other)


def test_a_shorter_type_is_taken_if_the_longest_leaves_a_rest_that_fits_nothing():
    assert_right([polymer(2), polymer(2)], library(polymer(2), polymer(3)))


def test_residue_numbers_and_the_list_tell_two_chains_from_one():
    short, long = polymer(2), polymer(4)
    assert_right([short, short, WATER], library(short, long, WATER), numbering="own")
    assert_right([short, short, short], library(short, long, listed=[short]))
    assert_right([short, long], library(short, long, WATER, listed=[short, WATER, long]))


def test_a_type_that_reaches_across_a_new_start_of_the_numbers_is_pointed_out():
    atoms, _ = assembled([polymer(2), polymer(2)], numbering="own")
    with pytest.warns(UserWarning, match=r"'PEO4'.*start again"):
        assert (1, 2) in matched(atoms, library(polymer(4)))


def test_lists_that_disagree_settle_nothing():
    short, long = polymer(2), polymer(4)
    with pytest.warns(UserWarning, match="also allow"):
        assert_right([long], library(short, listed=[short, short]), library(long, listed=[long]))


def test_the_ways_to_fit_are_limited(monkeypatch):
    monkeypatch.setattr(fits, "_SPARE_FITS", 0)
    with pytest.raises(FormatError, match="too many ways"):
        matched(polymer(20).atoms, library(*map(polymer, (2, 3, 4))))


def test_where_both_fit_the_longest_is_taken_with_a_warning():
    with pytest.warns(UserWarning, match=r"atom 4: .*'PEO4'.*also allow 'PEO2'"):
        assert_right([WATER, polymer(4)], library(polymer(2), polymer(4), WATER))


def test_a_structure_may_divide_a_type_s_residue():
    atoms = Kind("", "GRA:C GRA:C GRA:C").atoms
    assert matched(atoms, library(Kind("G", "GRA:C,C,C"))) == {(0, 1), (1, 2)}


def test_intermolecular_bonds_follow_their_molecules():
    # From the chain to the second water, and to the ion.
    listed, between = [CHAIN, WATER, WATER, ION], [(8, 12), (0, 15)]
    run = library(CHAIN, WATER, ION, listed=listed, between=between)
    for molecules, more in [
        (listed, set(between)),
        ([CHAIN, WATER, WATER], {(8, 12)}),
        ([ION, CHAIN], {(0, 1)}),
    ]:
        atoms, bonds = assembled(molecules)
        assert matched(atoms, run) == bonds | more
    for molecules in ([CHAIN, WATER], [WATER, CHAIN, WATER]):
        with pytest.warns(UserWarning, match="1 of the intermolecular bonds"):
            assert_right(molecules, run)


def test_equal_hashes_are_no_match(monkeypatch):
    monkeypatch.setattr(fits, "_BASE", np.uint64(1))  # then any order of the names has one hash
    with pytest.raises(FormatError, match="atom 5: "):
        matched(Kind("", "SOL:OW,HW1,HW2 SOL:OW,HW2,HW1").atoms, library(WATER))


def test_a_damaged_chain_does_not_pass_for_free_residues():
    chain = Kind("P", "LEU:BB,SC1 VAL:BB,SC1 GLY:BB LEU:BB,SC1 VAL:BB,SC1")
    leu, val = Kind("LEU", "LEU:BB,SC1"), Kind("VAL", "VAL:BB,SC1")
    damaged = [atom for atom in chain.atoms if atom[1] != "GLY"]
    with pytest.raises(FormatError, match="may be a 'P'"):
        matched(damaged, library(chain, leu, val, listed=[chain]))
    with pytest.warns(UserWarning, match="may be a 'P'"):
        matched(damaged, library(chain, leu, val))
    assert_right([leu, leu, val, val], library(chain, leu, val))
