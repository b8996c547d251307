"""What a structure file holds: atoms, and frames that are read when they are asked for."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from ...errors import FormatError, LossWarning, located, warn
from ...model.system import Floats, Ints, Labels
from .spans import Spans
from .text import Text

#: A file without a last line break can be whole, so a short last number is only a doubt.
SEEMS_CUT = "which seems cut short; copy the file again, or end the line if it is whole"


@dataclass(frozen=True, eq=False)
class Atoms:
    """Columns per atom. One that the file does not have is None."""

    ids: Ints
    names: Labels
    resids: Ints
    resnames: Labels
    icodes: Labels | None = None
    segids: Labels | None = None
    chains: Labels | None = None
    records: Labels | None = None
    altlocs: Labels | None = None
    #: The element column as it is written.
    symbols: Labels | None = None
    formal_charges: Ints | None = None
    charges: Floats | None = None
    radii: Floats | None = None


@dataclass(frozen=True, eq=False)
class Snapshot:
    """One frame, in the units of its format."""

    positions: Floats
    velocities: Floats | None = None
    #: Three lengths and three angles, or three vectors as rows.
    box: Floats | None = None
    occupancies: Floats | None = None
    tempfactors: Floats | None = None
    #: What whoever uses the coordinates should be warned of.
    remarks: Sequence[str] = ()
    #: Of the positions, if the format lets a file choose them.
    decimals: int | None = None


@dataclass
class Place:
    """Where a frame's atoms are, and what the lines around them say."""

    start: int
    stop: int
    first_line: int
    n_atoms: int
    time: float | None = None
    #: The line that holds the box, and its number.
    box: tuple[str, int] | None = None
    #: Whether the file ends before that line does.
    is_box_cut: bool = False
    #: Why the frame cannot be read, as a whole message.
    fault: str | None = None
    step: int | None = None

    def lines(self, text: Text) -> Spans:
        if self.fault:
            raise FormatError(self.fault)
        return Spans.lines(text, text.part(self.start, self.stop), self.first_line)


class Frames:
    """The frames of a file. The first is kept, so it needs the file no more."""

    def __init__(
        self,
        text: Text,
        places: Sequence[Place],
        first: Snapshot,
        read: Callable[[Text, Place], Snapshot],
        headers: Mapping[str, Sequence[str]] | None = None,
    ) -> None:
        self._text = text.without_data() if len(places) > 1 else None
        self._read = read
        self.places, self.first, self.headers = places, first, headers or {}
        for number, place in enumerate(places, 1):
            if place.n_atoms != places[0].n_atoms and not place.fault:
                place.fault = unequal_frames(text, places, number)
        if faults := [place.fault for place in places if place.fault]:
            outcome = f"{len(faults)} of its {len(places)} frames cannot be read"
            warn(LossWarning, f"{faults[0]}, so {outcome}")
        _settle_times(places)

    def __len__(self) -> int:
        return len(self.places)

    def __getitem__(self, index: int) -> Snapshot:
        if index == 0:
            return self.first
        place = self.places[index]
        assert self._text
        return self._read(self._text, place)


def _settle_times(places: Sequence[Place]) -> None:
    """Give every frame a time, or none. Without times, the reader counts the frames."""
    times = [place.time for place in places if not place.fault]
    # VMD writes t= 0.000000 into every title.
    stands_still = len(times) > 1 and len(set(times)) == 1
    for place in places:
        if stands_still or None in times:
            place.time = None
        elif place.fault:  # its title may be damaged too
            place.time = math.nan


def unequal_frames(text: Text, places: Sequence[Place], number: int) -> str:
    place = places[number - 1]
    cause = f"frame {number} has {place.n_atoms} atoms, and the first has {places[0].n_atoms}"
    return located(text.name, place.first_line, cause)


@dataclass(frozen=True, eq=False)
class StructureFile:
    frames: Frames
    #: Reads the labels of the first frame, which coordinates alone do not need.
    read_atoms: Callable[[], Atoms]
    #: Reads the bonds that the file lists, as pairs of indices; None if the format has none.
    read_conect: Callable[[], Ints] | None = None
