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
from ..model.system import Floats, Ints, Labels, Terms, no_rows

_LONGEST_WORD = 7  # VMD gives up at a longer one
_MOST_BONDS_IN_VMD = 12
_FITS = re.compile(rf"[!-~]{{1,{_LONGEST_WORD}}}")
_ATOM_LINE = "%10d %-8s %-8s %-8s %-8s %-7s %13.6f %13.6f       0\n"
_LINES_PER_CHUNK = 1 << 16
#: Atom types of a protein's backbone in force fields that have CMAP terms: CHARMM, and ff19SB.
_BACKBONES_WITH_CMAP = ({"NH1", "CT1", "C"}, {"N", "XC", "C"})
#: A PSF lists a CMAP term's five atoms as two dihedrals.
_AS_TWO_DIHEDRALS = [0, 1, 2, 3, 1, 2, 3, 4]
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


def write_psf(target: Source, atoms: PsfAtoms, terms: Terms, cmaps: Ints | None) -> None:
    """`cmaps` has the five atoms of each CMAP term. It is None if they are not known."""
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
    for remark in chain(_misread_numbers(atoms.resids, icodes), _lost_terms(atoms, terms, cmaps)):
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
    parts = _parts(table, terms, no_rows(5) if cmaps is None else cmaps)
    write_bytes(target, (part.encode() for part in parts))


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


def _lost_terms(atoms: PsfAtoms, terms: Terms, cmaps: Ints | None) -> Iterator[str]:
    """Word which terms VMD and OpenMM will not get."""
    counts = np.bincount(terms.bonds.ravel(), minlength=1)
    if n_crowded := np.count_nonzero(counts > _MOST_BONDS_IN_VMD):
        first = int(counts.argmax())
        yield (
            f"VMD keeps {_MOST_BONDS_IN_VMD} bonds per atom and drops the rest; {n_crowded} of the "
            f"atoms have more, such as atom {first + 1} ({quoted(atoms.names.at(first))}) with "
            f"{counts[first]}. The file has them all; if they are an elastic network, leave it out "
            "with elastic_network=False or --no-elastic-network"
        )
    types = set(Labels.join([atoms.types]).words)
    if cmaps is None and any(backbone <= types for backbone in _BACKBONES_WITH_CMAP):
        yield (
            "it has no CMAP terms, which a protein with these atom types needs to be simulated; "
            "write it from a TPR file, which has them"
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


def _parts(atoms: NDArray[np.object_], terms: Terms, cmaps: Ints) -> Iterator[str]:
    yield "PSF EXT CMAP NAMD XPLOR\n" if len(cmaps) else "PSF EXT NAMD XPLOR\n"
    yield f"\n{1:10} !NTITLE\n REMARKS written by mda-topoext\n"
    yield f"\n{len(atoms):10} !NATOM\n"
    yield from _lines(_ATOM_LINE, atoms)
    for kind, (heading, per_line) in _SECTIONS.items():
        rows = getattr(terms, kind)
        yield f"\n{len(rows):10} !{heading}\n"
        yield from _numbers(rows.ravel() + 1, per_line * rows.shape[1])
    yield f"\n{0:10} !NDON: donors\n\n\n{0:10} !NACC: acceptors\n\n\n{0:10} !NNB\n\n"
    yield from _numbers(np.zeros(len(atoms), dtype=int), 8)  # no atom has exclusions
    yield f"\n{1:10}{0:10} !NGRP NST2\n{0:10}{0:10}{0:10}\n\n"
    if len(cmaps):
        yield f"{len(cmaps):10} !NCRTERM: cross-terms\n"
        yield from _lines("%10d" * 8 + "\n", cmaps[:, _AS_TWO_DIHEDRALS] + 1)
        yield "\n"


def _numbers(numbers: Ints, per_line: int) -> Iterator[str]:
    in_full_lines = len(numbers) // per_line * per_line
    yield from _lines("%10d" * per_line + "\n", numbers[:in_full_lines].reshape(-1, per_line))
    if len(rest := numbers[in_full_lines:]) or not len(numbers):
        yield from _lines("%10d" * len(rest) + "\n", rest[None])


def _lines(template: str, rows: NDArray[Any]) -> Iterator[str]:
    for start in range(0, len(rows), _LINES_PER_CHUNK):
        chunk = rows[start : start + _LINES_PER_CHUNK]
        yield (template * len(chunk)) % tuple(chunk.ravel().tolist())
