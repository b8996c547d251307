"""Which frames convert writes, and that it keeps their times, steps and precision, or says so."""

from pathlib import Path

import MDAnalysis as mda
import numpy as np
import pytest
from MDAnalysis.coordinates.XTC import XTCReader
from MDAnalysis.lib.formats.libdcd import DCDFile
from MDAnalysis.lib.formats.libmdaxdr import TRRFile, XTCFile
from numpy.testing import assert_allclose, assert_array_equal

from ..support import gmx, needs_gromacs

pytestmark = pytest.mark.usefixtures("example")

POSITIONS = np.random.default_rng(0).uniform(0, 2.4, (654, 3))
BOX = 2.4 * np.eye(3)


def write_run(name, times, steps=None, precision=1000, boxless=None, shift=0):
    """Write an XTC file of the example's atoms, by default with 500 steps to a ps."""
    steps = [round(500 * time) for time in times] if steps is None else steps
    with XTCFile(name, "w") as file:
        for i, (time, step) in enumerate(zip(times, steps, strict=True)):
            file.write(POSITIONS + shift + i / 100, BOX * (i != boxless), step, time, precision)
    return name


def frames_in(name="out.xtc"):
    with XTCFile(name) as file:
        return list(file)


def times_in(name="out.xtc", **options):
    return [frame.time for frame in mda.Universe("run.tpr", name, **options).trajectory]


@pytest.fixture
def convert(cli):
    def run(output, *files, flags=""):
        parts = [word for name in files for word in ("--coordinates", name)]
        status, out, err = cli("convert", "run.tpr", output, "--force", *parts, *flags.split())
        assert status == 0, err
        return out, err

    return run


@pytest.mark.parametrize(
    ("parts", "expected", "remark"),
    [
        ([[0, 1, 2], [2, 3]], [0, 1, 2, 3], ""),
        ([[0, 1], [5, 6]], [0, 1, 5, 6], ""),
        ([[0, 1, 2, 3], [1, 2], [2, 3]], [0, 1, 2, 3], "1.xtc replaces the last 3 frames of 0.xtc"),
        ([[0, 1, 2], [1.5, 2.5]], [0, 1, 1.5, 2.5], ""),
        ([[0, 1], [0, 1], [1, 2]], [0, 1, 0, 1, 2], "1.xtc starts no later than 0.xtc, and is app"),
        ([[0, 1, 2, 0, 1], [1, 2]], [0, 1, 2, 0, 1, 2], ""),
    ],
)
def test_parts_are_joined(convert, parts, expected, remark):
    out, err = convert("out.xtc", *(write_run(f"{i}.xtc", own) for i, own in enumerate(parts)))
    assert (times_in(), err) == (expected, "")
    assert out.startswith(remark or "Wrote")
    assert out.endswith(f"to out.xtc: {len(expected)} frames, 0 to {expected[-1]} ps\n")


@needs_gromacs
def test_parts_are_joined_as_by_trjcat(convert, example):
    parts = write_run("a.xtc", [0, 2, 4, 6]), write_run("b.xtc", [4, 6, 8], shift=0.5)
    gmx(example, "trjcat", "-f", *parts, "-o", "theirs.xtc")
    convert("out.xtc", *parts)
    for ours, theirs in zip(frames_in(), frames_in("theirs.xtc"), strict=True):
        assert (ours.time, ours.step) == (theirs.time, theirs.step)
        assert_array_equal(ours.x, theirs.x)


def test_a_part_that_a_crash_has_cut_is_continued(convert):
    Path("a.xtc").write_bytes(Path(write_run("a.xtc", [0, 1, 2])).read_bytes()[:-500])
    _, err = convert("out.xtc", "a.xtc", write_run("b.xtc", [2, 3]))
    assert times_in() == [0, 1, 2, 3]
    assert "a.xtc: it is truncated or damaged; only 2 of its 3 frames" in err


@pytest.mark.parametrize("jobs", [1, 2, 3])
def test_a_damaged_frame_ends_the_output_for_any_number_of_workers(convert, cli, jobs):
    convert("a.xyz", write_run("a.xtc", range(6)))
    lines = Path("a.xyz").read_text().splitlines()
    lines[3 * 656 + 9] = "C x y z"
    Path("a.xyz").write_text("\n".join(lines) + "\n")
    _, err = convert("out.xtc", "a.xyz", flags=f"--jobs {jobs}")
    assert (len(frames_in()), "only 3 of its 6 frames" in err) == (3, True)
    parts = ["--coordinates", "a.xyz", "--coordinates", "a.xtc"]
    assert "a.xyz, frame 3" in cli("convert", "run.tpr", "b.xtc", *parts)[2]


@pytest.mark.parametrize("kind", ["xtc", "trr", "dcd", "ncdf", "gro", "pdb"])
def test_times_that_single_precision_rounds_are_kept_and_included(convert, kind):
    convert(f"a.{kind}", write_run("run.xtc", 0.1 * np.arange(1, 12)), flags="--all-frames")
    out, _ = convert("out.xtc", f"a.{kind}", flags="--begin 0.3 --end 0.9 --step 3")
    assert_allclose(times_in(), [0.3, 0.6, 0.9], rtol=1e-6)
    assert_allclose(frames_in()[1].x, POSITIONS + 0.05, atol=6e-4)
    assert out.endswith(": 3 frames, 0.3 to 0.9 ps\n")


