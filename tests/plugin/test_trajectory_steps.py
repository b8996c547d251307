"""Fitting, paths without jumps and centring along some axes: right, in whatever order."""

import pickle
import subprocess
import warnings

import MDAnalysis as mda
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from MDAnalysis.analysis.base import AnalysisFromFunction
from MDAnalysis.analysis.rms import rmsd
from MDAnalysis.coordinates.chain import ChainReader
from scipy.spatial.transform import Rotation

from mda_topoext import DoubtWarning, MakeWhole
from mda_topoext.geometry.paths import Paths
from mda_topoext.geometry.waypoints import Waypoints

from ..geometry.systems import (
    DODECAHEDRON,
    HEXAGONAL,
    assert_same_shape,
    boxes,
    branched,
    cell_of,
    generators,
    universe,
    wrapped,
)
from ..support import needs_gromacs

pytestmark = pytest.mark.filterwarnings("error::mda_topoext.TopologyWarning")

CHAINS_TRANSFORM = "add_transformations" not in vars(ChainReader)
needs_chains = pytest.mark.skipif(not CHAINS_TRANSFORM, reason="here each part transforms alone")

CUBE = [20, 20, 20, 90, 90, 90]
SIZES = [12, 9, 3, 3, 1]
N_FRAMES = 14


class Walk:
    """Molecules that wander through many boxes, while the box breathes."""

    def __init__(self, rng, box=DODECAHEDRON, breath=0.01):
        self.shape, self.bonds, self.molnums = branched(rng, SIZES)
        steps = rng.uniform(-1, 3, (N_FRAMES, len(SIZES), 3))
        self.paths = self.shape + np.cumsum(steps, axis=0)[:, self.molnums]
        self.masses = rng.uniform(12, 32, len(self.shape))
        self.boxes = np.tile(np.float32(box), (N_FRAMES, 1))
        self.boxes[:, :3] *= 1 + breath * rng.uniform(-1, 1, (N_FRAMES, 1))
        self.frames = list(map(wrapped, self.paths, self.boxes))

    def in_memory(self):
        u = universe(self.frames, self.bonds, self.boxes.copy())
        u.add_TopologyAttr("masses", self.masses)
        return u

    def written(self, path, frames=slice(None)):
        u = self.in_memory()
        with mda.Writer(str(path), len(u.atoms)) as writer:
            for _ in u.trajectory[frames]:
                writer.write(u.atoms)
        return str(path)

    def opened(self, *files, **keywords):
        return self.in_memory().load_new(files[0] if len(files) == 1 else list(files), **keywords)


def frames_of(u, chosen=slice(None)):
    return np.array([ts.positions.copy() for ts in u.trajectory[chosen]])


def added(u, *before, **options):
    groups = {name: u.atoms[options[name]] for name in ("center", "fit") if name in options}
    u.trajectory.add_transformations(*before, MakeWhole(u.atoms, **{**options, **groups}))
    return u


OPTIONS = [
    {"nojump": True},
    {"center": slice(12), "fit": slice(2, 9)},
    {"nojump": True, "center": slice(21), "fit": slice(2, 15)},
]


@pytest.fixture(scope="module")
def walk(tmp_path_factory):
    found, folder = Walk(np.random.default_rng(3)), tmp_path_factory.mktemp("walk")
    found.file = found.written(folder / "all.trr")
    found.parts = [found.written(folder / f"{i}.trr", slice(i, i + 7)) for i in (0, 7)]
    return found


@pytest.fixture(params=OPTIONS, ids=" ".join)
def options(request):
    return request.param


@pytest.fixture
def in_order(walk, options):
    return frames_of(added(walk.opened(walk.file), **options))


@settings(max_examples=10)
@given(st.lists(st.integers(0, N_FRAMES - 1), min_size=1, max_size=12))
def test_any_order_gives_the_same_bits(walk, options, in_order, order):
    u = added(walk.opened(walk.file), **options)
    np.testing.assert_array_equal(frames_of(u, order), in_order[order])
    np.testing.assert_array_equal(frames_of(u, slice(None, None, -1)), in_order[::-1])


@needs_chains
def test_a_loop_goes_on_from_where_it_has_caught_up(walk, options, in_order):
    u = walk.opened(*walk.parts)
    u.trajectory[5]
    added(u, **options)
    np.testing.assert_array_equal(u.atoms.positions, in_order[5])
    for number in range(6, 10):
        np.testing.assert_array_equal(next(u.trajectory).positions, in_order[number])


