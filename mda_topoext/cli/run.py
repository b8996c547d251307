"""``mda-topoext run``: someone else's program, with the formats registered."""

from __future__ import annotations

import importlib.util
import os
import runpy
import shutil
import sys
import sysconfig
import zipfile
from typing import Any

from . import startup
from .arguments import BAD_INPUT, FINE, PROGRAM, add_command
from .output import complain


def register(commands: Any) -> None:
    """Describe the command for ``--help``; `run` takes its arguments as they are."""
    parser = add_command(
        commands,
        "run",
        "run an unmodified Python script, module or installed tool with the formats registered",
        ["analysis.py run.tpr md.xtc", "-m package.tool --its-flag"],
    )
    parser.usage = f"{PROGRAM} run [-h] (SCRIPT | -m MODULE) [ARGS ...]"
    what = parser.add_mutually_exclusive_group(required=True)
    what.add_argument("script", metavar="SCRIPT", nargs="?", help="a file, or an installed tool")
    what.add_argument("-m", metavar="MODULE", help="run a module, as python -m does")


def wants_to_run(words: list[str]) -> bool:
    """Tell a complete ``run`` command from one that argparse should explain."""
    if len(words) < 2 or words[0] != "run":
        return False
    return len(words) > 2 if words[1] == "-m" else not words[1].startswith("-")


def run(words: list[str]) -> int:
    """Run the program as ``python`` would. Its exit status and exceptions pass through."""
    return _run_module(words[1], words[2:]) if words[0] == "-m" else _run_file(words[0], words[1:])


def _refuse(message: str) -> int:
    complain("error", message)
    return BAD_INPUT


def _run_module(name: str, arguments: list[str]) -> int:
    sys.path[0] = os.getcwd()
    sys.argv = [name, *arguments]
    try:
        spec = importlib.util.find_spec(name)
        if spec is not None and spec.submodule_search_locations is not None:
            spec = importlib.util.find_spec(f"{name}.__main__")
    except (ImportError, ValueError) as error:
        return _refuse(f"cannot find the module {name}: {error}")
    if spec is None:
        return _refuse(f"there is no module {name} to run in this Python environment")
    _reach_child_processes()
    runpy.run_module(name, run_name="__main__", alter_sys=True)
    return FINE


def _run_file(name: str, arguments: list[str]) -> int:
    found = _candidates(name)
    if not found:
        return _refuse(f"{name}: no such script, and no such tool on the PATH or beside {PROGRAM}")
    try:
        path = next(filter(_is_python, found), None)
    except OSError as error:
        return _refuse(f"{error.filename}: {error.strerror}")
    if path is None:
        return _refuse(f"{found[0]} is not a Python script; name the tool's module with -m")
    sys.path[0] = os.path.dirname(os.path.realpath(path))
    sys.argv = [path, *arguments]
    _reach_child_processes()
    runpy.run_path(path, run_name="__main__")
    return FINE


def _candidates(name: str) -> list[str]:
    """Return what `name` may stand for: a file or folder here, and then the installed tools."""
    command = sys.argv[0]
    beside = (command, os.path.realpath(command), sys.executable)
    folders = [
        *(os.path.dirname(os.path.abspath(each)) for each in beside),
        sysconfig.get_path("scripts"),
    ]
    here = name if os.path.exists(name) else None
    tools = (shutil.which(name), shutil.which(name, path=os.pathsep.join(folders)))
    return [each for each in (here, *tools) if each is not None]


def _reach_child_processes() -> None:
    """Have every Python that the program starts run our ``sitecustomize``."""
    ours = os.path.dirname(os.path.abspath(startup.__file__))
    others = os.environ.get("PYTHONPATH")
    os.environ["PYTHONPATH"] = ours + os.pathsep + others if others else ours


def _is_python(path: str) -> bool:
    if os.path.isdir(path):
        return os.path.isfile(os.path.join(path, "__main__.py"))
    if path.endswith((".py", ".pyc")) or zipfile.is_zipfile(path):
        return True
    with open(path, "rb") as file:
        start = file.read(512)
    # With a long path to Python, pip starts a tool as a shell script that names it in line 2.
    return b"\0" not in start and (not start.startswith(b"#!") or b"python" in start)
