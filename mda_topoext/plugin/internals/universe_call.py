"""What a parser passes to the running ``Universe(...)`` call: above all, a reader's coordinates.

MDAnalysis gives parser and reader nothing in common but the file name, and does not say whether
a reader will follow. A cache by name could go stale, and would hold coordinates that nobody
collects. So both look up the call stack for the Universe that is being built: its arguments say
whether the file is wanted again, and what is kept cannot outlive it. Without such a call nothing
is kept, and the reader reads the file itself.
"""

from __future__ import annotations

import inspect
import os
from collections.abc import Callable, Mapping
from typing import Any
from weakref import WeakKeyDictionary

from MDAnalysis import Universe
from MDAnalysis.lib.util import NamedStream

from ...files.sources import Source, is_stream, name_of
from .universe_state import keywords_of

_CONSTRUCTOR = inspect.unwrap(Universe.__init__).__code__
_offers: WeakKeyDictionary[Universe, tuple[Source, Any]] = WeakKeyDictionary()


def offer(source: Source, make: Callable[[], Any]) -> None:
    """Keep the result of `make` if the Universe being built takes coordinates from `source`."""
    if not (call := _universe_call()):
        return
    trajectories = [
        each
        for given in call.get("coordinates", ())
        for each in (given if isinstance(given, list | tuple) else [given])
    ]
    if (
        not call.get("coordinates")
        or call.get("all_coordinates")
        or any(_same(source, each) for each in trajectories)
    ):
        _offers[call["self"]] = source, make()


def collect(source: Source) -> Any:
    """Return what was offered for `source` earlier in this ``Universe(...)`` call, or None."""
    universe = _universe_call().get("self")
    if universe is None or universe not in _offers or not _same(source, _offers[universe][0]):
        return None
    return _offers.pop(universe)[1]


def release_bonds_stream(bonds: Source | None) -> None:
    """Leave only the name of a ``bonds=`` stream among the keywords of the Universe being built.

    The Universe and its reader keep their keywords, and a stream cannot be copied or pickled.
    """
    call = _universe_call()
    if bonds is not None and is_stream(bonds) and call.get("kwargs", {}).get("bonds") is bonds:
        call["kwargs"]["bonds"] = keywords_of(call["self"])["bonds"] = name_of(bonds)


def _universe_call() -> Mapping[str, Any]:
    """Return the local variables of the innermost running Universe constructor, if any."""
    frame = inspect.currentframe()
    while frame is not None and frame.f_code is not _CONSTRUCTOR:
        frame = frame.f_back
    return {} if frame is None else frame.f_locals


def _same(first: Any, second: Any) -> bool:
    first, second = (x.stream if isinstance(x, NamedStream) else x for x in (first, second))
    if all(isinstance(x, str | os.PathLike) and not is_stream(x) for x in (first, second)):
        return os.fspath(first) == os.fspath(second)
    return first is second
