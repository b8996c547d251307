"""Pulling, and the AWH bias on top of it. Only their presence is kept."""

from __future__ import annotations

from .fields import Fields, yes_or_no
from .versions import Since

_RELATIVE_DIRECTION = 4  # the geometry with two more groups
_EXTERNAL_POTENTIAL = 5  # the kind that names its provider


def read_pull(fields: Fields) -> None:
    if fields.has(Since.GEOMETRY_PER_PULL_COORDINATE):
        fields.switch("pull")
    else:
        fields.values["pull"] = yes_or_no(fields.cursor.count("the kind of pulling"))
    if fields.values["pull"] == "no":
        return
    has_coordinates = fields.has(Since.PULL_COORDINATES)
    n_groups = fields.cursor.count("pull groups", 12) if has_coordinates else 0
    fields.values["pull-ncoords"] = n_coordinates = fields.cursor.count("pull coordinates", 12)
    _skip_pull_options(fields)
    for _ in range(n_groups if has_coordinates else n_coordinates + 1):
        fields.skip_list("i", "pulled atoms")
        fields.skip_list("r", "their weights")
        fields.skip("i")  # the atom that places the group in the box
        if not has_coordinates:
            fields.skip("r", 9)  # direction, start, rate, two force constants
    for _ in range(n_coordinates if has_coordinates else 0):
        _skip_pull_coordinate(fields)
    if fields.has(Since.PULL_AVERAGES):
        fields.skip("bb")


def _skip_pull_options(fields: Fields) -> None:
    if not fields.has(Since.GEOMETRY_PER_PULL_COORDINATE):
        fields.skip("iiiir")  # geometry, dimensions, inner radius
    fields.skip("rr")  # radius, tolerance
    # What is printed, and how often
    if fields.has(Since.PULL_COORDINATES):
        fields.skip("b")
    if fields.has(Since.GEOMETRY_PER_PULL_COORDINATE):
        fields.skip("bb" if fields.has(Since.ONE_PULL_COM_FLAG) else "ibb")
    fields.skip("ii")
    if fields.has(Since.PULL_FROM_PREVIOUS_STEP):
        fields.skip("b")


def _skip_pull_coordinate(fields: Fields) -> None:
    cursor = fields.cursor
    if fields.has(Since.PULL_GROUP_COUNT):
        if cursor.integer() == _EXTERNAL_POTENTIAL and fields.has(Since.EXTERNAL_PULL_POTENTIAL):
            cursor.string()
        fields.skip("i")  # geometry
        fields.skip_list("i", "groups of a pull coordinate")
        fields.skip("iii")  # dimensions
        if fields.has(Since.PULL_EXPRESSIONS):
            cursor.string()
    else:
        fields.skip("ii")  # groups
        if fields.has(Since.GEOMETRY_PER_PULL_COORDINATE):
            fields.skip("i")  # kind
            # GROMACS 5.1 wrote these two groups, though later versions fail to read them.
            fields.skip("ii", cursor.integer() == _RELATIVE_DIRECTION)
            fields.skip("iii")
    fields.skip("r", 6)  # origin, direction
    if fields.has(Since.GEOMETRY_PER_PULL_COORDINATE):
        fields.skip("b")  # whether it starts from the present value
    fields.skip("rrrr")  # start, rate, two force constants


def read_awh(fields: Fields) -> None:
    if not (fields.has(Since.AWH) and fields.switch("awh")):
        return
    fields.values["awh-nbias"] = n_biases = fields.cursor.count("AWH biases", 40)
    fields.skip("iliiib")  # intervals, seed, potential, sharing
    for _ in range(n_biases):
        fields.skip("iddi")  # target, growth
        if fields.has(Since.AWH_GROWTH_FACTOR):
            fields.skip("d")
        fields.skip("i")  # whether the user gave data
        if fields.has(Since.AWH_METRIC_SCALING):
            fields.skip("bd")
        fields.skip("d")  # initial error
        n_dimensions = fields.cursor.count("AWH dimensions")
        fields.skip("ib")  # sharing, equilibration
        if fields.has(Since.AWH_HISTOGRAM_TOLERANCE):
            fields.skip("d")
        fields.skip("iiddddddd", n_dimensions)
