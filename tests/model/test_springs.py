"""Looking up a bond's rest length by its atoms in the whole system."""

from pathlib import Path

import MDAnalysis as mda
import numpy as np
from numpy.testing import assert_array_equal

from mda_topoext.model.springs import springs_between
from mda_topoext.plugin.state.origin import origin_of

TOP = """[ moleculetype ]
A 1
[ atoms ]
1 C 1 A A1 1 0 12
2 C 1 A A2 1 0 12
[ bonds ]
1 2 1 0.1 10
2 1 1 0.2 30
1 2 6 0.3 50
[ moleculetype ]
B 1
[ atoms ]
1 C 1 B B1 1 0 12
2 C 1 B B2 1 0 12
3 C 1 B B3 1 0 12
[ constraints ]
3 1 1 0.4
[ system ]
x
[ molecules ]
B 1
A 2
B 1
"""


def test_each_pair_gets_its_stiffest_chemical_bond(example):
    Path("a.top").write_text(TOP)
    system = origin_of(mda.Universe("a.top")).system
    wanted = {
        (0, 2): (0.4, np.inf),
        (9, 7): (0.4, np.inf),
        (5, 6): (0.2, 30),
        (0, 1): (np.nan, np.nan),
        (3, 6): (np.nan, np.nan),  # A1 and A2, but of two molecules
        (8, 9): (np.nan, np.nan),
    }
    assert_array_equal(springs_between(system, np.array([*wanted])), [*wanted.values()])
