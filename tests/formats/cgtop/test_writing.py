"""Writing CGTOP files."""

import io
import re
import tracemalloc
import warnings

import MDAnalysis as mda
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from MDAnalysis.exceptions import NoDataError
from MDAnalysis.lib.util import NamedStream

from mda_topoext import FormatError
from mda_topoext.plugin.formats.cgtop import CGTOPWriter

from ...support import CORPUS, ZOO, needs_corpus
from .test_reading import (
    CHAINS,
    KINDS,
    LISTED,
    STOCK_NOISE,
    ZOO_CG,
    content,
    either_way,
    files,
    load,
    terms,
)

pytestmark = pytest.mark.filterwarnings(STOCK_NOISE, "ignore:.*MSCG needs more room")


def build(types, bonds=(), residues=None, **attributes):
    """Make a Universe with stock MDAnalysis alone."""
    residues = [0] * len(types) if residues is None else residues
    n_residues = max(residues) + 1
    universe = mda.Universe.empty(
        len(types),
        n_residues,
        atom_resindex=residues,
        residue_segindex=[0] * n_residues,
        trajectory=True,
    )
    for name, values in {"types": list(types), "bonds": list(bonds), **attributes}.items():
        universe.add_TopologyAttr(name, values)
    return universe


def written(atoms, **options):
    """Return the text, with "|" for line ends."""
    buffer = io.StringIO()
    target = NamedStream(buffer, "top.in")
    with CGTOPWriter(target, **options) as writer:
        writer.write(atoms)
    return buffer.getvalue().replace("\n", "|")


def headers(text):
    return re.findall(r"\|mol (\d+ -?\d)(?=\|sitetypes)", text)


def test_through_atoms_write_without_positions(tmp_path):
    load(CHAINS).atoms.write(str(tmp_path / "top.in"), file_format="CGTOP")
    assert (tmp_path / "top.in").read_bytes() == CHAINS.replace("|", "\n").encode()


@pytest.mark.parametrize("name", ["cg.cgtop", "cg.cgtop.gz"])
def test_by_extension(tmp_path, name):
    load(LISTED).atoms.write(tmp_path / name)
    assert content(mda.Universe(tmp_path / name)) == content(load(LISTED))


def test_listed_terms_are_in_chain_order():
    assert written(load(LISTED)) == LISTED


def test_names_for_openmscg():
    assert written(load(CHAINS), sitetypes="names") == CHAINS.replace("|1|2|2|1|", "|A|B|B|A|")
    with pytest.raises(ValueError, match="sitetypes must be"):
        written(load(CHAINS), sitetypes="name")


@given(files(), st.sampled_from(["indices", "names"]))
def test_it_reads_back_the_same(case, sitetypes):
    text, expected = case
    original = load(text)
    result = written(original, sitetypes=sitetypes)
    copy = load(result)
    assert content(copy) == expected
    assert list(copy.atoms.molnums) == list(original.atoms.molnums)
    assert len(headers(result)) <= len(set(original.atoms.moltypes))
    assert len({header.endswith("-1") for header in headers(result)}) == 1


@given(files(), st.data())
def test_a_selection_keeps_the_terms_inside_it(case, data):
    text, (types, *rows) = case
    chosen = sorted(data.draw(st.sets(st.integers(0, len(types) - 1), min_size=1)))
    if data.draw(st.booleans()):
        chosen.reverse()
    inside = [
        either_way([chosen.index(site) for site in row] for row in part if set(row) <= set(chosen))
        for part in rows
    ]
    expected = ([types[site] for site in chosen], *inside)
    assert content(load(written(load(text).atoms[chosen]))) == expected


def test_each_type_gets_the_simplest_style():
    inferred = mda.Universe(ZOO_CG).select_atoms("not moltype MOL4 MOL5")
    assert headers(written(inferred)) == ["6 3", "4 2", "4 1", "1 1"]
    assert written(inferred).endswith("|system 5|1 2|2 1|3 2|4 6|1 1|")


