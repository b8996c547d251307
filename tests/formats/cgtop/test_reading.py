"""Reading CGTOP files."""

import bz2
import gzip
import io
import pickle
import re
from itertools import combinations, pairwise, permutations

import MDAnalysis as mda
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from MDAnalysis.exceptions import NoDataError
from MDAnalysis.lib.util import NamedStream

from mda_topoext import FormatError
from mda_topoext.files import limits
from mda_topoext.formats.cgtop import looks_like_cgtop, read_system
from mda_topoext.plugin.formats.cgtop import CGTOPParser

from ...support import BAD, CORPUS, SAVED_AS, ZOO, needs_corpus

STOCK_NOISE = "ignore:Constructed NamedStream|Reader has no dt"
pytestmark = pytest.mark.filterwarnings(STOCK_NOISE)

ZOO_CG = ZOO / "zoo_cg.in"
KINDS = ("bonds", "angles", "dihedrals")

# Two chains A-B-B-A; "|" ends a line
CHAINS = (
    "cgsites 8|cgtypes 2|A|B|moltypes 1|mol 4 3|sitetypes|1|2|2|1|bonds 3|1 2|2 3|3 4|system 1|1 2|"
)
LISTED = CHAINS.replace("mol 4 3", "mol 4 -1").replace(
    "system", "angles 1 1|1 2 3|dihedrals 1 1|1 2 3 4|system"
)
EXTRAS = CHAINS.replace(
    "moltypes",
    "threebody 1|2 1 1 -0.33 3.7|density_nonbonded 2 # groups|ALL 1 B|T1 A|"
    "density_weights 3|ALL 1 4.0|ALL 2 8|T1 A 1e2|moltypes",
)


def stream(text):
    return NamedStream(io.StringIO(text.replace("|", "\n")), "top.in")


def load(text, **options):
    return mda.Universe(stream(text), **options)


def either_way(rows):
    return {min(tuple(row), tuple(row)[::-1]) for row in rows}


def terms(group, kind):
    found = getattr(group, kind)
    return either_way(found.indices.tolist()) if len(found) else set()


def content(universe):
    return list(universe.atoms.types), *(terms(universe, kind) for kind in KINDS)


def paths(n_sites, bonds, length):
    """Try every ordering of sites: the definition of inferred angles and dihedrals."""
    bonded = either_way(bonds)
    chains = permutations(range(n_sites), length)
    return either_way(chain for chain in chains if either_way(pairwise(chain)) <= bonded)


@st.composite
def molecules(draw):
    """Draw (style, site types, bonds, angles, dihedrals), with terms as the file means them."""
    n_sites = draw(st.integers(1, 6))

    def some(width, most):
        rows = list(permutations(range(n_sites), width))
        return draw(st.lists(st.sampled_from(rows), max_size=most)) if rows else []

    style, bonds = draw(st.sampled_from([-1, 1, 2, 3])), some(2, 10)
    if style == -1:
        angles, dihedrals = some(3, 3), some(4, 3)
    else:
        angles = paths(n_sites, bonds, 3) if style > 1 else []
        dihedrals = paths(n_sites, bonds, 4) if style > 2 else []
    site_types = draw(st.lists(st.integers(0, 2), min_size=n_sites, max_size=n_sites))
    return style, site_types, bonds, angles, dihedrals