@pytest.mark.parametrize("chained", [False, pytest.param(True, marks=needs_chains)])
@pytest.mark.parametrize("clone", [mda.Universe.copy, lambda u: pickle.loads(pickle.dumps(u))])
def test_copies_go_their_own_way(walk, options, in_order, clone, chained):
    u = added(walk.opened(*(walk.parts if chained else [walk.file])), **options)
    u.trajectory[4]
    other = clone(u)
    for ours, theirs in ((9, 12), (10, 2), (3, 13)):
        np.testing.assert_array_equal(u.trajectory[ours].positions, in_order[ours])
        np.testing.assert_array_equal(other.trajectory[theirs].positions, in_order[theirs])


def test_in_memory_before_or_after(walk, options, in_order):
    after, before = added(walk.opened(walk.file), **options), walk.opened(walk.file)
    after.transfer_to_memory(start=2, step=3)
    np.testing.assert_array_equal(frames_of(after), in_order[2::3])
    before.transfer_to_memory()
    before.trajectory[6]
    np.testing.assert_array_equal(frames_of(added(before, **options)), in_order)


@pytest.mark.skipif(CHAINS_TRANSFORM, reason="needs MDAnalysis 2.4")
def test_a_chain_whose_parts_transform_alone_is_refused(walk, options):
    with pytest.raises(ValueError, match="each file of a chain by itself"):
        added(walk.opened(*walk.parts), **options)


@needs_chains
@pytest.mark.filterwarnings("ignore:Reader has no dt")
def test_a_chain_whose_parts_are_in_memory_is_prepared_once(walk, options, tmp_path):
    u = walk.opened(walk.file)
    u.trajectory[7]
    with pytest.warns(UserWarning):
        u.atoms.write(str(tmp_path / "a.gro"))
    u = added(walk.opened(walk.parts[0], str(tmp_path / "a.gro"), walk.parts[1]), **options)
    first = frames_of(u)
    np.testing.assert_array_equal(frames_of(u, [7, 12, 7]), first[[7, 12, 7]])
    u.trajectory[2]
    np.testing.assert_array_equal(frames_of(pickle.loads(pickle.dumps(u)), [12, 7]), first[[12, 7]])


def test_it_follows_the_trajectory_that_it_is_given_to(walk, options, in_order):
    """As with transformations=, whose atoms must be of another Universe."""
    other = added(walk.opened(walk.parts[1]), **options)
    u = walk.opened(walk.file)
    u.trajectory.add_transformations(lambda ts: other.trajectory.transformations[0](ts))
    np.testing.assert_array_equal(frames_of(u, [11, 4]), in_order[[11, 4]])


def test_called_by_hand_also_after_pickling(walk, options, in_order):
    u = walk.opened(walk.file)
    (step,) = added(walk.opened(walk.file), **options).trajectory.transformations
    with pytest.raises(ValueError, match="cannot tell where this one is from"):
        step(u.trajectory[3])
    groups = {name: u.atoms[each] for name, each in options.items() if name != "nojump"}
    pair = u, MakeWhole(u.atoms, **{**options, **groups})
    for own, step in (pair, pickle.loads(pickle.dumps(pair))):
        found = [step(ts).positions.copy() for ts in own.trajectory[5::4]]
        np.testing.assert_array_equal(found, in_order[5::4])


def test_frames_that_it_has_changed_in_memory_are_not_taken_for_fresh_ones(walk):
    u = walk.in_memory()
    step = MakeWhole(u.atoms, center=u.atoms[:12], nojump=True)
    step(u.trajectory[6])
    np.testing.assert_array_equal(frames_of(u, slice(6)), walk.frames[:6])
    with pytest.raises(ValueError, match="has changed it in memory"):
        [step(u.trajectory[number]) for number in (2, 9)]


def test_transformations_before_and_after_it(walk, options):
    def opened():
        u = walk.opened(walk.file)

        def to_origin(ts):  # as MDAnalysis's own do, it goes by the Universe's frame
            u.atoms.translate(-u.atoms[-1].position)
            return ts

        return added(u, to_origin, **options)

    np.testing.assert_array_equal(frames_of(opened(), [9, 3]), frames_of(opened())[[9, 3]])
    u, seen = walk.opened(walk.file), []
    step = MakeWhole(u.atoms, nojump=True)
    u.trajectory.add_transformations(step, lambda ts: seen.append(ts.frame) or ts)
    u.trajectory[9]
    assert seen == [0, 9]


def positions_of(atoms):
    return atoms.positions


