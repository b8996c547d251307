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


@contextmanager
def scratch_folder(parent: str | None) -> Iterator[str]:
    """Yield a new hidden folder in `parent`, or else among the system's temporary files."""
    folder = os.path.join(parent or tempfile.gettempdir(), f".topoext-{secrets.token_hex(6)}")
    remove = partial(shutil.rmtree, folder, ignore_errors=True)
    with _before_dying(remove):
        try:
            os.mkdir(folder, 0o700)
            yield folder
        finally:
            remove()


@contextmanager
def _before_dying(clean_up: Callable[[], None]) -> Iterator[None]:
    """Clean up if a signal ends the process. One that the program handles itself is left to it."""

    def die(number: int, _: object) -> None:
        clean_up()
        signal.signal(number, signal.SIG_DFL)
        signal.raise_signal(number)
        raise SystemExit(128 + number)  # the first process of a container survives that

    taken = []
    if threading.current_thread() is threading.main_thread():  # no other may set handlers
        taken = [each for each in _FATAL_SIGNALS if signal.getsignal(each) == signal.SIG_DFL]
    try:
        for number in taken:
            signal.signal(number, die)
        yield
    finally:
        for number in taken:
            signal.signal(number, signal.SIG_DFL)
