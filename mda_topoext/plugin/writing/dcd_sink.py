"""DCD files, which have no time per frame: their header gives a first step, a stride and a dt."""

from __future__ import annotations

import io
import os
import struct
from fractions import Fraction

import numpy as np
from MDAnalysis import units

from ...errors import LossWarning, located, warn
from .frame_log import LARGEST_STEP, FrameLog
from .sinks import StockSink
from .timeline import picoseconds

# In the machine's byte order: frames, first step, steps between frames, last step
_COUNTS_AT, _COUNTS = 8, struct.Struct("=4i")
_TIME_STEP_AT, _TIME_STEP = 44, struct.Struct("=f")
_LENGTH = struct.Struct("=i")
_FINEST_START = 100_000  # parts of the time between frames


class DcdSink(StockSink):
    def skip_header(self, piece: io.BufferedReader) -> None:
        for _ in ("counts", "titles", "atoms"):  # each record has its length at both ends
            (length,) = _LENGTH.unpack(piece.read(_LENGTH.size))
            piece.seek(length + _LENGTH.size, os.SEEK_CUR)

    def complete_header(self, whole: io.BufferedRandom, log: FrameLog) -> None:
        first, stride, time_step = self._clock(log)
        last = min(first + len(log) * stride, LARGEST_STEP)
        unit = "fs" if self.target.format == "LAMMPS" else "AKMA"
        whole.seek(_COUNTS_AT)
        whole.write(_COUNTS.pack(len(log), first, stride, last))
        whole.seek(_TIME_STEP_AT)
        whole.write(_TIME_STEP.pack(units.convert(time_step, "ps", unit)))

    def _clock(self, log: FrameLog) -> tuple[int, int, float]:
        """Keep the times and the steps, or else the times, or else say what is lost."""
        times, steps, numbers = np.array(log.times), np.array(log.steps), np.arange(len(log))
        gap = (times[-1] - times[0]) / (len(log) - 1) if len(log) > 1 else abs(times[0]) or 1.0

        def keeps_times(first: int, stride: int) -> bool:
            stated = (first / stride + numbers) * gap
            return abs(first) <= LARGEST_STEP and np.allclose(stated, times, 3e-7, 1e-5 * gap)

        first = int(steps[0])
        stride = int(steps[1]) - first if len(log) > 1 else first or 1
        is_even = gap > 0 and stride > 0 and (steps == first + numbers * stride).all()
        if is_even and keeps_times(first, stride):
            return first, stride, gap / stride
        is_rising = bool((np.diff(times) > 0).all())
        if not is_rising:
            gap = times[1] - times[0] if times[1] > times[0] else 1.0
        # The simplest ratio that serves, since the times were rounded.
        ratios = (Fraction(times[0] / gap).limit_denominator(n) for n in (1, 1000, _FINEST_START))
        clocks = [(each.numerator, each.denominator) for each in ratios]
        clock = next((each for each in clocks if keeps_times(*each)), None)
        remark = "DCD ties step numbers to times, so it has the times and other step numbers"
        if clock is None:
            clock = clocks[0] if abs(clocks[0][0]) <= LARGEST_STEP else (0, 1)
            remark = (
                f"DCD holds only even times, so they now go from {picoseconds(clock[0] * gap)} ps "
                f"by {picoseconds(gap)} ps; XTC or TRR keeps them"
            )
            is_loss = log.has_times
        else:
            is_loss = log.has_steps
        if is_loss:
            warn(LossWarning, located(self.target.path, None, remark))
        return *clock, gap / clock[1]
