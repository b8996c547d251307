"""Special methods, whose blocks are mostly there only if a run uses them."""

from __future__ import annotations

from .fields import Fields
from .versions import Since


def read_adress(fields: Fields) -> None:
    if fields.has(Since.ADRESS, until=Since.NO_ADRESS) and fields.switch("adress"):
        fields.skip("irrriirrr")  # the shape and place of the regions
        n_tables = fields.cursor.count("groups with a thermodynamic force")
        fields.skip("r")
        n_groups = fields.cursor.count("energy groups")
        fields.skip("i", 1 + n_tables + n_groups)


def read_rotation(fields: Fields) -> None:
    if fields.has(Since.ROTATION) and fields.switch("rotation"):
        n_groups = fields.cursor.count("rotation groups", 12)
        fields.skip("ii")  # output intervals
        for _ in range(n_groups):
            fields.skip("ii")  # potential, weighting
            fields.skip("irrr", fields.cursor.count("rotated atoms"))  # indices, then positions
            fields.skip("r", 11)  # axis, pivot, rate, force constant, three slab parameters
            fields.skip("iir")  # the fit


def skip_interactive(fields: Fields) -> None:
    if fields.has(Since.INTERACTIVE) and fields.cursor.flag("interactive dynamics"):
        fields.skip_list("i", "interactive atoms")


def read_walls(fields: Fields) -> None:
    fields.keep("i", "nwall")
    fields.choose("wall-type")
    fields.skip("riirrr")  # their range, atom types and densities, and the box for Ewald sums


def read_ion_swaps(fields: Fields) -> None:
    if not fields.has(Since.ION_SWAPS):
        return
    fields.choose("swapcoords")
    if fields.values["swapcoords"] == "no":
        return
    cursor = fields.cursor
    if fields.has(Since.SWAP_ION_TYPES):
        for _ in range(cursor.count("swap groups", 20)):
            cursor.string()
            fields.skip_list("i", "atoms of a swap group")
            fields.skip("ii")  # how many belong on either side
        fields.skip("bb")  # weighting of the two channels
    else:
        n_atoms = cursor.count("ions") + cursor.count("solvent atoms")
        for _ in range(2):
            n_atoms += cursor.count("atoms of a channel")
            fields.skip("b")
        fields.skip("i", n_atoms + 4)
    fields.skip("iirrrrrrr")  # intervals, threshold, two cylinders
    if fields.has(Since.SWAP_LAYER_OFFSETS):
        fields.skip("rr")


def read_qmmm(fields: Fields) -> None:
    is_on = fields.switch("QMMM")
    fields.skip("ir")  # scheme, scale of charges
    fields.skip("iiiibiirriii", is_on * fields.cursor.count("QM groups"))
