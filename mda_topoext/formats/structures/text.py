"""The text of a structure file, one byte a character, from which frames are fetched by offset."""

from __future__ import annotations

import codecs
import os
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ...errors import FormatError, located
from ...files.reading import read_bytes, refuse_empty
from ...files.sources import Source, is_stream, name_of
from ...files.text import clean_bytes
from .numbers import NEWLINE, Characters

_ASCII = "".join(map(chr, range(128)))
_COMPRESSED = (".gz", ".bz2")
_BLOCK = 1 << 22
#: A larger file is likely a trajectory, and is left on the disk if it needs no cleaning.
_LARGEST_IN_MEMORY = 1 << 28


@dataclass(frozen=True)
class _OnDisk:
    path: str
    size: int
    modified: int


@dataclass(frozen=True, eq=False)
class Text:
    """It holds no open file, so it can be pickled and shared."""

    name: str
    size: int
    _data: bytes | None
    #: The file, if it holds these very bytes.
    _file: _OnDisk | None = None
    #: The character that each byte stands for.
    _alphabet: str = _ASCII

    def decode(self, data: bytes) -> str:
        return codecs.charmap_decode(data, "replace", self._alphabet)[0]

    def without_data(self) -> Text:
        """Free the memory if the file can serve in its place."""
        return replace(self, _data=None) if self._file else self

    def part(self, start: int, stop: int) -> Characters:
        start, stop = min(start, self.size), min(stop, self.size)
        if self._data is not None:
            return np.frombuffer(self._data, dtype=np.uint8)[start:stop]
        assert self._file
        try:
            now = _on_disk(self._file.path)
            # A run that is still going on only adds to its file.
            if now == self._file or now.size > self.size:
                return np.fromfile(now.path, dtype=np.uint8, count=stop - start, offset=start)
        except OSError as error:  # which MDAnalysis would take for the end of the trajectory
            raise self.changed(f"become unreadable ({error.strerror})") from None
        raise self.changed()

    def changed(self, how: str = "changed") -> FormatError:
        cause = f"the file has {how} since it was opened; open it again"
        return FormatError(located(self.name, None, cause))

    def after_lines(self, start: int, count: int) -> tuple[int, int]:
        """Go `count` lines on from `start`. Return the offset, and how many lines there were."""
        found = 0
        while found < count and start < self.size:
            data = self.part(start, start + min(_BLOCK // 16, 100 * (count - found)))
            is_break = data == NEWLINE
            n_breaks = int(np.count_nonzero(is_break))
            if found + n_breaks >= count:
                return start + int(np.flatnonzero(is_break)[count - found - 1]) + 1, count
            start += len(data)
            found += n_breaks + (start == self.size and not is_break[-1])
        return start, found

    def line_at(self, start: int) -> tuple[str, int]:
        """Return the line at an offset, and the offset of the next."""
        stop = self.after_lines(start, 1)[0]
        return self.decode(self.part(start, stop).tobytes()).removesuffix("\n"), stop

    def blocks(self) -> Iterator[tuple[int, Characters]]:
        """Yield the whole text as runs of whole lines, each with its offset."""
        start = 0
        while start < self.size:
            stop = min(self.after_lines(start + _BLOCK, 1)[0], self.size)
            yield start, self.part(start, stop)
            start = stop


def open_text(source: Source) -> Text:
    name = name_of(source)
    file = _on_disk(name) if not is_stream(source) and os.path.isfile(name) else None
    if file and file.size > _LARGEST_IN_MEMORY and _is_clean(file.path):
        return Text(name, file.size, None, file)
    data = read_bytes(source)
    clean = clean_bytes(data, name)
    refuse_empty(clean, name)
    if clean is data:
        is_as_stored = file and file.size == len(data) and not name.lower().endswith(_COMPRESSED)
        return Text(name, len(data), data, file if is_as_stored else None)
    return _one_byte_a_character(clean.decode().replace("\xa0", " "), name)


def _on_disk(path: str) -> _OnDisk:
    status = os.stat(path)
    return _OnDisk(os.path.abspath(path), status.st_size, status.st_mtime_ns)


def _is_clean(path: str) -> bool:
    with open(path, "rb") as file:
        blocks = iter(lambda: file.read(_BLOCK), b"")
        return all(block.isascii() and clean_bytes(block, path) is block for block in blocks)


def _one_byte_a_character(text: str, name: str) -> Text:
    """Columns count characters, so the first 128 beyond ASCII get a byte each, and others "?"."""
    others = text.encode().translate(None, _ASCII.encode()).decode()
    letters = [letter for letter in dict.fromkeys(others) if letter < "\ufffe"]
    alphabet = (_ASCII + "".join(letters))[:256].ljust(256, "\ufffe")
    data = codecs.charmap_encode(text, "replace", codecs.charmap_build(alphabet))[0]
    return Text(name, len(data), data, None, alphabet)
