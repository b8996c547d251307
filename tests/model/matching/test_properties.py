"""Any molecules in any order get exactly their bonds, and a damaged one gets an error."""

import itertools

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from mda_topoext import FormatError

from .systems import Kind, assembled, library, matched

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

NUMBERINGS = st.sampled_from(["rising", "own", "wrapped", "same"])
LINKS = ["ALA:N,HD21,C", "GLY:N,C", "BGLCNA:N,C210", "PEO:EO"]


@st.composite
def kinds(draw):
    """Types that all begin with the atom S, which makes only one division right.

    Many are the start of another, or differ from it in one name.
    """
    heads = st.sampled_from(["ALA:S,C", "ALA:S,C,O", "POPC:S,C1A,C2A", "POPC:S,C1A,D2A", "W:S,X"])
    texts = st.builds(
        lambda head, links: " ".join([head, *links]),
        heads,
        st.lists(st.sampled_from(LINKS), max_size=3),
    )
    found = []
    for number, text in enumerate(draw(st.lists(texts, min_size=1, max_size=6, unique=True))):
        kind = Kind(f"M{number}", text)
        pairs = list(itertools.combinations(range(len(kind.atoms)), 2))
        kind.bonds += draw(st.lists(st.sampled_from(pairs), max_size=3))
        found.append(kind)
    return found


@st.composite
def cases(draw):
    """Return molecules, and files that have their types: alone, twice, or in another system."""
    types = draw(kinds())
    molecules = draw(st.lists(st.sampled_from([*types, Kind("NA", "NA:NA")]), min_size=1))
    listed = draw(st.lists(st.sampled_from(types), max_size=5))
    files = [library(*types, listed=listed), *map(library, types)]
    return molecules, draw(st.permutations(files[draw(st.integers(0, 1)) :]))


def as_pdb(name):
    return (name[-1] + name[:-1] if len(name) > 3 and name[-1].isdigit() else name)[:4]


@given(cases(), NUMBERINGS, st.sampled_from([5, 4, 3]))
def test_molecules_in_any_number_and_order_get_their_bonds(case, numbering, width):
    molecules, files = case
    # Ions that share a number are one residue, which then needs a type.
    ions = library(Kind("NA", "ION:NA" if numbering in ("rising", "wrapped") else "NA:NA"))
    atoms, bonds = assembled(molecules, numbering)
    atoms = [(n, res[:width], name if width == 5 else as_pdb(name)) for n, res, name in atoms]
    assert matched(atoms, *files, ions, widths=(5, 5) if width == 5 else (4, 3)) == bonds


@given(cases(), NUMBERINGS, st.data())
def test_a_renamed_atom_is_an_error_that_names_it(case, numbering, data):
    molecules, files = case
    atoms, _ = assembled([each for each in molecules if each.bonds], numbering)
    assume(atoms)
    atoms = [(number, resname[:5], name) for number, resname, name in atoms]
    atom = data.draw(st.integers(0, len(atoms) - 1))
    atoms[atom] = (*atoms[atom][:2], "ZZ9")
    with pytest.raises(FormatError, match=f"a.gro, atom {atom + 1}: .*'ZZ9'"):
        matched(atoms, *files)


@given(cases(), NUMBERINGS, st.data())
def test_a_missing_atom_is_an_error(case, numbering, data):
    molecules, files = case
    atoms, _ = assembled([each for each in molecules if each.bonds], numbering)
    atoms = [(number, resname[:5], name) for number, resname, name in atoms]
    # Without one of these, no other type and no lone atom is left.
    telling = [i for i, atom in enumerate(atoms) if atom[2] in ("HD21", "C1A")]
    assume(telling)
    del atoms[data.draw(st.sampled_from(telling))]
    with pytest.raises(FormatError, match="nearest type"):
        matched(atoms, *files)
