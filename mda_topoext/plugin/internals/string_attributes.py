"""String attributes to and from codes, without a loop over their values."""

from __future__ import annotations

from typing import Any

import numpy as np
from MDAnalysis import Universe

from ...model.system import Labels
from .probes import strings_are_interned


def string_attr(kind: type, labels: Labels, guessed: bool = False) -> Any:
    """Make a string attribute such as ``Atomnames`` without a loop over its values."""
    if not strings_are_interned():
        return kind(labels.strings(), guessed=guessed)
    if len(set(labels.words)) < len(labels.words):
        labels = Labels.join([labels])
    attr = kind([], guessed=guessed)
    attr.namedict = {word: code for code, word in enumerate(labels.words)}
    attr.name_lookup = np.array(labels.words, dtype=object)
    attr.nmidx = labels.codes.astype(int, copy=False)
    attr.values = attr.name_lookup[attr.nmidx]
    return attr


def is_interned(attr: Any) -> bool:
    return strings_are_interned() and hasattr(attr, "nmidx")


def labels_in(attr: Any) -> Labels:
    """Return the values of a string attribute. The codes are shared: do not change them."""
    if not is_interned(attr):
        return Labels.of(map(str, attr.values))
    return Labels(attr.nmidx, tuple(map(str, attr.name_lookup)))


def labels_of(universe: Universe, attrname: str) -> Labels:
    """Return a string attribute of a whole Universe, per atom or residue as it is stored."""
    getattr(universe.atoms[:0], attrname)  # raises MDAnalysis's own error if there is none
    return labels_in(getattr(universe._topology, attrname))
