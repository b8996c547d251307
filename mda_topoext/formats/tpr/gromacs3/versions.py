"""The tpx versions at which the layout changed before GROMACS 4.0, by name."""

from __future__ import annotations

from dataclasses import replace
from enum import IntEnum

from ..versions import GROMACS_4, Layout, layouts


class Since(IntEnum):
    """The first version with each change. GROMACS 3.3 wrote version 40."""

    COMM_MODE = 35
    EPSILON_RF = 37
    SOFT_CORE_POWER = 38
    QMMM = 39
    ATOMIC_NUMBERS_OF_TYPES = 40
    NO_DECOMPOSITION = 41
    ANGLE_RESTRAINT_B_STATES = 42
    NO_NODE_TABLES = 44
    WALLS = 45
    REFERENCE_SCALING = 47
    PULLING = 48
    WALL_RANGE = 50
    RELATIVE_BOX = 51
    PLAIN_RANGES = 51
    ATOMIC_NUMBERS_OF_ATOMS = 52
    BOUNDARY_FIRST = 53
    CHARGES_IN_PAIRS = 54
    FUDGE_IN_TOPOLOGY = 54
    BORN_CONSTANTS = 55
    NO_PRESSURE_SCALING_MATRIX = 56
    NO_DIHEDRAL_RESTRAINT_AVERAGING = 56
    PULL_B_STATE = 56
    MOLECULE_TYPES = 57


# The functions of GROMACS 4.0 that version 33 did not have, by their first version.
_ADDED = {
    34: "FENEBONDS QANGLES",
    36: "THOLE",
    41: "LJC14_Q LJC_NB",
    43: "TABBONDS TABBONDSNC TABANGLES TABDIHS",
    46: "DPD COM_PULL ECONS",
    49: "VSITE4FDN",
    50: "VSITEN",
    54: "DHDL_CON",
}
_FIRST_VERSION = {name: version for version, names in _ADDED.items() for name in names.split()}
#: function -> the version from which it has today's parameters, and its fields until then
FORMER_FIELDS = {
    "ANGRES": (Since.ANGLE_RESTRAINT_B_STATES, "phiA cpA unused:2"),
    "ANGRESZ": (Since.ANGLE_RESTRAINT_B_STATES, "phiA cpA unused:2"),
    "LJC14_Q": (Since.CHARGES_IN_PAIRS, "c6 c12"),
    "LJC_NB": (Since.CHARGES_IN_PAIRS, ""),
}


def layout_of(version: int) -> Layout:
    functions = []
    for function in layouts(GROMACS_4, familiar=True)[0].functions:
        if version >= _FIRST_VERSION.get(function.name, 0):
            change, fields = FORMER_FIELDS.get(function.name, (0, None))
            functions.append(replace(function, fields=fields) if version < change else function)
    return Layout(version, tuple(functions), guessed=False)
