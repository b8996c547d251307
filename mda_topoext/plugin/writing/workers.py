"""Worker processes that never outlive the call, however it ends."""

from __future__ import annotations

import multiprocessing
import os
import pickle
import signal
import threading
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from multiprocessing.connection import wait
from typing import Any

from ...errors import FormatError
from ...files.scratch import before_dying

_SECONDS_BETWEEN_REPORTS = 0.2
_PROGRESS, _RESULT, _ERROR = range(3)


class WorkerLost(Exception):
    """A worker ended without an answer."""


def start_method() -> str:
    """Fork where Python would. A fork server is no faster for a few workers, and would linger."""
    chosen = multiprocessing.get_start_method(allow_none=True)
    return "fork" if (chosen or multiprocessing.get_all_start_methods()[0]) == "fork" else "spawn"


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def in_workers(work: bytes, tasks: Sequence[Any], advance: Callable[[int], object]) -> list[Any]:
    """Return ``work(task, advance)`` for each task, from a process each. Raise the first error.

    `work` is pickled even for a forked worker, which would else share the parent's open files.
    """
    context: Any = multiprocessing.get_context(start_method())
    workers: dict[Any, Any] = {}

    def stop() -> None:
        for process in workers.values():
            process.kill()
        for connection, process in workers.items():
            process.join()
            connection.close()

    with before_dying(stop):
        try:
            with _deaf_to_interrupts():
                for task in tasks:
                    ours, theirs = context.Pipe()
                    process = context.Process(target=_serve, args=(theirs, task), daemon=True)
                    process.start()
                    workers[ours] = process
                    theirs.close()
            for connection in workers:  # only now, so that they all import at the same time
                with suppress(OSError):  # a lost worker is noticed below
                    connection.send_bytes(work)
            return _collect(workers, advance)
        finally:
            stop()


@contextmanager
def _deaf_to_interrupts() -> Iterator[None]:
    """Hold Ctrl-C back. Workers inherit that, and so print no traceback while they start."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    if start_method() == "spawn":
        from multiprocessing import resource_tracker

        resource_tracker.ensure_running()  # starting it lets interrupts through again
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _collect(workers: dict[Any, Any], advance: Callable[[int], object]) -> list[Any]:
    results: dict[Any, Any] = {}
    while busy := [connection for connection in workers if connection not in results]:
        ready: list[Any] = wait(busy)
        for connection in ready:
            try:
                kind, content = connection.recv()
            except (EOFError, OSError):
                workers[connection].join()
                raise WorkerLost(_ending(workers[connection].exitcode)) from None
            if kind == _ERROR:
                raise content
            if kind == _RESULT:
                results[connection] = content
            else:
                advance(content)
    return [results[connection] for connection in workers]


def _ending(status: int) -> str:
    if status < 0:
        return f"was ended by signal {-status} ({signal.strsignal(-status)})"
    return f"ended with status {status}"


def _serve(connection: Any, task: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent answers Ctrl-C for all
    threading.Thread(target=_end_with_parent, daemon=True).start()
    unreported, last_report = 0, time.monotonic()

    def advance(count: int) -> None:
        nonlocal unreported, last_report
        unreported += count
        if time.monotonic() - last_report > _SECONDS_BETWEEN_REPORTS:
            connection.send((_PROGRESS, unreported))
            unreported, last_report = 0, time.monotonic()

    try:
        with warnings.catch_warnings():  # the parent has had those of opening the files
            warnings.simplefilter("ignore")
            work = pickle.loads(connection.recv_bytes())
        answer = _RESULT, work(task, advance)
    except (FormatError, OSError, MemoryError) as error:
        answer = _ERROR, error
    except Exception as error:  # which may not survive pickling
        answer = _ERROR, RuntimeError(str(error) or type(error).__name__)
    with suppress(OSError):  # the parent is gone
        connection.send(answer)


def _end_with_parent() -> None:
    """A parent that gets SIGKILL cannot stop its workers."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os.kill(os.getpid(), signal.SIGTERM)
