"""Reading numbers and strings from the bytes of a TPR file, never past their end."""

from __future__ import annotations

import struct
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...model.system import Floats, Ints


@dataclass(frozen=True)
class Encoding:
    """How values are stored."""

    byte_order: str
    #: XDR gives every small value 4 bytes; the body of a file since GROMACS 2020 does not.
    padded: bool
    #: The bytes of the file that hold one byte of data.
    stride: int = 1


XDR = Encoding(">", padded=True)
PACKED = Encoding(">", padded=False)
WIDENED = Encoding("<", padded=False, stride=4)


class Mismatch(Exception):
    """The bytes are not what the layout demands. `messages.py` words what that says of the file."""

    def __init__(self, offset: int, block: str, cause: str, ran_out: bool = False) -> None:
        super().__init__(offset, block, cause, ran_out)
        self.place = f"byte {offset} ({block})"
        self.block, self.cause, self.ran_out = block, cause, ran_out


class Cursor:
    """A position in `data`, which starts at byte `origin` of the file. Arrays are views."""

    def __init__(
        self, data: bytes | memoryview, encoding: Encoding, precision: int = 4, origin: int = 0
    ) -> None:
        self.data = data
        self.position = 0
        #: What is being read, for messages.
        self.block = "header"
        order = encoding.byte_order
        self.int_type = np.dtype(f"{order}i4")
        self.real_type = np.dtype(f"{order}f{precision}")
        self.short_type = np.dtype(f"{order}u{4 if encoding.padded else 2}")
        self.byte_type = np.dtype(f"{order}u{4 if encoding.padded else 1}")
        self._encoding = encoding
        self._origin = origin
        self._start = 0  # of the last thing read
        self._unpack_int = struct.Struct(f"{order}i").unpack_from

    def mismatch(self, cause: str, ran_out: bool = False) -> Mismatch:
        """Make the error for the last thing that was read."""
        offset = self._origin + self._start * self._encoding.stride
        return Mismatch(offset, self.block, cause, ran_out)

    @property
    def remaining(self) -> int:
        return len(self.data) - self.position

    def advance(self, size: int) -> int:
        """Move on by `size` bytes, and return where they start."""
        start = self._start = self.position
        if start + size > len(self.data):
            raise self.mismatch(f"{size} bytes are needed and {self.remaining} remain", True)
        self.position = start + size
        return start

    def integer(self) -> int:
        return self._unpack_int(self.data, self.advance(4))[0]

    def long(self) -> int:
        return struct.unpack_from(f"{self._encoding.byte_order}q", self.data, self.advance(8))[0]

    def count(self, what: str, least_bytes_each: int = 0, long: bool = False) -> int:
        """Read the number of `what`, and check that so many fit in the rest of the file."""
        count = self.long() if long else self.integer()
        if count < 0:
            raise self.mismatch(f"the number of {what} is {count}")
        if count and count * least_bytes_each > self.remaining:
            cause = f"{count} {what} do not fit in the {self.remaining} bytes that remain"
            raise self.mismatch(cause, ran_out=True)
        return count

    def flag(self, what: str) -> bool:
        value = int(self.array(self.byte_type, 1)[0])
        if value > 1:
            raise self.mismatch(f"the flag for {what} is {value}, not 0 or 1")
        return bool(value)

    def array(self, dtype: np.dtype[Any], count: int) -> NDArray[Any]:
        return np.frombuffer(self.data, dtype, count, self.advance(count * dtype.itemsize))

    def integers(self, count: int) -> Ints:
        return self.array(self.int_type, count)

    def vectors(self, count: int) -> Floats:
        return self.array(self.real_type, 3 * count).reshape(count, 3)

    def skip_reals(self, count: int) -> None:
        self.advance(count * self.real_type.itemsize)

    def skip_zeros(self, most: int) -> int:
        """Move past up to `most` integers that are 0, and return how many there were."""
        ahead = bytes(self.data[self.position : self.position + 4 * most])
        count = (len(ahead) - len(ahead.lstrip(b"\0"))) // 4
        self.position += 4 * count
        return count

    def string(self) -> str:
        if self._encoding.padded:
            with_terminator, length = self.integer(), self.count("characters", 1)
            if with_terminator != length + 1:
                raise self.mismatch(f"a string has two lengths, {with_terminator - 1} and {length}")
            start = self.advance(length + -length % 4)
        else:
            length = self.count("characters", 1, long=True)
            start = self.advance(length)
        text = bytes(self.data[start : start + length]).partition(b"\0")[0]
        try:
            return text.decode()
        except UnicodeDecodeError:  # GROMACS copies names from the text topology byte by byte
            return text.decode("latin-1")

    def indices(self, values: Ints, limit: int, what: str) -> Ints:
        """Return a native copy of `values`, having checked that each is in ``range(limit)``."""
        native = values.astype(np.int32)
        self.check_range(native, limit, what)
        return native

    def check_range(self, native: Ints, limit: int, what: str) -> None:
        unsigned = native.view(np.uint32)  # negative numbers become large: one pass, not two
        if unsigned.size and unsigned.max() >= limit:
            wrong = native.flat[np.argmax(unsigned >= limit)]
            raise self.mismatch(f"{what} index {wrong} is out of range, as there are {limit}")
