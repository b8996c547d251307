"""Choosing among the molecule types that have the same names."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from ..system import Ints, Mask
from .catalogue import Catalogue, Entry
from .listed import Listed
from .messages import alike_error


def choose_types(
    catalogue: Catalogue, pattern: int, firsts: Ints, lists: Sequence[Listed]
) -> Iterator[tuple[list[Entry], Mask]]:
    """Yield types with equal bonds, and which of the molecules at `firsts` may be any of them.

    Raises
    ------
    FormatError
        If it stays open which bonds a molecule has.
    """
    entries = catalogue.patterns[pattern].entries
    by_bonds: dict[bytes, int] = {}
    # Per entry, the first entry with the same bonds.
    variants = {e: by_bonds.setdefault(e.bonds.tobytes(), i) for i, e in enumerate(entries)}
    answers: Ints = np.zeros(len(firsts), dtype=np.intp)
    if len(by_bonds) > 1:
        answers = _variants_of_molecules(catalogue, pattern, firsts, lists, variants)
    for variant in np.flatnonzero(np.bincount(answers)):
        alike = [entry for entry in entries if variants[entry] == variant]
        alike = [entry for entry in alike if entry.copies] or alike
        yield from _told_apart(alike, answers == variant, pattern, lists)


def _told_apart(
    alike: list[Entry], chosen: Mask, pattern: int, lists: Sequence[Listed]
) -> Iterator[tuple[list[Entry], Mask]]:
    """Let a list of molecules choose among its types that differ only in masses or charges."""
    for listed in lists:
        own = [entry for entry in alike if entry.library is listed.library and entry.copies]
        if len(own) > 1 and (types := listed.types_of(pattern)) is not None:
            yield from (([entry], chosen & (types == entry.index)) for entry in own)
            return
    yield alike, chosen


def _variants_of_molecules(
    catalogue: Catalogue,
    pattern: int,
    firsts: Ints,
    lists: Sequence[Listed],
    variants: dict[Entry, int],
) -> Ints:
    entries = list(variants)

    def refuse_differing(rivals: Sequence[Entry]) -> None:
        for other in rivals:
            if variants[other] != variants[rivals[0]]:
                raise alike_error(catalogue.structure, int(firsts[0]), rivals[0], other)

    used = [entry for entry in entries if entry.copies]
    if not used:
        refuse_differing(entries)
    for entry in used:  # a list goes by name, so it cannot choose between namesakes
        refuse_differing([other for other in entries if other.kind.name == entry.kind.name])
    answers = []
    for listed in lists:
        own = [entry for entry in used if entry.library is listed.library]
        if own and (types := listed.types_of(pattern)) is not None:
            by_type = np.zeros(len(listed.library.system.molecule_types), dtype=np.intp)
            by_type[[entry.index for entry in own]] = [variants[entry] for entry in own]
            answers.append(by_type[types])
        elif own:
            refuse_differing(own)
            answers.append(np.full(len(firsts), variants[own[0]]))
    if any((answer != answers[0]).any() for answer in answers):
        refuse_differing(used)
    return answers[0]