def test_one_listed_type_makes_all_listed():
    text = written(mda.Universe(ZOO_CG))
    assert headers(text) == ["6 -1", "4 -1", "4 -1", "5 -1", "5 -1", "1 -1"]
    assert re.findall(r"(?:angles|dihedrals) \d+ (\d)", text) == ["1"] * 12


@pytest.mark.parametrize(
    "listed",
    [
        {"angles": [(0, 1, 2), (0, 2, 3)]},
        {"angles": [(0, 1, 2), (1, 2, 3)], "dihedrals": [(0, 2, 1, 3)]},
        {"dihedrals": [(0, 1, 2, 3)]},
    ],
)
def test_terms_that_only_resemble_inferred_ones_are_listed(listed):
    text = written(build("AAAA", [(0, 1), (1, 2), (2, 3)], **listed))
    assert headers(text) == ["4 -1"]
    for kind in ("angles", "dihedrals"):
        assert terms(load(text), kind) == set(listed.get(kind, []))


def test_a_hub_is_not_expanded_to_find_its_style():
    star = build("A" * 4000, [(0, site) for site in range(1, 4000)], angles=[(1, 0, 2)])
    tracemalloc.start()
    try:
        assert headers(written(star)) == ["4000 -1"]
        assert tracemalloc.get_traced_memory()[1] < 30e6  # its 8 million angles would take 96 MB
    finally:
        tracemalloc.stop()


def test_molecules_of_one_size_differ_by_types_and_bonds():
    bonds = [(0, 1), (1, 2), (3, 4), (3, 5), (6, 7), (7, 8), (10, 9), (11, 10)]
    text = written(build("AAA" + "AAA" + "AAB" + "AAA", bonds))
    assert text.endswith("|system 4|1 1|2 1|3 1|1 1|")


def test_many_runs():
    text = written(build("ABC" * 2000, [(i, i + 1) for i in range(0, 6000, 3)]))
    assert headers(text) == ["2 1", "1 1"]
    assert text.endswith("|system 4000|" + "1 1|2 1|" * 2000)


@pytest.mark.parametrize(
    "grouping",
    [
        {"residues": [0, 0, 0, 0, 1, 1, 1, 1]},
        {"residues": [0, 0, 1, 2, 3, 3, 4, 5], "molnums": [0, 0, 0, 1, 1, 1]},
    ],
)
def test_virtual_sites_stay_in_their_molecule(grouping):
    universe = build("AVAV" * 2, [(0, 2), (4, 6)], **grouping)
    assert written(universe).endswith("mol 4 1|sitetypes|1|2|1|2|bonds 1|1 3|system 1|1 2|")


def test_a_residue_of_several_molecules_is_split():
    universe = build("AAAAB", [(0, 1), (2, 3)], residues=[0, 0, 0, 0, 1])
    assert written(universe).endswith("|system 2|1 2|2 1|")


def test_bonded_neighbours_become_one_molecule():
    universe = build("AAA", [(0, 1)], residues=[0, 1, 2], molnums=[0, 1, 2])
    assert headers(written(universe)) == ["2 1", "1 1"]


@pytest.mark.parametrize(
    "universe",
    [
        build("AAAA", [(0, 2), (1, 3)]),
        build("AAA", [(0, 2)]),
        build("AAA", [(0, 2)], residues=[0, 1, 2], molnums=[0, 1, 2]),
    ],
)
def test_a_scattered_molecule_is_refused_and_nothing_is_lost(tmp_path, universe):
    (tmp_path / "top.in").write_text("old")
    with pytest.raises(FormatError, match=r"top\.in: .*not contiguous.* 0 and 2 .* index 1 "):
        universe.atoms.write(str(tmp_path / "top.in"), file_format="CGTOP")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_the_advice_for_scattered_molecules_works():
    universe = build("ABAB", [(0, 2), (1, 3)])
    assert content(load(written(sum(universe.atoms.fragments))))[:2] == (
        list("AABB"),
        {(0, 1), (2, 3)},
    )


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("", "is blank"),
        (" ", "is blank"),
        ("C A", "has a space"),
        ("C\t", "has a space"),
        ("\ufeffC", "invisible"),
        ("C#", "starts a comment"),
        ("C//A", "starts a comment"),
        ("C" * 25, "longer than the 24"),
        ("é" * 13, "longer than the 24"),
    ],
)
def test_names_that_would_not_read_back(name, message):
    universe = build(["C" * 24, name])
    with pytest.raises(FormatError, match=rf"\(atom index 1\) .*{message}"):
        written(universe)
    assert list(load(written(universe.atoms[:1])).atoms.types) == ["C" * 24]