@st.composite
def files(draw):
    """Draw the text of a file and the content that it stands for."""
    names = ["mol", "C*", "7up"]
    kinds = draw(st.lists(molecules(), min_size=1, max_size=3))
    block = st.tuples(st.integers(0, len(kinds) - 1), st.integers(0, 3))
    blocks = [*draw(st.lists(block, max_size=4)), (0, 1)]
    expected = [], set(), set(), set()
    for kind, count in blocks:
        for _ in range(count):
            for found, rows in zip(expected[1:], kinds[kind][2:], strict=True):
                found |= either_way([site + len(expected[0]) for site in row] for row in rows)
            expected[0].extend(names[code] for code in kinds[kind][1])

    def numbers(*sites):
        return " ".join(str(site + 1) for site in sites)

    lines = [f"cgsites {len(expected[0])}", "cgtypes 3", *names, f"moltypes {len(kinds)}"]
    for style, site_types, bonds, angles, dihedrals in kinds:
        lines += [f"mol {len(site_types)} {style}", "sitetypes"]
        lines += [draw(st.sampled_from([names[code], numbers(code)])) for code in site_types]
        lines += [f"bonds {len(bonds)}", *(numbers(*row) for row in bonds)]
        if style == -1:
            fa, fd = (draw(st.sampled_from(["", "0", "1"])) for _ in range(2))
            lines += [f"angles {len(angles)} {fa}"]
            lines += [numbers(i, j, k) if fa == "1" else numbers(j, i, k) for i, j, k in angles]
            lines += [f"dihedrals {len(dihedrals)} {fd}"]
            lines += [
                numbers(i, j, k, m) if fd == "1" else numbers(j, k, i, m)
                for i, j, k, m in dihedrals
            ]
    lines += [f"system {len(blocks)}", *(f"{kind + 1} {count}" for kind, count in blocks)]
    end = draw(st.sampled_from(["\n", " \n\n", "//1 2\n", "\t# 1 é\n# bonds 3\n", " (a note)\n"]))
    return end.join([*lines, ""]), expected


@given(files())
def test_a_file_gives_what_it_stands_for(case):
    text, expected = case
    assert content(load(text)) == expected


@pytest.mark.filterwarnings("ignore::UserWarning")
@given(files(), st.data())
def test_a_damaged_file_is_refused_or_stays_consistent(case, data):
    words = re.split(r"(\s+)", case[0])
    other = st.sampled_from(
        ["", "0", "-1", "2", "1.5", "9" * 12, "9" * 30, "x", "bonds", "\n", "+"]
    )
    words[data.draw(st.integers(0, len(words) - 1))] = data.draw(other)
    try:
        system = read_system(stream("".join(words)))
    except FormatError as error:
        assert re.match(r"top\.in, line \d+: ", str(error))
    else:
        for molecule in system.molecule_types:
            for kind in KINDS:
                assert np.isin(getattr(molecule.terms, kind), range(molecule.n_atoms)).all()


@pytest.mark.parametrize("text", [LISTED, EXTRAS.replace(" # groups", "")])
def test_a_file_cut_anywhere_is_called_truncated(text):
    text = text.replace("cgsites 8", "cgsites 48").replace("system 1|1 2|", "system 1|1 12")
    assert read_system(stream(text)).n_atoms == 48
    for length in range(1, len(text)):
        with pytest.raises(FormatError, match="truncated"):
            read_system(stream(text[:length]))


def test_attributes():
    atoms = mda.Universe(str(ZOO_CG)).atoms
    sizes = [6, 6, 4, 4, 4, 5, 5, 1, 1, 1, 1, 1, 1, 6]
    kinds = [1, 1, 2, 3, 3, 4, 5, 6, 6, 6, 6, 6, 6, 1]
    assert list(atoms.names[:6]) == ["HEAD", "MID", "MID", "TAIL", "TAIL", "TAIL"]
    assert list(atoms.names) == list(atoms.types)
    assert list(atoms.ids) == list(range(1, 47))
    assert list(atoms.molnums) == list(atoms.resids - 1) == list(np.repeat(range(14), sizes))
    assert list(atoms.residues.moltypes) == [f"MOL{kind}" for kind in kinds]
    assert list(atoms.residues.resnames) == [f"MOL{kind}" for kind in kinds]
    assert list(atoms.segments.segids) == [f"seg_{i}_MOL{i % 6 + 1}" for i in range(7)]
    assert set(atoms.masses) == {1.0}


