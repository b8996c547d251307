"""Guessed elements, and the masses that follow from them, for MDAnalysis's objects."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from MDAnalysis import NoDataError, Universe
from MDAnalysis.core.topology import Topology
from MDAnalysis.lib.distances import calc_bonds
from MDAnalysis.lib.mdamath import box_volume
from numpy.typing import NDArray

from ..guessing import elements
from ..guessing.elements import Bonding, Concern, Guess
from ..guessing.elements.names import SYMBOLS
from ..model.system import Floats, Ints, Labels, Mask
from .internals.stock_guesses import tables
from .internals.string_attributes import labels_in
from .internals.term_tables import BondsNow
from .internals.universe_state import topology_of

Measure = Callable[[Ints], Floats]

#: The mass of a regular Martini bead, which stands for four water molecules.
BEAD_MASS = 72.0
#: By symbol. MDAnalysis's table spells some of them in capitals.
MASSES: dict[str, float] = {
    symbol: tables.masses[symbol if symbol in tables.masses else capitals]
    for capitals, symbol in SYMBOLS.items()
}


@dataclass(frozen=True, eq=False)
class ElementGuess:
    """The result of `guess_elements`.

    Attributes
    ----------
    elements : numpy.ndarray
        One symbol per atom of the group, such as ``"Na"``; ``""`` for beads and virtual sites.
    concerns : list of Concern
        The doubts, one per residue name and atom name.
    """

    elements: NDArray[np.object_]
    concerns: list[Concern]


def guess_elements(atoms: Any) -> ElementGuess:
    """Guess elements from atom and residue names, without changing the Universe.

    If the Universe has bonds, they and their lengths in the current frame count too.

    Parameters
    ----------
    atoms : MDAnalysis.AtomGroup
        The atoms to guess for. The rest of their Universe serves as context, so that an atom
        gets the same element in every selection.

    Returns
    -------
    ElementGuess
        Its `elements` are in the order of `atoms`. Each of its `concerns` has a `resname`, a
        `name`, a `reason` and `indices`. As everywhere in MDAnalysis, these index
        ``atoms.universe.atoms``; they hold only atoms of the group.

    Raises
    ------
    MDAnalysis.NoDataError
        If the atoms have no names.
    """
    guess = guess_in_universe(atoms.universe)
    concerns = concerns_about(mask_of(atoms), guess.concerns)
    return ElementGuess(guess.elements.take(atoms.atoms.indices).strings(), concerns)


def guess_in_universe(universe: Universe) -> Guess:
    topology = topology_of(universe)
    return guess_for(topology, bonding_in(topology, _current_measure(universe)))


def mask_of(atoms: Any) -> Mask:
    is_selected = np.zeros(len(atoms.universe.atoms), dtype=bool)
    is_selected[atoms.atoms.indices] = True
    return is_selected


def concerns_about(is_selected: Mask, concerns: Iterable[Concern]) -> list[Concern]:
    narrowed = (replace(each, indices=each.indices[is_selected[each.indices]]) for each in concerns)
    return [concern for concern in narrowed if len(concern.indices)]


def bonding_in(topology: Topology, measure: Measure | None) -> Bonding | None:
    return Bonding(BondsNow(topology).rows, measure) if hasattr(topology, "bonds") else None


def _current_measure(universe: Universe) -> Measure | None:
    if not (hasattr(universe, "trajectory") and universe.trajectory.ts.has_positions):
        return None
    return measure_in(universe.trajectory.ts.positions, universe.dimensions)


def measure_in(positions: Floats, dimensions: Floats | None, scale: float = 1) -> Measure:
    """Return what gives the distances of pairs of atoms, times `scale`, also across the box."""
    is_cell = (
        dimensions is not None and np.isfinite(dimensions).all() and box_volume(dimensions) > 0
    )

    def measure(pairs: Ints) -> Floats:
        first, second = np.nan_to_num(positions[pairs.T], posinf=0, neginf=0)
        return scale * calc_bonds(first, second, dimensions if is_cell else None)

    return measure


def guess_for(topology: Topology, bonding: Bonding | None = None) -> Guess:
    if not hasattr(topology, "names"):
        raise NoDataError("elements are guessed from atom names, and this Universe has none")
    resindices = topology.tt.atoms2residues(slice(None))
    return elements.guess(labels_in(topology.names), resnames_in(topology), resindices, bonding)


def resnames_in(topology: Topology) -> Labels:
    if hasattr(topology, "resnames"):
        return labels_in(topology.resnames)
    return Labels.repeat("", topology.n_residues)


def guessed_masses(guess: Guess) -> NDArray[np.float64]:
    """Return each atom's mass: its element's, a nominal one for a bead, 0 for a virtual site."""
    per_word = np.array([MASSES.get(word, 0) for word in guess.elements.words], dtype=np.float64)
    masses = per_word[guess.elements.codes]
    masses[guess.is_bead] = BEAD_MASS
    return masses
