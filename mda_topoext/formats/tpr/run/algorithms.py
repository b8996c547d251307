"""NMR restraints, minimisation, constraints, friction and deformation."""

from __future__ import annotations

from .fields import Fields
from .versions import Since

# The elements of the 3 x 3 tensor, in the order of an .mdp file.
_DEFORM_ELEMENTS = (0, 4, 8, 3, 6, 7)


def read_nmr_restraints(fields: Fields) -> None:
    fields.choose("disre")
    read_restraint_constants(fields)


def read_restraint_constants(fields: Fields) -> None:
    fields.skip("ib")  # weighting and mixing
    fields.keep("r", "disre-fc", "disre-tau")
    fields.keep("i", "nstdisreout")
    fields.keep("r", "orire-fc", "orire-tau")
    fields.keep("i", "nstorireout")
    if not fields.has(Since.NO_DIHEDRAL_RESTRAINT_CONSTANT):
        fields.skip("r")


def read_algorithms(fields: Fields) -> None:
    fields.keep("r", "emstep", "emtol")
    fields.switch("Shake-SOR")
    fields.keep("i", "niter")
    fields.keep("r", "fcstep")
    fields.choose("constraint-algorithm")
    fields.keep("i", "lincs-order")
    fields.keep("r", "lincs-warnangle")
    fields.keep("i", "lincs-iter")
    fields.keep("r", "bd-fric")
    fields.keep("l" if fields.has(Since.LONG_SEED) else "i", "ld-seed")
    tensor = fields.numbers("r", 9, "deform")
    fields.values["deform"] = tuple(tensor[element] for element in _DEFORM_ELEMENTS)
    fields.keep("r", "cos-acceleration")
    fields.skip("iiiirrrr")  # free for the user's own code
