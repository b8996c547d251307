"""Every tpx version, in files from tpr_writer; GROMACS vouches for the writer."""

import io
import re
import warnings

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from mda_topoext import FormatError
from mda_topoext.formats.interactions import FUNCTIONS, Function
from mda_topoext.formats.tpr import read_header, read_tpr

from ...support import BAD, ZOO, gmx, needs_gromacs
from .tpr_writer import BOX, Molecule, TprFile, functions_of, menagerie, positions_of

pytestmark = pytest.mark.filterwarnings("error")

# The length of GROMACS's enumeration of functions, from the version at which it grew.
N_FUNCTIONS = {58: 70, 60: 71, 61: 73, 65: 74, 66: 75, 69: 76, 70: 77, 72: 79, 76: 81, 79: 86}
N_FUNCTIONS |= {90: 87, 93: 88, 98: 91, 117: 92, 118: 93, 121: 94, 137: 95}
BONDS = "BONDS G96BONDS MORSE CUBICBONDS CONNBONDS HARMONIC FENEBONDS TABBONDS TABBONDSNC"
TERMS = {
    "bonds": f"{BONDS} RESTRAINTPOT CONSTR CONSTRNC",
    "angles": "ANGLES G96ANGLES RESTRANGLES LINEAR_ANGLES CROSS_BOND_BOND CROSS_BOND_ANGLE "
    "UREY_BRADLEY QANGLES TABANGLES",
    "dihedrals": "PDIHS RBDIHS RESTRDIHS CBTDIHS FOURDIHS TABDIHS",
    "impropers": "IDIHS PIDIHS",
}
WATER = Molecule("SOL", ["OW", "HW1", "HW2"], {"SETTLE": [[0, 1, 2]]})
BLOCKS = [(0, 2, True), (1, 3, False)]


def sample(version, **options):
    return TprFile(version, [menagerie(version), WATER], BLOCKS, **options)


def read(file):
    return read_tpr(io.BytesIO(bytes(file)))


def assert_is_sample(tpr, version):
    molecule, water = tpr.system.molecule_types
    lists = menagerie(version).lists
    for kind, names in TERMS.items():
        expected = [lists[name][0] for name in names.split() if name in lists]
        if kind == "bonds":
            oxygen, *hydrogens = lists["SETTLE"][0]
            expected += [[oxygen, hydrogen] for hydrogen in hydrogens]
        assert sorted(getattr(molecule.terms, kind).tolist()) == sorted(expected)
    sites = [rows[0][:2] for name, rows in lists.items() if name.startswith("VSITE")]
    assert molecule.terms.virtual_sites.tolist() == sites
    assert water.terms.bonds.tolist() == [[0, 1], [0, 2]]
    assert water.names.strings().tolist() == WATER.names
    assert water.types.strings().tolist() == ["T"] * 3
    assert (water.masses.tolist(), water.charges.tolist()) == ([1, 2, 3], [0, 0.25, 0.5])
    assert molecule.resnumbers.tolist() == ([7, 7] if version >= 63 else [1, 2])
    assert molecule.icodes.strings().tolist() == ["", "A" if version >= 63 else ""]
    assert tpr.system.block_counts.tolist() == [2, 3]
    assert_array_equal(tpr.frame.box, BOX)
    assert_array_equal(tpr.frame.positions, positions_of(189))
    assert_array_equal(tpr.frame.velocities, -positions_of(189))


@pytest.mark.parametrize("precision", [4, 8])
@pytest.mark.parametrize("version", range(58, 140))
def test_every_version(version, precision):
    between = {"BONDS": [[0, 188]], "ANGLES": [[1, 100, 187]]}
    tpr = read(sample(version, precision=precision, intermolecular=between))
    assert (tpr.header.version, tpr.header.precision) == (version, precision)
    assert_is_sample(tpr, version)
    assert tpr.system.intermolecular.bonds.tolist() == ([[0, 188]] if version >= 103 else [])


def test_number_of_functions_in_each_version():
    for version in range(58, 140):
        expected = N_FUNCTIONS[max(first for first in N_FUNCTIONS if first <= version)]
        assert len(functions_of(version)) == expected, version


@needs_gromacs
@pytest.mark.parametrize("version", [v for v in range(58, 128) if v != 80])  # it refuses 80
def test_gromacs_reads_the_same_from_these_files(version, tmp_path):
    # gmx dump cannot print VSITE2FD, and misreads the DIHRES that versions 79 to 81 wrote.
    unused = ("VSITE2FD", "DIHRES") if version in (79, 81) else ("VSITE2FD",)
    for precision in (4, 8):
        file = sample(version, precision=precision, run_parameters=False, unused=unused)
        (tmp_path / "run.tpr").write_bytes(bytes(file))
        dump = gmx(tmp_path, "dump", "-s", "run.tpr")
        listed = re.findall(r"0 type=\d+ \((\w+)\)([ \d]*)", dump.partition("moltype (1)")[0])
        found = {name: [list(map(int, atoms.split()))] for name, atoms in listed}
        expected = menagerie(version).lists
        for name in (*unused, "GB12", "GB13", "GB14"):  # it no longer prints the last three
            found.pop(name, None)
            expected.pop(name, None)
        assert found == expected
        positions = re.findall(r" x\[ *\d+\]=\{(.*)\}", dump)
        assert_array_equal(np.loadtxt(positions, delimiter=","), positions_of(189))


