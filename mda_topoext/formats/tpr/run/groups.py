"""The options that have a value for each group of atoms. The names are in the topology."""

from __future__ import annotations

from ..closing_blocks import WALLS
from .fields import Fields
from .versions import Since

_REST = "rest"


def keep_group_names(fields: Fields) -> None:
    for option, groups in fields.groups.items():
        names = groups.names
        # grompp gathers the atoms that are in no group. Only the thermostat has values for those.
        if names[-1:] == (_REST,) and option != "tc-grps":
            names = names[:-1]
        fields.values[option] = names


def read_group_options(fields: Fields) -> None:
    n_coupled = _count(fields, "tc-grps")
    if fields.has(Since.NOSE_HOOVER_CHAINS):
        fields.keep("i", "nh-chain-length")
    lacks_acceleration = fields.has(Since.NO_ACCELERATION, until=Since.ACCELERATION_AGAIN)
    n_accelerated = 0 if lacks_acceleration else fields.cursor.count("acc-grps")
    n_frozen, n_energy = _count(fields, "freezegrps"), _count(fields, "energygrps")
    fields.skip("r", n_coupled)  # degrees of freedom
    for name in ("ref-t", "tau-t"):
        fields.values[name] = fields.numbers("r", n_coupled, name)
    frozen = tuple("Y" if each else "N" for each in fields.numbers("i", 3 * n_frozen, "freezedim"))
    fields.values["freezedim"] = frozen[: 3 * _n_named(fields, "freezegrps")]
    accelerations = fields.numbers("r", 3 * n_accelerated, "accelerate")
    fields.values["accelerate"] = accelerations[: 3 * _n_named(fields, "acc-grps")]
    fields.skip("i", n_energy**2)  # exclusions and tables between them
    _read_annealing(fields, n_coupled)


def _count(fields: Fields, option: str) -> int:
    """Read a number that the topology has too, which shows that no field was missed so far."""
    count, expected = fields.cursor.count(option), len(fields.groups[option].names)
    # Each wall counts as an energy group here.
    if not 0 <= count - expected <= (len(WALLS) if option == "energygrps" else 0):
        raise fields.cursor.mismatch(f"there are {count} {option}, but the topology has {expected}")
    return count


def _n_named(fields: Fields, option: str) -> int:
    names = fields.groups[option].names
    return len(names) - (names[-1:] == (_REST,))


def _read_annealing(fields: Fields, n_groups: int) -> None:
    fields.values["annealing"] = tuple(fields.spelling("annealing") for _ in range(n_groups))
    counts = tuple(fields.cursor.count("annealing points") for _ in range(n_groups))
    fields.values["annealing-npoints"] = counts
    schedule: dict[str, tuple[float, ...]] = {"annealing-time": (), "annealing-temp": ()}
    for count in counts:
        for name in schedule:
            schedule[name] += fields.numbers("r", count, name)
    fields.values.update(schedule)
