"""The elements, masses and types that a structure file leaves out, guessed per distinct name."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from functools import reduce

import numpy as np
from MDAnalysis.core import topologyattrs as attrs
from MDAnalysis.core.topology import Topology
from numpy.typing import NDArray

from ...errors import DoubtWarning, located, quoted, warn
from ...guessing import elements
from ...guessing.elements import Guess
from ...guessing.elements.masses import overlaid
from ...model.listing import Listing
from ...model.options import Options
from ...model.subset import Picks
from ...model.system import Floats, Ints, Labels, Mask
from ...model.tiling import Tiling
from ..elements import MASSES, Measure, bonding_in, guess_for, guessed_masses
from ..internals.stock_guesses import get_atom_mass, guess_atom_element
from ..internals.string_attributes import labels_in, string_attr
from ..internals.universe_call import Call
from ..state.origin import Origin, has_stated, origin_in
from .topology import replace_attr

_RESNAMES_SHOWN = 5


def wanted_guesses(options: Options, call: Call) -> Collection[str]:
    """Return which of types and masses we are to guess.

    Both, unless the call names others or another guesser. That holds also where MDAnalysis's own
    default is to guess nothing, since few analyses of a structure file work without masses.
    """
    if str(call.context or "default").lower() not in ("default", "topoext"):
        return ()
    named = options.others.get("to_guess", call.to_guess)  # a parser that is used alone gets it
    return ("types", "masses") if named is None else named


def fill_in(
    topology: Topology,
    filename: str,
    guess_elements: bool,
    to_guess: Collection[str],
    measure: Measure | None = None,
) -> None:
    """Add what the file lacks, but types and masses only if they are in `to_guess`."""
    if not hasattr(topology, "names"):
        return
    names = labels_in(topology.names)
    if guess_elements:
        _fill_in_elements(topology, filename, "masses" in to_guess, measure)
    if "types" in to_guess and not hasattr(topology, "types"):
        topology.add_TopologyAttr(string_attr(attrs.Atomtypes, _types(topology), guessed=True))
    if "masses" in to_guess and not hasattr(topology, "masses"):
        known = getattr(topology, "elements" if hasattr(topology, "elements") else "types", None)
        basis = _stock_types(names) if known is None else labels_in(known)
        topology.add_TopologyAttr(attrs.Masses(_stock_masses(basis), guessed=True))


def take_stated_values(topology: Topology, listings: Sequence[Listing], with_masses: bool) -> None:
    """Give the atoms the masses and charges of their molecule types, if the file has none.

    An atom without a type keeps its guessed mass, and has NaN as its charge.
    """
    wanted = {attrs.Masses: with_masses, attrs.Charges: not hasattr(topology, "charges")}
    for kind in (kind for kind, is_wanted in wanted.items() if is_wanted and listings):
        values = reduce(_or_else, (listing.values(kind.attrname) for listing in listings))
        is_unknown = np.isnan(values)
        if is_unknown.all():
            continue
        is_guessed = bool(is_unknown.any()) and hasattr(topology, kind.attrname)
        if is_guessed:
            values = _or_else(values, getattr(topology, kind.attrname).values)
        replace_attr(topology, kind(values, guessed=is_guessed))


def _or_else(values: Floats, others: Floats) -> Floats:
    return np.where(np.isnan(values), others, values)


def _types(topology: Topology) -> Labels:
    """Return MDAnalysis's guess, which is an element in capitals, unless ours is another."""
    elements = _given_elements(topology)
    capitals = Labels(elements.codes, tuple(map(str.upper, elements.words)))
    return overlaid(_stock_types(labels_in(topology.names)), capitals, elements.is_filled())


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
    has_masses = has_stated(topology, "masses")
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


def settle_masses(topology: Topology) -> None:
    """Guess the masses that a text topology leaves open.

    Left as NaN, MDAnalysis would guess them from the types: 0 for most, holmium's for "HO".
    """
    if hasattr(topology, "masses") and np.isnan(topology.masses.values).any():
        masses = _or_else(topology.masses.values, guessed_masses(guess_for(topology)))
        replace_attr(topology, attrs.Masses(masses, guessed=True))


def settle_elements(topology: Topology, guess_elements: bool) -> None:
    """Fill in the elements that the force field leaves blank, or else warn of real atoms there.

    Without any element there is no attribute, and so no selection that could come out empty.
    """
    origin = origin_in(topology)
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
