"""All the places in a structure where a molecule could lie."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

import numpy as np

from ...errors import FormatError, located
from ..arrays import ranges, starts
from ..system import Ints, Mask
from .catalogue import Catalogue

#: In the place of a pattern: a residue that needs no type, and one whose name no type has.
LONE_ATOM, UNKNOWN = -1, -2

_SPARE_FITS = 10_000_000  # each takes about 100 bytes
_BASE = np.uint64(0x9E3779B97F4A7C15)


@dataclass(frozen=True, eq=False)
class Spans:
    """Runs of atoms from `firsts` up to, but not including, `ends`."""

    firsts: Ints
    ends: Ints
    patterns: Ints

    def __len__(self) -> int:
        return len(self.firsts)

    def take(self, chosen: Ints | Mask) -> Spans:
        return Spans(self.firsts[chosen], self.ends[chosen], self.patterns[chosen])


def find_spans(catalogue: Catalogue) -> Spans:
    """Return where each pattern fits, the longer ones later, and the residues that need none.

    Residues do not bound the search, since neighbours with the same name and number have merged.
    """
    found, room = [], _SPARE_FITS + 2 * catalogue.structure.n_atoms
    for number, places in _occurrences(catalogue):
        found.append((number, places))
        if (room := room - len(places)) < 0:
            cause = (
                "the molecule types fit in too many ways, as chains of equal beads do; give only "
                "the types that occur, or a TOP or TPR that lists just the structure's molecules"
            )
            raise FormatError(located(catalogue.structure.filename, None, cause))
    firsts = np.concatenate([np.empty(0, np.intp), *(places for _, places in found)])
    patterns = np.repeat([number for number, _ in found], [len(places) for _, places in found])
    patterns = patterns.astype(np.intp)
    spare = _without_type(catalogue, firsts)
    return Spans(
        np.concatenate([spare.firsts, firsts]),
        np.concatenate([spare.ends, firsts + catalogue.sizes[patterns]]),
        np.concatenate([spare.patterns, patterns]),
    )


def _occurrences(catalogue: Catalogue) -> Iterator[tuple[int, Ints]]:
    """Compare rolling hashes, which takes the same time for a chain as for an ion."""
    tokens = catalogue.tokens
    powers = np.cumprod(np.full(len(tokens), _BASE))
    sums = np.zeros(len(tokens) + 1, dtype=np.uint64)
    np.cumsum(tokens.view(np.uint64) * powers, out=sums[1:])
    places_of = cache(lambda token: np.flatnonzero(tokens == token))
    for number in np.argsort(catalogue.sizes, kind="stable").tolist():
        if catalogue.may_occur(pattern := catalogue.patterns[number]):
            size, places = len(pattern), places_of(int(pattern.tokens[0]))
            places = places[: np.searchsorted(places, len(tokens) - size, side="right")]
            wanted = np.sum(pattern.tokens.view(np.uint64) * powers[:size])
            found = (sums[places + size] - sums[places]) * _BASE
            yield number, places[found == wanted * powers[places]]


def _without_type(catalogue: Catalogue, fitted: Ints) -> Spans:
    structure = catalogue.structure
    is_fitted = np.zeros(structure.n_atoms, dtype=bool)
    is_fitted[fitted] = True
    left = np.flatnonzero(~is_fitted[structure.boundaries[:-1]])
    firsts, ends = structure.boundaries[left], structure.boundaries[left + 1]
    tokens = catalogue.tokens[firsts]
    known = [catalogue.resname_in(pattern.tokens) for pattern in catalogue.patterns]
    is_unknown = ~np.isin(catalogue.resname_in(tokens), np.concatenate([tokens[:0], *known]))
    is_lone = ends - firsts == 1
    if (doubtful := is_lone & ~is_unknown).any():
        is_lone[doubtful] = ~_belongs_to_chain(catalogue, tokens[doubtful])
    return Spans(firsts, ends, np.where(is_lone, LONE_ATOM, UNKNOWN)).take(is_lone | is_unknown)


def _belongs_to_chain(catalogue: Catalogue, tokens: Ints) -> Mask:
    """Mark the lone atoms that a type bonds to another residue, such as the beads of a polymer."""
    links, beads = [tokens[:0]], [tokens[:0]]
    for pattern in catalogue.patterns:
        for kind in (entry.kind for entry in pattern.entries if entry.kind.n_residues > 1):
            residues = kind.resindices[kind.terms.bonds]
            atoms = kind.terms.bonds[residues[:, 0] != residues[:, 1]].ravel()
            is_whole_residue = np.bincount(kind.resindices)[kind.resindices[atoms]] == 1
            links.append(pattern.tokens[atoms])
            beads.append(catalogue.resname_in(pattern.tokens[atoms[is_whole_residue]]))
    is_link = np.isin(tokens, np.concatenate(links))
    return is_link | np.isin(catalogue.resname_in(tokens), np.concatenate(beads))


def first_misfit(catalogue: Catalogue, spans: Spans) -> int | None:
    """Compare the names themselves, and return the first of the spans that its pattern misses."""
    typed = np.flatnonzero(spans.patterns >= 0)
    patterns = spans.patterns[typed]
    sizes = catalogue.sizes[patterns]
    joined = np.concatenate([catalogue.tokens[:0], *(each.tokens for each in catalogue.patterns)])
    expected = joined[ranges(starts(catalogue.sizes)[patterns], sizes)]
    found = catalogue.tokens
    if len(expected) != len(found):
        found = found[ranges(spans.firsts[typed], sizes)]
    if not (differs := expected != found).any():
        return None
    return int(typed[np.searchsorted(np.cumsum(sizes), differs.argmax(), side="right")])
