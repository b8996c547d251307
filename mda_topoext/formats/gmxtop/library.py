"""Text topologies as libraries of molecule types, in any order and without their force field."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from itertools import takewhile

from ...errors import FormatError, LossWarning, located, warn
from ...files.reading import refuse_empty
from ...files.sources import Source
from ...model.matching import Library
from .bonded import BOND_SECTIONS
from .grammar import Heading, split_sections
from .includes import Folder, Includes, read_file
from .passages import Passage
from .preprocessor import Preprocessor
from .reader import Reader
from .recognise import sections_in
from .system import naming_skipped


class _File:
    """A file and its includes, preprocessed with `defines`."""

    def __init__(self, text: Passage, defines: Mapping[str, str], includes: Includes) -> None:
        self.name, self.includes = text.place.filename, includes
        preprocessor = Preprocessor(defines, includes)
        self.items = list(split_sections(preprocessor.expanded(text)))
        self.sections = {item.name for item in self.items if isinstance(item, Heading)}
        self.macros = preprocessor.macros.as_defines()

    @property
    def has_molecules(self) -> bool:
        return not self.sections.isdisjoint(("moleculetype", "molecules"))

    def library(self) -> Library | None:
        with naming_skipped(self.includes, self.name):
            if not self.has_molecules:
                return None
            try:
                return self._read(self.items)
            except FormatError:
                if not self.includes.skipped:
                    raise
            # The list may name types of the skipped files, which the structure need not have.
            library = self._read(takewhile(_precedes_list, self.items))
            if "intermolecular_interactions" in self.sections:
                cause = "its intermolecular bonds are left out, as their atoms cannot be counted"
                warn(LossWarning, located(self.name, None, cause))
            return library

    def _read(self, items: Iterable[Heading | Passage]) -> Library:
        reader = Reader(check_types=False)
        reader.read(items)
        return Library(self.name, reader.system(with_unused=True))


def _precedes_list(item: Heading | Passage) -> bool:
    return not (isinstance(item, Heading) and item.name == "molecules")


def read_libraries(
    sources: Sequence[Source],
    defines: Mapping[str, str],
    include_dirs: Sequence[Folder] = (),
    skip_missing_includes: bool = False,
) -> list[Library]:
    """Return all molecule types, used or not, of each file that has any.

    The macros of the files that belong to a force field hold for the files of molecule types.
    A whole topology, which lists its molecules, stands alone.
    """

    def opened(text: Passage, macros: Mapping[str, str]) -> _File:
        return _File(text, macros, Includes(include_dirs, skip_missing_includes))

    files, waiting, shared = [], [], dict(defines)
    for text in sorted(map(read_file, sources), key=lambda text: text.place.filename):
        refuse_empty(text.text, text.place.filename)
        own = sections_in(text.text)
        if "moleculetype" in own and own.isdisjoint(("defaults", "molecules")):
            waiting.append(text)
        elif "molecules" in (file := opened(text, defines)).sections:
            files.append(file)
        elif "defaults" in file.sections or not file.has_molecules:
            files.append(file)
            shared |= file.macros
        else:  # it only includes files of molecule types
            waiting.append(text)
    files += [opened(text, shared) for text in waiting]
    _warn_of_loose_bonds(files)
    return list(filter(None, map(_File.library, files)))


def _warn_of_loose_bonds(files: Sequence[_File]) -> None:
    included = {path for file in files for path in file.includes.real_paths()}
    for file in files:
        is_loose = not file.has_molecules and os.path.realpath(file.name) not in included
        if is_loose and not file.sections.isdisjoint(BOND_SECTIONS):
            cause = "its bonds are in no [ moleculetype ], so they are left out; "
            advice = "give the file that includes it, with the defines for that"
            warn(LossWarning, located(file.name, None, cause + advice))
