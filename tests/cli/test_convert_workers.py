"""Workers write what one process does, and whatever ends them leaves the old file and no other."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import MDAnalysis as mda
import pytest

from mda_topoext.plugin.writing import pieces, workers

from ..support import ROOT
from .test_convert_frames import write_run
from .test_written_files import room_for

pytestmark = pytest.mark.usefixtures("example")

# Every process that reads frames notes its number, and then stalls. Spawned ones run this too.
STALLING = """
import multiprocessing, os, signal, sys, time
from mda_topoext.cli import main
from mda_topoext.plugin.writing import pieces

def stall(*_):
    os.mkdir(f"pids/{os.getpid()}")
    time.sleep(100)

pieces.read_prepared = stall
signal.signal(signal.SIGTERM, signal.SIG_DFL)  # importing gsd sets a handler
if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it
    multiprocessing.set_start_method(sys.argv[1])
    sys.exit(main(sys.argv[2:]))
"""


@pytest.mark.parametrize(
    ("output", "flags"),
    [
        ("xtc", "--center OCT --fit OCT --select OCT"),
        ("xtc", "--nojump --begin 1 --step 2"),
        ("trr", "--coordinates system.gro --whole"),
        ("dcd", "--begin 2"),
        ("pdb", "--all-frames --fit OCT"),
        ("gro", "--all-frames"),
        ("xyz", "--whole"),
    ],
)
def test_the_file_is_the_same_for_any_number_of_workers(cli, output, flags):
    words = ["convert", "run.tpr", f"a.{output}", "--force", "--coordinates", "md.xtc"]
    results = set()
    for jobs in (1, 2, 9) if workers.start_method() == "fork" else (1, 2):
        status, out, err = cli(*words, *flags.split(), "--jobs", jobs)
        assert status == 0, err
        results.add((out, err, Path(f"a.{output}").read_bytes()))
    assert len(results) == 1


def test_spawned_workers_write_the_same(cli, monkeypatch):
    words = ["--coordinates", "md.xtc", "--nojump", "--fit", "OCT"]
    cli("convert", "run.tpr", "one.xtc", *words)
    monkeypatch.setattr(workers, "start_method", lambda: "spawn")
    assert cli("convert", "run.tpr", "two.xtc", *words, "--jobs", 2)[0] == 0
    assert Path("one.xtc").read_bytes() == Path("two.xtc").read_bytes()


def test_small_work_gets_no_workers_unasked(cli, monkeypatch):
    monkeypatch.setattr(pieces, "in_workers", None)
    assert cli("convert", "run.tpr", "a.xtc", "--coordinates", "md.xtc")[0] == 0
    assert cli("convert", "run.tpr", "b.xtc", "--coordinates", "md.xtc", "--jobs", 2)[0] == 2


def old_file():
    mda.Universe("md.xtc")  # stores the offsets of its frames
    Path("out.xtc").write_text("old")
    return sorted(os.listdir())


def test_a_worker_s_error_is_the_command_s(cli):
    write_run("bad.xtc", range(6), boxless=4)
    mda.Universe("bad.xtc")
    before = old_file()
    words = ["run.tpr", "out.xtc", "--coordinates", "bad.xtc", "--whole", "--force"]
    status, _, err = cli("convert", *words, "--jobs", 2)
    assert (status, Path("out.xtc").read_text(), sorted(os.listdir())) == (2, "old", before)
    assert "bad.xtc, frame 4: --whole needs a periodic box" in err


@pytest.mark.parametrize("kind", ["xtc", "dcd", "gro"])
def test_a_full_disk_stops_the_workers_or_the_joining(cli, kind):
    output = Path(f"out.{kind}")
    words = ["convert", "run.tpr", output, "--coordinates", "md.xtc", "--force", "--all-frames"]
    cli(*words)
    size = output.stat().st_size
    output.write_text("old")
    before = sorted(os.listdir())
    for room in (size // 5, size - 1):
        with room_for(room):
            status, _, err = cli(*words, "--jobs", 2)
        assert (status, output.read_text(), sorted(os.listdir())) == (2, "old", before)
        assert err.startswith(f"mda-topoext: error: {output}: ")


def is_running(pid):
    try:
        os.kill(pid, 0)
        return Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2][0] != "Z"
    except ProcessLookupError:
        return False
    except FileNotFoundError:
        return not Path("/proc/self").exists()


def wait_until(condition):
    for _ in range(3000):
        if condition():
            return
        time.sleep(0.02)
    pytest.fail("it did not happen within a minute")


@pytest.mark.parametrize(
    ("method", "jobs", "whom", "number", "status"),
    [
        ("fork", 1, "parent", signal.SIGTERM, -signal.SIGTERM),
        ("fork", 2, "parent", signal.SIGTERM, -signal.SIGTERM),
        ("fork", 2, "parent", signal.SIGKILL, -signal.SIGKILL),
        ("fork", 2, "worker", signal.SIGKILL, 2),
        ("fork", 2, "worker", signal.SIGTERM, 2),
        ("fork", 2, "all", signal.SIGINT, 130),
        ("spawn", 2, "all", signal.SIGINT, 130),
    ],
)
def test_a_signal_leaves_the_old_file_and_no_process(method, jobs, whom, number, status):
    Path("stalling.py").write_text(STALLING)
    os.mkdir("pids")
    before = old_file()
    line = (
        f"stalling.py {method} convert run.tpr out.xtc --coordinates md.xtc --force --jobs {jobs}"
    )
    with subprocess.Popen(
        [sys.executable, *line.split()],
        env={**os.environ, "PYTHONPATH": str(ROOT)},
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
    ) as parent:
        try:
            wait_until(lambda: len(os.listdir("pids")) == jobs)
            pids = list(map(int, os.listdir("pids")))
            os.kill({"parent": parent.pid, "worker": pids[0], "all": -parent.pid}[whom], number)
            err = parent.communicate(timeout=60)[1]
        finally:
            parent.kill()
    wait_until(lambda: not any(map(is_running, pids)))
    assert (parent.returncode, Path("out.xtc").read_text()) == (status, "old")
    assert "Traceback" not in err
    assert (f"out.xtc: a worker was ended by signal {number:d}" in err) == (whom == "worker")
    if status != -signal.SIGKILL:  # which leaves no time to clean up
        assert sorted(os.listdir()) == before
