"""What holds for any input: in any box, in any order, and with any names."""

from dataclasses import replace
from itertools import product

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from mda_topoext.guessing import bonds

from .systems import BUTANE, WATER, glycines, guess, naming_of, positions_of, residue, row_of

QUICK = settings(max_examples=40, derandomize=True, deadline=None)
seeds = st.integers(0, 2**32 - 1).map(np.random.default_rng)
MIXTURE = (
    glycines(4) + row_of("SOL", WATER, 3, (0, 0, 4))[1:] + row_of("BUT", BUTANE, 3, (0, 5, 0))[1:]
)
NAMES = ["C", "CA", "N", "O", "H1", "OW", "SG", "ZN", "NA", "BB", "SC1", "W", "MW", "X", "", "P"]


def skewed(random, side):
    return side * (np.eye(3) + np.tril(random.uniform(-0.5, 0.5, (3, 3)), -1))


@QUICK
@given(seeds, st.booleans())
def test_close_pairs_are_those_of_a_search_through_all_images(random, is_partial):
    cell = skewed(random, 10)
    positions = (random.uniform(-1, 2, (40, 3)) @ cell).astype(np.float32)
    wrapped = (positions @ np.linalg.inv(cell) % 1) @ cell
    images = np.array(list(product(range(-2, 3), repeat=3))) @ cell
    vectors = wrapped[:, None, None] - wrapped[None, :, None] + images
    among = random.random(40) < 0.3 if is_partial else np.ones(40, dtype=bool)
    reach = np.where(among[:, None] | among, 3.5, 2)
    wanted = np.argwhere(np.triu(np.linalg.norm(vectors, axis=3).min(axis=2) < reach, 1))
    found = bonds.Frame(positions, cell).close_pairs(
        np.arange(40), 3.5, among if is_partial else None, 2
    )
    assert sorted(found.tolist()) == wanted.tolist()


@QUICK
@given(seeds)
def test_neither_the_box_nor_the_order_of_the_atoms_matters(random):
    wanted, doubts = guess(MIXTURE)
    assert len(wanted) == 15 + 4 + 6 and not doubts
    structure, cell = naming_of(MIXTURE), skewed(random, 30)
    order = random.permutation(len(structure.names))
    positions = positions_of(MIXTURE) + random.uniform(-30, 30, 3)
    positions += random.integers(-2, 3, positions.shape) @ cell
    shuffled = replace(
        structure, names=structure.names.take(order), resindices=structure.resindices[order]
    )
    found, concerns = bonds.guess(shuffled, [bonds.Frame(positions[order].astype("f4"), cell)])
    assert set(map(tuple, np.sort(order[found]).tolist())) == wanted and not concerns


@settings(QUICK, max_examples=150)
@given(
    st.lists(st.lists(st.sampled_from(NAMES), max_size=5), min_size=1, max_size=8),
    seeds,
    st.sampled_from([0, 2, 5, 12]),
    st.integers(1, 4),
    st.booleans(),
)
def test_any_names_anywhere_give_distinct_pairs_in_order(names, random, width, n_frames, has_box):
    resnames = random.choice(["GLY", "CYS", "SOL", "ION"], len(names)).tolist()
    system = [
        residue(r, [(n, (0, 0, 0)) for n in own]) for r, own in zip(resnames, names, strict=True)
    ] * 2
    structure = naming_of(system)
    positions = random.uniform(0, width, (n_frames, len(structure.names), 3)).astype(np.float32)
    positions[random.random(positions.shape) < 0.01] = random.choice([np.nan, np.inf, 1e30])
    cell = skewed(random, width + 3) if has_box else None
    found, concerns = bonds.guess(structure, [bonds.Frame(each, cell) for each in positions])
    rows = list(map(tuple, found.tolist()))
    assert rows == sorted(set(rows)) and all(0 <= i < j < len(structure.names) for i, j in rows)
    for concern in concerns:
        assert set(structure.names.take(concern.indices).strings()) == {concern.name}
