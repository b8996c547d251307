"""MDAnalysis's own writers, with what they lack: a check of the result, and clean text."""

from __future__ import annotations

import io
import os
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, redirect_stderr
from functools import partial
from typing import Any

from MDAnalysis import AtomGroup, Universe
from MDAnalysis.coordinates.DCD import DCDWriter
from MDAnalysis.coordinates.PDB import PDBWriter
from MDAnalysis.lib.formats.libmdaxdr import TRRFile, XTCFile
from MDAnalysis.topology.MinimalParser import MinimalParser

from ...errors import FormatError, LossWarning, located, quoted, warn, without_controls
from ...files.writing import drafts_for, replacing, write_bytes
from ...formats.structures.pdb import FIRST_LONG_SERIAL
from ...model.system import Labels
from ..internals.registry import get_parser_for, get_reader_for
from ..internals.string_attributes import labels_of
from .pdb_chains import chain_letters, with_chains

_NAME_ATTRS = {
    "atoms": ("names", "types", "elements", "altLocs", "chainIDs"),
    "residues": ("resnames", "icodes"),
    "segments": ("segids",),
}
# Their readers would store the frames' offsets, on a disk that may be full.
_XDR_FILES = {"XTC": XTCFile, "TRR": TRRFile}
_INCOMPLETE = "it was not written in full; is the disk full, or a quota reached?"


def names_atoms(file_format: str) -> bool:
    """Tell structure formats, which are text, from those that hold nothing but frames."""
    return get_parser_for(f"file.{file_format}", format=file_format) is not MinimalParser


def write_selection(atoms: AtomGroup, output: str, file_format: str) -> None:
    write_bytes(output, [_drafted(atoms, output, file_format).encode()])


def write_structure(
    atoms: AtomGroup, output: str, file_format: str, writer: Any, own_chains: bool
) -> None:
    """Write the current frame. This changes the names in the Universe that cannot be written."""
    _clean_names(atoms.universe, output)
    is_pdb, options = issubclass(writer, PDBWriter), {}
    if is_pdb and len(atoms) >= FIRST_LONG_SERIAL and hasattr(type(atoms), "bonds"):
        options = {"bonds": None}  # they would be read back as bonds of other atoms
        remark = (
            "from 100,000 atoms on, CONECT records cannot tell atoms apart, so the bonds are left "
            "out; convert to .bnd or .psf as well"
        )
        warn(LossWarning, located(output, None, remark))
    text = _drafted(atoms, output, file_format, **options)
    if text.count("\n") < len(atoms):
        raise FormatError(located(output, None, _INCOMPLETE))
    if is_pdb:
        text = with_chains(text, chain_letters(atoms, own_chains))
    # Titles and remarks are copied from the input.
    lines = map(without_controls, text.replace("\t", " ").split("\n"))
    write_bytes(output, ["\n".join(lines).encode()])


def _drafted(atoms: AtomGroup, output: str, file_format: str, **options: Any) -> str:
    with drafts_for(output) as folder, _blaming(output):
        # Some writers rename a file that lacks their extension.
        draft = os.path.join(folder, f"draft.{file_format.lower()}")
        atoms.write(draft, file_format=file_format, **options)
        with open(draft, newline="") as file:
            return file.read().replace("\r\n", "\n")


@contextmanager
def _blaming(output: str) -> Iterator[None]:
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
    len(universe.trajectory)  # some readers count their frames late, by the name of the file
    universe.trajectory.filename = without_controls(str(universe.trajectory.filename))


def write_frames(
    atoms: AtomGroup, output: str, file_format: str, writer: Any, frames: Iterable[object]
) -> None:
    """Write `atoms` at each step of `frames`, and read the end back before replacing anything.

    The compiled writers do not report a write that fails when the file is closed.
    """
    options = {}
    if issubclass(writer, DCDWriter) and (dt := atoms.universe.trajectory.dt) > 0:
        options["dt"] = dt  # the format has one time step, and none per frame
    with replacing(output) as draft, _blaming(output):
        n_frames = 0
        with writer(draft, n_atoms=len(atoms), **options) as trajectory:
            for _ in frames:
                trajectory.write(atoms)
                n_frames += 1
        if not _is_complete(draft, file_format, n_frames, len(atoms)):
            raise FormatError(located(output, None, _INCOMPLETE))


def _is_complete(path: str, file_format: str, n_frames: int, n_atoms: int) -> bool:
    try:
        # Old versions of the DCD reader print their errors as well.
        with warnings.catch_warnings(), redirect_stderr(io.StringIO()):
            warnings.simplefilter("ignore")
            if file_format in _XDR_FILES:
                with _XDR_FILES[file_format](path) as file:
                    file.seek(n_frames - 1)
                    return (len(file), len(file.read().x)) == (n_frames, n_atoms)
            with get_reader_for(path, format=file_format)(path, n_atoms=n_atoms) as reader:
                return (len(reader), len(reader[-1].positions)) == (n_frames, n_atoms)
    except Exception:  # each reader has its own ways to fail at a cut file
        return False
