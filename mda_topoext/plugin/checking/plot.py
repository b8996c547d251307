"""The histogram that ``check --plot`` draws."""

from __future__ import annotations

import os

import numpy as np
from matplotlib.figure import Figure

from ...errors import printable
from ...files.writing import replacing
from .report import BondReport

_BINS = 100


def plot_lengths(path: str, report: BondReport, source: str) -> None:
    lengths, judgement = report.history.greatest, report.judgement
    figure = Figure(figsize=(7, 4), dpi=150, layout="constrained")
    axes = figure.subplots()
    edges = np.linspace(0, 1.05 * lengths.max(initial=1.0), _BINS + 1)
    for label, chosen, colour in (
        ("plausible", ~(judgement.in_network | judgement.strained | judgement.faulty), "#0072b2"),
        ("elastic network", judgement.in_network, "#999999"),
        ("strained", judgement.strained, "#f0c442"),
        ("too short", judgement.too_short, "#cc79a7"),
        ("too long", judgement.too_long, "#d55e00"),
    ):
        if chosen.any():
            counts = np.histogram(lengths[chosen], edges)[0]
            label = f"{label} ({np.count_nonzero(chosen)})"
            axes.stairs(counts, edges, fill=True, alpha=0.8, color=colour, label=label)
    if len(lengths):
        # Logarithmic, or a handful of wrong bonds would vanish beside the right ones.
        axes.set_yscale("log")
        axes.set_ylim(bottom=0.5)
        axes.legend(frameon=False)
    axes.set_xlim(0, edges[-1])
    axes.set_xlabel("Greatest length of a bond (Å)")
    axes.set_ylabel("Bonds")
    axes.set_title(f"Bond lengths in {printable(os.path.basename(source))}", parse_math=False)
    with replacing(path) as temporary:
        figure.savefig(temporary, format=os.path.splitext(path)[1][1:] or "png")