@pytest.mark.skipif(
    not hasattr(AnalysisFromFunction, "get_supported_backends"), reason="needs MDAnalysis 2.8"
)
def test_parallel_workers_catch_up(walk, options, in_order):
    u = added(walk.opened(walk.file), **options)
    analysis = AnalysisFromFunction(positions_of, u.trajectory, u.atoms)
    found = analysis.run(step=2, backend="multiprocessing", n_workers=2).results.timeseries
    np.testing.assert_array_equal(found, in_order[::2])


def test_reading_backwards_takes_few_steps_and_keeps_few_frames():
    n_frames, waypoints, n_steps, most_kept = 5000, Waypoints(), 0, 0
    paths = Paths(*[np.zeros((1, 3))] * 5)
    for goal in range(n_frames - 1, 0, -1):
        if waypoints.is_turning_back(goal):
            waypoints.lay_milestones(n_frames)
        for number in range(waypoints.set_out(goal)[0] + 1, goal + 1):
            waypoints.reach(number, paths)
            n_steps += 1
        most_kept = max(most_kept, len(waypoints._stages) + len(waypoints._milestones))
    assert n_steps < n_frames * np.log2(n_frames)
    assert most_kept < 50


@given(generators, boxes)
def test_at_constant_volume_the_paths_are_those_drawn(rng, box):
    walk = Walk(rng, [2 * each for each in box[:3]] + box[3:], breath=0)
    found = frames_of(added(walk.in_memory(), nojump=True))
    np.testing.assert_allclose(found - found[0], walk.paths - walk.paths[0], atol=2e-3)
    assert_same_shape(found[0], walk.shape, walk.molnums)


def test_under_pressure_the_paths_are_those_of_the_paper():
    """Equation 2 of Bullerjahn et al., for a particle that ends 60 boxes away."""
    rng = np.random.default_rng(0)
    edges, inside = rng.uniform(19, 21, 300), [np.full(3, 5.0)]
    wanted = [inside[0]]
    for edge in edges[1:]:
        inside.append((inside[-1] + rng.uniform(3, 5, 3)) % edge)
        step = inside[-1] - inside[-2]
        wanted.append(wanted[-1] + step - np.floor(step / edge + 0.5) * edge)
    frames = (np.array(inside)[:, None] + [[0.5, 0, 0], [-0.5, 0, 0]]) % edges[:, None, None]
    u = universe(frames, [(0, 1)], np.c_[edges, edges, edges, np.full((300, 3), 90)])
    np.testing.assert_allclose(frames_of(added(u, nojump=True)).mean(axis=1), wanted, atol=2e-3)


def test_with_a_centre_its_drift_is_taken_out_and_nothing_is_wrapped(walk):
    plain = frames_of(added(walk.in_memory(), nojump=True))
    found = frames_of(added(walk.in_memory(), nojump=True, center=slice(12)))
    middle = cell_of(walk.boxes[0]).sum(axis=0) / 2
    drift = plain[:, :12].mean(axis=1, keepdims=True) - middle
    np.testing.assert_allclose(found, plain - drift, atol=1e-3)


@pytest.mark.parametrize(("step", "n_warnings"), [(7.5, 0), (8.5, 1), (-8.5, 1)])
def test_a_step_of_nearly_half_a_box_is_doubted_once(step, n_warnings, recwarn):
    frames = (np.arange(9)[:, None, None] * [step, 0, 0] + [[1, 1, 1], [2, 1, 1]]) % 20
    added(universe(frames, [(0, 1)], CUBE), nojump=True)
    assert len([each for each in recwarn if "half a box" in str(each.message)]) == n_warnings


def test_frames_without_positions_are_passed_over(walk, tmp_path):
    u = walk.opened(walk.file)
    with mda.Writer(str(tmp_path / "a.trr"), len(u.atoms)) as writer:
        for ts in u.trajectory:
            ts.velocities, ts.has_positions = np.ones((len(u.atoms), 3)), False
            writer.write(u.atoms)
            u.trajectory[ts.frame]
            writer.write(u.atoms)
    with pytest.warns(DoubtWarning, match="no positions; the velocities"):
        u = added(walk.opened(str(tmp_path / "a.trr")), **OPTIONS[2])
    wanted = frames_of(added(walk.opened(walk.file), **OPTIONS[2]))
    np.testing.assert_allclose(frames_of(u, [21, 5]), wanted[[10, 2]], atol=1e-3)


