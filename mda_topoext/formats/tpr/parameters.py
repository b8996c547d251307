"""The parameter sets, to which the interaction lists refer. They stay bytes until they are used."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...errors import BinaryFormatError, located
from ...model.arrays import starts
from ...model.system import Ints, Mask
from ..interactions import BY_NAME, Function
from .cursor import Cursor
from .messages import REPLACE
from .versions import Layout, Since

#: A structured array.
Records = NDArray[np.void]

_BORN = {
    Since.SHORT_BORN_PARAMETERS: "unused:4 sar st pi gbr bmlt",
    Since.NO_IMPLICIT_SOLVENT: "sar st pi gbr bmlt",
}
# function -> the version that changed its fields, oldest first -> the fields until then
_FORMER_FIELDS = {
    "MORSE": {Since.MORE_B_STATES: "b0A cbA betaA"},
    "RESTRANGLES": {Since.MARTINI_B_STATES: "costheta0A kthetaA"},
    "UREY_BRADLEY": {Since.MORE_B_STATES: "thetaA kthetaA r13A kUBA"},
    "RESTRDIHS": {Since.MARTINI_B_STATES: "phiA cpA"},
    "CBTDIHS": {Since.MARTINI_B_STATES: "kphi cbtcA:5"},
    "GB12": _BORN,
    "GB13": _BORN,
    "GB14": _BORN,
    "THOLE": {Since.NO_THOLE_RFAC: "a alpha1 alpha2 rfac"},
    "DIHRES": {Since.MORE_B_STATES: "label:i power:i phiA dphiA kfacA"},
}
# convert-tpr moves these into the list of a function with the same fields.
_ALSO_LISTED = {"CONSTR": ("CONSTRNC",)}
# What grompp lets through, from the first number to the second: by field, or function and field.
_LIMITS: dict[str | tuple[str, str], tuple[float, float]] = {
    "tab": (0, np.inf),
    "mult": (-99, np.inf),
    "geometry": (1, 8),
    "label": (0, np.inf),
    "type": (1, np.inf),
    "ex": (0, np.inf),
    "power": (0, np.inf),
    "n": (1, np.inf),
    ("VSITEN", "a"): (0, 1),
    **{("G96BONDS", square): (0, np.inf) for square in ("b0A", "b0B")},
    **{("G96ANGLES", cosine): (-1, 1) for cosine in ("thA", "thB")},
}


def stored_fields(function: Function, version: int) -> str | None:
    """Return the fields of a parameter set in a file of this version."""
    for change, fields in _FORMER_FIELDS.get(function.name, {}).items():
        if version < change:
            return fields
    return "" if function.name.startswith("GB1") else function.fields


@cache
def record_type(fields: str, real: np.dtype[Any]) -> np.dtype[np.void]:
    """Return the type of a record in the byte order and the precision of `real`."""
    integer = np.dtype(np.int32).newbyteorder(real.byteorder)
    types: dict[str, Any] = {"": real, "i": integer}
    parts = (field.partition(":") for field in fields.split())
    return np.dtype(
        [(name, types[kind] if kind in types else (real, int(kind))) for name, _, kind in parts]
    )


@dataclass(frozen=True, eq=False)
class Parameters:
    filename: str
    layout: Layout
    n_atom_types: int
    #: Per parameter set, its function's position in the layout.
    functions: Ints
    #: The bytes of a set, per function of the layout.
    sizes: Ints
    data: NDArray[np.uint8]
    #: The type of the real numbers in `data`.
    real: np.dtype[Any]
    repulsion_power: float
    fudge_qq: np.floating[Any]

    def damaged(self, place: str, cause: str) -> BinaryFormatError:
        """Make the error for something that reading the topology did not have to look at."""
        problem = "the file is damaged"
        if self.layout.guessed:
            problem += ", or its version stores parameters in a way that is not known"
        return BinaryFormatError(located(self.filename, place, f"{problem}: {cause}. {REPLACE}"))

    def belong_to(self, name: str, sets: Ints) -> Mask:
        """Mark the indices that are those of a parameter set of this function."""
        names = (name, *_ALSO_LISTED.get(name, ()))
        own = np.array([function.name in names for function in self.layout.functions])
        valid = (sets >= 0) & (sets < len(self.functions))
        valid[valid] = own[self.functions[sets[valid]]]
        return valid

    def sets_of(self, name: str) -> Ints:
        return np.flatnonzero(self.belong_to(name, np.arange(len(self.functions))))

    def bytes_of(self, sets: Ints, size: int) -> NDArray[np.uint8]:
        """Return a row for each of some sets that all have this size."""
        firsts = starts(self.sizes[self.functions])[sets]
        return self.data[np.add.outer(firsts, np.arange(size))]

    def decode(self, name: str, sets: Ints, place: str) -> Records:
        """Return these sets of a function, with the fields that it has in the newest version."""
        function = BY_NAME[name]
        fields = stored_fields(function, self.layout.version)
        if not fields:
            return np.zeros(len(sets), np.dtype([]))
        if not (valid := self.belong_to(name, sets)).all():
            term = int(np.argmin(valid))
            cause = f"term {term + 1} has parameter set {sets[term]}, which is not one of {name}"
            raise self.damaged(place, cause)
        distinct, inverse = np.unique(sets, return_inverse=True)
        stored_type = record_type(fields, self.real)
        stored = self.bytes_of(distinct, stored_type.itemsize).view(stored_type)
        records = _updated(stored[:, 0], function, self.real)
        self._check(name, records, distinct, place)
        return records[inverse]

    def _check(self, function: str, records: Records, sets: Ints, place: str) -> None:
        for name in records.dtype.names or ():
            values = records[name]
            least, most = _LIMITS.get(name) or _LIMITS.get((function, name), (-np.inf, np.inf))
            with np.errstate(invalid="ignore"):  # a signalling NaN
                wrong = ~(np.isfinite(values) & (values >= least) & (values <= most))
            if wrong.any():
                row = np.nonzero(wrong)[0][0]
                raise self.damaged(place, f"{name} of parameter set {sets[row]} is {values[row]}")


def _updated(stored: Records, function: Function, real: np.dtype[Any]) -> Records:
    """Give records the newest fields. Where a version has no B state, that is the A state."""
    records = np.empty(len(stored), record_type(function.fields or "", real.newbyteorder("=")))
    present = stored.dtype.names or ()
    for name in records.dtype.names or ():
        source = next(each for each in (name, name[:-1] + "A", name[:-1]) if each in present)
        records[name] = stored[source]
    return records


def read_functions(cursor: Cursor, layout: Layout) -> tuple[Ints, Ints]:
    """Return the function of each parameter set, and the bytes of a set of each function."""
    stored = cursor.integers(cursor.count("parameter sets", 4))
    functions = cursor.indices(stored, len(layout.functions), "function")
    counts = np.bincount(functions, minlength=len(layout.functions))
    sizes = np.zeros_like(counts)
    for number in np.flatnonzero(counts).tolist():
        function = layout.functions[number]
        if (fields := stored_fields(function, layout.version)) is None:
            raise cursor.mismatch(f"there are parameters for {function.name}, which has none")
        sizes[number] = record_type(fields, cursor.real_type).itemsize
    return functions, sizes


def read_parameters(cursor: Cursor, layout: Layout, filename: str) -> Parameters:
    cursor.block = "force-field parameters"
    n_atom_types = cursor.count("atom types")
    functions, sizes = read_functions(cursor, layout)
    power = 12.0
    if layout.version >= Since.REPULSION_POWER:  # a double in either precision
        double = np.dtype(np.float64).newbyteorder(cursor.real_type.byteorder)
        power = float(cursor.array(double, 1)[0])
    fudge_qq = cursor.array(cursor.real_type, 1)[0]
    data = cursor.array(np.dtype(np.uint8), int(sizes[functions].sum())).copy()
    return Parameters(
        filename, layout, n_atom_types, functions, sizes, data, cursor.real_type, power, fudge_qq
    )
