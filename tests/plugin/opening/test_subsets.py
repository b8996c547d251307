"""A Universe of some of a system's atoms is what slicing the whole one gives."""

import io
import tracemalloc

import MDAnalysis as mda
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from MDAnalysis.lib.util import NamedStream
from numpy.testing import assert_allclose, assert_array_equal

from mda_topoext import GMXTOPParser, MakeWhole, TPRParser, add_bonds_file, index_groups
from mda_topoext.model.options import Options
from mda_topoext.plugin.internals.universe_call import Call
from mda_topoext.plugin.opening.system_parser import SystemFile

from ...support import ZOO, gmx, needs_gromacs, pairs
from ..internals.twins import pickled

pytestmark = pytest.mark.filterwarnings("ignore")

TPR, TOP = str(ZOO / "zoo_tpx127.tpr"), str(ZOO / "zoo.top")
ATTRIBUTES = """ids names types masses charges elements chainIDs resids resnums resnames icodes
    moltypes molnums segids"""
# The example: 20 octanols of 10 atoms, 150 waters, 2 NA and 2 CL.
DRY = [*range(200), *range(650, 654)]


def terms(universe, kind, indices):
    """Return the terms that lie within `indices`, numbered by place in them."""
    place = {index: i for i, index in enumerate(indices)}
    rows = getattr(universe, kind).indices.tolist()
    inside = (tuple(map(place.get, row)) for row in rows if set(row) <= place.keys())
    return {min(row, row[::-1]) for row in inside}


def assert_is_part(part, whole, indices):
    atoms = whole.atoms[indices]
    for name in ATTRIBUTES.split():
        assert hasattr(part.atoms, name) == hasattr(atoms, name), name
        if hasattr(atoms, name):
            assert_array_equal(getattr(part.atoms, name), getattr(atoms, name), name)
            assert getattr(part.atoms, name).dtype == getattr(atoms, name).dtype
    assert (len(part.residues), len(part.segments)) == (atoms.n_residues, atoms.n_segments)
    assert len(set(zip(part.atoms.resindices, atoms.resindices, strict=True))) == atoms.n_residues
    for kind in ("bonds", "angles", "dihedrals", "impropers"):
        assert terms(part, kind, range(len(atoms))) == terms(whole, kind, indices), kind


runs = st.builds(lambda a, n: range(a, min(a + n, 101)), st.integers(0, 100), st.integers(1, 40))
in_any_order = st.lists(runs, min_size=1, max_size=6).map(
    lambda each: list(dict.fromkeys(i for run in each for i in run))
)


@given(
    indices=in_any_order | in_any_order.map(sorted) | st.permutations(range(101)),
    path=st.sampled_from([TPR, TOP]),
    options=st.fixed_dictionaries(
        {
            "numbering": st.sampled_from(["gromacs", "mdanalysis"]),
            "split_chains": st.booleans(),
            "virtual_site_bonds": st.booleans(),
            "intermolecular": st.booleans(),
        }
    ),
)
def test_any_atoms_in_any_order(indices, path, options):
    whole, part = mda.Universe(path, **options), mda.Universe(path, subset=indices, **options)
    assert_is_part(part, whole, indices)
    if path == TPR:
        assert_array_equal(part.atoms.positions, whole.atoms.positions[indices])
        assert_array_equal(part.atoms.velocities, whole.atoms.velocities[indices])


@pytest.mark.parametrize(
    ("subset", "indices"),
    [
        ("non-Water", DRY),
        ("not resname SOL", DRY),
        ("group OCT or (group Ion)", DRY),
        ("mine", [11, 10, 0]),
        ("Water", [200]),  # the index file's
        (range(12, 3, -2), [12, 10, 8, 6, 4]),
        (slice(-3, None), [651, 652, 653]),
        (np.arange(654) < 15, list(range(15))),
        (np.array([5, 4], dtype=np.uint8), [5, 4]),
        ("System", list(range(654))),
    ],
)
@pytest.mark.parametrize("path", ["run.tpr", "topol.top"])
def test_ways_to_name_a_subset(example, path, subset, indices):
    index_file = io.StringIO("[ mine ]\n12 11 1\n[ Water ]\n201\n")
    part = mda.Universe(path, subset=subset, index_file=index_file)
    for each in (part, part.copy(), pickled(part)):
        assert_is_part(each, mda.Universe(path), indices)


def test_a_run_without_groups_writes_all_atoms(example):
    assert len(mda.Universe("run.tpr", subset="compressed-x-grps").atoms) == 654


