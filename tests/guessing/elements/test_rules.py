"""The rules of the guess. Expected elements follow from each molecule's chemistry."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mda_topoext.guessing.elements import guess, summarize
from mda_topoext.guessing.elements.names import SYMBOLS
from mda_topoext.model.system import Labels

from ...support import CORPUS, needs_corpus

WATER = "SOL: OW HW1 HW2"
MARTINI_LIPID = "DOPC: NC3 PO4 GL1 GL2 C1A D2A C3A C4A C1B D2B C3B C4B"


def guess_residues(residues):
    """Guess for pairs of a residue name and its atom names."""
    names = Labels.of(name for _, own in residues for name in own)
    resindices = np.repeat(np.arange(len(residues)), [len(own) for _, own in residues])
    return guess(names, Labels.of(resname for resname, _ in residues), resindices)


def guess_text(*residues):
    """Guess for residues written as "RESNAME: NAME NAME"."""
    pairs = (residue.split(":") for residue in residues)
    return guess_residues([(resname, names.split()) for resname, names in pairs])


def spelled(result):
    """Give the symbols, with * for a bead and - for a virtual site."""
    pairs = zip(result.elements.strings(), result.is_bead, strict=True)
    return [symbol or ("*" if is_bead else "-") for symbol, is_bead in pairs]


def doubted(result):
    return [concern.name for concern in result.concerns]


@pytest.mark.parametrize(
    ("residue", "expected"),
    [
        # A second letter that is a position
        ("ARG: N CA CD NE HE NH1 1HH1 2HG C O", "N C C N H N H H C O"),
        ("SER: N CA CB OG HG C O", "N C C O H C O"),
        ("HEM: FE NA NB NC ND CHA CAA CMA O1A", "Fe N N N N C C C O"),
        ("ATP: PA PB PG O1B O2B O3B C5' HO2'", "P P P O O O C H"),
        ("SO4: S OS1 OS2 OS3 OS4", "S O O O O"),
        ("ALA: N CA O", "N C O"),
        ("LIG: Ca Cb Ha Hb Oh Ho", "C C H H O H"),
        ("MOL: c3 ca os hc cl br", "C C O H Cl Br"),
        ("POPC: 0C21 1C21 H10R C3101", "C C H C"),
        # Halogens, metals and metalloids
        ("LIG: C1 H1 CL1 Cl2 cl3 CLAB BR Br2 BRA F1 I1 IAB", "C H Cl Cl Cl Cl Br Br Br F I I"),
        ("CLA: MG NA NB NC ND CHA C1A CAA", "Mg N N N N C C C"),
        ("MSE: N CA CG SE CE C O", "N C C Se C C O"),
        ("SF4: FE1 FE2 FE3 FE4 S1 S2 S3 S4", "Fe Fe Fe Fe S S S S"),
        ("CPT: PT1 N1 N2 CL1 CL2", "Pt N N Cl Cl"),
        ("TMS: SI C1 C2 H11", "Si C C H"),
        ("BF4: B F1 F2 F3 F4", "B F F F F"),
        ("VO4: V O1 O2 O3 O4", "V O O O O"),
        (": C H O Ca Na Hg Co", "C H O Ca Na Hg Co"),
        ("TFO: CF SB FB1 FB2 FB3 OB1", "C S F F F O"),
        ("CF3: Cf F1 F2 F3", "C F F F"),
        ("NO2: NB OA1 OA2", "N O O"),
        # Prefixes
        ("NADH: AP AO1P AC5* AC4* AH61 NP NC5* NC4* NN1 NH71", "P O C C H P C C N H"),
        ("FMN: FC9A FN10 FC2 FO2 FH3 FPH", "C N C O H P"),
        ("ETH: EO EC1 EC2", "O C C"),
        ("PFE: C1 C2 FC1 FC2 H1", "C C F F H"),
        ("MeOH: Me1 O2 H3", "C O H"),
        # Sites without mass, and deuterium
        ("SOL: OW HW1 HW2 MW", "O H H -"),
        ("SOL: OW HW1 HW2 COM", "O H H -"),
        ("WAT: O H1 H2 EPW", "O H H -"),
        ("HOH: O H1 H2 M1 M2", "O H H - -"),
        ("SWM4: OH2 DOH2 OM H1 H2", "O - - H H"),
        ("CLB: C1 H1 CL LP1", "C H Cl -"),
        ("ALA: MN1 MN2 N H1 CA MCB1 MCB2 CB HB1", "- - N H C - - C H"),
        ("OEX: MN1 MN2 O1 O2", "Mn Mn O O"),
        ("LIP: C2101 DC210 O1 DO1 H1", "C - O - H"),
        ("SOD: SOD DSOD", "Na -"),
        ("HE: HE DHE", "He -"),
        ("DOD: O D1 D2", "O H H"),
        ("U: P O2' DO2' C1' C2' C3' N1 N3 D3", "P O H C C C N N H"),
        # Residues of one atom
        ("CA: CA", "Ca"),
        ("GLY: CA", "C"),
        ("CALA: CA", "C"),
        ("CAL: CAL", "Ca"),
        ("CLA: CLA", "Cl"),
        ("POT: POT", "K"),
        ("Na+: Na+", "Na"),
        ("CD2: CD", "Cd"),
        ("HG: HG", "Hg"),
        ("IOD: I", "I"),
        ("HOH: O", "O"),
        ("TIP3: OH2", "O"),
        # Beads
        (MARTINI_LIPID, "* * * * * * * * * * * *"),
        ("CHOL: ROH R1 R2 C1 C2", "* * * * *"),
        ("LYS: BB SC1 SC2 CA", "* * * -"),
        ("DA: BB1 BB2 BB3 SC1", "* * * *"),
        ("PW: W WP WM", "* * *"),
        ("W: W", "*"),
        ("sS: GN GC BOG BPG GO", "* * * * *"),
        ("DAX: PX C5X O3' N1 N6 C2 C1X", "* * * * * * *"),
        ("WLS: LN1 LN2 LP1 LP2", "* * * *"),
        ("NaW: NaW", "*"),
    ],
)
def test_sure_guesses(residue, expected):
    result = guess_text(residue)
    assert spelled(result) == expected.split()
    assert not result.concerns


@pytest.mark.parametrize(
    ("residue", "expected", "doubts"),
    [
        ("NMA: CL HL1 HL2 C O", "C H H C O", "CL"),
        ("B12: CO N21 N22 N23 N24 C1 C2", "Co N N N N C C", "CO"),
        ("MMC: HG C H1", "Hg C H", "HG"),
        ("F2F: N CA C CE1 FE1", "N C C C F", "FE1"),
        ("LIG: C1 H1 X1", "C H -", "X1"),
        ("LIG: C1 H1 V1", "C H -", "V1"),
        ("SURF: Al Si XY", "Al Si -", "XY"),
        ("UNK: CA", "C", "CA"),
        ("SYS: OW HW1 HW2 C1 NA", "O H H C Na", "NA"),
        ("ION: NA", "*", "NA"),
        ("DUM: DUM", "*", "DUM"),
        ("GLC: A B C VS", "* * * -", "A B C"),
        ("CYTO: N1 N2 N3 N4", "* * * *", "N1 N2 N3 N4"),
        ("BTO: C1 O2", "C O", "C1 O2"),
        ("1: 1 2", "* *", "1 2"),
    ],
)
def test_doubtful_guesses(residue, expected, doubts):
    result = guess_text(residue)
    assert spelled(result) == expected.split()
    assert doubted(result) == doubts.split()


def test_names_of_sirah_ions_do_not_make_a_ligand_beads():
    assert spelled(guess_text("LIG: CAV CAW CAX OAY")) == ["C", "C", "C", "O"]


@pytest.mark.parametrize(
    ("residue", "among_atoms"),
    [("NA: NA", "Na"), ("ION: CL-", "Cl"), ("ION: CA", "Ca"), ("HEX: C1 C2", "C C")],
)
def test_the_system_settles_unclear_residues(residue, among_atoms):
    expected = among_atoms.split()
    atomistic, coarse = guess_text(residue, WATER), guess_text(residue, MARTINI_LIPID)
    assert spelled(atomistic)[: len(expected)] == expected
    assert set(spelled(coarse)) == {"*"}
    assert not atomistic.concerns
    assert not coarse.concerns


def test_hybrid_system_keeps_its_atoms_and_doubts_its_ions():
    result = guess_text("NA: NA", "GLY: N H CA C O", *["W: W"] * 10)
    assert spelled(result) == ["*", "N", "H", "C", "C", "O"] + ["*"] * 10
    assert doubted(result) == ["NA"]


def test_one_bead_name_does_not_make_a_system_coarse():
    result = guess_text("NA: NA", "W: W", WATER)
    assert spelled(result) == ["Na", "*", "O", "H", "H"]
    assert doubted(result) == ["W"]


def test_one_concern_per_residue_name_and_atom_name():
    result = guess_text("LIG: C1 H1 X1", WATER, "LIG: X1 C1 H1 H2", "OTH: X1 C1 H1")
    found = [(c.resname, c.name, c.indices.tolist()) for c in result.concerns]
    assert found == [("LIG", "X1", [2, 6]), ("OTH", "X1", [10])]


def test_summary_stays_short():
    result = guess_text(*(f"R{number}: C1 H1 X1" for number in range(500)))
    text = summarize(result.concerns)
    assert "500 atoms" in text
    assert "R0 X1" in text
    assert "497 more" in text
    assert len(text) < 300


def test_no_atoms_and_empty_residues():
    assert spelled(guess(Labels.of([]), Labels.of([]), np.empty(0, dtype=int))) == []
    assert spelled(guess_text("A:", "NA: NA", "B:")) == ["Na"]


def test_labels_with_unused_and_repeated_words():
    names = Labels(np.array([1, 2, 3]), ("BB", "CA", "CA", "CA"))
    resnames = Labels(np.array([0, 1, 2]), ("UNK", "CA", "UNK"))
    result = guess(names, resnames, np.arange(3))
    assert spelled(result) == ["C", "Ca", "C"]
    assert [concern.indices.tolist() for concern in result.concerns] == [[0, 2]]


any_name = st.one_of(
    st.sampled_from(["N", "CA", "C", "H", "NA", "CL", "BB", "W", "MW", "VS", "DCA", "HG", "V1"]),
    st.text("ACDEHLMNOPSabl12'+ ", max_size=5),
    st.text(max_size=4),
)
any_residues = st.lists(
    st.tuples(any_name, st.lists(any_name, min_size=1, max_size=6)), min_size=1, max_size=12
)


@given(any_residues)
def test_any_names_give_symbols_and_every_residue_a_mass(residues):
    verdicts = iter(spelled(guess_residues(residues)))
    for _, names in residues:
        own = {next(verdicts) for _ in names}
        assert own <= {*SYMBOLS.values(), "*", "-"}
        assert own != {"-"}


@given(any_residues, st.randoms())
def test_order_of_atoms_does_not_matter(residues, random):
    atoms = [(name, index) for index, (_, names) in enumerate(residues) for name in names]
    order = random.sample(range(len(atoms)), len(atoms))
    names, resindices = zip(*(atoms[index] for index in order), strict=True)
    resnames = Labels.of(resname for resname, _ in residues)
    shuffled = guess(Labels.of(names), resnames, np.array(resindices))
    plain = guess_residues(residues)
    assert spelled(shuffled) == [spelled(plain)[index] for index in order]
    assert {order[i] for c in shuffled.concerns for i in c.indices} == {
        i for c in plain.concerns for i in c.indices
    }


@needs_corpus
def test_residue_libraries_of_gromacs():
    right, flagged = [], []
    for line in (CORPUS / "elements.tsv").read_text().splitlines():
        resname, names, elements = line.split("\t")
        result = guess_text(f"{resname}: {names}")
        expected = [symbol.strip("-") for symbol in elements.split()]
        right += list(result.elements.strings() == expected)
        flagged += [name in doubted(result) for name in names.split()]
    right, flagged = np.array(right), np.array(flagged)
    assert right.mean() > 0.999
    assert (~right & ~flagged).mean() < 0.001
    assert (right & flagged).mean() < 0.01


@needs_corpus
def test_martini_molecules_in_martini_water():
    molecules = []
    for path in sorted((CORPUS / "martini").glob("*.itp")):
        for section in path.read_text().replace(" ]", "]").split("atoms]")[1:]:
            rows = [line.split(";")[0].split() for line in section.split("\n[")[0].splitlines()]
            rows = [row for row in rows if len(row) > 4 and row[0].isdigit()]
            molecules.append((rows[0][3], [row[4] for row in rows]))
    assert len(molecules) > 250
    assert set(guess_residues([*molecules, ("W", ["W"])]).elements.strings()) == {""}


def test_the_drude_particle_of_opc3_pol_is_no_yttrium():
    assert spelled(guess_text("WAT: O H1 H2 Y1")) == ["O", "H", "H", "-"]


def test_residues_with_the_same_atom_names_differ_where_their_own_names_say_so():
    assert spelled(guess_text("OSM: OS O1 O2", "LIG: OS O1 O2")) == ["Os", *"OOOOO"]
