"""Data locations, skip marks and helpers that several test modules share."""

import codecs
import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
ZOO = ROOT / "tests" / "data" / "zoo"
BAD = ROOT / "tests" / "data" / "bad"
CORPUS = ROOT.parent / "shared" / "corpus"

needs_corpus = pytest.mark.skipif(not CORPUS.is_dir(), reason="needs the corpus in ../shared")
needs_gromacs = pytest.mark.skipif(not shutil.which("gmx"), reason="needs GROMACS (gmx)")

# name -> how an editor of that kind saves a text
SAVED_AS = {
    "bom": lambda text: codecs.BOM_UTF8 + text.encode(),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "utf16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "utf16-be": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "utf16-no-bom": lambda text: text.encode("utf-16-le"),
    "cp1252": lambda text: text.encode("cp1252"),
    "no-last-newline": lambda text: text.rstrip("\n").encode(),
}


def gmx(folder, *arguments):
    """Run a GROMACS tool in `folder` and return its standard output."""
    command = ["gmx", "-nobackup", "-quiet", *map(str, arguments)]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def pairs(universe):
    """Return the bonds as a set of index pairs."""
    return set(map(tuple, universe.bonds.indices.tolist()))
