"""What to tell the user about a TPR file that cannot be read, or only in part."""

from __future__ import annotations

from ...errors import located, quoted
from .cursor import Mismatch
from .header import RELEASE_TAG, Header
from .versions import NEWEST_GENERATION, NEWEST_VERSION, OLDEST_VERSION

REPLACE = "Copy the file again, or make it anew with gmx grompp"
CUT_IN_SETTINGS = f"the file is truncated in its run parameters; its topology is whole. {REPLACE}"
_WAY_OUT = (
    "To do without this file, open a GRO file of the system (gmx editconf -f run.tpr -o system.gro "
    "makes one) with the run's text topology: "
    'Universe("system.gro", "md.xtc", topology_format="BONDS", bonds="topol.top"). '
    'A bonds file serves too, and with neither at hand there is bonds="guess"'
)
_DUMP = "The GROMACS that made the file shows them all: gmx dump -s run.tpr"
# A function that GROMACS does not have cannot show in these blocks, and may in any other.
_WITHOUT_FUNCTIONS = ("header", "body", "box", "thermostats", "symbol table", "coordinates")


def unsupported(name: str, header: Header) -> str:
    reason = (
        f"is older than version {OLDEST_VERSION} (GROMACS 3.3 beta), the first that can be read"
        if header.version < OLDEST_VERSION
        else f"is newer than generation {NEWEST_GENERATION}, the last that this release of "
        "mda-topoext can read; a later release may"
    )
    return located(name, None, f"{_describe(header)} {reason}. {_WAY_OUT}")


def explain(name: str, header: Header | None, mismatch: Mismatch, size_checked: bool) -> str:
    """Word a mismatch. `size_checked` tells that the file is as long as its header says."""
    may_be_cut = mismatch.ran_out and not size_checked
    if header is not None and not header.familiar:
        cause = (
            f"{_novelty(header)}, and {'either the file is truncated or ' if may_be_cut else ''}"
            f"its layout has changed ({mismatch.cause}). {_WAY_OUT}"
        )
        return located(name, mismatch.place, cause)
    cause = f"{_fault('the file is', mismatch, may_be_cut)}. {REPLACE}"
    if header is not None and mismatch.block not in _WITHOUT_FUNCTIONS:
        cause += (
            f". If it is intact, it may come from {_other_gromacs(header)} with interaction "
            f"functions or a layout of its own. {_WAY_OUT}"
        )
    return located(name, mismatch.place, cause)


def read_by_guess(header: Header) -> str:
    return (
        f"{_novelty(header)}. Its topology was read with the nearest known layout and passed the "
        "consistency checks"
    )


def uncertain_coordinates(name: str, header: Header, mismatch: Mismatch) -> str:
    state = "the file is damaged after its topology" if header.familiar else _novelty(header)
    cause = (
        f"{state}, and its coordinates cannot be located with certainty ({mismatch.cause}). Its "
        f"topology can still be opened with a trajectory. {_WAY_OUT}"
    )
    return located(name, mismatch.place, cause)


def explain_settings(name: str, header: Header, mismatch: Mismatch, size_checked: bool) -> str:
    fault = _fault("the run parameters are", mismatch, mismatch.ran_out and not size_checked)
    cause = (
        f"{fault}. {REPLACE}. If it is intact, it may come from {_other_gromacs(header)} with "
        f"options of its own. {_DUMP}"
    )
    return located(name, mismatch.place, cause)


def only_certain_settings(name: str, header: Header) -> str:
    cause = (
        f"the run parameters of {_describe(header)} are not known, so only the few settings that "
        f"are certain are given. {_DUMP}"
    )
    return located(name, None, cause)


def _fault(subject: str, mismatch: Mismatch, may_be_cut: bool) -> str:
    state = "truncated, or a count is wrong" if may_be_cut else "damaged"
    return f"{subject} {state}: {mismatch.cause}"


def _other_gromacs(header: Header) -> str:
    is_development = "dev" in header.gromacs_version
    return "a modified GROMACS" + (" or a development build" if is_development else "")


def _describe(header: Header) -> str:
    return (
        f"tpx version {header.version}, generation {header.generation} "
        f"(written by GROMACS {header.gromacs_version})"
    )


def _novelty(header: Header) -> str:
    if header.tag != RELEASE_TAG:
        return f"{_describe(header)} is the format of the GROMACS branch {quoted(header.tag)}"
    known = f"version {NEWEST_VERSION}, the last that mda-topoext knows"
    return f"{_describe(header)} is newer than {known}"