def test_a_three_ring_is_no_dihedral():
    ring = mda.Universe(str(ZOO_CG)).residues[0].atoms
    assert terms(ring, "dihedrals") == {
        (0, 1, 2, 3),
        (1, 0, 2, 3),
        (0, 2, 3, 4),
        (1, 2, 3, 4),
        (2, 3, 4, 5),
    }


def test_blocks_are_those_of_a_tpr():
    text = CHAINS.replace("moltypes 1", "moltypes 2|mol 1 1|sitetypes|1|bonds 0")
    universe = load(text.replace("system 1|1 2", "system 3|2 1|1 0|2 1"))
    assert list(universe.segments.segids) == ["seg_0_MOL2"]


def test_alone_it_has_no_positions_but_can_be_copied():
    universe = mda.Universe(str(ZOO_CG))
    with pytest.raises(NoDataError):
        _ = universe.atoms.positions
    assert content(universe.copy()) == content(universe)
    assert content(pickle.loads(pickle.dumps(universe))) == content(universe)


@pytest.mark.parametrize("name", ["top.in", "cg.top", "topology", "cg.gro", "a.in.gz", "a.bz2"])
def test_found_by_content(tmp_path, name):
    pack = {".gz": gzip.compress, "bz2": bz2.compress}.get(name[-3:], bytes)
    (tmp_path / name).write_bytes(pack(b"# a comment\n\n" + ZOO_CG.read_bytes()))
    assert len(mda.Universe(tmp_path / name).atoms) == 46


@pytest.mark.parametrize(
    "thing",
    [
        None,
        np.zeros((2, 3)),
        "no such file",
        ZOO,
        ZOO / "zoo.top",
        ZOO / "zoo_tpx127.tpr",
        stream("cgsites 1 // as a title|    1|    1SOL     OW    1   0.1   0.1   0.1|1 1 1|"),
        stream("; cgsites 8|[ defaults ]|"),
    ],
)
def test_other_things_are_not_claimed(thing):
    assert looks_like_cgtop(thing) is False


def test_fhi_aims_files_still_go_to_stock(tmp_path):
    (tmp_path / "geometry.in").write_text("# cgsites 2\natom 0 0 0 O\natom 0 0 1.5 H\n")
    assert mda.Universe(str(tmp_path / "geometry.in")).atoms.positions[1, 2] == 1.5


@pytest.mark.parametrize("saved_as", SAVED_AS)
def test_as_people_save_it(tmp_path, saved_as):
    text = ZOO_CG.read_text().replace("angles only", "Å, é").replace("5 4", "\t5\xa04")
    (tmp_path / "top.in").write_bytes(SAVED_AS[saved_as](text))
    assert content(mda.Universe(tmp_path / "top.in")) == content(mda.Universe(ZOO_CG))


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("site_total.in", r"line 12: .* 6 sites, but 'cgsites 7' \(line 1\)"),
        ("site_type.in", "line 8: '2' is no site type"),
        ("bond_site.in", "line 10: '3' in '1 3' is no site"),
        ("vast.in", "line 1: .*2000000000000 .*2147483647"),
        ("cut_short.in", "line 9: the file is truncated"),
    ],
)
def test_bad_files(name, message):
    with pytest.raises(FormatError, match=f"{name}, {message}"):
        CGTOPParser(BAD / name).parse()
    with pytest.raises(ValueError, match=message):
        mda.Universe(BAD / name)


