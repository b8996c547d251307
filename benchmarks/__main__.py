"""Time each job in fresh processes, and print a table. Needs Linux and GROMACS."""

from __future__ import annotations

import argparse
import json
import subprocess
import sys
import warnings
from pathlib import Path
from typing import Any

from .chart import draw
from .jobs import JOBS
from .proteins import build_usual_systems
from .systems import build_guess_shapes, build_odd_shapes, build_protein_in_water


def _best(folder: Path, job: str, contender: str, runs: int) -> dict[str, Any] | None:
    found = []
    for _ in range(runs):
        command = [sys.executable, "-m", "benchmarks.jobs", job, contender, str(folder)]
        done = subprocess.run(
            command, cwd=Path(__file__).parent.parent, capture_output=True, text=True
        )
        if done.returncode:
            reason = done.stderr.strip().rpartition("\n")[2] or f"exit status {done.returncode}"
            print(f"{job:14} {contender:10} failed: {reason}")
            return None
        found.append(json.loads(done.stdout.splitlines()[-1]))
    return min(found, key=lambda each: each["seconds"])


def _build(system: str, root: Path, copies: list[int]) -> Path:
    builders = {
        "shapes": build_odd_shapes,
        "usual": build_usual_systems,
        "guess": build_guess_shapes,
    }
    if builder := builders.get(system):
        builder(root / system)
        return root / system
    copies = [2, 2, 1] if system == "quarter" else copies
    folder = root / "x".join(map(str, copies))
    build_protein_in_water(folder, copies)
    return folder


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("jobs", nargs="*", help=f"default: all of {', '.join(JOBS)}")
    parser.add_argument("--copies", type=int, nargs=3, default=[3, 3, 2], help="cells per axis")
    parser.add_argument("--plugin-only", action="store_true", help="leave out the other readers")
    parser.add_argument("--runs", type=int, default=3, help="the best one counts")
    parser.add_argument("--chart", type=Path, help="draw the times into this file")
    parser.add_argument("--folder", type=Path, default=Path(__file__).parent / "systems")
    arguments = parser.parse_args()
    if unknown := set(arguments.jobs) - set(JOBS):
        parser.error(f"there is no job {', '.join(unknown)}")
    if arguments.chart and arguments.jobs and "tpr" not in arguments.jobs:
        parser.error("the chart needs the job tpr")
    warnings.simplefilter("ignore")

    results: dict[str, dict[str, Any]] = {}
    failed = False
    for job in arguments.jobs or JOBS:
        folder = _build(JOBS[job].system, arguments.folder.resolve(), arguments.copies)
        for contender in JOBS[job].contenders:
            if arguments.plugin_only and contender not in ("plugin", "floor"):
                continue
            if (best := _best(folder, job, contender, arguments.runs)) is None:
                failed = True
                continue
            results.setdefault(job, {})[contender] = best
            figures = f"{best['seconds']:8.3f} s {best['megabytes']:7.0f} MB"
            print(f"{job:14} {contender:10} {figures}  {best['result'] or ''}", flush=True)
    if arguments.chart:
        draw(results, arguments.chart)
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
