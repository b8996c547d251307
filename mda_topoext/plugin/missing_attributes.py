"""The elements, masses and types that a structure file leaves out, guessed per distinct name."""

from __future__ import annotations

import warnings

import numpy as np
from MDAnalysis.core import topologyattrs as attrs
from MDAnalysis.core.topology import Topology

from .. import elements
from ..model.system import Labels
from .elements import guess_for, guessed_masses
from .internals.string_attributes import labels_in, string_attr
from .stock_guesses import get_atom_mass, guess_atom_element
from .topology import replace_attr


def fill_in(topology: Topology, filename: str, guess_elements: bool) -> None:
    """Add what is missing. Whatever the file itself says stays."""
    if not hasattr(topology, "names"):
        return
    if not hasattr(topology, "types"):
        names = labels_in(topology.names)
        types = Labels(names.codes.copy(), tuple(map(guess_atom_element, names.words)))
        topology.add_TopologyAttr(string_attr(attrs.Atomtypes, types, guessed=True))
    if guess_elements:
        _fill_in_elements(topology, filename)
    if not hasattr(topology, "masses"):
        basis = labels_in(topology.elements if hasattr(topology, "elements") else topology.types)
        topology.add_TopologyAttr(attrs.Masses(_stock_masses(basis), guessed=True))


def _stock_masses(symbols: Labels) -> np.typing.NDArray[np.float64]:
    symbols = Labels.join([symbols])  # an unused symbol must not cause a warning
    return np.array([get_atom_mass(word) for word in symbols.words], dtype=float)[symbols.codes]


def _fill_in_elements(topology: Topology, filename: str) -> None:
    has_masses = hasattr(topology, "masses") and not np.any(topology.masses.is_guessed)
    given = Labels.repeat("", topology.n_atoms)
    if hasattr(topology, "elements"):
        given = labels_in(topology.elements)
    is_given = given.is_filled()
    # A file with masses holds a force field, and there a blank means a bead or a virtual site.
    if is_given.all() or (has_masses and is_given.any()):
        return
    guess = guess_for(topology)

    codes = np.where(is_given, given.codes, guess.elements.codes + len(given.words))
    merged = Labels(codes, given.words + guess.elements.words)
    replace_attr(topology, string_attr(attrs.Elements, merged, guessed=True))
    if not has_masses:
        masses = guessed_masses(guess)
        masses[is_given] = _stock_masses(given.take(np.flatnonzero(is_given)))
        replace_attr(topology, attrs.Masses(masses, guessed=True))
    if concerns := [concern for concern in guess.concerns if not is_given[concern.indices].all()]:
        warnings.warn(f"{filename}: {elements.summarize(concerns)}", stacklevel=2)
