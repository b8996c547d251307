"""Writing PSF, in NAMD's variant, whose fields are separated by spaces and not tied to columns."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, count
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import LossWarning, located, quoted, warn
from ..files.sources import Source, name_of
from ..files.writing import write_bytes
from ..model.system import Floats, Ints, Labels, Terms

_LONGEST_WORD = 7  # VMD gives up at a longer one
_FITS = re.compile(rf"[!-~]{{1,{_LONGEST_WORD}}}")
_ATOM_LINE = "%10d %-8s %-8s %-8s %-8s %-7s %13.6f %13.6f       0\n"
_LINES_PER_CHUNK = 1 << 16
# kind -> heading, terms per line
_SECTIONS = {
    "bonds": ("NBOND: bonds", 4),
    "angles": ("NTHETA: angles", 3),
    "dihedrals": ("NPHI: dihedrals", 2),
    "impropers": ("NIMPHI: impropers", 2),
}


@dataclass(frozen=True, eq=False)
class PsfAtoms:
    """The columns of the atom section, each per atom."""

    segids: Labels
    resids: Ints
    icodes: Labels
    resnames: Labels
    names: Labels
    types: Labels
    charges: Floats
    masses: Floats


def write_psf(target: Source, atoms: PsfAtoms, terms: Terms) -> None:
    words = {}
    for column in ("segids", "resnames", "names", "types"):
        labels = Labels.join([getattr(atoms, column)])
        short = _shortened(labels.words)
        words[column] = Labels(labels.codes, short).strings()
        changed = [f"{a!r} as {b}" for a, b in zip(labels.words, short, strict=True) if a != b]
        # A TPR's segments are always too long, and only there to tell blocks apart.
        if changed and column != "segids":
            cause = (
                f"a PSF name is one word of at most {_LONGEST_WORD} characters, so {len(changed)} "
                f"of the {column} are written differently, such as {changed[0]}"
            )
            warn(LossWarning, located(name_of(target), None, cause))
    icodes = Labels(atoms.icodes.codes, tuple(map(_as_icode, atoms.icodes.words)))
    for remark in _misread_numbers(atoms.resids, icodes):
        warn(LossWarning, located(name_of(target), None, remark))
    table = np.column_stack(
        [
            np.arange(1, len(atoms.names) + 1).astype(object),
            words["segids"],
            atoms.resids.astype(str).astype(object) + icodes.strings(),
            words["resnames"],
            words["names"],
            words["types"],
            atoms.charges,
            atoms.masses,
        ]
    )
    write_bytes(target, (part.encode() for part in _parts(table, terms)))


def _as_icode(word: str) -> str:
    return re.sub(r"[^!-~]", "_", word.strip(" "))


def _misread_numbers(resids: Ints, icodes: Labels) -> Iterator[str]:
    """Word what is written rightly, but does not come back in MDAnalysis."""
    advice = "if MDAnalysis is to read the file, renumber the residues first"
    if resids.min() < 0:
        yield (
            f"it has negative residue numbers, such as {resids.min()}, which recent versions of "
            f"MDAnalysis read as 0; {advice}"
        )
    if (has_code := icodes.is_filled()).any():
        first = has_code.argmax()
        example = quoted(f"{resids[first]}{icodes.at(first)}")
        yield (
            f"it has insertion codes, as in {example}, which MDAnalysis drops or refuses; "
            f"{advice} and clear their icodes"
        )


def _shortened(words: tuple[str, ...]) -> tuple[str, ...]:
    """Make every word fit, and keep different words different."""
    taken = set(filter(_FITS.fullmatch, words))
    numbers = count(1)

    def substitute(word: str) -> str:
        stem = re.sub(r"[^A-Za-z0-9]", "", word) or "X"
        numbered = (f"{stem[: _LONGEST_WORD - len(str(n))]}{n}" for n in numbers)
        short = next(each for each in chain([stem[:_LONGEST_WORD]], numbered) if each not in taken)
        taken.add(short)
        return short

    return tuple(word if _FITS.fullmatch(word) else substitute(word) for word in words)


def _parts(atoms: NDArray[np.object_], terms: Terms) -> Iterator[str]:
    yield f"PSF EXT NAMD XPLOR\n\n{1:10} !NTITLE\n REMARKS written by mda-topoext\n"
    yield f"\n{len(atoms):10} !NATOM\n"
    yield from _lines(_ATOM_LINE, atoms)
    for kind, (heading, per_line) in _SECTIONS.items():
        rows = getattr(terms, kind)
        yield f"\n{len(rows):10} !{heading}\n"
        yield from _numbers(rows.ravel() + 1, per_line * rows.shape[1])
    yield f"\n{0:10} !NDON: donors\n\n\n{0:10} !NACC: acceptors\n\n\n{0:10} !NNB\n\n"
    yield from _numbers(np.zeros(len(atoms), dtype=int), 8)  # no atom has exclusions
    yield f"\n{1:10}{0:10} !NGRP NST2\n{0:10}{0:10}{0:10}\n\n"


def _numbers(numbers: Ints, per_line: int) -> Iterator[str]:
    in_full_lines = len(numbers) // per_line * per_line
    yield from _lines("%10d" * per_line + "\n", numbers[:in_full_lines].reshape(-1, per_line))
    if len(rest := numbers[in_full_lines:]) or not len(numbers):
        yield from _lines("%10d" * len(rest) + "\n", rest[None])


def _lines(template: str, rows: NDArray[Any]) -> Iterator[str]:
    for start in range(0, len(rows), _LINES_PER_CHUNK):
        chunk = rows[start : start + _LINES_PER_CHUNK]
        yield (template * len(chunk)) % tuple(chunk.ravel().tolist())
