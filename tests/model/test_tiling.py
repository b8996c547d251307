"""Both ways of tiling give what a plain loop over the molecules gives."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mda_topoext.model import tiling
from mda_topoext.model.system import Labels, MoleculeType, System, Terms


def chain(length):
    names, one = Labels.of(f"{length}.{i}" for i in range(length)), Labels.repeat("", 1)
    bonds = np.array([(i + 1, i) for i in range(length - 1)], dtype=np.int32).reshape(-1, 2)
    return MoleculeType("", names, names, np.zeros(length, int), one, [1], one, Terms(bonds))


@pytest.mark.parametrize("threshold", [0, 10**9], ids=["by block", "by index"])
@given(st.lists(st.tuples(st.integers(1, 4), st.integers(0, 3)), min_size=1))
def test_like_a_loop(monkeypatch, threshold, blocks):
    monkeypatch.setattr(tiling, "_ITEMS_PER_BLOCK_FOR_LOOP", threshold)
    names, bonds = [], []
    for length in (length for length, count in blocks for _ in range(count)):
        bonds += [[len(names) + i, len(names) + i + 1] for i in range(length - 1)]
        names += [f"{length}.{i}" for i in range(length)]
    lengths, counts = np.array(blocks).T
    system = System(tuple(map(chain, (1, 2, 3, 4))), lengths - 1, counts)
    tiled = tiling.Tiling(system, (1, 2, 3, 4)).labels([m.names for m in system.molecule_types])
    assert tiled.strings().tolist() == names
    assert tiling.TiledRows.of(system, "bonds").expand().tolist() == bonds
