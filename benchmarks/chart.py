"""The chart of the manual's performance page."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

_COLOURS = {"plugin": "#0072b2", "stock": "#d55e00", "TprParser": "#009e73", "chemfiles": "#999999"}
_LABELS = {"plugin": "mda-topoext", "stock": "MDAnalysis alone"}


def draw(results: dict[str, dict[str, Any]], path: Path) -> None:
    """Draw a bar for each contender in each job that has more than one."""
    figure = Figure(figsize=(7.5, 4.8), dpi=130, layout="constrained")
    axes = figure.subplots()
    ticks, row, legend = {}, 0.0, {}
    for job, contenders in results.items():
        if len(contenders) < 2:
            continue
        ticks[row + (len(contenders) - 1) / 2] = job
        for name, measured in contenders.items():
            bars = axes.barh(row, measured["seconds"], height=0.9, color=_COLOURS[name])
            axes.bar_label(bars, fmt="%.2f s", padding=3, fontsize=8)
            legend[_LABELS.get(name, name)] = bars
            row += 1
        row += 0.7
    axes.set_yticks(list(ticks), list(ticks.values()))
    axes.invert_yaxis()
    axes.margins(x=0.1)
    axes.set_xlabel("Seconds (shorter is better)")
    axes.spines[["top", "right"]].set_visible(False)
    figure.legend(legend.values(), legend, loc="outside upper center", ncols=4, frameon=False)
    figure.savefig(path)
