"""``mda-topoext check``: do these bonds fit these coordinates?"""

from __future__ import annotations

import argparse
import warnings
from contextlib import suppress
from typing import Any

import numpy as np
from MDAnalysis import Universe
from MDAnalysis.lib.distances import calc_bonds

from ..errors import FormatError, located
from ..formats.tpr import read_tpr, run_settings
from ..geometry.bond_lengths import judge
from ..geometry.bond_limits import Sites, Springs, general_limits
from ..geometry.length_history import LengthHistory
from ..guessing import elements
from ..model.springs import springs_between
from ..model.subset import pick_atoms
from ..model.system import Ints, Labels
from ..plugin.elements import guess_for
from ..plugin.internals.string_attributes import labels_of
from ..plugin.internals.universe_state import topology_of
from ..plugin.opening.any_file import open_universe, parser_for
from ..plugin.opening.given_coordinates import AtomNamesWarning, names_problem
from ..plugin.state.frames import frames, has_positions, progress
from ..plugin.state.origin import origin_of
from .arguments import CHECK_FAILED, FINE, add_command, add_reading_options, reading_options
from .findings import Findings, advice_for
from .output import refuse_existing, show

_ROOM_TEMPERATURE = 300.0
_ROUNDING_IN_NM = 0.001


def register(commands: Any) -> None:
    parser = add_command(
        commands,
        "check",
        "check from the bond lengths that a topology fits its coordinates",
        ["system.gro --bonds system.bnd", "topol.top md.xtc --plot lengths.png"],
    )
    parser.add_argument("structure", metavar="STRUCTURE", help="a structure or topology file")
    parser.add_argument("trajectory", metavar="TRAJECTORY", nargs="?", help="check all its frames")
    parser.add_argument("--plot", metavar="FILE", help="draw a histogram of the bond lengths")
    parser.add_argument("--force", action="store_true", help="replace the plot's file if it exists")
    add_reading_options(parser)
    parser.set_defaults(command=check)


def check(arguments: argparse.Namespace) -> int:
    if arguments.plot:
        refuse_existing(arguments.plot, arguments.force)
    path, coordinates = arguments.structure, arguments.trajectory
    # What a topology itself calls a restraint may have any length. The concerns are listed below.
    options = reading_options(arguments) | {"chemical_bonds_only": True, "guess_elements": False}
    with progress(total=2, desc="Reading", unit="step") as bar:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", AtomNamesWarning)  # here it is a failure
            universe = open_universe(path, coordinates, options, needs_bonds=True)
        bar.update()
        bar.set_description("Measuring")
        findings = _examine(universe, path, coordinates, options)
    if arguments.plot:
        from .plot import plot_lengths  # matplotlib is slow to import

        plot_lengths(
            arguments.plot, findings.history.greatest, findings.judgement, coordinates or path
        )
    show(*findings.lines())
    return CHECK_FAILED if findings.failures() else FINE


def _examine(
    universe: Universe, path: str, coordinates: str | None, options: dict[str, Any]
) -> Findings:
    source = coordinates or path
    if not has_positions(universe):
        cause = "it has no coordinates; name a structure or trajectory after it"
        raise FormatError(located(source, None, cause))
    parser = parser_for(path, options.get("topology_format"))
    bonds = universe.bonds.indices
    springs = _springs(universe, bonds) if parser.format == "TPR" else None
    history = _measure(universe, bonds, springs, source)
    guess = _guess(universe)
    names, resnames = (_labels(universe, name) for name in ("names", "resnames"))
    sites = Sites(names, resnames, universe.atoms.resindices, guess.elements, guess.is_bead)
    general = general_limits(bonds, universe.atoms.positions, sites)
    at_start = springs is not None and "bonds" not in options
    at_start = at_start and (coordinates is None or _are_the_tpr_s_own(universe))
    return Findings(
        universe,
        bonds,
        history,
        judge(bonds, history, sites, general, springs, at_start),
        springs,
        guess.concerns,
        names_problem(universe, coordinates) if coordinates else None,
        advice_for(parser, path, coordinates, options),
    )


def _springs(universe: Universe, bonds: Ints) -> Springs | None:
    """Return what the TPR of `universe` knows of these bonds."""
    if (origin := origin_of(universe)) is None or not len(bonds):
        return None
    system = origin.system
    pairs = origin.in_system(bonds)
    molecules = pick_atoms(system, pairs[:, 0]).per_block(system.block_types)
    return Springs.at(_temperature(origin.filename), springs_between(system, pairs), molecules)


def _temperature(tpr: str) -> float:
    """Return the highest temperature of a run, if that is known and above room temperature."""
    with suppress(FormatError), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        settings = run_settings(tpr)
        given = [*settings.get("ref-t", ()), *settings.get("annealing-temp", ())]
        return max(_ROOM_TEMPERATURE, settings.get("sim-temp-high", 0), *given)
    return _ROOM_TEMPERATURE


def _are_the_tpr_s_own(universe: Universe) -> bool:
    """Tell whether the coordinates are those that grompp was given, but for rounding."""
    if (origin := origin_of(universe)) is None or len(universe.trajectory) > 1:
        return False
    if (own := read_tpr(origin.filename).frame.positions) is None:
        return False
    own = own[origin.in_system(universe.atoms.ix)]
    return np.allclose(universe.atoms.positions / 10, own, rtol=0, atol=_ROUNDING_IN_NM)


def _measure(
    universe: Universe, bonds: Ints, springs: Springs | None, source: str
) -> LengthHistory:
    """Go through the minimum-image lengths of every frame."""
    history = LengthHistory(len(bonds), springs)
    for frame in frames(universe):
        if not np.isfinite(frame.positions).all():
            cause = "some positions are not numbers; the simulation has blown up"
            raise FormatError(located(source, f"frame {history.n_frames}", cause))
        ends = (frame.positions[column] for column in bonds.T)
        history.add(calc_bonds(*ends, box=frame.dimensions))
    if len(bonds) and not history.greatest.any():
        cause = "every bond has length 0, so these are no real coordinates; name others"
        raise FormatError(located(source, None, cause))
    return history


def _labels(universe: Universe, name: str) -> Labels:
    """Return a column with a label for each atom."""
    atoms = universe.atoms
    if not hasattr(type(atoms), name):
        return Labels.repeat("", len(atoms))
    labels = labels_of(universe, name)
    return labels.take(atoms.resindices) if name == "resnames" else labels


def _guess(universe: Universe) -> elements.Guess:
    """Return the file's own elements if it has them all, and else a guess."""
    atoms = universe.atoms
    if not hasattr(type(atoms), "names"):
        return elements.Guess(Labels.repeat("", len(atoms)), np.zeros(len(atoms), dtype=bool), ())
    if hasattr(type(atoms), "elements"):
        given = labels_of(universe, "elements")
        is_blank = ~given.is_filled()
        if hasattr(type(atoms), "moltypes") or not is_blank.any():  # a force field's blanks count
            return elements.Guess(given, is_blank, ())
    return guess_for(topology_of(universe))
