"""The keywords that say how a text topology is read."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from typing import Any

from .includes import Folder
from .macros import checked_defines


def reading_options(
    defines: Mapping[str, object] | None = None,
    include_dirs: Folder | Iterable[Folder] | None = None,
    include_dir: Folder | Iterable[Folder] | None = None,
    skip_missing_includes: bool = False,
    **others: Any,
) -> dict[str, Any]:
    """Turn the keywords of a call into those of the readers. One in upper case is a macro."""
    macros = {name: value for name, value in others.items() if name.isupper()}
    return {
        "defines": checked_defines(macros) | checked_defines(defines),
        "include_dirs": _folders(include_dirs) + _folders(include_dir),
        "skip_missing_includes": skip_missing_includes,
    }


def _folders(given: Folder | Iterable[Folder] | None) -> list[Folder]:
    return [given] if isinstance(given, str | os.PathLike) else list(given or ())