@pytest.mark.parametrize(
    ("text", "old", "new", "message"),
    [
        (CHAINS, CHAINS, "", "the file is empty;"),
        (CHAINS, CHAINS, "# nothing|", "empty apart from comments"),
        (CHAINS, "cgsites", "My lipids|cgsites", "line 1: expected 'cgsites' but found 'My lip"),
        (CHAINS, "cgsites 8", "cgsites 0", "line 1: 'cgsites 0' needs a whole number from 1"),
        (CHAINS, "cgtypes 2", "cgtypes 3", "line 5: 'moltypes 1' comes after 2 of the 3"),
        (CHAINS, "cgtypes 2", "cgtypes 1", r"line 4: .* 'B'; .*'cgtypes 1' \(line 2\)"),
        (CHAINS, "moltypes 1", "moltypes 2", "line 16: .*count after 'moltypes'"),
        (CHAINS, "moltypes 1", f"moltypes {10**15}", "line 16: .*count after 'moltypes'"),
        (CHAINS, "mol 4 3", "mol 4", "line 6: 'mol 4' needs a style"),
        (CHAINS, "mol 4 3", "mol 4 0", "line 6: 'mol 4 0' needs a style"),
        (CHAINS, "mol 4 3", "mol 5 3", "line 12: 'bonds 3' comes after 4 of the 5"),
        (CHAINS, "mol 4 3", f"mol {10**15} 3", "line 12: 'bonds 3' comes after 4 of"),
        (CHAINS, "mol 4 3", "mol 4 -1", "line 16: expected 'angles'.*write 'angles 0'"),
        (CHAINS, "sitetypes|1", "sitetypes|0", "line 8: '0' is no site type"),
        (CHAINS, "sitetypes|1", "sitetypes|C", "line 8: 'C' is no site type"),
        (CHAINS.replace("|B|", "|20|"), "|2|1|", "|20|1|", "line 10: .*write 2 for the type"),
        (CHAINS, "bonds 3", "BONDS 3", "line 12: .*lower case"),
        (CHAINS, "bonds 3", "bonds -3", "line 12: 'bonds -3' needs a whole number"),
        (CHAINS, "bonds 3", "bonds 4", "line 16: 'system 1' comes after 3 of the 4"),
        (CHAINS, "bonds 3", "bonds 2", r"line 15: .* '3 4'; .*'bonds 2' \(line 12\)"),
        (CHAINS, "|2 3|", "||# gap|0 3|", "line 16: '0' in '0 3' is no site"),
        (CHAINS, "|2 3|", "|2 3.5|", "line 14: '3.5' in '2 3.5' is no site"),
        (CHAINS, "|2 3|", f"|2 {2**64 + 3}|", "line 14: .* is no site"),
        (CHAINS, "|2 3|", "|2,3|", "line 14: '2,3' is too short"),
        (CHAINS, "|2 3|", "|2 2|", "line 14: '2 2' names one site twice"),
        (CHAINS, "system 1|1 2", "system 1|2 2", "line 17: '2 2' .* type from 1 to 1"),
        (CHAINS, "system 1|1 2", "system 1|1 -2", "line 17: '1 -2' should be"),
        (CHAINS, "system 1|1 2", "system 1|1 1|1 1", "line 17: .* 4 sites.*count in 'system 1'"),
        (CHAINS, "system 1|1 2", f"system 1|1 {10**17}", f"{4 * 10**17} sites.*2147483647"),
        (LISTED, "mol 4 -1", "mol 4 3", "line 16: .*only a molecule of style -1"),
        (LISTED, "angles 1 1", "angles 1 2", "line 16: 'angles 1 2' has the format '2'"),
        (LISTED, "|1 2 3|", "|1 2 1|", "line 17: '1 2 1' names one site twice"),
        (LISTED, "1 2 3 4", "1 2 3 5", "line 19: '5' in '1 2 3 5' is no site"),
        (EXTRAS, "2 1 1 -0.33", "3 1 1 -0.33", "line 6: '3' is no site type"),
        (EXTRAS, "3.7", "3,7", "line 6: '3,7' is not a number"),
        (EXTRAS, "ALL 1 B", "ALL 1 C", "line 8: 'C' is no site type"),
        (EXTRAS, "T1 A|", "ALL A|", "line 9: .*'ALL' is defined twice"),
        (EXTRAS, "nonbonded 2", "nonbonded 3", "line 10: 'density_weights 3' comes after 2"),
        (EXTRAS, "T1 A 1e2", "T1 B 1e2", "line 13: .*no group 'T1' with the type 'B'"),
        (EXTRAS, "ALL 2 8", "ALL A 8", "line 12: .*a second time"),
    ],
)
def test_faults_are_named_with_their_line(text, old, new, message):
    assert old in text
    with pytest.raises(FormatError, match=message):
        read_system(stream(text.replace(old, new)))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("|2 3|", "|2 3 4|", "line 14: '2 3 4' has more than the 2 number"),
        ("system 1|1 2|", "system 1|1 2|1 5|", "line 18: '1 5' comes after the last line"),
        ("cgtypes 2|A|B", "cgtypes 3|A|B|A", "line 5: a second site type is named 'A'"),
    ],
)
def test_what_mscg_overlooks_is_read_with_a_warning(old, new, message):
    with pytest.warns(UserWarning, match=message):
        universe = load(CHAINS.replace(old, new))
    assert content(universe) == content(load(CHAINS))