def test_cgtop(example):
    part = mda.Universe("top.in", subset=iter([9, 8, 200]))
    assert_is_part(pickled(part), mda.Universe("top.in"), [9, 8, 200])


def test_a_selection_by_distance_uses_the_file_s_own_coordinates(example):
    whole, selection = mda.Universe("run.tpr"), "around 5 resname NA"
    part = mda.Universe("run.tpr", subset=selection)
    assert_is_part(part, whole, whole.select_atoms(selection).indices.tolist())
    with pytest.raises(ValueError, match="neither a group nor a selection"):
        mda.Universe("topol.top", subset=selection)


@pytest.mark.parametrize(
    ("subset", "error", "words"),
    [
        ("non-water", ValueError, "neither a group nor a selection.*'non-Water'"),
        ("resname XYZ", ValueError, "'resname XYZ' holds no atoms"),
        ([], ValueError, "holds no atoms"),
        ([0, 654], ValueError, "index 654, but .* 0 to 653"),
        ([-1], ValueError, "index -1"),
        (range(10**30), ValueError, "0 to 653"),
        ([3, 4, 3], ValueError, r"atom 4 \(index 3\) twice"),
        ([1.5], TypeError, "subset="),
        ([True, False], TypeError, "subset="),
        (True, TypeError, "subset="),
        (mda.Universe.empty(2).atoms, TypeError, "atoms.indices"),
    ],
)
def test_refusals(example, subset, error, words):
    with pytest.raises(error, match=words):
        mda.Universe("run.tpr", subset=subset)


def strip(name, indices):
    """Write some atoms of the example, and return the positions of the first frame."""
    atoms = mda.Universe("run.tpr", "md.xtc").atoms[indices]
    atoms.write(name, frames=None if name.endswith(".gro") else "all")
    return atoms.universe.trajectory[0].positions[indices]


@pytest.mark.parametrize("name", ["dry.xtc", "dry.trr", "dry.dcd", "dry.gro", "dry.pdb", "array"])
def test_the_error_names_the_groups_that_fit(example, name):
    positions = strip(name if "." in name else "dry.xtc", DRY)
    trajectory = name if "." in name else positions
    with pytest.raises(ValueError, match=r'has 654, and .* has 204\..*subset="non-Water"$'):
        mda.Universe("run.tpr", trajectory)
    part = mda.Universe("run.tpr", trajectory, subset="non-Water")
    assert_allclose(part.atoms.positions, positions, atol=0.011)


def test_no_group_is_chosen_and_all_that_fit_are_named(example, cli):
    strip("part.xtc", [650, 651])
    (example / "a.ndx").write_text("[ my pair ]\n1 2\n")
    with pytest.raises(ValueError, match=r'subset="my pair" or subset="NA" or subset="CL"'):
        mda.Universe("topol.top", ["part.xtc", "part.xtc"], index_file="a.ndx")
    status, _, errors = cli("check", "run.tpr", "part.xtc")
    assert status == 2
    assert '"NA"' in errors
    assert '"CL"' in errors


def test_other_counts_that_differ(example):
    strip("part.xtc", [0, 1, 2])
    with pytest.raises(ValueError, match="No group has that many"):
        mda.Universe("run.tpr", "part.xtc")
    with pytest.raises(ValueError, match=r"450 in the subset, of 654, and part.xtc has 3"):
        mda.Universe("run.tpr", "part.xtc", subset="Water")
    with pytest.raises(ValueError, match=r"has 101, and md.xtc has 654.*belong together"):
        mda.Universe(TPR, "md.xtc")
    picked = mda.Universe("run.tpr", "md.xtc", subset="non-Water", sub=np.array(DRY))
    assert_array_equal(picked.atoms.positions, strip("dry.xtc", DRY))


