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
MAX_BYTES = 2**30
# What goes beyond the files' sizes on disk lets a small topology take any time and memory.
MAX_EXTRA_BYTES = 2**26
MAX_EXTRA_DIRECTIVES = 20_000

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
    """Opens included files, and keeps their depth, number and size within limits."""

    def __init__(self, include_dirs: Iterable[Folder], skip_missing: bool = False) -> None:
        self._include_dirs = [os.path.expanduser(folder) for folder in include_dirs]
        self._skip_missing = skip_missing
        self._paths: dict[tuple[str, str], str | None] = {}
        self._texts: dict[tuple[int, int] | str, str] = {}
        self._n_opened = self._n_bytes = self._n_extra_bytes = self._n_extra_directives = 0
        #: The names of the files that were not found, in order.
        self.skipped: dict[str, None] = {}

    @cached_property
    def _library(self) -> list[str]:
        return list(dict.fromkeys([*self._include_dirs, *installation_folders()]))

    def real_paths(self) -> set[str]:
        """Return the files that were included."""
        return set(map(os.path.realpath, filter(None, self._paths.values())))

    def open(self, name: str, place: Place, depth: int) -> Passage | None:
        """Read the file that the ``#include`` at `place` names, `depth` includes down."""
        self._n_opened += 1
        if depth > MAX_DEPTH:
            raise place.error(
                f"#include {quoted(name)} nests more than {MAX_DEPTH} deep; "
                "look for a file that includes itself"
            )
        self._check_totals(name, place)
        if (path := self._find(name, place)) is None:
            self.skipped[name] = None
            return None
        try:
            return Passage(self._text(path, name, place), Place(path, 1, place))
        except OSError as error:
            cause = f"cannot read {path} ({error.strerror}); check its permissions"
            raise place.error(cause) from None

    def _text(self, path: str, name: str, place: Place) -> str:
        status = os.stat(path)
        # Links are the same file under other names. Some file systems number no files.
        identity = (status.st_dev, status.st_ino) if status.st_ino else os.path.realpath(path)
        if text := self._texts.get(identity):
            self._n_extra_bytes += len(text)
            self._n_extra_directives += 1 + text.count("#")
        else:
            self._n_bytes += status.st_size
            self._check_totals(name, place)
            text = self._texts[identity] = read_file(path, place).text
            self._n_extra_bytes += max(len(text) - status.st_size, 0)  # if it is compressed
        self._check_totals(name, place)
        return text

    def _check_totals(self, name: str, place: Place) -> None:
        if self._n_opened > MAX_INCLUDES:
            excess = f"{MAX_INCLUDES} includes"
        elif self._n_bytes > MAX_BYTES:
            excess = f"{MAX_BYTES // 2**20} MB of included files"
        elif self._n_extra_bytes > MAX_EXTRA_BYTES:
            excess = f"{MAX_EXTRA_BYTES // 2**20} MB of repeated or compressed includes"
        elif self._n_extra_directives > MAX_EXTRA_DIRECTIVES:
            excess = f"{MAX_EXTRA_DIRECTIVES} directives in repeated includes"
        else:
            return
        raise place.error(
            f"#include {quoted(name)} makes more than {excess}, which is the limit; "
            "look for files that include each other, or one that is included many times"
        )

    def _find(self, name: str, place: Place) -> str | None:
        key = beside, _ = os.path.dirname(place.filename), name
        if key not in self._paths:
            self._paths[key] = next(filter(os.path.isfile, self._candidates(*key)), None)
        if self._paths[key] is None and not self._skip_missing:
            searched = ", ".join([os.path.abspath(beside), *self._library])
            raise place.error(
                f"cannot find the included file {name!r} in {searched}; give its folder as "
                "include_dirs=[...], set GMXLIB, or do without it: skip_missing_includes=True"
            )
        return self._paths[key]

    def _candidates(self, beside: str, name: str) -> Iterator[str]:
        yield os.path.join(beside, name)
        yield from (os.path.join(folder, name) for folder in self._library)