def one_molecule(n_sites, style, bonds):
    head = f"cgsites {n_sites}|cgtypes 1|A|moltypes 1|mol {n_sites} {style}|sitetypes|"
    rows = "".join(f"{i + 1} {j + 1}|" for i, j in bonds)
    return stream(f"{head}{'1|' * n_sites}bonds {len(bonds)}|{rows}system 1|1 1|")


def test_explosive_inference_is_refused(monkeypatch):
    monkeypatch.setattr(limits, "machine_memory", lambda: 8 * 10**9)
    bonds = list(combinations(range(300), 2))
    n_angles = 300 * (299 * 298 // 2)
    with pytest.raises(FormatError, match=rf"line 5: 'mol 300 3' would infer {n_angles} angles"):
        read_system(one_molecule(300, 3, bonds))
    star = [(0, site) for site in range(1, 50_000)]
    with pytest.raises(FormatError, match=r"line 5: .* GB of memory.*style 1"):
        read_system(one_molecule(50_000, 2, star))
    assert len(read_system(one_molecule(300, 1, bonds)).molecule_types[0].terms.bonds) == 44850


def test_a_long_chain():
    n_sites = 100_001
    chain = read_system(one_molecule(n_sites, 3, list(pairwise(range(n_sites))))).molecule_types[0]
    expected = np.arange(n_sites - 3)[:, np.newaxis] + np.arange(4)
    assert np.array_equal(chain.terms.dihedrals, expected)


def test_nonbonded_blocks():
    blocks = CGTOPParser(stream(EXTRAS)).read_nonbonded()
    assert blocks.threebody == [("B", "A", "A", -0.33, 3.7)]
    assert blocks.density_groups == {"ALL": ("A", "B"), "T1": ("A",)}
    assert blocks.density_weights == {("ALL", "A"): 4.0, ("ALL", "B"): 8.0, ("T1", "A"): 100.0}
    assert content(load(EXTRAS)) == content(load(CHAINS))
    # MSCG does not look at this count.
    assert CGTOPParser(stream(EXTRAS.replace("weights 3", "weights 2"))).read_nonbonded() == blocks
    none = CGTOPParser(ZOO_CG).read_nonbonded()
    assert (none.threebody, none.density_groups, none.density_weights) == ([], {}, {})


def test_density_groups_take_digits_as_a_name_first():
    text = CHAINS.replace("|A|B|", "|2|1|threebody 1|1 1 2 0 1|density_nonbonded 1|G 1|")
    blocks = CGTOPParser(stream(text)).read_nonbonded(sitetypes="indices")
    assert blocks.density_groups == {"G": ("1",)}
    assert blocks.threebody == [("2", "2", "1", 0.0, 1.0)]


def test_weights_in_an_order_that_mscg_would_misread():
    text = EXTRAS.replace("ALL 1 4.0|ALL 2 8", "ALL 2 8|ALL 1 4.0")
    with pytest.warns(UserWarning, match="line 10: .*MSCG would read them differently"):
        assert CGTOPParser(stream(text)).read_nonbonded().density_weights["ALL", "A"] == 4.0


@pytest.mark.parametrize("zero", ["0", "-0.0", "0e3", "1e-999"])
def test_a_weight_of_zero_is_one_as_in_mscg(zero):
    text = EXTRAS.replace("ALL 2 8", f"ALL 2 {zero}")
    with pytest.warns(UserWarning, match="line 12: MSCG takes 1"):
        assert CGTOPParser(stream(text)).read_nonbonded().density_weights["ALL", "B"] == 1


@pytest.mark.filterwarnings("error:.*masses=")
def test_masses():
    assert list(load(CHAINS, masses={"A": 72, "B": 0.5}).atoms.masses) == [72, 0.5, 0.5, 72] * 2
    numbered = CHAINS.replace("cgtypes 2|A|B|", "cgtypes 3|1|2|unused|")
    assert list(load(numbered, masses={1: 3, "2": 4}).atoms.masses[:2]) == [3, 4]


def test_a_missing_mass_is_one_with_a_warning():
    with pytest.warns(UserWarning, match="leaves out 'B'"):
        assert list(load(CHAINS, masses={"A": 72}).atoms.masses[:2]) == [72, 1]


@pytest.mark.parametrize(
    ("masses", "message"),
    [
        ({"A": 1, "b": 2}, "names 'b', but the site types are 'A', 'B'"),
        ({"A": -1, "B": 2}, "'A' the mass -1"),
        ({"A": float("nan"), "B": 2}, "'A' the mass nan"),
        ({"A": None, "B": 2}, "'A' the mass None"),
        ([72, 72], "cannot be a list"),
    ],
)
def test_bad_masses(masses, message):
    with pytest.raises(ValueError, match=message):
        load(CHAINS, masses=masses)


def test_with_a_lammps_dump(tmp_path):
    rows = "".join(f"{i} 1 {(i + 6) % 10} 5 5\n" for i in range(8, 0, -1))
    (tmp_path / "cg.lammpstrj").write_text(
        "ITEM: TIMESTEP\n0\nITEM: NUMBER OF ATOMS\n8\nITEM: BOX BOUNDS pp pp pp\n"
        f"0 10\n0 10\n0 10\nITEM: ATOMS id type x y z\n{rows}"
    )
    universe = mda.Universe(
        stream(CHAINS), str(tmp_path / "cg.lammpstrj"), format="LAMMPSDUMP", masses={"A": 2, "B": 3}
    )
    unwrapped = universe.atoms.unwrap(reference=None)
    assert list(unwrapped[:, 0]) == pytest.approx([7, 8, 9, 10, 1, 2, 3, 4])


@needs_corpus
def test_real_lipids_unwrap_to_whole_molecules():
    folder = CORPUS / "mscg" / "lipid_fm"
    universe = mda.Universe(str(folder / "top.in"), str(folder / "cg_dopc72.trr"))
    whole = universe.bonds.values(pbc=True)
    universe.atoms.wrap()
    assert universe.bonds.values(pbc=False).max() > 20
    universe.atoms.unwrap()
    assert universe.bonds.values(pbc=False) == pytest.approx(whole, abs=1e-3)
    assert [len(fragment) for fragment in universe.atoms.fragments] == [15] * 72


@needs_corpus
def test_real_lammps_dump():
    folder = CORPUS / "mscg" / "lammps_fm"
    dump = str(folder / "MeOH_example.dat")
    universe = mda.Universe(str(folder / "top.in"), dump, format="LAMMPSDUMP")
    stock = mda.Universe(dump, format="LAMMPSDUMP")
    assert len(universe.trajectory) == len(stock.trajectory) > 1
    assert np.array_equal(universe.trajectory[-1].positions, stock.trajectory[-1].positions)
