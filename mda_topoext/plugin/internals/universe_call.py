"""The running ``Universe(...)`` call, as a parser or a reader sees it.

MDAnalysis gives parser and reader nothing in common but the file name, and tells the parser
nothing of the trajectory. So each of our entry points looks up the call stack once, with
`current_call`, and passes the record down. Nothing else looks at the stack.
"""

from __future__ import annotations

import inspect
import os
import weakref
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import MDAnalysis.core.universe
from MDAnalysis import Universe
from MDAnalysis.core.topology import Topology
from MDAnalysis.lib.util import NamedStream

from ...files.sources import Source, is_stream, name_of
from .probes import probe
from .universe_state import keywords_of

#: A file or an array of coordinates, and the format that was given for it, or None.
Given = tuple[Any, Any]

_GUESSED_BEFORE_3_0 = ("types", "masses")


@dataclass(eq=False)
class _Notes:
    """What the entry points of one call leave for each other. It dies with the Universe."""

    topics: set[str] = field(default_factory=set)
    coordinates: Any = None


# By the id of the Universe, since a subclass may be unhashable.
_notes: dict[int, _Notes] = {}


@dataclass(frozen=True, eq=False)
class Call:
    """The arguments of the call. The defaults stand for a parser or reader that is used alone."""

    #: The Universe that is being built.
    universe: Any = None
    trajectories: tuple[Given, ...] = ()
    topology_format: Any = None
    all_coordinates: bool = False
    #: The other keywords. This very dict goes to the reader afterwards.
    keywords: dict[str, Any] = field(default_factory=dict)
    context: Any = "default"
    #: What MDAnalysis is asked to guess; None if that is left at its default.
    to_guess: tuple[str, ...] | None = None
    #: The Universe whose ``load_new`` is running, which the constructor calls too.
    loading: Any = None
    in_memory: bool = False
    #: False if this MDAnalysis hides its calls from us, so that all of the above is unknown.
    is_readable: bool = True
    _notes: _Notes = field(default_factory=_Notes)

    def has_topology(self, source: Any) -> bool:
        """Say whether `source` is the first file of the call."""
        return same_file(getattr(self.universe, "filename", None), source)

    def about(self, source: Any) -> Call:
        """Return this call if `source` is its topology; else it is someone else's call."""
        return self if self.has_topology(source) else Call(is_readable=self.is_readable)

    def is_first_time(self, topic: str) -> bool:
        """Say whether `topic` comes up for the first time, since hints are asked repeatedly."""
        is_new = topic not in self._notes.topics
        self._notes.topics.add(topic)
        return is_new

    def offer(self, make: Callable[[], Any]) -> None:
        """Keep the topology file's coordinates for its reader, if the Universe will use them."""
        is_listed = any(self.has_topology(file) for file, _ in self.trajectories)
        if self.universe is not None and (
            not self.trajectories or self.all_coordinates or is_listed
        ):
            self._notes.coordinates = make()

    def collect(self, source: Source) -> Any:
        """Return the coordinates that the parser of `source` has offered, or None."""
        if not self.has_topology(source):
            return None
        found, self._notes.coordinates = self._notes.coordinates, None
        return found

    def keep_only_name(self, keyword: str) -> None:
        """Replace a stream, an iterator or a Universe among the keywords by something plain.

        The Universe and its reader keep their keywords, and copy and pickle them.
        """
        if (value := self.keywords.get(keyword)) is None:
            return
        kept = _plain(value)
        if isinstance(value, list | tuple | set) and any(_plain(x) is not x for x in value):
            kept = list(map(_plain, value))
        self.keywords[keyword] = keywords_of(self.universe)[keyword] = kept

    def choose_readers(self, choose: Callable[[list[Given]], tuple[list[Given], Any]]) -> None:
        """Let `choose` change the files and formats, and add keywords, when loading begins.

        A hint could not do that: it is not asked if a format is given, and a chain of files
        would forget its answer when it is copied.
        """
        universe = self.universe

        def load_new(coordinates: Any, format: Any = None, **keywords: Any) -> Any:
            del universe.load_new  # this is for the constructor alone
            files, more = choose(given := _listed(coordinates, format))
            if any(
                new[0] is not old[0] or new[1] != old[1]
                for new, old in zip(files, given, strict=True)
            ):
                coordinates, format = files[0] if len(files) == 1 else (files, None)
            return universe.load_new(coordinates, format=format, **keywords, **more)

        universe.load_new = load_new


