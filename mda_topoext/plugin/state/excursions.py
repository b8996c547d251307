"""Reading other frames of a trajectory from within one of its transformations."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

from ...model.system import Floats

_ARRAYS = ("positions", "velocities", "forces")


class _Arrival(Exception):
    """Carries a frame past the transformations that come after ours."""


class Excursions:
    """Leads a reader away from its frame and back.

    A copy of the reader would not do: most transformations before ours act on a group of atoms,
    and so on the frame of the Universe's own reader, whichever frame they are given.
    """

    def __init__(self) -> None:
        self._is_away = False

    def intercept(self, ts: Any) -> None:
        """The transformation must call this first, for every frame."""
        if self._is_away:
            raise _Arrival(ts)

    @contextmanager
    def away(self, reader: Any) -> Iterator[Callable[[int], Any]]:
        """Give a function that reads a frame, as far as the transformation's turn."""
        home = reader.ts
        number, box = home.frame, None if home.dimensions is None else home.dimensions.copy()
        kept = arrays_of(home)
        self._is_away = True
        try:
            yield partial(_read, reader)
        finally:
            try:
                if _read(reader, number) is not home:  # some readers make a new one for each frame
                    reader.ts = home
            finally:
                self._is_away = False
            home.dimensions = box
            put_back(home, kept)


def arrays_of(ts: Any) -> dict[str, Floats]:
    return {name: getattr(ts, name).copy() for name in _ARRAYS if getattr(ts, f"has_{name}")}


def put_back(ts: Any, arrays: dict[str, Floats]) -> None:
    for name, values in arrays.items():
        setattr(ts, name, values)


def _read(reader: Any, number: int) -> Any:
    try:
        return reader[number]
    except _Arrival as arrival:
        return arrival.args[0]
