"""Temporary folders that do not outlive the process."""

from __future__ import annotations

import os
import secrets
import shutil
import signal
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial

# What a batch system sends at the time limit, and a terminal when it closes.
_FATAL_SIGNALS = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
# Each with the process that asked for it, since a forked one inherits the list and the handler.
_clean_ups: list[tuple[int, Callable[[], object]]] = []


@contextmanager
def scratch_folder(parent: str | None) -> Iterator[str]:
    """Yield a new hidden folder in `parent`, or else among the system's temporary files."""
    folder = os.path.join(parent or tempfile.gettempdir(), f".topoext-{secrets.token_hex(6)}")
    remove = partial(shutil.rmtree, folder, ignore_errors=True)
    with before_dying(remove):
        try:
            os.mkdir(folder, 0o700)
            yield folder
        finally:
            remove()


@contextmanager
def before_dying(clean_up: Callable[[], object]) -> Iterator[None]:
    """Clean up if a signal ends the process. One that the program handles itself is left to it.

    Of nested blocks, the innermost cleans up first.
    """
    taken = []
    if threading.current_thread() is threading.main_thread():  # no other may set handlers
        taken = [each for each in _FATAL_SIGNALS if signal.getsignal(each) == signal.SIG_DFL]
    entry = os.getpid(), clean_up
    _clean_ups.append(entry)
    try:
        for number in taken:
            signal.signal(number, _die)
        yield
    finally:
        _clean_ups.remove(entry)
        for number in taken:
            signal.signal(number, signal.SIG_DFL)


def _die(number: int, _: object) -> None:
    for owner, clean_up in _clean_ups[::-1]:
        if owner == os.getpid():
            clean_up()
    signal.signal(number, signal.SIG_DFL)
    signal.raise_signal(number)
    raise SystemExit(128 + number)  # the first process of a container survives that
