"""Rest lengths and stiffnesses, against the numbers in the zoo's text topology."""

import pickle

import pytest
from numpy import inf, nan
from numpy.testing import assert_allclose

from mda_topoext.formats.tpr import read_tpr

from ...support import ZOO

# atoms from 1 -> the minimum of the potential in GROMACS's manual, and its second derivative there
CHAIN = {
    (1, 2): (0.153, 224262.4),
    (2, 3): (0.153, 2 * 7.15e6 * 0.153**2),  # GROMOS
    (3, 4): (0.15, 2 * 400 * 20**2),  # Morse
    (4, 5): (0.15, 2 * 2e5),  # cubic
    (5, 6): (nan, nan),  # connection
    (6, 7): (0.15, 1e4),
    (7, 8): (nan, nan),  # FENE
    (8, 9): (nan, nan),  # tables
    (9, 10): (nan, nan),
    (10, 11): (nan, nan),  # flat-bottomed
    (13, 14): (0.1529, 224262.4),
    (14, 15): (0.1529, 224262.4),
    (15, 16): (0.1529, 224262.4),
    (1, 9): (0.9, 700),
    (11, 12): (0.15, inf),
    (11, 13): (0.21, inf),
}


def assert_springs(terms, expected):
    pairs = [tuple(row) for row in (terms.bonds + 1).tolist()]
    assert sorted(pairs) == sorted(expected)
    assert_allclose(terms.springs(), [expected[pair] for pair in pairs], rtol=1e-6)


@pytest.mark.parametrize("name", ["tpx127", "tpx127_double", "tpx139"])
def test_every_kind_of_bond(name):
    system = pickle.loads(pickle.dumps(read_tpr(ZOO / f"zoo_{name}.tpr").system))
    terms = {molecule.name: molecule.terms for molecule in system.molecule_types}
    assert_springs(terms["Protein_chain_B"], CHAIN)
    assert_springs(terms["SOL"], {(1, 2): (0.09572, inf), (1, 3): (0.09572, inf)})
    assert_springs(system.intermolecular, {(12, 28): (0.6, 1000)})
    assert terms["NA"].springs().shape == (0, 2)
