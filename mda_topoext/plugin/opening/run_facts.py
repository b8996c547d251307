"""The few settings of a TPR file that a Universe keeps."""

from __future__ import annotations

import warnings

from ...errors import FormatError
from ...formats.tpr import Tpr
from ...formats.tpr.run.settings import settings_in
from ..state.origin import Run

_PERIODIC_AXES = {"no": "", "xy": "xy"}


def run_of(tpr: Tpr, filename: str) -> Run:
    """Return what is known. A topology is of use even if its settings cannot be read."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            settings = settings_in(tpr, filename)
    except FormatError:
        return Run()
    temperatures = [*settings.get("ref-t", ()), *settings.get("annealing-temp", ())]
    return Run(
        _PERIODIC_AXES.get(settings.get("pbc", "xyz"), "xyz"),
        max([settings.get("sim-temp-high", 0), *temperatures]),
    )
