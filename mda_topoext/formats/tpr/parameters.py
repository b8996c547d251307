"""The force-field parameters. Only their sizes matter, and which function each belongs to."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...model.system import Ints
from .cursor import Cursor
from .versions import Layout, Since

_BORN = {0: (0, 9), Since.SHORT_BORN_PARAMETERS: (0, 5), Since.NO_IMPLICIT_SOLVENT: (0, 0)}

# function -> first version -> (integers, reals). Energy terms have no parameters and no entry.
SIZES: dict[str, dict[int, tuple[int, int]]] = {
    "BONDS": {0: (0, 4)},
    "G96BONDS": {0: (0, 4)},
    "MORSE": {0: (0, 3), Since.MORE_B_STATES: (0, 6)},
    "CUBICBONDS": {0: (0, 3)},
    "CONNBONDS": {0: (0, 0)},
    "HARMONIC": {0: (0, 4)},
    "FENEBONDS": {0: (0, 2)},
    "TABBONDS": {0: (1, 2)},
    "TABBONDSNC": {0: (1, 2)},
    "RESTRAINTPOT": {0: (0, 8)},
    "ANGLES": {0: (0, 4)},
    "G96ANGLES": {0: (0, 4)},
    "RESTRANGLES": {0: (0, 2), Since.MARTINI_B_STATES: (0, 4)},
    "LINEAR_ANGLES": {0: (0, 4)},
    "CROSS_BOND_BOND": {0: (0, 3)},
    "CROSS_BOND_ANGLE": {0: (0, 4)},
    "UREY_BRADLEY": {0: (0, 4), Since.MORE_B_STATES: (0, 8)},
    "QANGLES": {0: (0, 6)},
    "TABANGLES": {0: (1, 2)},
    "PDIHS": {0: (1, 4)},
    "RBDIHS": {0: (0, 12)},
    "RESTRDIHS": {0: (0, 2), Since.MARTINI_B_STATES: (0, 4)},
    "CBTDIHS": {0: (0, 6), Since.MARTINI_B_STATES: (0, 12)},
    "FOURDIHS": {0: (0, 12)},
    "IDIHS": {0: (0, 4)},
    "PIDIHS": {0: (1, 4)},
    "TABDIHS": {0: (1, 2)},
    "CMAP": {0: (2, 0)},
    "GB12": _BORN,
    "GB13": _BORN,
    "GB14": _BORN,
    "LJ14": {0: (0, 4)},
    "LJC14_Q": {0: (0, 5)},
    "LJC_NB": {0: (0, 4)},
    "LJ_SR": {0: (0, 2)},
    "BHAM": {0: (0, 3)},
    "POLARIZATION": {0: (0, 1)},
    "WATERPOL": {0: (0, 6)},
    "THOLE": {0: (0, 4), Since.NO_THOLE_RFAC: (0, 3)},
    "ANHARM_POL": {0: (0, 3)},
    "POSRES": {0: (0, 12)},
    "FBPOSRES": {0: (1, 5)},
    "DISRES": {0: (2, 4)},
    "ORIRES": {0: (3, 3)},
    "ANGRES": {0: (1, 4)},
    "ANGRESZ": {0: (1, 4)},
    "DIHRES": {0: (2, 3), Since.MORE_B_STATES: (0, 6)},
    "CONSTR": {0: (0, 2)},
    "CONSTRNC": {0: (0, 2)},
    "SETTLE": {0: (0, 2)},
    "VSITE1": {0: (0, 0)},
    "VSITE2": {0: (0, 1)},
    "VSITE2FD": {0: (0, 1)},
    "VSITE3": {0: (0, 2)},
    "VSITE3FD": {0: (0, 2)},
    "VSITE3FAD": {0: (0, 2)},
    "VSITE3OUT": {0: (0, 3)},
    "VSITE4FD": {0: (0, 3)},
    "VSITE4FDN": {0: (0, 3)},
    "VSITEN": {0: (1, 1)},
}


@dataclass(frozen=True, eq=False)
class Parameters:
    """What the molecule types are checked against."""

    n_atom_types: int
    #: Per parameter set, its function's position in the layout.
    functions: Ints


def read_parameters(cursor: Cursor, layout: Layout) -> Parameters:
    cursor.block = "force-field parameters"
    n_atom_types = cursor.count("atom types")
    stored = cursor.integers(cursor.count("parameter sets", 4))
    functions = cursor.indices(stored, len(layout.functions), "function")
    n_integers = n_reals = 0
    for function, count in zip(layout.functions, np.bincount(functions).tolist(), strict=False):
        if not count:
            continue
        if function.name not in SIZES:
            raise cursor.mismatch(f"there are parameters for {function.name}, which has none")
        sizes = SIZES[function.name]
        integers, reals = sizes[max(since for since in sizes if since <= layout.version)]
        n_integers += count * integers
        n_reals += count * reals
    if layout.version >= Since.REPULSION_POWER:
        cursor.advance(8)  # a double in either precision
    cursor.skip_reals(1)  # the scale of 1-4 charges
    cursor.advance(4 * n_integers + cursor.real_type.itemsize * n_reals)
    return Parameters(n_atom_types, functions)
