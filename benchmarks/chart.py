"""The chart of the manual's performance page."""

from __future__ import annotations

from pathlib import Path
from textwrap import fill
from typing import Any

from matplotlib.figure import Figure

from .jobs import JOBS

_LABELS = {"plugin": "mda-topoext", "stock": "MDAnalysis alone", "trjconv": "gmx trjconv"}
_SHOWN = ("tpr", "tpr-analyse", "top", "bonds-analyse", "pdb", "whole", "center")


def draw(results: dict[str, dict[str, Any]], path: Path) -> None:
    """Draw a bar for each program in the main jobs, of which "tpr" gives the number of atoms."""
    figure = Figure(figsize=(8, 5.6), dpi=130, layout="constrained")
    axes = figure.subplots()
    ticks, row = {}, 0.0
    for job in (each for each in _SHOWN if each in results):
        programs = {name: each for name, each in results[job].items() if name != "floor"}
        ticks[row + (len(programs) - 1) / 2] = fill(JOBS[job].words, 26)
        for name, measured in programs.items():
            colour = "#0072b2" if name == "plugin" else "#b0b0b0"
            bars = axes.barh(row, measured["seconds"], height=0.9, color=colour)
            label = f"{_LABELS.get(name, name)}, {measured['seconds']:.2f} s"
            axes.bar_label(bars, [label], padding=3, fontsize=8)
            row += 1
        row += 0.7
    axes.set_yticks(list(ticks), list(ticks.values()))
    axes.invert_yaxis()
    axes.margins(x=0.4, y=0.02)
    axes.set_xlabel("Seconds (shorter is better)")
    axes.set_title(f"A protein in water, {results['tpr']['plugin']['result']:,} atoms")
    axes.spines[["top", "right"]].set_visible(False)
    figure.savefig(path)