@pytest.mark.parametrize("precision", [4, 8])
def test_body_of_the_2020_betas(precision):
    data = bytes(sample(119, widened=True, precision=precision))
    assert_is_sample(read(data), 119)
    with pytest.raises(FormatError, match="truncated"):
        read(data[: len(data) // 2])  # still longer than the stated size


@pytest.mark.parametrize(
    ("version", "functions", "tag_first"),
    [
        (80, [f for f in FUNCTIONS if f.since <= 80 or f.name == "FBPOSRES"], True),
        (117, [f for f in functions_of(117) if f.name != "DENSITYFIT"], False),
    ],
)
def test_second_layout_of_one_version_number(version, functions, tag_first):
    assert_is_sample(read(sample(version, functions=functions, tag_first=tag_first)), version)


@pytest.mark.parametrize(
    ("version", "options", "text"),
    [
        (140, {}, "version 140, generation 29"),
        (78, {"tag": "some-branch"}, "branch 'some-branch'"),
        (110, {"tag": "some-branch"}, "branch 'some-branch'"),
    ],
)
def test_unfamiliar_version_is_read_with_one_warning(version, options, text):
    with pytest.warns(UserWarning, match=text) as caught:
        tpr = read(sample(version, **options))
    assert len(caught) == 1
    assert_is_sample(tpr, version)


def assert_blames_the_version(message, version):
    assert f"version {version}" in message
    assert "GRO file" in message
    assert "bonds file" in message
    assert "damaged" not in message


@pytest.mark.parametrize("precision", [4, 8])
@pytest.mark.parametrize("written_as", [119, 120, 126])
def test_layout_from_before_2022_under_a_newer_number_is_caught(written_as, precision):
    data = bytearray(bytes(sample(written_as, precision=precision)))
    data[28:32] = (140).to_bytes(4, "big")
    assert read_header(io.BytesIO(data)).version == 140
    with pytest.raises(FormatError) as caught:
        read(data)
    assert_blames_the_version(str(caught.value), 140)


@pytest.mark.parametrize("precision", [4, 8])
@pytest.mark.parametrize("n_steps", [-5, 0, 1000])
@pytest.mark.parametrize("written_as", range(127, 140))
def test_recent_layout_under_a_newer_number_is_read(written_as, n_steps, precision):
    molecules = [menagerie(written_as), WATER]
    file = TprFile(written_as, molecules, [(0, 1, False), (1, 2, False)], precision)
    file.n_steps = n_steps
    data = bytearray(bytes(file))
    expected = read(data).system.molecule_types[0].terms
    data[28:32] = (140).to_bytes(4, "big")
    with pytest.warns(UserWarning, match="version 140") as caught:
        tpr = read(data)
    assert len(caught) == 1
    assert_array_equal(tpr.frame.positions, positions_of(file.n_atoms))
    for kind in ("bonds", "angles", "dihedrals", "impropers", "virtual_sites"):
        found = getattr(tpr.system.molecule_types[0].terms, kind)
        assert_array_equal(found, getattr(expected, kind))


@pytest.mark.parametrize("place", range(len(FUNCTIONS) + 1))
def test_new_function_in_a_known_generation_is_caught(place):
    functions = [*FUNCTIONS[:place], Function("NEW", 0), *FUNCTIONS[place:]]
    with pytest.raises(FormatError) as caught:
        read(TprFile(140, [WATER], [(0, 5, False)], functions=functions))
    assert_blames_the_version(str(caught.value), 140)


@pytest.mark.parametrize("velocities", [None, 0.0, -1.0])
@pytest.mark.parametrize("precision", [4, 8])
@pytest.mark.parametrize("n_steps", [-1, 0, 1, 1000, 25_000_000])
def test_new_field_behind_the_topology_never_shifts_the_coordinates(n_steps, precision, velocities):
    for size in range(1, 40):
        options = {"velocities": velocities, "precision": precision, "n_steps": n_steps}
        file = TprFile(140, [WATER], [(0, 5, False)], after_topology=bytes(size), **options)
        with pytest.warns(UserWarning, match="version 140"):
            tpr = read(file)
        assert tpr.frame.positions is None, size
        assert_blames_the_version(tpr.frame_problem, 140)


@pytest.mark.parametrize("first_step", [0, 5000, 2_500_000])
@pytest.mark.parametrize("size", [0, 4, 5, 8, 12])
def test_new_field_is_noticed_in_a_continued_run(size, first_step):
    options = {"velocities": 0.0, "first_step": first_step, "after_topology": bytes(size)}
    with pytest.warns(UserWarning, match="version 140"):
        tpr = read(TprFile(140, [WATER], [(0, 5, False)], **options))
    assert_array_equal(tpr.frame.positions, None if size else positions_of(15))


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        (ZOO / "zoo_tpx127_double.tpr", (127, 28, 8, 101)),
        (ZOO / "zoo_tpx139.tpr", (139, 29, 4, 101)),
        (BAD / "newer.tpr", (150, 31, 4, 101)),
        (BAD / "cut_short.tpr", (139, 29, 4, 101)),
    ],
)
def test_header(name, expected):
    header = read_header(name)
    assert (header.version, header.generation, header.precision, header.n_atoms) == expected
    assert f"VERSION {header.gromacs_version}".encode() in name.read_bytes()[:100]


