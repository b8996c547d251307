"""Guessed elements, and the masses that follow from them, for MDAnalysis's objects."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from MDAnalysis import NoDataError
from MDAnalysis.core.topology import Topology
from numpy.typing import NDArray

from .. import elements
from ..elements import Concern, Guess
from ..elements.names import SYMBOLS
from ..model.system import Labels
from .internals.string_attributes import labels_in
from .internals.universe_state import topology_of
from .stock_guesses import tables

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
    universe, selected = atoms.universe, atoms.atoms.indices
    guess = guess_for(topology_of(universe))
    is_selected = np.zeros(len(universe.atoms), dtype=bool)
    is_selected[selected] = True
    concerns = (
        replace(concern, indices=concern.indices[is_selected[concern.indices]])
        for concern in guess.concerns
    )
    return ElementGuess(
        guess.elements.take(selected).strings(),
        [concern for concern in concerns if len(concern.indices)],
    )


def guess_for(topology: Topology) -> Guess:
    if not hasattr(topology, "names"):
        raise NoDataError("elements are guessed from atom names, and this Universe has none")
    resnames = Labels.repeat("", topology.n_residues)
    if hasattr(topology, "resnames"):
        resnames = labels_in(topology.resnames)
    resindices = topology.tt.atoms2residues(slice(None))
    return elements.guess(labels_in(topology.names), resnames, resindices)


def guessed_masses(guess: Guess) -> NDArray[np.float64]:
    """Return each atom's mass: its element's, a nominal one for a bead, 0 for a virtual site."""
    per_word = np.array([MASSES.get(word, 0) for word in guess.elements.words], dtype=np.float64)
    masses = per_word[guess.elements.codes]
    masses[guess.is_bead] = BEAD_MASS
    return masses