def current_call() -> Call:
    return _find_call() if _calls_are_readable() else Call(is_readable=False)


def _find_call() -> Call:
    """Read the innermost calls. They are known by name, since a package may have wrapped them."""
    frame, module = inspect.currentframe(), vars(MDAnalysis.core.universe)
    loading: dict[str, Any] = {}
    while frame is not None:
        name = frame.f_code.co_name if frame.f_globals is module else None
        if name == "load_new" and not loading:
            variables = frame.f_locals
            loading = {"loading": variables["self"], "in_memory": variables["in_memory"]}
        elif name == "__init__":
            return _read_call(frame.f_locals, loading)
        frame = frame.f_back
    return Call(**loading)


def _read_call(variables: Mapping[str, Any], loading: Mapping[str, Any]) -> Call:
    universe, keywords = variables["self"], variables["kwargs"]
    if id(universe) not in _notes:
        _notes[id(universe)] = _Notes()
        weakref.finalize(universe, _notes.pop, id(universe))
    default = _default_to_guess()
    # Before 2.8, Universe has no such argument and passes it on.
    to_guess = tuple(variables.get("to_guess", keywords.get("to_guess", default)) or ())
    return Call(
        universe,
        tuple(_listed(variables["coordinates"], variables["format"])),
        variables["topology_format"],
        variables["all_coordinates"],
        keywords,
        variables.get("context", "default"),
        None if to_guess == default else to_guess,
        _notes=_notes[id(universe)],
        **loading,
    )


def _default_to_guess() -> tuple[str, ...]:
    defaults = getattr(inspect.unwrap(Universe.__init__), "__kwdefaults__", None) or {}
    return tuple(defaults.get("to_guess", _GUESSED_BEFORE_3_0) or ())


def _listed(coordinates: Any, shared_format: Any) -> list[Given]:
    if len(coordinates) == 1 and isinstance(coordinates[0], list | tuple):
        coordinates = coordinates[0]
    return [
        each if isinstance(each, tuple) and len(each) == 2 else (each, shared_format)
        for each in coordinates
        if each is not None
    ]


def _plain(value: Any) -> Any:
    if is_stream(value) and not hasattr(value, "universe"):
        return name_of(value)
    return None if isinstance(value, Iterator) or hasattr(value, "universe") else value


def same_file(first: Any, second: Any) -> bool:
    first, second = (_unwrapped(each) for each in (first, second))
    if all(isinstance(x, str | os.PathLike) and not is_stream(x) for x in (first, second)):
        return os.fspath(first) == os.fspath(second)
    return first is second and first is not None


def _unwrapped(source: Any) -> Any:
    while isinstance(source, NamedStream):
        source = source.stream
    return source


class _Found(BaseException):
    """Ends the probe's call as soon as it has shown all that we rely on."""


@probe
def _calls_are_readable() -> bool:
    class Parser:
        def __init__(self, filename: str) -> None: ...

        def __enter__(self) -> Parser:
            return self

        def __exit__(self, *_: object) -> None: ...

        def parse(self, **_: Any) -> Topology:
            call = _find_call()
            if call.has_topology("a") and call.topology_format is Parser:
                call.keywords["seen"] = call.trajectories
                call.choose_readers(lambda files: ([(files[0][0], Reader)], {"more": True}))
            return Topology()

    class Reader:
        def __init__(self, filename: str, seen: Any, more: bool, **_: Any) -> None:
            call = _find_call()
            raise _Found(seen == (("b", "C"),) and call.loading is call.universe is not None)

    try:
        Universe("a", "b", topology_format=Parser, format="C")
    except _Found as found:
        return bool(found.args[0])
    return False
