"""The rest lengths and stiffnesses of a text topology's bonds."""

import io
import pickle

import numpy as np

from mda_topoext.formats.gmxtop import read_system
from mda_topoext.formats.tpr import read_tpr

from ...support import ZOO

TOP = """
[ atomtypes ]
opls_1 CT 6 12 0 A 0 0
opls_2 OH 8 16 0 A 0 0
[ bondtypes ]
OH CT 1 0.5 1
OH CT 1 0.14 3e5
[ constrainttypes ]
CT CT 1 0.15
#define RUBBER 500
[ moleculetype ]
M 1
[ atoms ]
1 opls_1 1 R A 1
2 opls_1 1 R B 1
3 opls_2 1 R C 1
4 opls_2 1 R D 1
5 opls_2 1 R E 1
6 opls_2 1 R F 1
[ constraints ]
1 2 1
5 6 2 0.2 ; dropped, since 6 is a virtual site
4 5 2 0.3
[ bonds ]
1 5 6 0.9 RUBBER*0.5 1 2
2 3 1
; a comment
1 3 2 0.1 1e6
3 4 1
[ bonds ]
2 4 1 0.2 100 0.3 50
1 4 1 undefined
[ virtual_sites2 ]
6 1 2 1 0.5
"""


def by_bond(terms):
    return dict(zip(map(tuple, (terms.bonds + 1).tolist()), terms.springs().tolist(), strict=True))


def test_parameters_come_from_the_line_or_from_the_types():
    system = pickle.loads(pickle.dumps(read_system(io.StringIO(TOP))))
    expected = {
        (1, 2): [0.15, np.inf],
        (4, 5): [0.3, np.inf],
        (1, 5): [0.9, 500],
        (2, 3): [0.14, 3e5],
        (1, 3): [0.1, 2e4],
        (3, 4): [np.nan, np.nan],
        (2, 4): [np.nan, 50],
        (1, 4): [np.nan, np.nan],
    }
    found = by_bond(system.molecule_types[0].terms)
    assert found.keys() == expected.keys()
    np.testing.assert_allclose([found[bond] for bond in expected], list(expected.values()))


def test_they_are_those_that_grompp_stored():
    text, tpr = read_system(ZOO / "zoo.top"), read_tpr(ZOO / "zoo_tpx127.tpr").system
    for ours, theirs in zip(text.molecule_types, tpr.molecule_types, strict=True):
        found, expected = by_bond(ours.terms), by_bond(theirs.terms)
        assert found.keys() == expected.keys()
        np.testing.assert_allclose([found[b] for b in expected], list(expected.values()), 1e-5)
    assert text.title == tpr.title
