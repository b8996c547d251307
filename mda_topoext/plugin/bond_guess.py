"""Guessed bonds for MDAnalysis's objects, and the sample of frames that they are guessed from."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from MDAnalysis import NoDataError
from MDAnalysis.core.topology import Topology
from MDAnalysis.lib.mdamath import triclinic_vectors

from ..guessing import bonds
from ..guessing.bonds import Frame, Naming
from ..guessing.elements import Concern
from ..guessing.elements.names import SYMBOLS
from ..model.system import Floats, Ints, Labels, Mask
from .elements import concerns_about, mask_of, resnames_in
from .internals.raw_frames import raw_frames
from .internals.string_attributes import labels_in
from .internals.universe_state import topology_of
from .state.origin import has_stated

#: Positions in Å, and the box as MDAnalysis gives it.
Snapshot = tuple[Floats, Floats | None]

_MOST_FRAMES, _FEWEST_FRAMES = 9, 3
_MOST_POSITIONS = 3_000_000
#: So many frames are tried in the place of one that holds only velocities or forces.
_FRAMES_TRIED = 20
#: In Å. A box with a shorter side is a placeholder on that side, as in "CRYST1 1 1 1".
_SHORTEST_SIDE, _OPEN_SIDE = 2.0, 1e5


@dataclass(frozen=True, eq=False)
class BondGuess:
    """The result of `guess_bonds`.

    Attributes
    ----------
    bonds : numpy.ndarray
        One row per bond, with the indices of its atoms in the Universe, the lower one first.
    concerns : list of Concern
        The doubts, one per residue name, atom name and reason.
    """

    bonds: Ints
    concerns: list[Concern]


def guess_bonds(atoms: Any) -> BondGuess:
    """Guess bonds from names and coordinates, without changing the Universe.

    The guess uses the current frame and a few others. It uses the elements that a file states,
    but no bonds that the Universe has already.

    Parameters
    ----------
    atoms : MDAnalysis.AtomGroup
        The atoms whose bonds to one another are wanted. The rest of their Universe serves as
        context, so that two atoms are bonded in every selection or in none.

    Returns
    -------
    BondGuess
        Its `concerns` are like those of `guess_elements`, and hold only atoms of the group.

    Raises
    ------
    MDAnalysis.NoDataError
        If the atoms have no names or no coordinates.
    """
    universe = atoms.universe
    topology = topology_of(universe)
    _require_names(topology)
    frames = sample_frames(universe.trajectory) if hasattr(universe, "trajectory") else []
    guess = guess_in_topology(topology, frames)
    is_selected = mask_of(atoms)
    is_inside = is_selected[guess.bonds[:, 0]] & is_selected[guess.bonds[:, 1]]
    return BondGuess(guess.bonds[is_inside], concerns_about(is_selected, guess.concerns))


def guess_in_topology(
    topology: Topology,
    frames: Sequence[Snapshot],
    known: Ints | None = None,
    settled: Mask | None = None,
) -> BondGuess:
    """Guess the bonds that `known` leave open, except for `settled` atoms. `known` are included.

    The last of the `frames` is trusted least: it does not break a tie.
    """
    _require_names(topology)
    if not frames:
        raise NoDataError("bonds are guessed from coordinates, and these atoms have none")
    naming = Naming(
        labels_in(topology.names),
        topology.tt.atoms2residues(slice(None)),
        resnames_in(topology),
        _follows(topology),
        _stated_elements(topology),
        _conformers(topology),
    )
    sample = [Frame(np.asarray(each, dtype=np.float32), _cell(box)) for each, box in frames]
    found, concerns = bonds.guess(naming, sample, known, settled)
    return BondGuess(found, list(concerns))


def summarize_concerns(concerns: Sequence[Concern]) -> str:
    """Word the one warning about a guess."""
    return bonds.summarize(concerns)


def sample_frames(reader: Any) -> list[Snapshot]:
    """Return a few frames that have positions, the latest first, and leave the reader as it was.

    The current frame counts as it is now, with whatever the user has changed in it.
    """
    current = reader.ts
    found = {current.frame: _snapshot(current)} if current.has_positions else {}
    try:
        n_frames = len(reader)
    except RuntimeError:  # a stream, which has no other frame yet
        n_frames = 1
    if n_frames <= 1:
        return list(found.values())
    wanted = min(max(_MOST_POSITIONS // max(reader.n_atoms, 1), _FEWEST_FRAMES), _MOST_FRAMES)
    numbers = np.unique(np.linspace(0, n_frames - 1, wanted).round().astype(int)).tolist()
    if found:
        numbers.remove(min(numbers, key=lambda number: abs(number - current.frame)))
    given_box = None if current.dimensions is None else current.dimensions.copy()
    with raw_frames(reader) as read:
        for number in numbers:
            for tried in range(number, max(number - _FRAMES_TRIED, -1), -1):
                if tried not in found and (frame := _read_snapshot(read, tried)):
                    # The user may have given the box that the file lacks.
                    found[tried] = frame[0], given_box if frame[1] is None else frame[1]
                    break
    return [found[number] for number in sorted(found, reverse=True)]


def _read_snapshot(read: Callable[[int], Any], number: int) -> Snapshot | None:
    try:
        timestep = read(number)
    except (OSError, EOFError):  # the last frame of a run that was cut off
        return None
    return _snapshot(timestep) if timestep.has_positions else None


def _snapshot(timestep: Any) -> Snapshot:
    box = timestep.dimensions
    return timestep.positions.copy(), None if box is None else box.copy()


def _require_names(topology: Topology) -> None:
    if not hasattr(topology, "names") or (
        topology.n_atoms and not labels_in(topology.names).is_filled().any()
    ):
        raise NoDataError("bonds are guessed from atom names, and these atoms have none")


def _cell(dimensions: Floats | None) -> Floats | None:
    if dimensions is None or not np.isfinite(dimensions).all():
        return None
    is_open = np.asarray(dimensions[:3]) < _SHORTEST_SIDE
    sides = np.where(is_open, _OPEN_SIDE, dimensions[:3])
    cell: Floats = triclinic_vectors([*sides, *dimensions[3:]], dtype=np.float64)
    return cell if not is_open.all() and np.linalg.det(cell) > 0 else None


def _follows(topology: Topology) -> Mask:
    if not hasattr(topology, "resids"):
        return np.ones(topology.n_residues, dtype=bool)
    steps = np.diff(topology.resids.values, prepend=0)
    segments = topology.tt.residues2segments(slice(None))
    # A residue with an insertion code repeats the number.
    follows: Mask = ((steps == 0) | (steps == 1)) & (np.diff(segments, prepend=-1) == 0)
    return follows


def _conformers(topology: Topology) -> Labels | None:
    if not hasattr(topology, "altLocs"):
        return None
    labels = labels_in(topology.altLocs)
    labels = Labels(labels.codes, tuple(word.strip() for word in labels.words))
    return labels if any(labels.words) else None


def _stated_elements(topology: Topology) -> Labels | None:
    if not has_stated(topology, "elements"):
        return None
    labels = labels_in(topology.elements)
    symbols = (
        SYMBOLS.get("H" if word == "D" else word.strip().upper(), "") for word in labels.words
    )
    return Labels(labels.codes, tuple(symbols))
