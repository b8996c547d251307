"""Finding and reading the files that ``#include`` names."""

from __future__ import annotations

import os
import shutil
import sys
from collections.abc import Iterable, Iterator
from functools import cached_property

from ...errors import quoted
from ...files.sources import Source, name_of
from ...files.text import read_text
from .passages import Passage, Place

MAX_DEPTH = 64
MAX_INCLUDES = 100_000

Folder = str | os.PathLike[str]

_PROGRAMS = ("gmx", "gmx_mpi", "gmx_d", "gmx_mpi_d")
_SYSTEM_PREFIXES = ("/usr/local/gromacs", "/usr/local", "/usr", "/opt/homebrew")


def whole_file(text: str, place: Place) -> Passage:
    """Return LF-ended `text` as a passage, if it is text at all."""
    passage = Passage(text if text.endswith("\n") else text + "\n", place)
    if "\0" in text:
        raise passage.place_at(text.index("\0")).error(
            "a NUL character: this is a binary or damaged file; give a GROMACS text topology"
        )
    return passage


def read_file(source: Source, included_from: Place | None = None) -> Passage:
    return whole_file(read_text(source), Place(name_of(source), 1, included_from))


def installation_folders() -> Iterator[str]:
    """Yield the folders that may hold the force fields of the user's GROMACS, best first."""
    yield from filter(None, os.environ.get("GMXLIB", "").split(os.pathsep))
    if data := os.environ.get("GMXDATA"):
        yield os.path.join(data, "top")
    programs = filter(None, map(shutil.which, _PROGRAMS))
    prefixes = [os.path.dirname(os.path.dirname(os.path.realpath(path))) for path in programs]
    for prefix in (*prefixes, os.environ.get("CONDA_PREFIX"), sys.prefix, *_SYSTEM_PREFIXES):
        if prefix and os.path.isdir(folder := os.path.join(prefix, "share", "gromacs", "top")):
            yield folder


class Includes:
    """Opens included files, and keeps their depth and number within limits."""

    def __init__(self, include_dirs: Iterable[Folder]) -> None:
        self._include_dirs = [os.path.expanduser(folder) for folder in include_dirs]
        self._n_opened = 0

    @cached_property
    def _library(self) -> list[str]:
        return list(dict.fromkeys([*self._include_dirs, *installation_folders()]))

    def open(self, name: str, place: Place, depth: int) -> Passage:
        """Read the file that the ``#include`` at `place` names, `depth` includes down."""
        self._n_opened += 1
        if depth > MAX_DEPTH:
            raise place.error(
                f"#include {quoted(name)} nests more than {MAX_DEPTH} deep; "
                "look for a file that includes itself"
            )
        if self._n_opened > MAX_INCLUDES:
            raise place.error(
                f"#include {quoted(name)} makes more than {MAX_INCLUDES} includes; "
                "look for files that include each other"
            )
        path = self._find(name, place)
        try:
            return read_file(path, place)
        except OSError as error:
            cause = f"cannot read {path} ({error.strerror}); check its permissions"
            raise place.error(cause) from None

    def _find(self, name: str, place: Place) -> str:
        beside = os.path.dirname(place.filename)
        if os.path.isfile(path := os.path.join(beside, name)):
            return path
        for folder in self._library:
            if os.path.isfile(path := os.path.join(folder, name)):
                return path
        searched = ", ".join([os.path.abspath(beside), *self._library])
        raise place.error(
            f"cannot find the included file {name!r} in {searched}; "
            "give its folder as include_dirs=[...], or set GMXLIB"
        )
