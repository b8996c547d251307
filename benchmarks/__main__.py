"""Time each job in fresh processes, and print a table. Needs Linux and GROMACS."""

from __future__ import annotations

import argparse
import json
import subprocess
import sys
import warnings
from pathlib import Path
from typing import Any

from . import jobs
from .chart import draw
from .systems import build_odd_shapes, build_protein_in_water


def _best(folder: Path, job: str, contender: str, runs: int) -> dict[str, Any] | None:
    found = []
    for _ in range(runs):
        command = [sys.executable, jobs.__file__, job, contender]
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
        if done.returncode:
            reason = done.stderr.strip().rpartition("\n")[2] or f"exit status {done.returncode}"
            print(f"{job:14} {contender:10} failed: {reason}")
            return None
        found.append(json.loads(done.stdout.splitlines()[-1]))
    return min(found, key=lambda each: each["seconds"])


def main() -> int:
    every_job = jobs.JOBS | jobs.ODD_SHAPES
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("jobs", nargs="*", help=f"default: all of {', '.join(every_job)}")
    parser.add_argument("--copies", type=int, nargs=3, default=[3, 3, 2], help="cells per axis")
    parser.add_argument("--plugin-only", action="store_true", help="leave out the other readers")
    parser.add_argument("--runs", type=int, default=3, help="the best one counts")
    parser.add_argument("--chart", type=Path, help="draw the times into this file")
    parser.add_argument("--folder", type=Path, default=Path(__file__).parent / "systems")
    arguments = parser.parse_args()
    if unknown := set(arguments.jobs) - set(every_job):
        parser.error(f"there is no job {', '.join(unknown)}")
    warnings.simplefilter("ignore")

    results: dict[str, dict[str, Any]] = {}
    failed = False
    for job in arguments.jobs or every_job:
        if job in jobs.ODD_SHAPES:
            folder = arguments.folder / "shapes"
            build_odd_shapes(folder)
        else:
            folder = arguments.folder / "x".join(map(str, arguments.copies))
            build_protein_in_water(folder, arguments.copies)
        for contender in every_job[job]:
            if arguments.plugin_only and contender not in ("plugin", "floor"):
                continue
            if (best := _best(folder, job, contender, arguments.runs)) is None:
                failed = True
                continue
            results.setdefault(job, {})[contender] = best
            figures = f"{best['seconds']:8.2f} s {best['megabytes']:7.0f} MB"
            print(f"{job:14} {contender:10} {figures}  {best['result']}", flush=True)
    if arguments.chart:
        draw(results, arguments.chart)
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
