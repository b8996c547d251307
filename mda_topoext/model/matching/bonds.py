"""The bonds of a structure, from the molecule types that fit it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from ..graph import Members
from ..system import Ints, no_rows
from .catalogue import Catalogue, Entry, Library
from .fits import UNKNOWN
from .layout import lay_out
from .listed import Listed
from .messages import alike_error, warn_of_intermolecular, warn_of_unknown
from .structure import Structure


def match_bonds(structure: Structure, libraries: Sequence[Library]) -> Ints:
    """Return the bonds that the libraries give to a structure, as pairs of indices from 0.

    Raises
    ------
    FormatError
        If atoms fit no type, or several types whose bonds differ.
    """
    if not structure.n_atoms:
        return no_rows(2)
    catalogue = Catalogue(structure, libraries)
    laid = lay_out(catalogue)
    labels = laid.patterns - UNKNOWN
    used = np.flatnonzero(np.bincount(labels))
    groups = Members(labels, int(used[-1]) + 1).of_each(used)
    firsts = {
        int(label) + UNKNOWN: laid.firsts[group] for label, group in zip(used, groups, strict=True)
    }
    lists = [Listed(catalogue, library, laid, firsts) for library in libraries]
    parts = [no_rows(2)]
    for pattern in (number for number in firsts if number >= 0):
        for bonds, places in _settled(catalogue, pattern, firsts[pattern], lists):
            parts.append((places.astype(np.int32)[:, None] + bonds.ravel()).reshape(-1, 2))
    for listed in lists:
        if len(listed.library.system.intermolecular.bonds):
            bonds, n_left_out = listed.intermolecular_bonds()
            parts.append(bonds)
            if n_left_out:
                warn_of_intermolecular(structure, listed.library, n_left_out)
    if UNKNOWN in firsts:
        warn_of_unknown(structure, firsts[UNKNOWN])
    return np.concatenate(parts, dtype=np.int32)


def _settled(
    catalogue: Catalogue, pattern: int, firsts: Ints, lists: Sequence[Listed]
) -> Iterator[tuple[Ints, Ints]]:
    """Yield each set of bonds that molecules with this pattern have, with their first atoms."""
    entries = catalogue.patterns[pattern].entries
    by_bonds: dict[bytes, int] = {}
    # Per entry, the first entry with the same bonds.
    variants = {e: by_bonds.setdefault(e.bonds.tobytes(), i) for i, e in enumerate(entries)}
    if len(by_bonds) == 1:
        yield entries[0].bonds, firsts
        return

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
    for variant in np.unique(answers[0]):
        yield entries[variant].bonds, firsts[answers[0] == variant]
