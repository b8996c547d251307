"""PDB files: the wwPDB's columns, and what simulation programs do when those are too narrow."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import partial

import numpy as np

from ...errors import DoubtWarning, FormatError, LossWarning, warn
from ...files.sources import Source
from ...model.arrays import changes
from ...model.system import Floats, Ints, Labels, no_rows
from .boxes import read_cell
from .conect import read_conect
from .content import SEEMS_CUT, Atoms, Frames, Place, Snapshot, StructureFile, unequal_frames
from .numbering import count_on, is_stars, read_overflowing
from .numbers import is_digit
from .records import Survey, atom_lines, record_names
from .spans import Spans
from .text import Text, open_text
from .wraps import after_falls

_RESIDUE_NUMBERS_WRAP_AT = 10_000
#: The first serial that does not fit its five columns.
FIRST_LONG_SERIAL = 100_000
_FORMAL_CHARGE = re.compile(r"0?|[0-9][-+]")
DEFAULT_OCCUPANCY, DEFAULT_TEMPFACTOR = 0.0, 1.0  # as in MDAnalysis


def read_pdb(source: Source) -> StructureFile:
    text = open_text(source)
    survey = Survey(text, end_divides=True)
    places = survey.places
    lines = atom_lines(text, places[0])
    if not survey.has_models and len(places) > 1:
        _refuse_joined_files(text, places, lines)
    headers = {"header": survey.header, **survey.notes}
    frames = Frames(text, places, _snapshot(lines, places[0]), _read_frame, headers)
    conect = partial(read_conect, lines, survey.conects) if survey.conects else partial(no_rows, 2)
    return StructureFile(frames, partial(_atoms, lines), conect)


def _refuse_joined_files(text: Text, places: Sequence[Place], first: Spans) -> None:
    """Make sure that what END separates is frames, and not the parts of one structure."""
    advice = "if the file is one structure, delete the END lines inside it"
    if places[1].n_atoms != places[0].n_atoms:
        raise FormatError(f"{unequal_frames(text, places, 2)}; {advice}")
    second = atom_lines(text, places[1])
    differs = first.words(12, 16).strings() != second.words(12, 16).strings()
    second.refuse(differs, f"the atom {{}} has another name in the first frame; {advice}", 12, 16)


def _read_frame(text: Text, place: Place) -> Snapshot:
    return _snapshot(atom_lines(text, place), place)


def _snapshot(lines: Spans, place: Place) -> Snapshot:
    if lines.is_cut_short(54):
        cause = "the PDB file is truncated: it ends inside an atom's coordinates; copy it again"
        raise FormatError(lines.message(-1, cause))
    positions, is_read = lines.floats(30, 54, count=3)
    lines.refuse(~is_read, "{} in columns 31 to 54 is not three coordinates of 8 columns", 30, 54)
    box, remarks = read_cell(lines.text, place)
    occupancies = _optional(lines, 54, "occupancy", DEFAULT_OCCUPANCY, remarks)
    tempfactors = _optional(lines, 60, "temperature factor", DEFAULT_TEMPFACTOR, remarks)
    return Snapshot(positions, None, box, occupancies, tempfactors, remarks)


def _optional(
    lines: Spans, start: int, what: str, default: float, remarks: list[str]
) -> Floats | None:
    # A simulation's file has one value throughout.
    is_new = changes(lines.keys(start, 6))
    values, is_read = lines.take(is_new).floats(start, start + 6, dtype=np.float64)
    counts = np.diff(np.flatnonzero(is_new), append=len(lines))
    values, is_read = np.repeat(values[:, 0], counts), np.repeat(is_read[:, 0], counts)
    if is_read.all():
        if _ends_inside(lines, start, start + 6):
            remarks.append(lines.message(-1, f"the file ends inside the {what}, {SEEMS_CUT}"))
        return values
    if (is_bad := ~is_read & lines.words(start, start + 6).is_filled()).any():
        cause = f"{{}} is no {what}; any such is taken as {default:g}"
        remarks.append(lines.complaint(is_bad, cause, start, start + 6))
    return np.where(is_read, values, default) if is_read.any() else None


def _ends_inside(lines: Spans, start: int, stop: int) -> bool:
    """Tell whether the file ends within these columns, which the first atom's line fills."""
    return lines.is_cut_short(stop) and lines.is_cut_short() and not lines.is_cut_short(start + 1)


