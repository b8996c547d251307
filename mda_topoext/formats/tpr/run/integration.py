"""The start of the run parameters: boundary, integrator, steps and output intervals."""

from __future__ import annotations

from .fields import Fields
from .spellings import SPELLINGS
from .versions import Since

OUTPUT_INTERVALS = ("nstlog", "nstxout", "nstvout", "nstfout", "nstenergy", "nstxout-compressed")


def read_boundary(fields: Fields) -> None:
    """Read the two fields that GROMACS keeps in place for the readers of older versions."""
    fields.choose("pbc")
    fields.switch("periodic-molecules")


def read_integrator(fields: Fields) -> None:
    fields.choose("integrator")
    fields.keep("l" if fields.has(Since.LONG_STEP_COUNTS) else "i", "nsteps", "init-step")
    fields.keep("i", "simulation-part")
    if fields.has(Since.MULTIPLE_TIME_STEPS) and fields.switch("mts"):
        fields.values["mts-levels"] = n_levels = fields.cursor.count("levels of time steps", 8)
        for level in range(1, n_levels + 1):
            fields.skip("i")  # its forces
            if level == 2:
                fields.keep("i", "mts-level2-factor")
            else:
                fields.skip("i")
    if fields.has(Since.MASS_REPARTITIONING):
        fields.keep("r", "mass-repartition-factor")
    if fields.has(Since.ENSEMBLE_TEMPERATURE):
        fields.skip("ir")  # what grompp derived from the thermostat, not what it was given


def read_intervals(fields: Fields) -> None:
    if fields.has(Since.ENERGY_INTERVAL, until=Since.OUTPUT_CONTROL_IN_TREE):
        fields.keep("i", "nstcalcenergy")
    if fields.has(Since.VERLET_SCHEME):
        scheme = fields.spelling("cutoff-scheme")
        if not fields.has(Since.VERLET_SCHEME_FIRST):
            (scheme,) = set(SPELLINGS["cutoff-scheme"]) - {scheme}
        fields.values["cutoff-scheme"] = scheme
    fields.skip("i")  # the kind of neighbour search
    fields.keep("i", "nstlist")
    fields.skip("i")  # its cells
    fields.keep("r", "rtpi")
    fields.keep("i", "nstcomm")
    fields.choose("comm-mode")
    if not fields.has(Since.NO_CHECKPOINT_INTERVAL):
        fields.skip("i")
    fields.keep("i", "nstcgsteep", "nbfgscorr")
    if not fields.has(Since.OUTPUT_CONTROL_IN_TREE):
        fields.keep("i", *OUTPUT_INTERVALS)
    fields.keep("d" if fields.has(Since.DOUBLE_TIME_AND_LAMBDA) else "r", "tinit", "dt")
    if not fields.has(Since.OUTPUT_CONTROL_IN_TREE):
        fields.keep("r", "compressed-x-precision")