def test_late_frames_are_told_apart(convert):
    convert(
        "out.xtc", write_run("a.xtc", 4e6 + np.arange(9)), flags="--begin 4000003 --end 4000004"
    )
    assert times_in() == [4000003, 4000004]


def test_skipped_frames_are_not_decoded(convert, monkeypatch):
    read, original = set(), XTCReader._frame_to_ts

    def watched(self, frame, ts):
        read.add(frame.time)
        return original(self, frame, ts)

    monkeypatch.setattr(XTCReader, "_frame_to_ts", watched)
    convert("out.xtc", write_run("a.xtc", range(30)), flags="--fit OCT --begin 10 --step 10")
    assert read == {0, 10, 20}


def test_a_file_without_times_counts_frames(convert):
    convert("a.xyz", write_run("a.xtc", [10, 20, 30]))
    out, err = convert("out.xtc", "a.xyz", flags="--begin 1")
    assert out.endswith("out.xtc: 2 frames\n")
    assert "a.xyz: it states no times, so --begin and --end count its frames" in err


@pytest.mark.parametrize("precision", [100, 2500, 1e5])
def test_an_xtc_keeps_every_digit(convert, precision):
    convert("out.xtc", write_run("a.xtc", [7, 9], precision=precision))
    for ours, theirs in zip(frames_in(), frames_in("a.xtc"), strict=True):
        assert (ours.prec, ours.step, ours.time) == (precision, theirs.step, theirs.time)
        assert_array_equal(ours.x, theirs.x)


def test_the_finest_part_sets_the_precision(convert):
    convert("out.xtc", write_run("a.xtc", [0]), write_run("b.xtc", [1], precision=1e5))
    assert [frame.prec for frame in frames_in()] == [1e5, 1e5]
    assert "GRO rounds the positions to 0.001 nm" in convert("out.gro", "b.xtc")[1]


@pytest.mark.parametrize("kind", ["dcd", "lammps"])
def test_a_dcd_keeps_times_and_steps_there_and_back(convert, kind):
    times = 352_010 + 20 * np.arange(4)
    assert convert(f"a.{kind}", write_run("a.xtc", times), flags="--jobs 2")[1] == ""
    assert_allclose(times_in(f"a.{kind}"), times, rtol=2e-7)
    with DCDFile(f"a.{kind}") as file:
        assert (file.header["istart"], file.header["nsavc"], len(file)) == (176_005_000, 10_000, 4)
    convert("out.xtc", f"a.{kind}")
    assert [frame.step for frame in frames_in()] == list(500 * times)


@pytest.mark.parametrize(
    ("times", "steps", "expected", "remark"),
    [
        ([105, 115, 125], [0, 0, 0], [105, 115, 125], ""),
        ([105, 115, 125], [0, 50, 100], [105, 115, 125], "has the times and other step numbers"),
        ([0, 1, 4], None, [0, 2, 4], "only even times, so they now go from 0 ps by 2 ps"),
        ([0, 5, 0], None, [0, 5, 10], "only even times"),
        ([3, 3, 3], None, [3, 4, 5], "only even times"),
        ([7.5], None, [7.5], ""),
    ],
)
def test_a_dcd_says_what_it_cannot_hold(convert, times, steps, expected, remark):
    _, err = convert("a.dcd", write_run("a.xtc", times, steps))
    assert_allclose(times_in("a.dcd"), expected, rtol=1e-6)
    assert remark in err if remark else err == ""


@pytest.mark.parametrize(
    ("kind", "lost"),
    [
        ("trr", ""),
        ("h5md", ""),
        ("xtc", "velocities and forces"),
        ("ncdf", "step numbers"),
        ("gro", "forces"),
        ("xyz", "times, step numbers, boxes, velocities and forces"),
    ],
)
def test_velocities_and_forces_are_kept_or_named(convert, kind, lost):
    with TRRFile("a.trr", "w") as file:
        for i in range(3):
            file.write(POSITIONS, POSITIONS + i, -POSITIONS, BOX, 500 * i, i, 0, 654)
    _, err = convert(f"out.{kind}", "a.trr", flags="--all-frames --select OCT")
    assert f"out.{kind}: the {lost} are left out" in err if lost else "left out" not in err
    options = {"format": "BONDS"} if kind == "gro" else {}
    frame = mda.Universe("run.tpr", f"out.{kind}", subset="OCT", **options).trajectory[2]
    if "velocities" not in lost:
        assert_allclose(frame.velocities, 10 * (POSITIONS[:200] + 2), atol=1e-3)
    if "forces" not in lost:
        assert_allclose(frame.forces, -POSITIONS[:200] / 10, atol=1e-5)


