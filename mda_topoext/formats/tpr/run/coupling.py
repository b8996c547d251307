"""The thermostat and the barostat. The temperatures come later, with the groups."""

from __future__ import annotations

from .fields import Fields
from .versions import Since

# The elements of a 3 x 3 tensor that an .mdp file lists, by the kind of coupling.
_ELEMENTS = {
    "Isotropic": (0,),
    "Semiisotropic": (0, 8),
    "Surface-Tension": (0, 8),
    "Anisotropic": (0, 4, 8, 1, 2, 5),
}


def read_thermostat(fields: Fields) -> None:
    fields.switch("continuation")
    fields.choose("tcoupl")
    if fields.has(Since.PRINTED_CHAINS):
        fields.skip("b")
    if fields.has(Since.COUPLING_INTERVALS):
        fields.keep("i", "nsttcouple")


def read_pressure(fields: Fields) -> None:
    fields.choose("pcoupl")
    fields.values["pcoupltype"] = kind = fields.spelling("pcoupltype")
    if fields.has(Since.COUPLING_INTERVALS):
        fields.keep("i", "nstpcouple")
    fields.keep("r", "tau-p")
    for name in ("ref-p", "compressibility"):
        tensor = fields.numbers("r", 9, name)
        fields.values[name] = tuple(tensor[element] for element in _ELEMENTS[kind])


def read_barostat(fields: Fields) -> None:
    read_pressure(fields)
    fields.choose("refcoord-scaling")
    several = fields.has(Since.SEVERAL_RESTRAINT_CENTRES)
    n_centres = fields.cursor.count("centres of position restraints") if several else 1
    fields.skip("rrr", 2 * n_centres)  # in state A and state B
    if not fields.has(Since.NO_ANDERSEN_SEED):
        fields.skip("i")
    fields.keep("r", "shake-tol")
