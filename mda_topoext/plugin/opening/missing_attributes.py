"""The elements, masses and types that a structure file leaves out, guessed per distinct name."""

from __future__ import annotations

from collections.abc import Collection

import numpy as np
from MDAnalysis.core import topologyattrs as attrs
from MDAnalysis.core.topology import Topology
from numpy.typing import NDArray

from ...errors import DoubtWarning, located, quoted, warn
from ...guessing import elements
from ...guessing.elements import Guess
from ...guessing.elements.masses import overlaid
from ...model.subset import Picks
from ...model.system import Ints, Labels, Mask
from ...model.tiling import Tiling
from ..elements import MASSES, Measure, bonding_in, guess_for, guessed_masses
from ..internals.stock_guesses import get_atom_mass, guess_atom_element
from ..internals.string_attributes import labels_in, string_attr
from ..state.origin import Origin, SystemTopology, origin_in
from .topology import replace_attr

_RESNAMES_SHOWN = 5


def fill_in(
    topology: Topology,
    filename: str,
    guess_elements: bool,
    to_guess: Collection[str],
    measure: Measure | None,
) -> None:
    """Add what the file lacks, but types and masses only if they are in `to_guess`."""
    if not hasattr(topology, "names"):
        return
    names = labels_in(topology.names)
    if "types" in to_guess and not hasattr(topology, "types"):
        topology.add_TopologyAttr(string_attr(attrs.Atomtypes, _stock_types(names), guessed=True))
    if guess_elements:
        _fill_in_elements(topology, filename, "masses" in to_guess, measure)
    if "masses" in to_guess and not hasattr(topology, "masses"):
        known = getattr(topology, "elements" if hasattr(topology, "elements") else "types", None)
        basis = _stock_types(names) if known is None else labels_in(known)
        topology.add_TopologyAttr(attrs.Masses(_stock_masses(basis), guessed=True))


def _stock_types(names: Labels) -> Labels:
    return Labels.of(map(guess_atom_element, names.words)).take(names.codes)


def _stock_masses(symbols: Labels) -> NDArray[np.float64]:
    symbols = Labels.join([symbols])  # an unused symbol must not cause a warning
    return np.array([get_atom_mass(word) for word in symbols.words], dtype=float)[symbols.codes]


def _given_elements(topology: Topology) -> Labels:
    if hasattr(topology, "elements"):
        return labels_in(topology.elements)
    return Labels.repeat("", topology.n_atoms)


def _set_elements(topology: Topology, guessed: Labels, where: Mask) -> None:
    merged = overlaid(_given_elements(topology), guessed, where)
    replace_attr(topology, string_attr(attrs.Elements, merged, guessed=True))


def _adopt(topology: Topology, guess: Guess, where: Mask, filename: str) -> None:
    _set_elements(topology, guess.elements, where)
    if concerns := [concern for concern in guess.concerns if where[concern.indices].any()]:
        warn(DoubtWarning, f"{filename}: {elements.summarize(concerns)}")


def _fill_in_elements(
    topology: Topology, filename: str, with_masses: bool, measure: Measure | None
) -> None:
    if origin_in(topology) and hasattr(topology, "masses"):
        return  # its parser has called settle_elements
    has_masses = hasattr(topology, "masses") and not np.any(topology.masses.is_guessed)
    given = _given_elements(topology)
    is_given = given.is_filled()
    # A file with masses holds a force field, and there a blank means a bead or a virtual site.
    if is_given.all() or (has_masses and is_given.any()):
        return
    bonding = bonding_in(topology, measure)
    guess = guess_for(topology, bonding)
    if has_masses and bonding:
        names, masses = labels_in(topology.names), topology.masses.values
        guess = elements.weigh(guess, names, masses, bonding.bonds, MASSES)
    _adopt(topology, guess, ~is_given, filename)
    if with_masses and not has_masses:
        masses = guessed_masses(guess)
        masses[is_given] = _stock_masses(given.take(np.flatnonzero(is_given)))
        replace_attr(topology, attrs.Masses(masses, guessed=True))


def settle_elements(topology: SystemTopology, guess_elements: bool) -> None:
    """Fill in the elements that the force field leaves blank, or else warn of real atoms there.

    Without any element there is no attribute, and so no selection that could come out empty.
    """
    origin = topology.origin
    if not (origin and hasattr(topology, "masses")):
        return
    if not (guess_elements or hasattr(topology, "elements")):
        return
    found = _found_by_mass(origin)
    is_found = np.zeros(topology.n_atoms, dtype=bool) if found is None else found.is_filled()
    if guess_elements and (is_found.any() or not hasattr(topology, "elements")):
        _set_elements(topology, found or Labels.repeat("", topology.n_atoms), is_found)
    kinds = origin.system.molecule_types
    if any(kind.masses is not None and np.isnan(kind.masses).any() for kind in kinds):
        guess = guess_for(topology)
        is_unknown = np.isnan(topology.masses.values) & ~_given_elements(topology).is_filled()
        is_found |= is_unknown & guess.elements.is_filled()
        if guess_elements:
            _adopt(topology, guess, is_unknown, origin.filename)
    if not guess_elements and is_found.any():
        _warn_of_blanks(topology, np.flatnonzero(is_found), origin.filename)


def _found_by_mass(origin: Origin) -> Labels | None:
    per_type = elements.blank_elements(origin.system, MASSES)
    if per_type is None:
        return None
    sizes = [len(each) for each in per_type]
    if origin.indices is None:
        return Tiling(origin.system, sizes).labels(per_type)
    return Picks(origin.system, sizes, origin.indices).labels(per_type)


def _warn_of_blanks(topology: Topology, atoms: Ints, filename: str) -> None:
    residues = topology.tt.atoms2residues(atoms)
    resnames = Labels.join([labels_in(topology.resnames).take(residues)]).words
    shown = ", ".join(map(quoted, resnames[:_RESNAMES_SHOWN]))
    if len(resnames) > _RESNAMES_SHOWN:
        shown += f" and {len(resnames) - _RESNAMES_SHOWN} more"
    cause = (
        f"the element is blank for {len(atoms)} of the atoms (in {shown}), since their types have "
        "no atomic number, so selections by element miss them; guess_elements=True fills them in"
    )
    warn(DoubtWarning, located(filename, None, cause))
