"""The bonds and the molecules of a structure, from the molecule types that fit it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import changes
from ..graph import Members
from ..listing import NO_TYPE, Listing
from ..system import Floats, Ints, MoleculeType, System, Terms, no_rows
from .catalogue import Catalogue, Entry, Library
from .choice import choose_types
from .fits import LONE_ATOM, UNKNOWN, Spans
from .layout import as_listed, lay_out
from .listed import Listed
from .messages import warn_of_intermolecular, warn_of_unknown
from .own_topology import with_residues_of_own_topology
from .structure import Structure

# Files round masses and charges differently.
_ROUNDING = 1e-3


@dataclass(frozen=True, eq=False)
class Match:
    #: Pairs of indices from 0, perhaps with repeats.
    bonds: Ints
    listing: Listing


def match(
    structure: Structure,
    libraries: Sequence[Library],
    *,
    may_be_link: Callable[[str, str], bool] | None = None,
    rest_is_guessed: bool = False,
) -> Match:
    """Lay the libraries' molecule types over a structure.

    Residues that no type has get a warning, unless the `rest_is_guessed`. Those of one atom need
    no type, unless `may_be_link` says of their names that they may be the beads of a chain.

    Raises
    ------
    FormatError
        If atoms fit no type, or several types whose bonds differ.
    """
    if not structure.n_atoms:
        nothing = np.zeros(0, dtype=np.intp)
        return Match(no_rows(2), Listing(System((NO_TYPE,), nothing, nothing)))
    catalogue, laid = _laid(structure, libraries)
    labels = laid.patterns - UNKNOWN
    used = np.flatnonzero(np.bincount(labels))
    groups = Members(labels, int(used[-1]) + 1).of_each(used)
    spans_of = dict(zip((used + UNKNOWN).tolist(), groups, strict=True))
    firsts = {pattern: laid.firsts[spans] for pattern, spans in spans_of.items()}
    lists = [Listed(catalogue, library, laid, firsts) for library in libraries]

    bonds, kinds, unstated = [no_rows(2)], [NO_TYPE], [0]
    types = np.zeros(len(laid), dtype=np.intp)
    for pattern in (number for number in firsts if number >= 0):
        for entries, chosen in choose_types(catalogue, pattern, firsts[pattern], lists):
            starts = firsts[pattern][chosen].astype(np.int32)
            bonds.append((starts[:, None] + entries[0].bonds.ravel()).reshape(-1, 2))
            types[spans_of[pattern][chosen]] = len(kinds)
            stating = [entry for entry in entries if entry.library.states_molecules]
            unstated += [] if stating else [len(kinds)]
            kinds.append(_merged((stating or entries)[0].unselected, entries))
    for listed in lists:
        placed, n_left_out = listed.intermolecular(listed.library.system)
        bonds.append(placed.bonds)
        if n_left_out:
            warn_of_intermolecular(structure, listed.library, n_left_out)
    if not rest_is_guessed and len(unknown := _without_type(catalogue, laid, may_be_link)):
        warn_of_unknown(structure, unknown)
    system = _system(kinds, types, laid, _between(lists))
    return Match(np.concatenate(bonds, dtype=np.int32), Listing(system, unstated=tuple(unstated)))


def _laid(structure: Structure, libraries: Sequence[Library]) -> tuple[Catalogue, Spans]:
    catalogue = Catalogue(structure, libraries)
    laid = as_listed(catalogue)
    if laid is None and (renamed := with_residues_of_own_topology(structure, libraries)):
        catalogue = Catalogue(renamed, libraries)
        laid = as_listed(catalogue)
    return catalogue, lay_out(catalogue) if laid is None else laid


def _merged(kind: MoleculeType, entries: Sequence[Entry]) -> MoleculeType:
    """Give a type only the masses and charges on which all `entries` that have them agree."""

    def agreed(column: str) -> Floats | None:
        known = [own for entry in entries if (own := getattr(entry.kind, column)) is not None]
        if len(known) < 2:
            return known[0] if known else None
        least, greatest = np.fmin.reduce(known), np.fmax.reduce(known)
        return np.where(greatest - least <= _ROUNDING, least, np.nan)

    return replace(kind, masses=agreed("masses"), charges=agreed("charges"))


def _between(lists: Sequence[Listed]) -> Terms:
    """Return all bonds between molecules that can be placed, whatever the options leave out."""
    placed = [
        each.intermolecular(each.library.unselected or each.library.system)[0] for each in lists
    ]
    return Terms(
        np.concatenate([no_rows(2), *(each.bonds for each in placed)], dtype=np.int32),
        chemical=np.concatenate([np.zeros(0, bool), *(each.is_chemical() for each in placed)]),
    )


def _system(kinds: Sequence[MoleculeType], types: Ints, laid: Spans, between: Terms) -> System:
    counts = np.where(laid.patterns < 0, laid.ends - laid.firsts, 1)
    blocks = np.flatnonzero(changes(types))
    return System(tuple(kinds), types[blocks], np.add.reduceat(counts, blocks), between)


def _without_type(
    catalogue: Catalogue, laid: Spans, may_be_link: Callable[[str, str], bool] | None
) -> Ints:
    """Return the first atoms of the residues that need a type, and have none."""
    structure, unknown = catalogue.structure, laid.firsts[laid.patterns == UNKNOWN]
    lone = laid.firsts[laid.patterns == LONE_ATOM]
    if may_be_link is None or not len(lone):
        return unknown
    _, examples, kinds = np.unique(catalogue.tokens[lone], return_index=True, return_inverse=True)
    is_link = [
        may_be_link(structure.names.at(atom), structure.resnames.at(structure.resindices[atom]))
        for atom in lone[examples]
    ]
    links = lone[np.array(is_link)[kinds]]
    in_rows = np.flatnonzero(np.diff(links) == 1)
    return np.concatenate([unknown, links[in_rows], links[in_rows + 1]])
