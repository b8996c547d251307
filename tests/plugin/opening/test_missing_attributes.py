"""Elements that a force field leaves blank, and the keywords that say what to guess."""

import warnings

import MDAnalysis as mda
import pytest
from MDAnalysisTests import datafiles

from ...support import CORPUS, needs_corpus

pytestmark = pytest.mark.usefixtures("example")
needs_guessers = pytest.mark.skipif(not hasattr(mda, "guesser"), reason="needs MDAnalysis 2.8")

TYPES = "[ defaults ]\n1 2\n[ atomtypes ]\nOW 8 16.0 0 A 0 0\nHW 1 1.008 0 A 0 0\nx 0.0 0 A 0 0\n"
WATER = "[ moleculetype ]\nSOL 1\n[ atoms ]\n1 OW 1 SOL OW 1\n2 HW 1 SOL HW1 1\n3 HW 1 SOL HW2 1\n"


def molecule(name, atoms, bonds=None):
    """`atoms` is "NAME=MASS NAME=MASS"; they form a chain unless `bonds` says otherwise."""
    rows = [each.split("=") for each in atoms.split()]
    lines = [f"{i} x 1 {name} {atom} 1 0 {mass}" for i, (atom, mass) in enumerate(rows, 1)]
    bonds = [(i, i + 1) for i in range(1, len(rows))] if bonds is None else bonds
    lines += ["[ bonds ]", *(f"{i} {j} 1 0.15 1000" for i, j in bonds), ""]
    return f"[ moleculetype ]\n{name} 1\n[ atoms ]\n" + "\n".join(lines)


def top(*molecules, waters=1):
    counts = "".join(f"{text.split()[3]} 2\n" for text in molecules)
    with open("a.top", "w") as file:
        file.write(TYPES + WATER + "".join(molecules))
        file.write(f"[ system ]\nS\n[ molecules ]\n{counts}SOL {waters}\n")
    return "a.top"


def in_silence(*files, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)
        return mda.Universe(*files, **options)


STAR = [(1, 2), (1, 3), (1, 4), (1, 5)]


@pytest.mark.parametrize(
    ("atoms", "bonds", "expected"),
    [
        ("C1=12.011 O1=15.999 H1=1.008", None, "C O H"),
        ("CA=15.035 CB=14.027 NA=14.007 CL=13.019 CL1=35.45", None, "C C N C Cl"),
        ("A1=15.035 A2=14.027 A3=14.007 A4=32.06 A5=15.9994", None, "C C N S O"),
        ("SC1=14.027 BB=13.019 CA=40.08 HG=200.59", None, "C C Ca Hg"),
        ("X1=5.963 X2=3.024 X3=3.024 X4=3.024 X5=35.45", STAR, "C H H H Cl"),
        ("C=2.939 H1=4.032 H2=4.032 H3=4.032 F=19.0", STAR, "C H H H F"),
        ("C1=12.011 D1=2.014", None, "C H"),
        ("O1=15.599 DO1=0.4 C1=15.035 LP=0", [(1, 2), (1, 3)], "O - C -"),
        ("NA=22.99", None, "Na"),
    ],
)
def test_real_atoms_are_pointed_out_and_filled_in(atoms, bonds, expected):
    path, expected = top(molecule("LIG", atoms, bonds)), expected.split()
    n_real = 2 * sum(symbol != "-" for symbol in expected)
    with pytest.warns(
        UserWarning, match=f"{n_real} of the atoms .*'LIG'.*guess_elements"
    ) as caught:
        assert not mda.Universe(path).select_atoms("resname LIG").elements.any()
    assert len(caught) == 1
    for options in ({"guess_elements": True}, {"topology_format": "BONDS"}):
        found = in_silence(path, **options).atoms.elements
        assert [symbol or "-" for symbol in found] == [*expected, *expected, "O", "H", "H"]


@pytest.mark.parametrize("options", [{}, {"guess_elements": True}])
def test_beads_stay_blank_in_silence(options):
    beads = molecule("LIP", "C1=72 N2=54 H3=36 S4=72 CA=12.0"), molecule("ION", "NA=22.99")
    assert in_silence(top(*beads), **options).atoms.elements.tolist() == [""] * 12 + ["O", "H", "H"]


def test_a_subset_speaks_only_of_its_own_atoms():
    path = top(molecule("LIG", "C1=15.035 O1=15.999"))
    assert in_silence(path, subset=[4, 5]).atoms.elements.tolist() == ["O", "H"]
    assert in_silence(path, subset=[4, 3], guess_elements=True).atoms.elements.tolist() == [
        "O",
        "O",
    ]


def test_without_masses_the_names_decide():
    with open("a.itp", "w") as file:
        file.write(
            "[ moleculetype ]\nM 1\n[ atoms ]\n1 x 1 M C1 1\n2 x 1 M H1 1\n3 x 1 M CL1 1 0 12.0\n"
        )
    u = mda.Universe("a.itp", topology_format="GMXTOP", guess_elements=True)
    assert u.atoms.elements.tolist() == ["C", "H", "C"]


def test_the_masses_of_another_program_s_topology_help_too():
    stock = mda.Universe(datafiles.PSF, datafiles.DCD)
    stock.atoms[4].name = "ZZ"
    stock.atoms.write("a.psf")
    assert mda.Universe("a.psf", topology_format="BONDS").atoms[4].element == "C"


@needs_corpus
def test_membranes():
    with pytest.warns(UserWarning, match="'POPC', 'POPS'.*guess_elements"):
        mda.Universe(CORPUS / "gorder" / "ua.tpr")
    lipids = in_silence(CORPUS / "gorder" / "ua.tpr", guess_elements=True).select_atoms(
        "resname P*"
    )
    assert lipids.elements.tolist() == [name[0] for name in lipids.names]
    assert not in_silence(CORPUS / "gorder" / "cg.tpr", guess_elements=True).atoms.elements.any()


@pytest.mark.parametrize("to_guess", [(), ("types",), ("masses",)])
@pytest.mark.parametrize("guess_elements", [True, False])
def test_only_what_to_guess_names_is_guessed(to_guess, guess_elements):
    atoms = mda.Universe(
        "system.gro", topology_format="BONDS", to_guess=to_guess, guess_elements=guess_elements
    ).atoms
    assert {name for name in ("types", "masses") if hasattr(atoms, name)} == set(to_guess)
    assert hasattr(atoms, "elements") == guess_elements


@needs_guessers
def test_a_guesser_of_the_user_s_gives_the_types_and_masses():
    class Uniform(mda.guesser.base.GuesserBase):
        context = "uniform"

        def __init__(self, universe=None, **kwargs):
            super().__init__(universe, **kwargs)
            self._guesser_methods = {
                "types": lambda **_: ["X"] * 654,
                "masses": lambda **_: [7] * 654,
            }

    atoms = mda.Universe("system.gro", topology_format="BONDS", context=Uniform()).atoms
    assert (set(atoms.types), set(atoms.masses)) == ({"X"}, {7})
