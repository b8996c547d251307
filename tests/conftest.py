import copy
import shutil
import sys

import pytest
from hypothesis import HealthCheck, settings

from mda_topoext.cli import main
from mda_topoext.example import FOLDER

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.fixture
def example(tmp_path, monkeypatch):
    """Work in a folder that holds a copy of the packaged example."""
    shutil.copytree(FOLDER, tmp_path, dirs_exist_ok=True, ignore=shutil.ignore_patterns("[._]*"))
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def cli(capsys, monkeypatch):
    """Run the command, and return its exit status, output and errors."""
    for name in ("argv", "path", "unraisablehook"):  # the command sets these for its process
        monkeypatch.setattr(sys, name, copy.copy(getattr(sys, name)))

    def run(*words):
        try:
            status = main([str(word) for word in words])
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return run