@given(generators, boxes)
def test_a_fit_undoes_any_turn_of_positions_velocities_and_forces(rng, box):
    shape, bonds, _ = branched(rng, [25])
    turns = Rotation.random(3, random_state=rng.integers(1000)).as_matrix()
    u = universe([wrapped(shape @ each + 9, box) for each in turns], bonds, box)
    arrows = rng.normal(size=(2, 25, 3))
    turned = {"velocities": arrows[0] @ turns, "forces": arrows[1] @ turns}
    u.load_new(frames_of(u), dimensions=box, **turned)
    for ts in added(u, fit=slice(25), reference=shape).trajectory:
        np.testing.assert_allclose(ts.positions, shape, atol=2e-3)
        np.testing.assert_allclose([ts.velocities, ts.forces], arrows, atol=2e-3)


def test_a_fit_goes_by_mass_and_by_the_order_of_the_group_and_never_mirrors(walk):
    order = [7, 2, 11, 4, 0, 9]
    mirrored = walk.in_memory()
    mirrored.atoms.positions = walk.shape * [1, 1, -1]
    reference, masses = mirrored.atoms[order], walk.masses[order]
    for found in frames_of(added(walk.in_memory(), fit=order, reference=reference))[:, order]:
        best = rmsd(walk.shape[order], reference.positions, masses, superposition=True)
        assert best > 0.1
        assert rmsd(found, reference.positions, masses) == pytest.approx(best, abs=1e-3)


def test_the_chains_of_a_complex_are_brought_together_for_a_fit():
    chain = np.c_[np.arange(4), [0, 1, 0, 1], [0, 0, 1, 1]]
    dimer = np.r_[chain, chain + np.array([0, 3, 0])]
    frames = [(dimer + np.array([5, y, 5])) % 20 for y in (5, 18)]
    found = frames_of(
        added(universe(frames, [(i, i + 1) for i in (0, 1, 2, 4, 5, 6)], CUBE), fit=slice(8))
    )
    np.testing.assert_allclose(found, [dimer + 5] * 2, atol=1e-3)


def test_atoms_outside_the_group_turn_with_it(walk):
    everything = frames_of(added(walk.in_memory(), **OPTIONS[1]))
    u = walk.in_memory()
    u.trajectory.add_transformations(MakeWhole(u.atoms[:12], u.atoms[:12], fit=u.atoms[2:9]))
    for found, wanted, raw in zip(frames_of(u), everything, walk.frames, strict=True):
        np.testing.assert_allclose(found[:12], wanted[:12], atol=1e-3)
        kept = [0, *range(12, len(raw))]  # the first atom of a molecule stays among the others
        assert rmsd(found[kept], raw[kept], superposition=True) < 1e-2


def test_a_reference_that_is_cut_is_pointed_out():
    u = universe([[18, 5, 5], [19, 6, 5], [0.5, 5, 6]], [(0, 1), (1, 2)], CUBE)
    with pytest.warns(DoubtWarning, match="reference that seems cut.* 2 and 3 are 19 Å apart"):
        added(u, fit=slice(3), reference=u.atoms)


def test_a_run_without_a_box_can_be_fitted(walk):
    u = universe(walk.paths[:, :12], walk.bonds[walk.bonds.max(axis=1) < 12], None)
    found = frames_of(added(u, fit=slice(12), periodic=""))
    np.testing.assert_allclose(found, walk.paths[[0] * N_FRAMES, :12], atol=1e-3)


@pytest.mark.parametrize("box", [CUBE, HEXAGONAL])
@given(generators)
def test_along_one_axis_nothing_moves_sideways_and_all_is_around_the_middle(box, rng):
    drawn, bonds, molnums = branched(rng, [8] + [1] * 20)
    u = universe(wrapped(drawn, box), bonds, box)
    found, cell = frames_of(added(u, center=slice(8), axes="z"))[0], cell_of(box)
    assert_same_shape(found, drawn, molnums)
    assert found[:8, 2].mean() == pytest.approx(box[2] / 2, abs=1e-3)
    sideways = (found - drawn)[:, :2] @ np.linalg.inv(cell[:2, :2])
    np.testing.assert_allclose(sideways, sideways.round(), atol=1e-3)
    offsets = found[8:] - cell.sum(axis=0) / 2
    for image in (*cell, *-cell):
        assert (
            np.linalg.norm(offsets, axis=1) < np.linalg.norm(offsets + image, axis=1) + 1e-2
        ).all()


