"""`run_settings`, and the mapping that it returns."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

from ....errors import BinaryFormatError, LossWarning, located, warn
from ....files.sources import Source, name_of
from .. import gromacs3
from ..cursor import Mismatch
from ..file import Tpr, load_tpr
from ..messages import explain_settings, only_certain_settings
from ..versions import GROMACS_4
from .fields import Fields
from .groups import keep_group_names
from .integration import read_boundary
from .record import read_record
from .versions import NEWEST_VERSION


def _plain(name: str) -> str:
    return name.lower().replace("-", "").replace("_", "")


class RunSettings(Mapping[str, Any]):
    """Settings by ``.mdp`` name. As for grompp, case, dashes and underscores do not matter."""

    def __init__(self, values: Mapping[str, Any]) -> None:
        self._values = dict(values)
        self._names = {_plain(name): name for name in values}

    def __getitem__(self, name: str) -> Any:
        if not isinstance(name, str) or _plain(name) not in self._names:
            raise KeyError(name)
        return self._values[self._names[_plain(name)]]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self._values})"


def run_settings(path: Source) -> Mapping[str, Any]:
    """Read the settings of the run that a TPR file describes.

    Parameters
    ----------
    path
        A path or a stream; it may be compressed.

    Returns
    -------
    Mapping
        Read-only, by ``.mdp`` name. A value is a number in GROMACS's units, an ``.mdp`` word such
        as ``"PME"`` or ``"no"``, or a tuple of those for an option that takes a list.

    Raises
    ------
    FormatError
        If the file or its run parameters are truncated or damaged.

    Warns
    -----
    LossWarning
        If the version is not known. The mapping then holds only what is certain.
    """
    return settings_in(load_tpr(path)[0], name_of(path))


def settings_in(tpr: Tpr, name: str) -> RunSettings:
    """Decode the settings of a file that is read already. That uses up its `run_parameters`."""
    header, cursor = tpr.header, tpr.run_parameters
    if cursor is None:
        cause = "the file holds no run parameters; give the one that gmx grompp wrote"
        raise BinaryFormatError(located(name, None, cause))
    fields = Fields(cursor, header.version, tpr.system.groups)
    is_known = header.familiar and header.version <= NEWEST_VERSION
    try:
        if header.version < GROMACS_4:
            read_record(fields, gromacs3.BLOCKS)
        elif is_known:
            read_record(fields)
        elif not tpr.frame_problem:  # else it is not certain where they start
            read_boundary(fields)
    except Mismatch as mismatch:
        raise BinaryFormatError(explain_settings(name, header, mismatch, tpr.whole)) from None
    keep_group_names(fields)
    if not is_known:
        warn(LossWarning, only_certain_settings(name, header))
    return RunSettings(fields.values)
