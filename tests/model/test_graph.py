"""Which links join fragments, against a plain union of sets."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from mda_topoext.model.graph import joining_links

N_ATOMS = 9
PAIRS = st.lists(st.tuples(*[st.integers(0, N_ATOMS - 1)] * 2), max_size=10)


def rows(pairs):
    return np.array(pairs, dtype=np.int32).reshape(-1, 2)


@given(PAIRS, PAIRS)
def test_a_link_counts_only_if_it_joins_two_fragments_in_its_turn(bonds, links):
    fragment, wanted = list(range(N_ATOMS)), []
    for turn, (first, second) in enumerate(bonds + links):
        old, new = fragment[first], fragment[second]
        if old != new and turn >= len(bonds):
            wanted.append([first, second])
        fragment = [new if each == old else each for each in fragment]
    assert joining_links(rows(bonds), rows(links), N_ATOMS).tolist() == wanted