@needs_gromacs
@pytest.mark.parametrize("kind", ["gro", "pdb"])
def test_gromacs_reads_all_frames_with_their_times_and_boxes(convert, example, kind):
    with XTCFile("a.xtc", "w") as file:
        for i in range(3):
            file.write(POSITIONS + i, [[3, 0, 0], [0, 3, 0], [1, 1.5, 2 + i]], 50 * i, 2.5 * i)
    assert convert(f"a.{kind}", "a.xtc", flags="--all-frames")[1] == ""
    gmx(example, "trjconv", "-f", f"a.{kind}", "-o", "back.xtc")
    for ours, theirs in zip(frames_in("back.xtc"), frames_in("a.xtc"), strict=True):
        assert (ours.time, ours.step) == (theirs.time, theirs.step)
        assert_allclose(ours.x, theirs.x, atol=1e-5)
        assert_allclose(ours.box, theirs.box, atol=1e-3)


def test_a_structure_gets_the_frame_at_begin_and_says_so(convert):
    out, err = convert("a.pdb", write_run("a.xtc", range(5)), flags="--begin 3")
    assert (out, err) == ("Wrote 654 atoms to a.pdb: the first of 2 frames, at 3 ps\n", "")
    assert_allclose(mda.Universe("a.pdb").atoms.positions / 10, POSITIONS + 0.03, atol=6e-4)
    assert "--all-frames writes all" in convert("a.pdb", "a.xtc", flags="--end 3")[1]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("a.xtc --begin 11", "md.xtc: --begin 11 leaves no frame; the times go from 0 to 10 ps"),
        ("a.xtc --begin 1 --end 2", "leaves no frame"),
        ("a.xtc --begin 5 --end 2", "--begin 5 is later than --end 2"),
        ("a.xtc --end nan", "'nan' is not a time in ps"),
        ("a.xtc --begin 5ns", "'5ns' is not a time in ps"),
        ("a.xtc --step 0", "--step must be 1 or more"),
        ("a.xtc --jobs -1", "--jobs must be 1 or more"),
        ("a.pdb --step 2", "add --all-frames"),
        ("a.crd --all-frames", "CRD holds one frame"),
        ("a.psf --begin 0 --fit OCT", "PSF holds no coordinates, so leave out --fit and --begin"),
        ("a.xtc --center-axes z", "--center-axes needs --center"),
        ("a.xtc --center OCT --center-axes w", "'w' does not name directions"),
        ("a.xtc --periodic xy", "--periodic has no effect"),
        ("a.xtc --coordinates absent.xtc", "absent.xtc: No such file"),
    ],
)
def test_what_makes_no_sense_is_refused(cli, line, message):
    status, _, err = cli("convert", "run.tpr", "--coordinates", "md.xtc", *line.split())
    assert (status, list(Path().glob("a.*"))) == (2, [])
    assert message in err


def test_a_gro_file_s_decimals_and_time_are_kept_or_pointed_out(cli):
    rows = "".join(
        f"{i:5}AR      AR{i:5}{i + 0.23456:10.5f}{1:10.5f}{1:10.5f}\n" for i in range(12)
    )
    Path("fine.gro").write_text(f"x t= 0.40000 step= 200\n12\n{rows}20 20 20\n")
    assert cli("convert", "fine.gro", "out.xtc")[::2] == (0, "")
    (frame,) = frames_in()
    assert (frame.x[0, 0], frame.time, frame.step) == pytest.approx((0.23456, 0.4, 200), abs=2e-6)
    assert "rounds the positions" in cli("convert", "fine.gro", "out.gro")[2]


def test_parts_without_times_are_counted_on(convert):
    mda.Universe("run.tpr").atoms.write("one.gro")
    convert("out.xtc", "one.gro", "one.gro", "one.gro")
    assert times_in() == [0, 1, 2]


@pytest.mark.filterwarnings("ignore::DeprecationWarning")  # of TRZ
@pytest.mark.parametrize("kind", ["xtc", "trr", "dcd", "nc", "h5md", "trz"])
def test_each_frame_of_a_stride_is_found_again(convert, kind):
    convert(f"out.{kind}", write_run("a.xtc", range(8)), flags="--begin 1 --step 3 --select OCT")
    written = mda.Universe("run.tpr", f"out.{kind}", subset="OCT").trajectory
    for place, number in [(2, 7), (0, 1), (1, 4)]:
        assert written[place].time == pytest.approx(number)
        assert_allclose(written[place].positions / 10, POSITIONS[:200] + number / 100, atol=1e-3)


def test_h5md_takes_a_frame_from_a_file_without_units_of_time(cli):
    assert cli("convert", "system.gro", "a.h5md")[::2] == (0, "")
    assert_allclose(
        mda.Universe("a.h5md").atoms.positions, mda.Universe("system.gro").atoms.positions
    )


def test_a_writer_of_another_package_sees_the_extension_and_the_bonds(convert):
    convert("out.cml", "md.xtc", flags="--to CHEMFILES --select OCT --end 0")
    assert Path("out.cml").read_text().count("<bond ") == 20 * 9
