"""Frames of the formats that name the atoms.

MDAnalysis writes the first frame, atom by atom. Its lines then serve as a form for the others.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from functools import partial
from typing import Any

import numpy as np
from MDAnalysis import AtomGroup

from ...errors import FormatError, located
from ...files.writing import write_bytes
from ...model.system import Floats, Ints
from .frame_log import FrameLog
from .pdb_records import conect_records, pdb_text
from .sinks import CHUNK_SIZE, NM_PER_ANGSTROM, Sink
from .stock_writers import structure_text
from .targets import Target

_LOWEST, _HIGHEST = -999.9995, 9999.9995  # of eight columns with three decimals
_GRO_BOX_ORDER = [0, 4, 8, 1, 2, 3, 5, 6, 7]
_PDB_ATOM = re.compile(r"^((?:ATOM  |HETATM).{24}).{24}(.*\n)", re.MULTILINE)


class TextSink(Sink):
    """The atoms' Universe must be at the first frame to be written."""

    def __init__(self, target: Target, atoms: AtomGroup, has_times: bool) -> None:
        super().__init__(target, atoms.ix)
        self._has_times = has_times
        self._beginning = self._ending = ""

    def text_of(self, frame: Any) -> str:
        raise NotImplementedError

    def write(self, path: str, frames: Iterable[Any]) -> None:
        with open(path, "wb") as file:
            file.writelines(self.text_of(frame).encode() for frame in frames)

    def finish(self, pieces: list[str], log: FrameLog) -> None:
        write_bytes(self.target.path, self._chunks(pieces))

    def _chunks(self, pieces: list[str]) -> Iterator[bytes]:
        yield self._beginning.encode()
        for path in pieces:
            with open(path, "r+b") as piece:
                yield from iter(partial(piece.read, CHUNK_SIZE), b"")
                piece.truncate(0)  # which frees its room on the disk
        yield self._ending.encode()

    def _title(self, frame: Any) -> str:
        """Give the time and the step as GROMACS does, which reads them back."""
        time = f" t= {frame.time:.5f}" if self._has_times else ""
        step = f" step= {frame.data['step']}" if "step" in frame.data else ""
        return f"Written by mda-topoext{time}{step}"

    def _fitting(self, positions: Floats, frame: Any, unit: str) -> Floats:
        if not ((positions > _LOWEST) & (positions <= _HIGHEST)).all():
            cause = (
                f"{self.target.format} holds positions from -999.999 to 9999.999 {unit}, and frame "
                f"{frame.frame} has others; write XTC or TRR"
            )
            raise FormatError(located(self.target.path, None, cause))
        return positions


def _form(starts: Iterable[str], fields: str) -> str:
    return "".join(f"{start.replace('%', '%%')}{fields}\n" for start in starts)


def _filled(form: str, values: Floats) -> str:
    return form % tuple(values.ravel().tolist())


class GroSink(TextSink):
    def __init__(self, target: Target, atoms: AtomGroup, has_times: bool) -> None:
        super().__init__(target, atoms, has_times)
        lines = structure_text(atoms, target).split("\n")[2 : 2 + len(atoms)]
        self._form = _form((line[:20] for line in lines), "%8.3f" * 3)

    def text_of(self, frame: Any) -> str:
        form = self._form
        values = self._fitting(frame.positions[self.atoms] * NM_PER_ANGSTROM, frame, "nm")
        if frame.has_velocities:
            form = form.replace("\n", "%8.4f" * 3 + "\n")
            values = np.hstack([values, frame.velocities[self.atoms] * NM_PER_ANGSTROM])
        box = np.zeros(3)
        if frame.dimensions is not None:
            box = frame.triclinic_dimensions.ravel()[_GRO_BOX_ORDER] * NM_PER_ANGSTROM
            box = box[:3] if np.allclose(frame.dimensions[3:], 90) else box
        box_line = _filled(" %9.5f" * len(box), box)
        return f"{self._title(frame)}\n{self.n_atoms:5}\n{_filled(form, values)}{box_line}\n"


class XyzSink(TextSink):
    def __init__(self, target: Target, atoms: AtomGroup, has_times: bool) -> None:
        super().__init__(target, atoms, has_times)
        lines = structure_text(atoms, target).split("\n")[2 : 2 + len(atoms)]
        # A site without an element has a blank there, which would shift its columns.
        symbols = (line.split()[:-3] or ["X"] for line in lines)
        self._form = _form((f"{'_'.join(words):>8} " for words in symbols), " %10.5f" * 3)

    def text_of(self, frame: Any) -> str:
        lines = _filled(self._form, frame.positions[self.atoms])
        return f"{self.n_atoms}\n{self._title(frame)}\n{lines}"


class PdbSink(TextSink):
    def __init__(
        self, target: Target, atoms: AtomGroup, has_times: bool, own_chains: bool, models: Ints
    ) -> None:
        """`models` are the numbers of the frames to be written."""
        super().__init__(target, atoms, has_times)
        text, self._models = pdb_text(atoms, target, own_chains), models
        self._form = "".join(
            f"{start}%8.3f%8.3f%8.3f{rest}"
            for start, rest in _PDB_ATOM.findall(text.replace("%", "\0"))
        ).replace("\0", "%%")
        heading = re.findall(r"^(?:HEADER|COMPND|REMARK(?! +285 )).*\n", text, re.MULTILINE)
        self._bonds = conect_records(atoms, target)
        self._beginning, self._ending = "".join(heading), self._bonds + "END\n"

    def text_of(self, frame: Any) -> str:
        text = _filled(self._form, self._fitting(frame.positions[self.atoms], frame, "Å"))
        if len(self._models) > 1:
            number = int(np.searchsorted(self._models, frame.frame)) + 1
            if number == 1:  # VMD looks for bonds only here, and OpenMM only at the end
                text += self._bonds
            text = f"MODEL     {number % 10_000:4}\n{text}ENDMDL\n"
        cell = [1, 1, 1, 90, 90, 90] if frame.dimensions is None else frame.dimensions
        cell_line = _filled(f"CRYST1{'%9.3f' * 3}{'%7.2f' * 3} P 1           1", np.array(cell))
        return f"TITLE     {self._title(frame)}\n{cell_line}\n{text}"


class RedraftingSink(TextSink):
    """Any other of MDAnalysis's writers of text, which is asked anew for each frame."""

    takes_pieces = False

    def __init__(self, target: Target, atoms: AtomGroup, has_times: bool) -> None:
        super().__init__(target, atoms, has_times)
        self._group = atoms

    def text_of(self, frame: Any) -> str:
        return structure_text(self._group, self.target)
