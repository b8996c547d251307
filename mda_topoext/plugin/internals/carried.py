"""A value that stays with the atoms of a Topology, unseen by MDAnalysis.

It cannot hang on the Topology, which ``set_groups`` replaces. As an attribute of its own it would
show to ``Merge``, and to every script that goes through the attributes. So it rides on attributes
of the atoms, which ``set_groups`` keeps and pickling takes along.
"""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np
from MDAnalysis.core.topology import Topology
from MDAnalysis.core.topologyattrs import Atomids

# Several, since a Universe may lack any, and its user may delete one.
_CARRIERS = ("ids", "names", "bonds")
_NAME = "_topoext"


def carry(topology: Topology, value: object) -> None:
    """A Topology without a carrier, such as that of a trajectory alone, gets ``ids``."""
    if not any(hasattr(topology, name) for name in _CARRIERS):
        topology.add_TopologyAttr(Atomids(np.arange(1, topology.n_atoms + 1)))
    for attr in topology.attrs:
        if attr.attrname in _CARRIERS:
            _load(attr, value)


def carried(topology: Topology) -> Any:
    """Return the value, or None."""
    return next((vars(attr)[_NAME] for attr in topology.attrs if _NAME in vars(attr)), None)


def _load(attr: Any, value: object) -> Any:
    vars(attr).update({_NAME: value, "copy": partial(_copy, attr)})
    return attr


def _copy(attr: Any) -> Any:
    return _load(type(attr).copy(attr), vars(attr)[_NAME])