def test_refused_versions_keep_their_numbers_whatever_follows():
    start = bytes(sample(139))[:28]
    for version, generation in ((32, 5), (200, 30)):
        data = start + np.array([version, generation, -5, -5], ">i4").tobytes()
        assert read_header(io.BytesIO(data)).n_atoms is None
        with pytest.raises(FormatError, match=f"version {version}, generation {generation}.*bonds"):
            read(data)


def test_old_settle_list_with_several_waters():
    three = Molecule("SOL", ["O", "H", "H"] * 3, {"SETTLE": [[0], [3], [6]]})
    bonds = read(TprFile(73, [three], [(0, 1, False)])).system.molecule_types[0].terms.bonds
    assert bonds.tolist() == [[0, 1], [0, 2], [3, 4], [3, 5], [6, 7], [6, 8]]


def test_residues_without_atoms_are_dropped():
    residues = [(name, 0, " ") for name in ("GAP", "ALA", "GAP", "GLY")]
    chain = Molecule("chain", ["A", "B", "C"], resindices=[1, 1, 3], residues=residues)
    (molecule,) = read(TprFile(58, [chain], [(0, 1, False)])).system.molecule_types
    assert molecule.resindices.tolist() == [0, 0, 1]
    assert molecule.resnames.strings().tolist() == ["ALA", "GLY"]
    assert molecule.resnumbers.tolist() == [2, 4]


@pytest.mark.parametrize("stored", ["Cα", "C\udce9"])  # noqa: RUF001
def test_names_in_utf8_or_a_code_page(stored):
    tpr = read(TprFile(139, [Molecule("M", [stored])], [(0, 1, False)]))
    assert tpr.system.molecule_types[0].names.strings()[0] == stored.replace("\udce9", "é")


def test_many_blocks_of_which_some_are_restrained():
    blocks = [(i % 2, i % 3, i in (1023, 1024, 2500)) for i in range(4000)]
    system = read(TprFile(139, [WATER, Molecule("NA", ["NA"])], blocks)).system
    assert system.block_types.tolist() == [kind for kind, _, _ in blocks]
    assert system.block_counts.tolist() == [count for _, count, _ in blocks]


def test_intermolecular_list_left_over_in_a_subset():
    def subset(bond):
        molecule = Molecule("System", ["A", "B", "C"], {"BONDS": [[0, 1]]})
        return TprFile(127, [molecule], [(0, 1, False)], intermolecular={"BONDS": [bond]})

    assert len(read(subset([1, 3])).system.intermolecular.bonds) == 0
    with pytest.warns(UserWarning, match="intermolecular=False"):
        assert read(subset([1, 2])).system.intermolecular.bonds.tolist() == [[1, 2]]
    with pytest.raises(FormatError, match="atom index 3"):
        read(TprFile(127, [WATER], [(0, 1, False)], intermolecular={"BONDS": [[1, 3]]}))


@st.composite
def molecules(draw):
    word = st.text("ABCXYZ019'*+", min_size=1, max_size=9)
    names = draw(st.lists(word, min_size=1, max_size=8))
    pair = st.lists(st.integers(0, len(names) - 1), min_size=2, max_size=2)
    lists = draw(st.fixed_dictionaries({n: st.lists(pair, max_size=4) for n in ("MORSE", "LJ14")}))
    return Molecule(draw(word), names, lists)


@given(st.data(), st.integers(58, 145), st.sampled_from([4, 8]), st.booleans(), st.booleans())
def test_any_system_comes_back(data, version, precision, positions, run_parameters):
    kinds = data.draw(st.lists(molecules(), min_size=1, max_size=3))
    block = st.tuples(st.integers(0, len(kinds) - 1), st.integers(0, 4), st.booleans())
    blocks = data.draw(st.lists(block, min_size=1, max_size=6))
    options = {"positions": positions, "run_parameters": run_parameters, "velocities": None}
    file = TprFile(version, kinds, blocks, precision, **options)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        tpr = read(file)
    assert len(caught) == (version > 139)
    for found, written in zip(tpr.system.molecule_types, kinds, strict=True):
        assert (found.name, found.names.strings().tolist()) == (written.name, written.names)
        assert found.terms.bonds.tolist() == written.lists["MORSE"]
    found_blocks = zip(tpr.system.block_types, tpr.system.block_counts, strict=True)
    assert list(found_blocks) == [block[:2] for block in blocks]
    assert_array_equal(tpr.frame.positions, positions_of(file.n_atoms) if positions else None)
    assert tpr.frame.velocities is None