@needs_gromacs
@pytest.mark.parametrize(("groups", "indices"), [("OCT Ion", DRY), ("odd", [3, 4, 7, 201])])
def test_the_atoms_that_a_run_wrote(example, groups, indices):
    gmx(example, "select", "-s", "run.tpr", "-on", "a.ndx", "-select", '"System" all')
    with open("a.ndx", "a") as file:
        for name, members in (("OCT", DRY[:200]), ("Ion", DRY[200:]), ("odd", [201, 7, 3, 4])):
            file.write(f"[ {name} ]\n" + "".join(f"{i + 1}\n" for i in members))
    (example / "a.mdp").write_text(
        f"nsteps = 0\nnstxout-compressed = 1\ncompressed-x-grps = {groups}\ncontinuation = yes\n"
        "energygrps = odd\nverlet-buffer-tolerance = -1\n"
    )
    gmx(example, *["grompp", "-f", "a.mdp", "-c", "system.gro", "-n", "a.ndx", "-o", "a.tpr"])
    gmx(example, "mdrun", "-deffnm", "a", "-nt", "1")
    whole = mda.Universe("a.tpr")
    later = mda.Universe("a.tpr", subset="compressed-x-grps").load_new("a.xtc")
    for part in (mda.Universe("a.tpr", "a.xtc"), later):
        assert_is_part(part, whole, indices)
        offset = part.atoms.positions - whole.atoms.positions[indices]
        assert_allclose((offset + 12) % 24, 12, atol=0.02)
    assert len(mda.Universe("a.tpr", "md.xtc").atoms) == 654
    found = index_groups(whole)
    assert (found["odd"].indices.tolist(), len(found["OCT"])) == ([3, 4, 7, 201], 200)
    assert "rest" not in found


def test_the_coordinates_of_a_tpr_are_cut_wherever_they_are_loaded(example):
    backwards = list(range(653, -1, -1))
    positions = mda.Universe("run.tpr").atoms.positions[backwards]
    strip("back.xtc", backwards)
    chain = mda.Universe("run.tpr", "back.xtc", subset=backwards, all_coordinates=True)
    for u in (
        chain,
        chain.copy(),
        mda.Universe("topol.top", "run.tpr", subset=backwards),
        mda.Universe("topol.top", subset=backwards).load_new("run.tpr"),
    ):
        assert_array_equal(u.trajectory[0].positions, positions)


def test_given_bonds_describe_the_whole_system(example):
    (example / "few.bnd").write_text("1 2\n651 652\n201 202\n")
    assert pairs(mda.Universe("run.tpr", subset=DRY, bonds="few.bnd")) == {(0, 1), (200, 201)}
    (example / "own.bnd").write_text("1 2\n201 202\n")
    with pytest.warns(UserWarning, match="whole system.*add_bonds_file"):
        part = mda.Universe("run.tpr", subset=DRY, bonds="own.bnd")
    assert pairs(part) == {(0, 1)}
    add_bonds_file(part, "own.bnd")
    assert pairs(part) == {(0, 1), (200, 201)}


def test_a_subset_is_made_whole_merged_and_written(example):
    strip("dry.xtc", DRY)
    part = mda.Universe("run.tpr", "dry.xtc", subset="non-Water")
    assert max(part.bonds.values().max() for _ in part.trajectory) > 12
    part.trajectory.add_transformations(MakeWhole(part.atoms))
    assert max(part.bonds.values().max() for _ in part.trajectory) < 2
    part.atoms.write("dry.bnd")
    part.atoms.write("dry.in", file_format="CGTOP")
    for other in (mda.Merge(part.atoms), mda.Universe("dry.bnd"), mda.Universe("dry.in")):
        assert pairs(other) == {(i, i + 1) for i in range(200) if i % 10 < 9}


def test_the_model_of_a_subset(example):
    for subset in ([*range(25), 650], "index 0:24 650"):
        system = SystemFile(
            "run.tpr", TPRParser.system_format, Options(subset=subset), Call()
        ).system()
        found = zip(system.molecule_types, system.copies(), strict=True)
        assert sorted((kind.name, kind.n_atoms, len(kind.terms.bonds), n) for kind, n in found) == [
            ("NA", 1, 0, 1),
            ("OCT", 5, 4, 1),
            ("OCT", 10, 9, 2),
        ]


@pytest.mark.parametrize(
    "subset", ["non-Water", [*DRY[:200], *range(1_800_000_200, 1_800_000_204)]]
)
def test_the_whole_system_is_never_built(example, subset):
    text = (example / "topol.top").read_text().replace("SOL 150", "SOL 600000000")
    tracemalloc.start()
    try:
        part = mda.Universe(NamedStream(io.StringIO(text), "vast.top"), subset=subset)
        sizes = len(part.bonds), len(index_groups(part)["Ion"])
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 2e7
    assert sizes == (180, 4)
    last = part.atoms[-1]
    assert (last.id, last.resid, last.molnum) == (1_800_000_204, 600_000_024, 600_000_023)
    with pytest.raises(ValueError, match="neither a group"):
        GMXTOPParser(io.StringIO(text)).parse(subset="Protien")
