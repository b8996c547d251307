"""The options of GROMACS's modules, which are stored as a tree of names and tagged values."""

from __future__ import annotations

from typing import Any

from .fields import Fields, yes_or_no
from .integration import OUTPUT_INTERVALS
from .versions import Since

_NUMBER_CODES = {"i": "i", "l": "l", "f": "f", "d": "d", "b": "b", "c": "b", "u": "b"}
_DEEPEST = 32
_FIELD_PARAMETERS = ("E0", "omega", "t0", "sigma")
_OUTPUT_CONTROL = {name: name for name in ("nstcalcenergy", *OUTPUT_INTERVALS)} | {
    "x-compression-precision": "compressed-x-precision"
}


def read_old_electric_field(fields: Fields) -> None:
    if fields.has(Since.MODULE_TREE):
        return
    for axis in "xyz":
        name = f"electric-field-{axis}"
        in_space, in_time = (fields.cursor.count("terms of the electric field") for _ in range(2))
        strengths = fields.numbers("r", in_space, name)
        fields.skip("r", in_space + 2 * in_time)
        # The terms in time had no fixed meaning, so only a static field has today's form.
        if in_space <= 1 and not in_time:
            fields.values[name] = (strengths[0] if strengths else 0.0, 0.0, 0.0, 0.0)


def read_modules(fields: Fields) -> None:
    if not fields.has(Since.MODULE_TREE):
        return
    tree = _read_branch(fields, 0)
    if fields.has(Since.OUTPUT_CONTROL_IN_TREE):
        for key, name in _OUTPUT_CONTROL.items():
            fields.values[name] = _number(fields, tree, "output-control", key)
    forces = _branch(tree, "applied-forces")
    for axis in "xyz":
        if along := _branch(forces, "electric-field", axis):
            values = tuple(_number(fields, along, each) for each in _FIELD_PARAMETERS)
            fields.values[f"electric-field-{axis}"] = values
    for module in forces:
        if "active" in (options := _branch(forces, module)):
            fields.values[f"{module}-active"] = yes_or_no(options["active"])
    if fields.has(Since.INTERNAL_TREE):
        _read_branch(fields, 0)  # what the modules hand from grompp to mdrun


def _branch(tree: dict[str, Any], *path: str) -> dict[str, Any]:
    for key in path:
        tree = tree[key] if isinstance(tree.get(key), dict) else {}
    return tree


def _number(fields: Fields, tree: dict[str, Any], *path: str) -> float:
    value = _branch(tree, *path[:-1]).get(path[-1])
    if not isinstance(value, int | float):
        raise fields.cursor.mismatch(f"there is no number for {path[-1]}")
    return value


def _read_branch(fields: Fields, depth: int) -> dict[str, Any]:
    cursor = fields.cursor
    count = cursor.count("options", 9)
    return {cursor.string(): _read_value(fields, depth + 1) for _ in range(count)}


def _read_value(fields: Fields, depth: int) -> Any:
    cursor = fields.cursor
    if depth > _DEEPEST:
        raise cursor.mismatch(f"the options are nested more than {_DEEPEST} deep")
    (number,) = fields.numbers("b", 1, "a tag")
    tag = chr(number) if number < 128 else ""
    if tag == "O":
        return _read_branch(fields, depth)
    if tag == "A":
        return _skip_array(fields, depth)
    if tag == "s":
        return cursor.string()
    if tag not in _NUMBER_CODES:
        raise cursor.mismatch(f"an option is of type number {number}, which is not known")
    return fields.numbers(_NUMBER_CODES[tag], 1, "an option")[0]


def _skip_array(fields: Fields, depth: int) -> None:
    """Move past an array in one step if it holds numbers: there may be some for every atom."""
    cursor = fields.cursor
    count = cursor.count("values", 2)
    if not count:
        return
    start = cursor.position
    (tag,) = fields.numbers("b", 1, "a tag")
    cursor.position = start
    if tag < 128 and (code := _NUMBER_CODES.get(chr(tag))):
        tag_type = fields.types["b"]
        width = 1 + fields.types[code].itemsize // tag_type.itemsize
        if (cursor.array(tag_type, count * width)[::width] != tag).any():
            raise cursor.mismatch("an array holds values of several types")
        return
    for _ in range(count):
        _read_value(fields, depth + 1)
