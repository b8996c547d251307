"""The keywords that say how a text topology is read."""

from __future__ import annotations

import os
from collections.abc import Iterable
from typing import Any

from ...model.options import Options
from .includes import Folder
from .macros import checked_defines


def reading_options(options: Options) -> dict[str, Any]:
    """Turn the options of a call into the keywords of the readers."""
    return {
        "defines": checked_defines(options.macros) | checked_defines(options.defines),
        "include_dirs": _folders(options.include_dirs) + _folders(options.include_dir),
        "skip_missing_includes": options.skip_missing_includes,
    }


def _folders(given: Folder | Iterable[Folder] | None) -> list[Folder]:
    return [given] if isinstance(given, str | os.PathLike) else list(given or ())
