"""The command run: finding the program, and reaching the processes that it starts."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from ..support import ROOT

pytestmark = pytest.mark.usefixtures("example")

COMMAND = "import sys\nfrom mda_topoext.cli import main\nsys.exit(main())\n"
TOOL = """#!/usr/bin/env python
import sys
import MDAnalysis as mda
if __name__ == "__main__":
    print(len(mda.Universe(sys.argv[1]).bonds), *sys.argv[2:])
    sys.exit(7)
"""
WORKERS = """
import multiprocessing, subprocess, sys

def parser(_):
    from MDAnalysis.topology.core import get_parser_for
    return get_parser_for("run.tpr").__module__.split(".")[0]

if __name__ == "__main__":
    for method in {"spawn", "forkserver"} & set(multiprocessing.get_all_start_methods()):
        with multiprocessing.get_context(method).Pool(1) as pool:
            print(*pool.map(parser, [0]), flush=True)
    for first in ("sys", "mda_topoext"):
        subprocess.run([sys.executable, "-c", f"import {first}, workers; print(workers.parser(0))"])
"""


def install(path, text):
    Path(path).parent.mkdir(exist_ok=True)
    Path(path).write_text(text)
    Path(path).chmod(0o755)


def run(*words, **variables):
    install("env/mda-topoext", COMMAND)
    environment = {**os.environ, "PYTHONPATH": str(ROOT), **variables}
    command = [sys.executable, "env/mda-topoext", "run", *words]
    return subprocess.run(command, capture_output=True, text=True, env=environment)


@pytest.mark.parametrize("program", [["tool.py"], ["-m", "tool"], ["on-path"], ["beside"]])
def test_arguments_and_exit_status_are_the_program_s(example, program):
    for path in ("tool.py", "bin/on-path", "env/beside"):
        install(path, TOOL)
    os.mkdir("on-path")  # a folder of the tool's name, such as its output
    install("bin/beside", "#!/bin/sh\nexit 3\n")  # as a version manager's wrapper
    done = run(*program, "top.in", "--help", "--", "-m", PATH=str(example / "bin"))
    assert (done.returncode, done.stdout) == (7, "480 --help -- -m\n")


def test_the_script_fails_in_its_own_way():
    install("fails.py", "raise KeyError('its own')")
    done = run("fails.py")
    assert done.returncode == 1
    assert done.stderr.endswith("KeyError: 'its own'\n")


def test_child_processes_get_our_parser():
    install("workers.py", WORKERS)
    done = run("workers.py")
    assert set(done.stdout.split()) == {"mda_topoext"}, done.stderr
    assert len(done.stdout.split()) >= 3
    assert "mda-topoext: warning" not in done.stderr


def test_other_children_start_as_they_would(example):
    install("site/sitecustomize.py", "MARK = 'theirs'")
    child = "import sys, sitecustomize; print(sitecustomize.MARK, 'MDAnalysis' in sys.modules)"
    install(
        "parent.py", f"import subprocess, sys\nsubprocess.run([sys.executable, '-c', {child!r}])"
    )
    done = run("parent.py", PYTHONPATH=os.pathsep.join([str(ROOT), str(example / "site")]))
    assert done.stdout == "theirs False\n", done.stderr


def test_a_child_that_cannot_have_the_plugin_says_so():
    install("old/MDAnalysis.py", "")
    install("old/child.py", "import MDAnalysis\nprint('went on')")
    install("parent.py", "import subprocess, sys\nsubprocess.run([sys.executable, 'old/child.py'])")
    done = run("parent.py")
    assert done.stdout == "went on\n"
    assert "cannot import the plugin" in done.stderr
