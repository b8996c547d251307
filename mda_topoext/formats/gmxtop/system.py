"""A text topology as the system that grompp would make of it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager

import numpy as np

from ...errors import DoubtWarning, FormatError, LossWarning, first_of, located, quoted, warn
from ...files.reading import refuse_empty
from ...files.sources import Source, name_of, split_extension
from ...model.system import System
from .bonded import NO_ATOMS
from .grammar import split_sections
from .includes import Folder, Includes, read_file
from .macros import checked_defines
from .preprocessor import Preprocessor
from .reader import Reader

_MOST_FILES_SHOWN = 20


def read_system(
    source: Source,
    defines: Mapping[str, object] | None = None,
    include_dirs: Iterable[Folder] = (),
    skip_missing_includes: bool = False,
) -> System:
    """Read a GROMACS text topology and the files that it includes.

    Parameters
    ----------
    source
        A path or stream. Without ``[ molecules ]`` it gives one copy of each molecule type.
    defines
        Macros: ``True`` for a bare name, ``False`` or ``None`` for none, or else the value.
    include_dirs
        Folders to search after that of the including file, and before GROMACS's own.
    skip_missing_includes
        Go on, with one warning, without the included files that are not found.
    """
    includes = Includes(include_dirs, skip_missing_includes)
    preprocessor = Preprocessor(checked_defines(defines), includes)
    file = read_file(source)
    refuse_empty(file.text, name_of(source))
    with naming_skipped(includes, name_of(source)):
        passages = preprocessor.expanded(file)
        reader = Reader(check_types=not includes.skipped)
        reader.read(split_sections(passages))
        if "molecules" not in reader.seen:
            _add_one_of_each(reader, source)
        system = reader.system()
    _warn_of_unknown(system, name_of(source))
    return system


@contextmanager
def naming_skipped(includes: Includes, filename: str) -> Iterator[None]:
    """Name the includes that were skipped: in any error, which they may explain, or a warning."""

    def skipped() -> str:
        shown = first_of(map(repr, includes.skipped), _MOST_FILES_SHOWN)
        return f"these included files were not found, and are skipped: {shown}"

    try:
        yield
    except FormatError as error:
        if not includes.skipped:
            raise
        raise FormatError(f"{error}; {skipped()}") from None
    if includes.skipped:
        cause = f"{skipped()}; any bonds, masses, charges, elements and macros in them are missing"
        warn(LossWarning, located(filename, None, cause))


def _add_one_of_each(reader: Reader, source: Source) -> None:
    filename, sizes = name_of(source), reader.molecule_sizes()
    if not sizes:
        cause = "no [ moleculetype ] is defined; give a GROMACS topology that is not truncated"
        raise FormatError(located(filename, None, cause))
    for name, n_atoms in sizes.items():
        if not n_atoms:
            cause = f"the molecule type {quoted(name)} {NO_ATOMS}"
            raise FormatError(located(filename, None, cause))
    reader.add_one_of_each()
    if "system" in reader.seen or split_extension(source)[1] == ".top":
        cause = "there is no [ molecules ], so each molecule type is taken once; "
        warn(DoubtWarning, located(filename, None, cause + "is the file truncated?"))


def _warn_of_unknown(system: System, filename: str) -> None:
    """Name the undefined atom types that leave a mass or a charge open."""
    for column, then in (("masses", "guessed from the atom names"), ("charges", "NaN")):
        types: dict[str, None] = {}
        for molecule in system.molecule_types:
            unknown = np.flatnonzero(np.isnan(getattr(molecule, column)))
            types |= dict.fromkeys(molecule.types.take(unknown).strings())
        if types:
            shown = first_of(types, 5)
            cause = (
                f"neither [ atoms ] nor [ atomtypes ] gives the {column} of some atoms (types "
                f"{shown}), so they are {then}; read a .top that includes the force field"
            )
            warn(DoubtWarning, located(filename, None, cause))
