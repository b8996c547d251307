"""What the commands share on the command line: the parsers' options as flags, and exit codes."""

from __future__ import annotations

import argparse
import re
from typing import Any

from ..plugin.opening.system_parser import NUMBERINGS

PROGRAM = "mda-topoext"
FINE, CHECK_FAILED, BAD_INPUT = 0, 1, 2

Formatter = argparse.RawDescriptionHelpFormatter

# A keyword with its value in a message, or else a Python call, which must stay as it is.
_KEYWORD = re.compile(
    r"""\w\([^()]*\)|(?<![^\s(])(\w+)=(True|False|"[^"]*"|'[^']*'|\[\.\.\.\]|\.\.\.|(?!\w))"""
)


def add_command(
    commands: Any, name: str, summary: str, examples: list[str]
) -> argparse.ArgumentParser:
    return commands.add_parser(
        name,
        help=summary,
        description=f"{summary[0].upper()}{summary[1:]}.",
        epilog="\n".join(["examples:", *(f"  {PROGRAM} {name} {line}" for line in examples)]),
        formatter_class=Formatter,
        allow_abbrev=False,
    )


def _define(text: str) -> tuple[str, str | bool]:
    name, has_value, value = text.partition("=")
    return name, value if has_value else True


def _mass(text: str) -> tuple[str, float]:
    name, _, value = text.rpartition("=")
    try:
        return name, float(value if name else "")
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not TYPE=MASS, such as W=72") from None


def add_reading_options(parser: argparse.ArgumentParser) -> list[argparse.Action]:
    """Add a flag for each keyword of the parsers. One that is not given keeps its default."""
    group = parser.add_argument_group("reading the topology", argument_default=argparse.SUPPRESS)
    flags = []

    def add(*names: str, **details: Any) -> None:
        flags.append(group.add_argument(*names, **details))

    add(
        "--from",
        dest="topology_format",
        metavar="FORMAT",
        type=str.upper,
        help="the format, where name and content do not tell: TPR, GMXTOP, CGTOP, ...",
    )
    add(
        "--bonds",
        action="append",
        metavar="FILE",
        help="take the bonds from a bonds file, or by name from TPR, TOP or ITP files; "
        "may be repeated",
    )
    add(
        "--subset",
        metavar="GROUP",
        help="the atoms that the trajectory holds: an index group or an MDAnalysis selection",
    )
    add("--index-file", metavar="FILE", help="an .ndx file whose groups --subset may name")
    add("--n-atoms", type=int, metavar="N", help="the atom count, for a bonds file alone")
    add(
        "--guess-elements",
        action="store_true",
        help="fill in the elements that a force field leaves blank",
    )
    add(
        "--no-guess-elements",
        dest="guess_elements",
        action="store_false",
        help="do not fill in the elements that a structure file lacks",
    )
    add("--numbering", choices=NUMBERINGS, help="whose atom and residue numbers to use")
    add(
        "--tpr-resid-from-zero",
        dest="tpr_resid_from_one",
        action="store_false",
        help="with --numbering mdanalysis, count residues from 0",
    )
    add(
        "--no-intermolecular",
        dest="intermolecular",
        action="store_false",
        help="leave out [ intermolecular_interactions ]",
    )
    add(
        "--virtual-site-bonds",
        action="store_true",
        help="bond the virtual sites and shells that no bond connects to their atoms",
    )
    add(
        "--chemical-bonds-only",
        action="store_true",
        help="leave out the restraints among the bonds and constraints",
    )
    add(
        "--no-elastic-network",
        dest="elastic_network",
        action="store_false",
        help="leave out the elastic bonds of a coarse-grained protein",
    )
    add(
        "--split-chains",
        action="store_true",
        help="give each molecule of several residues its own segment and chain ID",
    )
    add(
        "-D",
        "--define",
        dest="defines",
        action="append",
        type=_define,
        metavar="NAME[=VALUE]",
        help="define a name for a GROMACS text topology; may be repeated",
    )
    add(
        "-I",
        "--include-dir",
        dest="include_dirs",
        action="append",
        metavar="FOLDER",
        help="search this folder for included files; may be repeated",
    )
    add(
        "--skip-missing-includes",
        action="store_true",
        help="go on without the included files that are not found",
    )
    add(
        "--sitetypes",
        choices=("indices", "names"),
        help="what stands under sitetypes in CGTOP, read or written: "
        "indices for MSCG, names for OpenMSCG",
    )
    add(
        "--mass",
        dest="masses",
        action="append",
        type=_mass,
        metavar="TYPE=MASS",
        help="the mass of a CGTOP site type; repeat it for each type",
    )
    return flags


def _reading_flags() -> list[argparse.Action]:
    return add_reading_options(argparse.ArgumentParser())


def in_terms_of_flags(message: str) -> str:
    """Turn advice such as ``subset="Protein"`` into ``--subset "Protein"``."""
    flags = _reading_flags()

    def reword(found: re.Match[str]) -> str:
        keyword, value = found.groups()
        for flag in flags:
            if flag.dest == keyword and (flag.nargs != 0 or str(flag.const) == value):
                is_text = value.startswith(("'", '"'))
                return flag.option_strings[-1] + (f" {value}" if is_text else "")
        return found[0]

    return _KEYWORD.sub(reword, message)


def reading_options(arguments: argparse.Namespace) -> dict[str, Any]:
    """Return the flags that were given, as keywords of ``Universe``."""
    keywords = {flag.dest for flag in _reading_flags()}
    given = {name: value for name, value in vars(arguments).items() if name in keywords}
    if len(given.get("bonds", ())) == 1:
        (given["bonds"],) = given["bonds"]
    return given | {name: dict(given[name]) for name in ("defines", "masses") if name in given}
