"""The frames from which bonds are guessed, read before the Universe has a trajectory."""

from __future__ import annotations

import warnings
from typing import Any

import numpy as np

from ...files.sources import Source
from ..bond_guess import sample_frames
from ..internals.universe_call import Call
from .given_coordinates import GivenCoordinates, other_files
from .readers import Readers, has_coordinates
from .structures import Parsed


def frames_for_guess(source: Source, n_atoms: int, call: Call, parsed: Parsed | None) -> list[Any]:
    """Return a sample of the call's first trajectory with all atoms, then the topology's frames.

    A faulty file is passed over, since its reader will report it.
    """
    keywords = {name: value for name, value in call.keywords.items() if name != "subset"}
    readers = Readers(source, True, keywords=keywords | {"convert_units": True})

    def sample(file: GivenCoordinates) -> list[Any]:
        if not (file.is_file() or isinstance(file.source, np.ndarray)):
            return []  # reading would use up a stream
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                with readers.open(file.source, file.format, n_atoms) as reader:
                    return sample_frames(reader) if reader.n_atoms == n_atoms else []
        except Exception:  # readers raise errors of all kinds
            return []

    frames = next(filter(None, map(sample, other_files(call))), [])
    own = []
    if has_coordinates(source) and not (parsed and parsed.frames and len(parsed.frames) == 1):
        own = sample(GivenCoordinates(source))
    if not own and parsed and (first := parsed.first_frame()):
        own = [first]
    return frames + own