@given(
    st.lists(
        st.text("01+-/#é \x1a", max_size=3) | st.sampled_from(["moltypes", "bonds", "threebody"]),
        min_size=1,
        max_size=3,
    ),
    st.sampled_from(["indices", "names"]),
)
def test_any_name_reads_back_or_is_refused(names, sitetypes):
    try:
        text = written(build(names), sitetypes=sitetypes)
    except FormatError as error:
        assert "change it in atoms.types" in str(error)
    else:
        assert list(load(text).atoms.types) == names


def test_numbers_as_types():
    assert "|cgtypes 3|1|2|10|" in written(build([10, 2, 1]))
    assert list(load(written(build(["10", "2", "1"]))).atoms.types) == ["10", "2", "1"]
    assert list(load(written(build("21"), sitetypes="names")).atoms.types) == ["2", "1"]
    with pytest.raises(FormatError, match=r"'3' .* is a number"):
        written(build("13"), sitetypes="names")


def test_what_cannot_be_a_topology():
    with pytest.raises(FormatError, match=r"bonds has an atom twice \(atom indices \[1, 1\]\)"):
        written(build("AA", [(1, 1)]))
    with pytest.raises(ValueError, match="holds an atom twice"):
        written(build("AA").atoms[[0, 0]])
    with pytest.raises(IndexError, match="selection is empty"):
        written(build("AA").atoms[:0])
    universe = mda.Universe.empty(2)
    with pytest.raises(NoDataError, match="has no bonds"):
        written(universe)
    universe.add_TopologyAttr("bonds", [])
    with pytest.raises(NoDataError, match="needs atom types"):
        written(universe)
    universe.add_TopologyAttr("types", ["A", "A"])
    assert written(universe).endswith("|system 1|1 2|")


def test_impropers_are_left_out_with_a_warning():
    with pytest.warns(UserWarning, match="no impropers, so 1 are left out"):
        text = written(build("AAAA", [(0, 1), (0, 2), (0, 3)], impropers=[(0, 1, 2, 3)]))
    assert headers(text) == ["4 1"]


def test_it_says_when_mscg_needs_more_room():
    star = build("A" * 6, [(0, site) for site in range(1, 6)])
    with pytest.warns(UserWarning, match=r"put 'max_pair_bonds_per_site 5' in control\.in"):
        written(star)
    with warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)
        written(star.atoms[:5])


@pytest.mark.filterwarnings("ignore:.*no impropers")
@pytest.mark.parametrize(
    "path",
    [
        ZOO / "zoo_tpx127.tpr",
        pytest.param(CORPUS / "gorder" / "cg.tpr", marks=needs_corpus),
    ],
)
def test_a_tpr_becomes_mscg_input(tmp_path, path):
    universe = mda.Universe(str(path), intermolecular=False)
    with mda.Writer(str(tmp_path / "top.in"), format="CGTOP") as writer:
        writer.write(universe)
    copy = mda.Universe(tmp_path / "top.in")
    assert np.array_equal(copy.atoms.types, universe.atoms.types)
    assert np.array_equal(copy.atoms.molnums, universe.atoms.molnums)
    for kind in KINDS:
        assert terms(copy, kind) == terms(universe, kind)
