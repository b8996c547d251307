"""The running ``Universe(...)`` call, as a parser or a reader sees it.

MDAnalysis gives parser and reader nothing in common but the file name, and tells the parser
nothing of the trajectory. A cache by name could go stale, and would hold coordinates that nobody
collects. So both look up the call stack for the Universe that is being built: its arguments say
what else is opened, and what is kept cannot outlive it. Without such a call nothing is kept or
compared, and the reader reads the file itself.
"""

from __future__ import annotations

import inspect
import os
import weakref
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import MDAnalysis.core.universe
from MDAnalysis.lib.util import NamedStream

from ...files.sources import Source, is_stream, name_of
from .universe_state import keywords_of

# By the id of the Universe, since a subclass may be unhashable.
_notes: dict[int, dict[str, Any]] = {}


def argument(name: str, default: Any = None) -> Any:
    """Return an argument of the running call: "self" is the Universe, "kwargs" the keywords."""
    return _running("__init__").get(name, default)


def loading(name: str) -> Any:
    """Return an argument of the running ``load_new``, which the constructor calls too, or None."""
    return _running("load_new").get(name)


def is_topology(source: Any) -> bool:
    """Say whether the running call has `source` as its first file."""
    return same_file(getattr(argument("self"), "filename", None), source)


def trajectories() -> list[tuple[Any, Any]]:
    """Return what the running call takes coordinates from, each with the format given for it."""
    given = argument("coordinates", ())
    if len(given) == 1 and isinstance(given[0], list | tuple):
        given = given[0]
    shared = argument("format")
    return [
        each if isinstance(each, tuple) and len(each) == 2 else (each, shared)
        for each in given
        if each is not None
    ]


def offer(source: Source, make: Callable[[], Any]) -> None:
    """Keep the result of `make` if the Universe being built takes coordinates from `source`."""
    if not is_topology(source):
        return
    files = [file for file, _ in trajectories()]
    if not files or argument("all_coordinates") or any(same_file(source, file) for file in files):
        _notes_of_call()["offer"] = make()


def collect(source: Source) -> Any:
    """Return what was offered for `source` earlier in this ``Universe(...)`` call, or None."""
    return _notes_of_call().pop("offer", None) if is_topology(source) else None


def is_first_time(topic: str) -> bool:
    """Say whether `topic` comes up for the first time in this call, where parsers may nest."""
    seen = _notes_of_call().setdefault("topics", set())
    is_new = topic not in seen
    seen.add(topic)
    return is_new


def pass_to_reader(name: str, value: Any) -> None:
    """Set a keyword that the running call will give to its reader."""
    argument("kwargs", {})[name] = value


def release_streams(name: str, value: Any) -> None:
    """Leave only the names of the streams in a keyword of the Universe being built.

    The Universe and its reader keep their keywords, and a stream cannot be copied or pickled.
    Nor can an iterator, of which nothing is kept.
    """
    if value is None or argument("kwargs", {}).get(name) is not value:
        return
    kept = value
    if is_stream(value):
        kept = name_of(value)
    elif isinstance(value, Iterator):
        kept = None
    elif isinstance(value, list | tuple | set) and any(map(is_stream, value)):
        kept = [name_of(each) if is_stream(each) else each for each in value]
    argument("kwargs")[name] = keywords_of(argument("self"))[name] = kept


def same_file(first: Any, second: Any) -> bool:
    first, second = (_unwrapped(each) for each in (first, second))
    if all(isinstance(x, str | os.PathLike) and not is_stream(x) for x in (first, second)):
        return os.fspath(first) == os.fspath(second)
    return first is second and first is not None


def _unwrapped(source: Any) -> Any:
    while isinstance(source, NamedStream):
        source = source.stream
    return source


def _notes_of_call() -> dict[str, Any]:
    if (universe := argument("self")) is None:
        return {}
    if id(universe) not in _notes:
        weakref.finalize(universe, _notes.pop, id(universe))
    return _notes.setdefault(id(universe), {})


def _running(method: str) -> Mapping[str, Any]:
    """Return the local variables of the innermost running call of this method of Universe.

    It is found by its name and module, since other packages may have wrapped it.
    """
    frame, module = inspect.currentframe(), vars(MDAnalysis.core.universe)
    while frame is not None:
        if frame.f_code.co_name == method and frame.f_globals is module:
            return frame.f_locals
        frame = frame.f_back
    return {}