def _atoms(lines: Spans) -> Atoms:
    names, altlocs = lines.adjacent_words(12, 16, 17)
    resnames, chains = lines.adjacent_words(17, 21, 22)
    segids, symbols, charges = lines.adjacent_words(72, 76, 78, 80)
    resids, icodes = _residues(lines, names, resnames, chains, segids)
    return Atoms(
        _serials(lines),
        names,
        resids,
        resnames,
        icodes,
        segids if any(segids.words) else chains,
        chains,
        record_names(lines),
        altlocs,
        symbols=symbols if any(symbols.words) else None,
        formal_charges=_formal_charges(lines, charges),
    )


def _serials(lines: Spans) -> Ints:
    if is_digit(lines.data[lines.starts + 5]).any():  # six digits, at the cost of ATOM's blanks
        (short, is_read), (long, is_long) = lines.integers(6, 11), lines.integers(4, 11)
        serials, is_read = np.where(is_long, long, short), is_read | is_long
    else:
        serials, is_read = read_overflowing(lines, 6, 11)
    if is_read.all():
        return serials
    first = max(FIRST_LONG_SERIAL, int(serials.max()) + 1)
    if (is_bad := ~is_read & ~is_stars(lines, 6, 11)).any():
        cause = f"{{}} is no serial number; such atoms are numbered from {first}"
        warn(LossWarning, lines.complaint(is_bad, cause, 6, 11))
    return np.where(is_read, serials, first + np.cumsum(~is_read) - 1)


def _is_all_hexadecimal(lines: Spans) -> bool:
    """Packmol's serials show it by the tenth atom. Its residue numbers may never have a letter."""
    return lines.take(slice(8, 10)).words(6, 11).strings().tolist() == ["9", "A"]


def _residues(
    lines: Spans, names: Labels, resnames: Labels, chains: Labels, segids: Labels
) -> tuple[Ints, Labels]:
    """Return the residue numbers and the insertion codes."""
    resids, is_read = read_overflowing(lines, 22, 26, _is_all_hexadecimal(lines))
    icodes = lines.words(26, 27)
    if any(code.isdigit() for code in icodes.words):
        # CHARMM and NAMD put a fifth digit in the place of the insertion code.
        long, is_long = lines.integers(22, 27)
        is_long &= is_digit(lines.table(26, 27)[:, 0])
        if not is_long.all():
            is_long &= long >= _RESIDUE_NUMBERS_WRAP_AT
        resids, is_read = np.where(is_long, long, resids), is_read | is_long
        icodes = Labels.join([Labels(np.where(is_long, 0, icodes.codes + 1), ("", *icodes.words))])
    if resids.max() < _RESIDUE_NUMBERS_WRAP_AT and is_read.any():
        # GROMACS gives no letter to a system's only chain, nor to any after the first 62.
        starts_chain = changes(chains.codes, segids.codes) | changes(resnames.codes) & (resids == 1)
        resids[is_read] = after_falls(
            resids[is_read], _RESIDUE_NUMBERS_WRAP_AT, starts_chain[is_read]
        )
    if is_read.all():
        return resids, icodes
    is_blank = ~lines.words(22, 26).is_filled()
    is_starred = is_stars(lines, 22, 26)
    lines.refuse(~(is_read | is_blank | is_starred), "{} is no residue number", 22, 26)
    if is_blank.any():
        cause = "the residue number is missing; any such is taken as 1"
        warn(DoubtWarning, lines.complaint(is_blank, cause))
    return count_on(np.where(is_blank, 1, resids), ~is_starred, names, resnames), icodes


def _formal_charges(lines: Spans, entries: Labels) -> Ints | None:
    if not any(entries.words):
        return None
    is_valid = entries.where(_FORMAL_CHARGE.fullmatch)
    if not is_valid.all():
        cause = "{} is no formal charge, such as 2+, so the formal charges are left out"
        warn(LossWarning, lines.complaint(~is_valid, cause, 78, 80))
        return None
    return np.array([int(entry[::-1] or 0) for entry in entries.words])[entries.codes]
