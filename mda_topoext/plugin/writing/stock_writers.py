"""MDAnalysis's own writers of text, with what they lack: a check of the result, and clean text."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

from MDAnalysis import AtomGroup, Universe

from ...errors import FormatError, LossWarning, located, quoted, warn, without_controls
from ...files.writing import drafts_for, write_bytes
from ...model.system import Labels
from ..internals.string_attributes import labels_of
from .targets import Target
from .topology_writer import known_or_zero

_NAME_ATTRS = {
    "atoms": ("names", "types", "elements", "altLocs", "chainIDs"),
    "residues": ("resnames", "icodes"),
    "segments": ("segids",),
}
_WITH_CHARGES = ("PQR", "MOL2", "PDBQT")
INCOMPLETE = "it was not written in full; is the disk full, or a quota reached?"


def write_selection(atoms: AtomGroup, target: Target) -> None:
    write_bytes(target.path, [_drafted(atoms, target.path, target.format).encode()])


def structure_text(atoms: AtomGroup, target: Target, **options: Any) -> str:
    """Return the current frame. This changes in the Universe what cannot be written."""
    _clean_names(atoms.universe, target.path)
    if target.format in _WITH_CHARGES and hasattr(type(atoms), "charges"):
        atoms.charges = known_or_zero(atoms.charges, "charges", target.path)
    text = _drafted(atoms, target.path, target.format, **options)
    if text.count("\n") < len(atoms):
        raise FormatError(located(target.path, None, INCOMPLETE))
    # Titles and remarks are copied from the input.
    return "\n".join(map(without_controls, text.replace("\t", " ").split("\n")))


def _drafted(atoms: AtomGroup, output: str, file_format: str, **options: Any) -> str:
    with drafts_for(output) as folder, blaming_writer(output):
        # Some writers rename a file that lacks their extension.
        draft = os.path.join(folder, f"draft.{file_format.lower()}")
        atoms.write(draft, file_format=file_format, **options)
        with open(draft, newline="") as file:
            return file.read().replace("\r\n", "\n")


@contextmanager
def blaming_writer(output: str) -> Iterator[None]:
    """Name the file where a writer refuses the atoms; each has its own kind of error."""
    try:
        yield
    except (FormatError, OSError, MemoryError):
        raise
    except Exception as error:
        raise FormatError(located(output, None, f"it cannot be written ({error})")) from None


def _clean_names(universe: Universe, output: str) -> None:
    changed = []
    for level, names in _NAME_ATTRS.items():
        group = getattr(universe, level)
        for name in filter(partial(hasattr, type(group)), names):
            labels = labels_of(universe, name)
            words = tuple(map(without_controls, labels.words))
            if words != labels.words:
                changed += [old for old in labels.words if old != without_controls(old)]
                setattr(group, name, Labels(labels.codes, words).strings())
    if changed:
        remark = f"control characters in names, as in {quoted(changed[0])}, are written as _"
        warn(LossWarning, located(output, None, remark))
