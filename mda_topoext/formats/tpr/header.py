"""The header: who wrote the file, in which version, and which parts follow."""

from __future__ import annotations

import re
from contextlib import suppress
from dataclasses import dataclass, replace

from .cursor import PACKED, WIDENED, XDR, Cursor, Mismatch
from .versions import NEWEST_GENERATION, NEWEST_VERSION, OLDEST_VERSION, PACKED_GENERATION, Since

RELEASE_TAG = "release"
#: No header is longer: it is two short strings and a few numbers.
HEADER_BYTES = 4096

_MAGIC = re.compile(rb"\0\0..\0\0..VERSION", re.DOTALL)
_A_MAGIC = b"\0\0\0\0\0\0\0\0VERSION"
_WORDS_THAT_SHOW_WIDENING = 256


@dataclass(frozen=True)
class Header:
    """What a TPR file says of itself.

    Attributes
    ----------
    gromacs_version
        The GROMACS that wrote it, such as ``"2022.5"``.
    version, generation
        The numbers of the tpx format.
    precision
        The bytes of a real number: 4 or 8.
    n_atoms
        None only if the version is not supported and its header has another layout.
    tag
        ``"release"``, or the name of a GROMACS branch that has its own format.
    """

    gromacs_version: str
    version: int
    generation: int
    precision: int
    n_atoms: int | None = None
    tag: str = RELEASE_TAG

    @property
    def supported(self) -> bool:
        """Whether reading the rest is attempted."""
        return self.version >= OLDEST_VERSION and self.generation <= NEWEST_GENERATION

    @property
    def familiar(self) -> bool:
        """Whether the layout is known rather than assumed."""
        return self.supported and self.version <= NEWEST_VERSION and self.tag == RELEASE_TAG

    @property
    def packed(self) -> bool:
        """Whether the body has a stated size and no padding."""
        return self.version >= Since.PACKED_BODY and self.generation >= PACKED_GENERATION


@dataclass(frozen=True)
class Contents:
    """The parts that the body holds, in the order of the header."""

    n_thermostats: int
    run_parameters: bool
    topology: bool
    positions: bool
    velocities: bool
    forces: bool
    box: bool


def starts_like_tpr(data: bytes) -> bool:
    """Tell whether `data` is the start of a TPR file, however short."""
    return bool(_MAGIC.match(data[: len(_A_MAGIC)] + _A_MAGIC[len(data) :]))


def read_identity(cursor: Cursor) -> Header:
    """Read up to the number of atoms: the part that all versions share."""
    gromacs_version = cursor.string().removeprefix("VERSION").strip()
    precision = cursor.integer()
    if precision not in (4, 8):
        raise cursor.mismatch(f"a real number is said to have {precision} bytes, not 4 or 8")
    version = cursor.integer()
    tag_first = _tag_comes_first(cursor, version)
    tag = cursor.string() if tag_first else RELEASE_TAG
    generation = cursor.integer() if version >= Since.GENERATION else 0
    header = Header(gromacs_version, version, generation, precision)
    with suppress(*() if header.supported else (Mismatch,)):
        if version >= Since.TAG and not tag_first:
            tag = cursor.string()
        header = replace(header, tag=tag, n_atoms=cursor.count("atoms"))
    return header


def _tag_comes_first(cursor: Cursor, version: int) -> bool:
    if version != Since.TAG_AFTER_GENERATION:
        return Since.TAG <= version < Since.TAG_AFTER_GENERATION
    # Two branches used this number, and only one had moved the tag. A string opens with its
    # length plus one and its length.
    first, second = cursor.integers(2).tolist()
    cursor.position -= 8
    return bool(first == second + 1)


def read_contents(cursor: Cursor, header: Header) -> Contents:
    """Read on from the number of atoms."""
    n_thermostats = cursor.count("thermostat groups")
    if header.version < Since.NO_STEP_IN_HEADER:
        cursor.advance(4 + header.precision)  # step and time
    if header.version >= Since.LAMBDA_STATE:
        cursor.integer()
    cursor.advance(header.precision)  # lambda
    # Some versions wrote a bit mask for "yes".
    return Contents(n_thermostats, *map(bool, cursor.integers(6)))


def find_body(cursor: Cursor, header: Header) -> tuple[Cursor, Mismatch | None]:
    """Read the end of the header. Return a cursor on the body, and the error if that is cut."""
    size = cursor.count("bytes in the body", long=True) if header.packed else cursor.remaining
    encoding = PACKED if header.packed else XDR
    if header.packed and header.version == Since.PACKED_BODY and _is_widened(cursor):
        encoding = WIDENED
    cursor.block = "body"
    start, end, cut = cursor.position, cursor.position + size * encoding.stride, None
    try:
        cursor.advance(end - start)
    except Mismatch as mismatch:
        cut = mismatch
    body = memoryview(cursor.data)[start:end]
    if encoding is WIDENED:
        body = memoryview(bytes(cursor.data[start + 3 : end : 4]))
    return Cursor(body, encoding, header.precision, origin=start), cut


def _is_widened(cursor: Cursor) -> bool:
    """Recognise the body of a 2020 beta or release candidate, which stored each byte as an integer.

    The content tells, since the size cannot if the file is truncated: a usual body soon has a
    box or a string, whose words are not small numbers.
    """
    start = cursor.position
    words = cursor.integers(min(_WORDS_THAT_SHOW_WIDENING, cursor.remaining // 4))
    cursor.position = start
    return bool(((words >= -128) & (words <= 255)).all())