@pytest.mark.parametrize(
    ("keywords", "error", "text"),
    [
        ({"axes": "z"}, ValueError, "axes needs a center"),
        ({"center": slice(2), "axes": ""}, ValueError, "at least one"),
        ({"center": slice(2), "axes": "zz"}, ValueError, "axes must name directions"),
        ({"periodic": True}, ValueError, "periodic must name directions"),
        ({"reference": np.zeros((2, 3))}, ValueError, "reference needs fit"),
        ({"fit": slice(3), "reference": np.zeros((2, 3))}, ValueError, "each of the 3 atoms"),
        ({"fit": slice(1), "reference": [[np.nan] * 3]}, ValueError, "NaN"),
        ({"fit": slice(1), "reference": "a.gro"}, TypeError, "group that has positions"),
        ({"fit": slice(0)}, ValueError, "fit holds no atom"),
    ],
)
def test_wrong_keywords(walk, keywords, error, text):
    with pytest.raises(error, match=text):
        added(walk.in_memory(), **keywords)


def trjconv(folder, source, output, options, groups):
    words = f"gmx -nobackup trjconv -s run.tpr -n a.ndx -f {source} -o {output} {options}"
    subprocess.run(
        words.split(), cwd=folder, input=groups, text=True, check=True, capture_output=True
    )
    return frames_of(mda.Universe("run.tpr", output))


@needs_gromacs
def test_as_trjconv_fits_and_removes_jumps(example):
    u = mda.Universe("run.tpr")
    everything = " ".join(map(str, range(1, len(u.atoms) + 1)))
    (example / "a.ndx").write_text(f"[ all ]\n{everything}\n[ one ]\n1 2 3 4 5 6 7 8 9 10\n")
    start = MakeWhole(u.atoms)(u.trajectory.ts).positions.copy()
    rng, paths = np.random.default_rng(0), [start]
    with mda.Writer("a.trr", len(u.atoms)) as writer:
        for _ in range(12):
            u.atoms.positions = wrapped(paths[-1], u.dimensions)
            writer.write(u.atoms)
            drift = rng.uniform(0, 5, (len(u.residues), 3))[u.atoms.resindices]
            paths.append(paths[-1] + drift + rng.normal(0, 0.03, start.shape))
    ours = frames_of(added(mda.Universe("run.tpr", "a.trr"), nojump=True))
    theirs = trjconv(example, "a.trr", "b.trr", "-pbc nojump", "all\n")
    np.testing.assert_allclose(ours - ours[0], theirs - theirs[0], atol=2e-3)
    theirs = trjconv(example, "b.trr", "c.trr", "-fit rot+trans", "one\nall\n")
    ours = frames_of(added(mda.Universe("run.tpr", "b.trr"), fit=slice(10), reference=start[:10]))
    np.testing.assert_allclose(ours, theirs, atol=2e-2)


def breathing(shape, bonds, n_frames=300):
    """A rigid shape that drifts along the diagonal of a box whose edge changes by 1 %."""
    edges, place, frames = 40 * (1 + 0.01 * np.sin(np.arange(n_frames))), np.zeros(3), []
    for edge in edges:
        place = (place + 1.3) % edge
        frames.append((shape + place) % edge)
    return universe(frames, bonds, [[edge] * 3 + [90] * 3 for edge in edges])


def test_a_barostat_shears_neither_a_fitted_complex_nor_a_bilayer_on_its_path():
    shape = np.array([(0, 0, 0), (3, 0, 0), (3, 3, 0), (6, 4, 3), (9, 4, 3), (9, 4, 6)], float)
    bonds, everything = [(0, 1), (1, 2), (3, 4), (4, 5)], slice(None)
    fitted = frames_of(added(breathing(shape, bonds), nojump=True, fit=everything))
    assert np.ptp(fitted, axis=0).max() < 1e-2
    centred = frames_of(added(breathing(shape, bonds), nojump=True, center=everything, axes="z"))
    assert np.ptp(centred[:, :, 2], axis=0).max() < 1e-2
    assert np.ptp(centred[:, 0, 0]) > 300


@pytest.mark.parametrize(("width", "is_line"), [(0, True), (0.006, True), (0.012, False)])
def test_a_fit_on_a_line_is_pointed_out_and_turns_no_more_than_it_must(width, is_line):
    shape = (
        np.array([(1, 2, 3), (5, 2 + width, 3), (9, 2, 3), (4, 7, 9)])
        @ Rotation.from_rotvec([0.3, 0.2, 0.1]).as_matrix()
    )
    u = universe(shape, [(0, 1), (1, 2)], [40] * 3 + [90] * 3)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        added(u, fit=slice(3))
    assert any("on a line" in str(each.message) for each in caught) == is_line
    np.testing.assert_allclose(u.atoms.positions, shape, atol=1e-2)
