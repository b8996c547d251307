"""``mda-topoext check``: do these bonds fit these coordinates?"""

from __future__ import annotations

import argparse
from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np
from MDAnalysis import Universe
from MDAnalysis.lib.distances import calc_bonds

from .. import elements
from ..errors import FormatError, located
from ..geometry.bond_lengths import Verdict, judge, length_limits, unbonded
from ..model.system import Floats, Ints, Labels
from ..plugin.elements import guess_for
from ..plugin.internals.string_attributes import labels_of
from ..plugin.internals.universe_state import topology_of
from .arguments import CHECK_FAILED, FINE, add_command, add_reading_options, reading_options
from .loading import frames, has_positions, open_universe, progress

_LINES_SHOWN = 10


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
    add_reading_options(parser)
    parser.set_defaults(command=check)


def check(arguments: argparse.Namespace) -> int:
    # What a topology itself calls a restraint may have any length. The concerns are listed below.
    options = reading_options(arguments) | {"chemical_bonds_only": True, "guess_elements": False}
    source = arguments.trajectory or arguments.structure
    with progress(total=2, desc="Reading", unit="step") as bar:
        universe = open_universe(
            arguments.structure, arguments.trajectory, options, needs_bonds=True
        )
        if not has_positions(universe):
            cause = "it has no coordinates; name a structure or trajectory after it"
            raise FormatError(located(source, None, cause))
        bar.update()
        bar.set_description("Measuring")
        atoms, bonds = universe.atoms, universe.bonds.indices
        lengths, worst_frames, n_frames = _greatest_lengths(universe, bonds, source)
        if len(bonds) and not lengths.any():
            cause = "every bond has length 0, so these are no real coordinates; name others"
            raise FormatError(located(source, None, cause))
        guess = _guess(universe)
        limits = length_limits(
            bonds, atoms.positions, guess.elements, guess.is_bead, atoms.resindices
        )
        verdict = judge(bonds, lengths, limits, len(atoms))
    if arguments.plot:
        from .plot import plot_lengths  # matplotlib is slow to import

        plot_lengths(arguments.plot, lengths, verdict, source)

    print(f"{len(universe.atoms)} atoms, {len(bonds)} bonds, {_counted(n_frames, 'frame')}")
    if universe.dimensions is None:
        print("There is no box, so the bonds of molecules that are split count as long.")
    if len(bonds):
        print(f"Bond lengths: median {np.median(lengths):.2f} A, greatest {lengths.max():.2f} A")
    if verdict.in_network.any():
        print(f"Long bonds taken for an elastic network: {verdict.in_network.sum()}")
    _show_worst(universe, bonds, lengths, limits, worst_frames, verdict)
    _show_unbonded(universe, bonds)
    _show(
        "Element concerns",
        [f"{each.resname} {each.name}: {each.reason}".lstrip() for each in guess.concerns],
    )
    if verdict.too_long.any():
        print(
            f"\nFAILED: {verdict.too_long.sum()} of {len(bonds)} bonds are too long. Check that "
            "the bonds belong to this system, and that their numbers are positions from 1."
        )
        return CHECK_FAILED
    print("\nOK: the bonds fit the coordinates." if len(bonds) else "\nThere is no bond to check.")
    return FINE


def _greatest_lengths(universe: Universe, bonds: Ints, source: str) -> tuple[Floats, Ints, int]:
    """Return each bond's greatest minimum-image length, its frame, and the frames read."""
    greatest, where = np.zeros(len(bonds)), np.zeros(len(bonds), dtype=int)
    number = -1
    for number, frame in enumerate(frames(universe)):
        if not np.isfinite(frame.positions).all():
            cause = "some positions are not numbers; the simulation has blown up"
            raise FormatError(located(source, f"frame {number}", cause))
        ends = (frame.positions[column] for column in bonds.T)
        lengths = calc_bonds(*ends, box=frame.dimensions)
        where[lengths > greatest] = number
        np.maximum(greatest, lengths, out=greatest)
    return greatest, where, number + 1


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


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"


def _show(title: str, lines: Sequence[str], total: int | None = None) -> None:
    if lines:
        print(f"\n{title}:", *lines[:_LINES_SHOWN], sep="\n  ")
        if (hidden := (total or len(lines)) - _LINES_SHOWN) > 0:
            print(f"  and {hidden} more")


def _describe(atom: Any) -> str:
    residue = [getattr(atom, name, "") for name in ("resname", "resid", "name")]
    return " ".join(filter(None, map(str, residue))) + f" (atom {atom.index + 1})"


def _show_worst(
    universe: Universe, bonds: Ints, lengths: Floats, limits: Floats, where: Ints, verdict: Verdict
) -> None:
    faulty = np.flatnonzero(verdict.too_long)
    lines = []
    for bond in faulty[np.argsort(-lengths[faulty], kind="stable")[:_LINES_SHOWN]]:
        ends = " - ".join(_describe(atom).strip() for atom in universe.atoms[bonds[bond]])
        frame = f" in frame {where[bond]}" if len(universe.trajectory) > 1 else ""
        lines.append(f"{lengths[bond]:6.1f} A (at most {limits[bond]:.1f}){frame}: {ends}")
    _show("Bonds that are too long", lines, len(faulty))


def _show_unbonded(universe: Universe, bonds: Ints) -> None:
    """List unbonded atoms that share a residue or molecule with others, which ions do not."""
    atoms = universe.atoms
    if not (hasattr(type(atoms), "names") and hasattr(type(atoms), "resnames")):
        return
    groups = atoms.molnums if hasattr(type(atoms), "molnums") else atoms.resindices
    loose = atoms[unbonded(bonds, len(atoms)) & (np.bincount(groups)[groups] > 1)]
    counts = Counter(zip(loose.resnames.tolist(), loose.names.tolist(), strict=True))
    _show(
        "Unbonded atoms inside molecules (virtual sites, or bonds that are left out)",
        [f"{residue} {name}: {_counted(n, 'atom')}" for (residue, name), n in counts.items()],
    )
