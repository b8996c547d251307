"""The guess with bonds and their lengths, which are those of the molecules' chemistry."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mda_topoext.guessing.elements import Bonding, guess
from mda_topoext.model.system import Labels

from .test_rules import MARTINI_LIPID, WATER, any_residues, doubted, spelled


def guess_chains(*chains, bonds=None):
    """Guess for residues in a row, each "RESNAME: NAME NAME" with the spacing of its atoms in Å."""
    resnames, names, resindices, positions, pairs = [], [], [], [], []
    for index, (text, spacing) in enumerate(chains):
        resname, own = text.split(":")
        for place, name in enumerate(own.split()):
            pairs += [(len(names) - 1, len(names))] if place else []
            positions.append(positions[-1] + spacing if positions else 0)
            names.append(name)
            resindices.append(index)
        resnames.append(resname)
    pairs = np.array(pairs if bonds is None else bonds).reshape(-1, 2)
    bonding = Bonding(pairs, lambda rows: np.abs(np.diff(np.array(positions)[rows]))[:, 0])
    return guess(Labels.of(names), Labels.of(resnames), np.array(resindices), bonding)


@pytest.mark.parametrize(
    ("residue", "spacing", "expected"),
    [
        ("PNM: BTA BM2 BM3 BTB", 4.5, "* * * *"),
        ("MOL: C01 O09 N02 C03 C04", 3.0, "* * * * *"),
        ("P3HT: S1 C2 C3 V4 C5 C6", 3.0, "* * * * * *"),
        ("LIP: H1 T1 T2", 4.7, "* * *"),
        ("NP: AU AU AU AU", 2.88, "Au Au Au Au"),
        ("NP: AU1 AU2 AU3", 2.88, "Au Au Au"),
        ("NP: AU1 AU2 C1 C2 C3", 2.9, "Au Au * * *"),
        ("CMM: BCO BFO BGL BE1 BE2 BC11 BC12", 2.5, "* * * * * * *"),
        ("BMV: GO4 GO3 GC6 GO6 GO2 GHo2", 2.8, "* * * * * *"),
        ("S8: S1 S2 S3 S4", 2.05, "S S S S"),
        ("PS: C1 C2 SC1 SC2 SC3", 1.5, "C C C C C"),
        ("PMA: BB1 BB2 SC1 SC2", 1.53, "C C C C"),
        ("PMA: VC1 VC2 C3 O4", 1.5, "C C C O"),
        ("PP: C1 SC1", 1.53, "C C"),
        ("OH: O1 SC2", 1.0, "O H"),
        ("SCN: SC C1 H1", 1.8, "S C H"),
        ("LIG: C1 CL1 BR1", 1.5, "C Cl Br"),
        ("LIG: C1 Os C2 H1", 1.43, "C O C H"),
        ("DEA: C1 C2 NI C3 C4", 1.47, "C C N C C"),
        ("BEN: Ca1 Ca2 Ca3 Ca4", 1.4, "C C C C"),
        ("DES: SC1 SC2 S1 SC3 SC4", 1.8, "C C S C C"),
        ("PW: WP W WM", 1.4, "* * *"),
        ("LYS: BB SC1 SC2", 3.3, "* * *"),
        ("LIG: C1 C2 H1", 0, "C C H"),
    ],
)
def test_lengths_tell_atoms_from_beads(residue, spacing, expected):
    assert spelled(guess_chains((residue, spacing))) == expected.split()


def test_lengths_settle_doubts():
    assert doubted(guess_chains(("BTO: C1 O2", 0))) == ["C1", "O2"]
    assert doubted(guess_chains(("BTO: C1 O2", 1.43))) == []


def test_beads_by_their_lengths_make_the_ions_beside_them_beads():
    assert set(spelled(guess_chains(("MOL: C1 O2 C3", 3.3), ("NA: NA", 5)))) == {"*"}


def test_gold_and_united_atoms_stay_among_beads():
    beads = [(MARTINI_LIPID, 4.7)] * 2
    result = guess_chains(("NP: AU1 AU2", 2.88), ("BUT: C1 C2 C3 C4", 1.53), *beads)
    assert spelled(result)[:7] == ["Au", "Au", "C", "C", "C", "C", "*"]


def test_a_carbon_called_cl_shows_by_its_bonds():
    result = guess_chains(("LIG: C1 CL1 C2 H1", 1.5), bonds=[(1, 0), (1, 2), (1, 3)])
    assert (spelled(result), doubted(result)) == (["C", "C", "C", "H"], ["CL1"])


def test_bonds_of_another_system_do_not_make_atoms_beads():
    result = guess_chains(
        *[("PEN: C1 C2 C3 C4 C5", 1.53)] * 2, bonds=[(i, i + 5) for i in range(5)]
    )
    assert set(spelled(result)) == {"C"}


def test_a_constraint_across_a_virtual_atom_is_no_bead_s_bond():
    assert spelled(guess_chains(("ACN: Me1 C2 N3", 1.3), bonds=[(0, 2)])) == ["C", "C", "N"]


def test_residues_of_one_site_are_judged_by_the_bonds_between_them():
    assert spelled(guess_chains(*[("PEO: EO", 3.3)] * 3, bonds=[(0, 1), (1, 2)])) == ["*"] * 3
    restrained = guess_chains((WATER, 1), ("NA: NA", 5), bonds=[(0, 1), (0, 2), (0, 3)])
    assert spelled(restrained) == ["O", "H", "H", "Na"]


@pytest.mark.parametrize(
    ("residue", "bonds", "expected"),
    [
        ("XYZ: O H1 H2 COM", [(0, 1), (0, 2)], "O H H -"),
        ("XYZ: O H1 H2 MG", [(0, 1), (0, 2)], "O H H Mg"),
        ("FOR: O H1 H2 C", [(3, 0), (3, 1), (3, 2)], "O H H C"),
    ],
)
def test_an_unbonded_site_in_a_water_is_no_atom(residue, bonds, expected):
    assert spelled(guess_chains((residue, 0.5), bonds=bonds)) == expected.split()


@given(any_residues, st.sampled_from([0, 1.0, 1.5, 3, np.nan]), st.randoms())
def test_any_bonds_leave_every_residue_a_mass(residues, spacing, random):
    names = Labels.of(name for _, own in residues for name in own)
    resindices = np.repeat(np.arange(len(residues)), [len(own) for _, own in residues])
    bonds = np.array([random.choices(range(len(names)), k=2) for _ in range(len(names))])
    bonding = Bonding(bonds, lambda rows: np.full(len(rows), spacing))
    result = guess(names, Labels.of(resname for resname, _ in residues), resindices, bonding)
    assert np.bincount(resindices, result.is_bead | result.elements.is_filled()).all()


def test_the_centre_of_mass_in_a_water_is_no_curium():
    found = guess_chains(("SOL: OW HW1 HW2 CM", 0.5), bonds=[(0, 1), (0, 2)])
    assert spelled(found) == ["O", "H", "H", "-"]
