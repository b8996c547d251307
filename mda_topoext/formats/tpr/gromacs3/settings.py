"""The run parameters. The blocks that GROMACS 4.0 left as they were are read by its code."""

from __future__ import annotations

from contextlib import suppress
from copy import copy
from typing import Any

import numpy as np

from ....model.system import System
from ..cursor import Cursor, Mismatch
from ..run import algorithms, coupling, groups, methods, modules, nonbonded
from ..run.fields import Fields, yes_or_no
from ..run.integration import OUTPUT_INTERVALS, read_boundary
from ..run.record import Blocks, read_record
from .versions import Since


def _read_start(fields: Fields) -> None:
    if fields.has(Since.BOUNDARY_FIRST):
        read_boundary(fields)
    fields.choose("integrator")
    fields.keep("i", "nsteps", "init-step")
    if fields.has(Since.WALLS, until=Since.BOUNDARY_FIRST):
        read_boundary(fields)
    elif not fields.has(Since.WALLS):
        # The number that now means "xy" stood for "full": a box with periodic molecules.
        is_full = (boundary := fields.spelling("pbc")) == "xy"
        fields.values["pbc"] = "xyz" if is_full else boundary
        fields.values["periodic-molecules"] = yes_or_no(is_full)


def _read_intervals(fields: Fields) -> None:
    fields.skip("i")  # the kind of neighbour search
    fields.keep("i", "nstlist")
    fields.skip("i" if fields.has(Since.NO_DECOMPOSITION) else "iii")  # its cells and domains
    if fields.has(Since.WALLS):
        fields.keep("r", "rtpi")
    interval = fields.cursor.integer()
    fields.values["nstcomm"] = abs(interval)
    if fields.has(Since.COMM_MODE):
        fields.choose("comm-mode")
    else:
        fields.values["comm-mode"] = "Angular" if interval < 0 else "Linear"
    fields.skip("i")  # checkpoints
    fields.keep("i", "nstcgsteep", "nbfgscorr", *OUTPUT_INTERVALS)
    fields.keep("r", "tinit", "dt", "compressed-x-precision")


def _read_nonbonded(fields: Fields) -> None:
    values = fields.values
    fields.keep("r", "rlist")
    for kind, force in (("coulombtype", "coulomb"), ("vdwtype", "vdw")):
        fields.choose(kind)
        fields.keep("r", f"r{force}-switch", f"r{force}")
    fields.choose("DispCorr")
    fields.keep("r", "epsilon-r")
    if fields.has(Since.EPSILON_RF):
        fields.keep("r", "epsilon-rf")
    elif "Reaction-Field" in str(values["coulombtype"]):  # the one number meant the field's
        values["epsilon-r"], values["epsilon-rf"] = 1.0, values["epsilon-r"]
    fields.keep("r", "table-extension")
    fields.skip("iirri" + "rrrrr" * fields.has(Since.BORN_CONSTANTS))  # an unfinished Born model
    nonbonded.read_ewald(fields)


def _read_coupling(fields: Fields) -> None:
    coupling.read_thermostat(fields)
    coupling.read_pressure(fields)
    if fields.has(Since.REFERENCE_SCALING):
        fields.choose("refcoord-scaling")
        fields.skip("r", 6)  # the centre of position restraints, in two states
    fields.skip("i" if fields.has(Since.EPSILON_RF) else "ir")  # a seed, and a number out of use
    fields.keep("r", "shake-tol")


def _read_free_energy(fields: Fields) -> None:
    if not fields.has(Since.FUDGE_IN_TOPOLOGY):
        fields.skip("r")
    fields.choose("free-energy")
    fields.keep("r", "init-lambda", "delta-lambda", "sc-alpha")
    if fields.has(Since.SOFT_CORE_POWER):
        fields.keep("i", "sc-power")
    fields.keep("r", "sc-sigma")


def _read_nmr_restraints(fields: Fields) -> None:
    if fields.has(Since.MOLECULE_TYPES):
        fields.choose("disre")
    algorithms.read_restraint_constants(fields)
    if not fields.has(Since.NO_DIHEDRAL_RESTRAINT_AVERAGING):
        fields.skip("ri")


def _read_pull(fields: Fields) -> None:
    """Earlier versions took pulling from a file of its own, so they cannot say "no"."""
    if not fields.has(Since.PULLING):
        return
    fields.values["pull"] = yes_or_no(is_on := fields.cursor.count("the kind of pulling"))
    if is_on:
        fields.values["pull-ncoords"] = count = fields.cursor.count("pull coordinates", 12)
        fields.skip("iiiirrrii")  # geometry, dimensions, radii, tolerance, output
        for _ in range(count + 1):
            fields.skip_list("i", "pulled atoms")
            fields.skip_list("r", "their weights")
            fields.skip("i" + "r" * (8 + fields.has(Since.PULL_B_STATE)))


def _read_closing_methods(fields: Fields) -> None:
    if fields.has(Since.WALLS):
        fields.keep("i", "nwall")
        fields.choose("wall-type")
        fields.skip("r" * fields.has(Since.WALL_RANGE) + "iirrr")
    modules.read_old_electric_field(fields)
    if fields.has(Since.QMMM):
        methods.read_qmmm(fields)


_BEFORE_FUDGE: Blocks = (
    ("integrator", _read_start),
    ("intervals", _read_intervals),
    ("non-bonded forces", _read_nonbonded),
    ("coupling", _read_coupling),
)
BLOCKS: Blocks = (
    *_BEFORE_FUDGE,
    ("free energy", _read_free_energy),
    ("NMR restraints", _read_nmr_restraints),
    ("algorithms", algorithms.read_algorithms),
    ("pulling", _read_pull),
    ("groups", groups.read_group_options),
    ("walls, electric field and QM/MM", _read_closing_methods),
)


def check_start(cursor: Cursor, version: int) -> None:
    """Check that run parameters start here, and so that the coordinates before them are right."""
    cursor.block = "run parameters"
    fields = Fields(cursor, version, {})
    for _, read in _BEFORE_FUDGE:
        read(fields)
    if not any(fields.values[name] for name in ("dt", "compressed-x-precision", "ewald-rtol")):
        raise cursor.mismatch("there are zeros in their place")  # velocities, most likely


def find_fudge_qq(cursor: Cursor, version: int, system: System) -> np.floating[Any]:
    """Look ahead for the one part of the force field among them. It is NaN if they are damaged."""
    with suppress(Mismatch):
        # Only their end shows that no field was taken for another.
        read_record(Fields(copy(cursor), version, system.groups), BLOCKS)
        check_start(ahead := copy(cursor), version)
        return ahead.array(ahead.real_type, 1)[0]
    return np.float32("nan")
