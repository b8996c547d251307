"""elastic_network=False, on topologies in the styles that martinize writes."""

import itertools
from pathlib import Path

import MDAnalysis as mda
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ..support import CORPUS, ROOT, ZOO, gmx, needs_corpus, needs_gromacs, pairs

pytestmark = pytest.mark.usefixtures("example")

MARTINI = ROOT / "tests" / "data" / "martini"
SEQUENCE = ["MET", "CYS", "ALA", "LYS", "VAL", "SER", "CYS", "LEU"]
# style -> (backbone bead, its bond, a rubber band of length {})
STYLES = {
    "martini21": ("BN0", "1 0.35 400", "6 {} 500"),
    "martini22": ("BB", "1 0.35 1250", "6 {} 500"),
    "elnedyn": ("BAS", "1 0.391 150000", "1 {} RUBBER_FC*1.000000"),
    "martini3": ("BB", "1 0.35 4000", "1 {} 700"),
    "as stiff as the backbone": ("BB", "1 0.35 4000", "1 {} 4000"),
    "morse": ("BB", "1 0.35 4000", "3 {} 10 6"),
}


def bb(residue):
    """Each residue, counted from 1, has a backbone bead and a side chain."""
    return 2 * residue - 1


def sc(residue):
    return 2 * residue


def write(bonds, constraints=(), names=("BB", "SC1"), sequence=SEQUENCE, ending="P 1\n"):
    atoms = [
        f"{2 * i + j + 1} B {i + 1} {residue} {name} 1 0 72"
        for i, residue in enumerate(sequence)
        for j, name in enumerate(names)
    ]
    lines = ["#define RUBBER_FC 500", "[ defaults ]", "1 2", "[ atomtypes ]", "B 72 0 A 0.47 1"]
    lines += ["[ moleculetype ]", "P 1", "[ atoms ]", *atoms]
    for section, rows in (("bonds", bonds), ("constraints", constraints)):
        lines += [f"[ {section} ]", *(" ".join(map(str, row)) for row in rows)]
    Path("p.top").write_text("\n".join([*lines, "[ system ]", "x", "[ molecules ]", ending]))
    return "p.top"


def chain(link, breaks=()):
    rows = [(bb(i), bb(i + 1), link) for i in range(1, 8) if i not in breaks]
    return rows + [(bb(i), sc(i), "1 0.33 5000") for i in range(1, 9)]


def kept(path, **options):
    return pairs(mda.Universe(path, elastic_network=False, **options))


def pairs_of(rows):
    return {tuple(sorted((first - 1, second - 1))) for first, second, _ in rows}


@pytest.mark.parametrize("style", STYLES)
@settings(max_examples=25)
@given(data=st.data(), is_cyclic=st.booleans())
def test_any_network_goes_and_the_chemistry_stays(style, data, is_cyclic):
    name, link, band = STYLES[style]
    chemistry = chain(link) + [(bb(8), bb(1), link)] * is_cyclic
    disulfide = [(sc(2), sc(7), "1 0.24")]
    ends = st.sampled_from([*itertools.combinations(range(1, 9), 2)])
    bands = data.draw(st.lists(st.tuples(ends, st.floats(0.4, 1.2)), max_size=12))
    network = [(bb(i), bb(j), band.format(f"{length:.5f}")) for (i, j), length in bands]
    rows = data.draw(st.permutations(chemistry + network))
    assert kept(write(rows, disulfide, (name, "SC1"))) == pairs_of(chemistry + disulfide)


def test_the_elastic_bonds_of_extended_regions_go():
    elastic = [(bb(2), bb(4), "1 0.64 2500"), (bb(2), bb(5), "1 0.97 2500")]
    path = write(chain("1 0.35 1250") + elastic)
    assert kept(path) == pairs_of(chain(""))
    assert pairs(mda.Universe(path)) == pairs_of(chain("") + elastic)


def test_merged_chains_fall_apart_even_where_a_band_joins_their_ends():
    bands = [
        (bb(4), bb(5), "1 0.43 700"),
        (bb(1), bb(8), "1 0.40 700"),
        (bb(2), bb(6), "1 0.38 700"),
    ]
    universe = mda.Universe(write(chain("1 0.35 4000", [4]) + bands), elastic_network=False)
    assert [len(fragment) for fragment in universe.atoms.fragments] == [8, 8]


