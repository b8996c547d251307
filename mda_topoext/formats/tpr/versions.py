"""The tpx versions at which the layout of a TPR file changed, by name."""

from __future__ import annotations

from dataclasses import dataclass
from enum import IntEnum

from ..interactions import FUNCTIONS, Function

OLDEST_VERSION = 33
#: The versions before this one are in the subpackage `gromacs3`.
GROMACS_4 = 58
NEWEST_VERSION = 139
NEWEST_GENERATION = 29
#: From this generation on, the header gives the body's size and the body is not padded.
PACKED_GENERATION = 27


class Since(IntEnum):
    """The first version with each change. New interaction functions are in `FUNCTIONS`."""

    GENERATION = 26
    BORN_RADII = 60
    NO_STEP_IN_HEADER = 62
    LONG_STEP_COUNTS = 62
    RESIDUE_NUMBERS = 63
    CMAP_GRIDS = 65
    REPULSION_POWER = 66
    SHORT_BORN_PARAMETERS = 68
    ONE_THERMOSTAT_ARRAY = 69
    TAG = 77
    SETTLE_HYDROGENS = 78
    LAMBDA_STATE = 79
    # GROMACS now reads dihedral restraints this way only from 82, but it has written them so
    # since 79.
    MORE_B_STATES = 79
    TAG_AFTER_GENERATION = 80
    INTERMOLECULAR = 103
    NO_IMPLICIT_SOLVENT = 113
    PACKED_BODY = 119
    EXCLUSION_GROUP = 120
    NO_THOLE_RFAC = 127
    NO_ATOM_TYPES = 128
    MARTINI_B_STATES = 134


# Development builds gave one number to two layouts: without this function and with it.
_WITH_AND_WITHOUT = {80: "FBPOSRES", 117: "DENSITYFIT"}

# A branch of GROMACS may raise the number of any release that it started from. These are the
# versions since GROMACS 2022 that changed the topology, the newest first.
_CHANGES = {NEWEST_VERSION, *map(int, Since), *(function.since for function in FUNCTIONS)}
_RECENT_LAYOUTS = sorted((each for each in _CHANGES if each >= Since.NO_THOLE_RFAC), reverse=True)


@dataclass(frozen=True)
class Layout:
    """What a file is expected to hold."""

    version: int
    #: Its interaction functions; a file refers to them by their position here.
    functions: tuple[Function, ...]
    #: Whether the layout is a guess, which the redundant parts of the file have to confirm.
    guessed: bool


def layouts(version: int, familiar: bool) -> list[Layout]:
    """Return the layouts that a file of this version can have, the likeliest first."""
    if version > NEWEST_VERSION:
        return [layout for known in _RECENT_LAYOUTS for layout in layouts(known, familiar=False)]
    usual = {function.name for function in FUNCTIONS if function.since <= version}
    choices = [usual]
    if version in _WITH_AND_WITHOUT:
        choices.append(usual ^ {_WITH_AND_WITHOUT[version]})
    guessed = not familiar or len(choices) > 1
    return [
        Layout(version, tuple(each for each in FUNCTIONS if each.name in names), guessed)
        for names in choices
    ]
