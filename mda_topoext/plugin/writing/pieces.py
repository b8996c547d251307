"""Writing the chosen frames, in one piece or in one for each worker."""

from __future__ import annotations

import os
import pickle
import re
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...errors import FormatError, located, warn
from ...files.writing import drafts_for
from ...model.system import Ints
from ..state.frames import progress
from .frame_log import LARGEST_STEP, FrameLog
from .parts import UnreadableFrame, warn_of_damage
from .preparing import read_prepared
from .sinks import Sink
from .timeline import Timeline
from .workers import WorkerLost, in_workers, start_method, usable_cores

_MOST_JOBS_UNASKED, _MOST_JOBS = 4, 64
# The atoms times frames that repay the start of a worker
_WORTH_A_WORKER = {"fork": 3e6, "spawn": 3e7}

#: The class of each warning of a piece, by its text
_Warnings = dict[str, Any]


@dataclass(frozen=True, eq=False)
class _Work:
    timeline: Timeline
    sink: Sink
    moving_flag: str | None

    def __call__(
        self, piece: tuple[str, Ints], advance: Callable[[int], object]
    ) -> tuple[FrameLog, _Warnings]:
        path, frames = piece
        log, said = FrameLog(), _Warnings()
        with warnings.catch_warnings():
            warnings.simplefilter("always", UserWarning)
            warnings.showwarning = lambda text, kind, *_: said.update({str(text): kind})
            self.sink.write(path, self._read(frames, log, advance))
        if len(log):
            self.sink.require_complete(path, len(log))
        return log, said

    def _read(self, frames: Ints, log: FrameLog, advance: Callable[[int], object]) -> Iterator[Any]:
        for number in map(int, frames):
            try:
                frame = read_prepared(self.timeline, number, self.moving_flag)
            except UnreadableFrame:
                if len(self.timeline.parts) > 1:  # the later parts would be lost with it
                    raise
                log.damaged = number
                return
            log.add(frame, self.timeline.place_of(number)[0].states_times)
            if log.steps[-1] > LARGEST_STEP and self.sink.target.family in ("XTC", "TRR"):
                frame.data["step"] %= LARGEST_STEP + 1
            yield frame
            advance(1)


def write_frames(
    timeline: Timeline, frames: Ints, sink: Sink, jobs: int | None, moving_flag: str | None
) -> FrameLog:
    """Write `frames`, up to the first that is damaged. The file is the same for any `jobs`."""
    work, output = _Work(timeline, sink, moving_flag), sink.target.path
    count = _count_of_workers(jobs, len(frames), timeline.n_atoms) if sink.takes_pieces else 1
    pickled = _pickled(work) if count > 1 else None
    with drafts_for(output) as folder, progress(total=len(frames), unit="frame") as bar:
        shares = np.array_split(frames, count if pickled else 1)
        paths = [os.path.join(folder, f"{i}{sink.extension}") for i in range(count)]
        pieces = list(zip(paths, shares, strict=False))
        try:
            results = (
                in_workers(pickled, pieces, bar.update)
                if pickled
                else [work(pieces[0], bar.update)]
            )
        except WorkerLost as ending:
            cause = f"a worker {ending}; if memory is short, try fewer --jobs"
            raise FormatError(located(output, None, cause)) from None
        log, filled = FrameLog(), []
        for path, (own, _) in zip(paths, results, strict=False):
            log.extend(own)
            filled += [path] * bool(len(own))
            if own.damaged is not None:
                part, index = timeline.place_of(own.damaged)
                if not filled:
                    raise FormatError(located(part.name, f"frame {index}", "it is damaged"))
                warn_of_damage(part.name, index, part.n_frames)
                break
        _repeat([said for _, said in results])
        sink.finish(filled, log)
    return log


def _count_of_workers(jobs: int | None, n_frames: int, n_atoms: int) -> int:
    if jobs is None:
        repaid = int(n_frames * n_atoms / _WORTH_A_WORKER[start_method()])
        jobs = min(_MOST_JOBS_UNASKED, usable_cores(), repaid)
    return max(1, min(jobs, n_frames, _MOST_JOBS))


def _pickled(work: _Work) -> bytes | None:
    """Return None if a reader cannot be passed on; one process then does it all."""
    try:
        return pickle.dumps(work, pickle.HIGHEST_PROTOCOL)
    except (TypeError, AttributeError, pickle.PicklingError):
        return None


def _repeat(warnings_of_pieces: list[_Warnings]) -> None:
    """Give the pieces' warnings. Each has its own MakeWhole, which says a thing once for it."""
    earlier: set[str] = set()
    for said in warnings_of_pieces:
        wordings = {text: re.sub(r"\d+", "", text) for text in said}
        for text, kind in said.items():
            if wordings[text] not in earlier:
                warn(kind, text)
        earlier.update(wordings.values())