def test_a_band_between_ends_goes_though_it_is_as_short_as_a_peptide_bond():
    """As between the two chains of HIV protease."""
    bands = [
        (bb(4), bb(5), "1 0.384 700"),
        (bb(1), bb(8), "1 0.382 700"),
        (bb(2), bb(6), "1 0.8 700"),
    ]
    own = chain("1 0.35 4000", [4])
    assert kept(write(own + bands)) == pairs_of(own)


def test_crosslinks_stay_in_a_network_of_side_chains():
    links = [(sc(2), sc(7), "1 0.39 5000"), (sc(4), bb(8), "1 0.35 1250")]  # S-S, isopeptide
    bands = [
        (sc(1), sc(5), "1 0.8 1500"),
        (sc(1), bb(6), "1 0.41 1500"),
        (sc(3), sc(8), "6 0.4 9e3"),
    ]
    assert kept(write(chain("1 0.35 4000") + links + bands)) == pairs_of(chain("") + links)


def test_a_sugar_stays_on_its_protein_and_a_tethered_ligand_comes_off():
    protein = [row for row in chain("1 0.35 4000") if row[1] <= sc(6) or row[1] % 2 == 0]
    sugar, tether = (sc(4), bb(7), "1 0.56 3000"), (bb(2), bb(8), "1 0.5 700")
    sequence = [*SEQUENCE[:6], "NAG", "HEM"]
    path = write([*protein, sugar, tether], names=("B1", "B2"), sequence=sequence)
    assert kept(path) == pairs_of([*protein, sugar])


def test_without_lengths_the_order_of_the_beads_decides():
    path = write([*chain("1"), (bb(2), bb(6), "1"), (bb(1), bb(5), "1")])
    assert kept(path) == pairs_of(chain(""))


def test_bands_between_molecules_go_and_a_disulfide_stays():
    between = "P 2\n[ intermolecular_interactions ]\n[ bonds ]\n1 19 6 0.8 700\n4 20 6 0.3 5000\n"
    found = kept(write(chain("1 0.35 4000"), ending=between))
    assert {pair for pair in found if pair[0] < 16 <= pair[1]} == {(3, 19)}


@pytest.mark.parametrize(
    "molecule", [{"sequence": ["PEO"] * 8}, {"names": ("N", "C")}], ids=["polymer", "atomistic"]
)
def test_other_molecules_keep_all_bonds(molecule):
    rows = [*chain("1 0.47 700"), (bb(1), bb(5), "1 0.9 700")]
    assert kept(write(rows, **molecule)) == pairs_of(rows)


def test_virtual_sites_are_bonded_after_the_network_has_gone():
    path = write([*chain("1 0.35 4000")[:-1], (sc(8), bb(2), "1 0.9 700")])
    text = Path(path).read_text().replace("[ system ]", "[ virtual_sitesn ]\n16 1 15\n[ system ]")
    Path(path).write_text(text)
    assert kept(path, virtual_site_bonds=True) == pairs_of(chain(""))


@needs_gromacs
def test_bands_that_grompp_made_constraints_go(example):
    write([*chain("1 0.35 4000"), (bb(1), bb(8), "1 0.7 700"), (bb(2), bb(5), "1 0.42 700")])
    beads = mda.Universe("system.gro").atoms[:16]
    beads.write("p.gro")
    Path("p.mdp").write_text(
        "constraints = all-bonds\ncontinuation = yes\nrvdw = 0.6\nrcoulomb = 0.6\n"
    )
    gmx(
        example, "grompp", "-f", "p.mdp", "-p", "p.top", "-c", "p.gro", "-o", "p.tpr", "-maxwarn", 9
    )
    assert kept("p.tpr") == pairs_of(chain(""))


def test_a_tpr_of_martinize2():
    chemistry = pairs(mda.Universe(MARTINI / "chemical.bnd"))
    assert kept(MARTINI / "run.tpr") == chemistry < pairs(mda.Universe(MARTINI / "run.tpr"))


@pytest.mark.parametrize(
    "path",
    [
        ZOO / "zoo_tpx139.tpr",
        pytest.param(CORPUS / "gorder/cg.tpr", marks=needs_corpus),
        pytest.param(CORPUS / "minitpr/small_cg_2021_intermolecular.tpr", marks=needs_corpus),
    ],
)
def test_systems_without_a_network_lose_nothing(path):
    assert kept(path) == pairs(mda.Universe(path))
