"""What the commands share on the command line: the parsers' options as flags, and exit codes."""

from __future__ import annotations

import argparse
import re
from collections.abc import Mapping
from typing import Any

from ..errors import LossWarning, quoted, warn
from ..model.options import KEYWORDS, Flag

PROGRAM = "mda-topoext"
FINE, CHECK_FAILED, BAD_INPUT = 0, 1, 2

Formatter = argparse.RawDescriptionHelpFormatter

# A keyword with its value in a message, or else a Python call, which must stay as it is.
_KEYWORD = re.compile(
    r"""\w\([^()]*\)|(?<![^\s(])(\w+)=(True|False|"[^"]*"|'[^']*'|\[\.\.\.\]|\.\.\.|(?!\w))"""
)


class _Last(argparse.Action):
    """Stores a flag's value. A second one replaces the first, and is pointed out."""

    def __call__(self, parser: Any, namespace: Any, values: Any, flag: str | None = None) -> None:
        value = self.const if self.nargs == 0 else values
        spelled = flag if self.nargs == 0 else f"{flag} {quoted(str(value))}"
        earlier = vars(namespace).setdefault("flags_seen", {}).get(self.dest, spelled)
        if earlier != spelled:
            warn(LossWarning, f"{earlier} is ignored, since {spelled} follows it")
        namespace.flags_seen[self.dest] = spelled
        setattr(namespace, self.dest, value)


def add_command(
    commands: Any, name: str, summary: str, examples: list[str]
) -> argparse.ArgumentParser:
    parser = commands.add_parser(
        name,
        help=summary,
        description=f"{summary[0].upper()}{summary[1:]}.",
        epilog="\n".join(["examples:", *(f"  {PROGRAM} {name} {line}" for line in examples)]),
        formatter_class=Formatter,
        allow_abbrev=False,
    )
    parser.register("action", None, _Last)
    return parser


def add_coordinates_format(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--coordinates-format",
        metavar="FORMAT",
        type=str.upper,
        help="the format of the coordinates, where name and content do not tell: LAMMPS, ...",
    )


def add_reading_options(parser: argparse.ArgumentParser) -> None:
    """Add a flag for each keyword of the parsers. One that is not given keeps its default."""
    group = parser.add_argument_group("reading the topology", argument_default=argparse.SUPPRESS)
    group.add_argument(
        "--from",
        dest="topology_format",
        metavar="FORMAT",
        type=str.upper,
        help="the format, where name and content do not tell: TPR, GMXTOP, CGTOP, ...",
    )
    for name, keyword in KEYWORDS.items():
        for flag in keyword.metadata["flags"]:
            group.add_argument(*flag.names.split(), dest=name, **_details(flag, keyword.metadata))


def _details(flag: Flag, facts: Mapping[str, Any]) -> dict[str, Any]:
    meaning = facts["meaning"]
    if flag.metavar is None:
        meaning = meaning if flag.value else f"do not {meaning}"
        return {"action": _Last, "nargs": 0, "const": flag.value, "help": meaning}
    if facts["choices"]:
        return {"choices": facts["choices"], "help": meaning}

    def parse(text: str) -> Any:
        try:
            return flag.parse(text)
        except ValueError as error:  # argparse would replace its words
            raise argparse.ArgumentTypeError(error) from None

    details = {"metavar": flag.metavar, "type": parse, "help": meaning}
    if flag.collect:
        details |= {"action": "append", "help": f"{meaning}; may be repeated"}
    return details


def in_terms_of_flags(message: str) -> str:
    """Turn advice such as ``subset="Protein"`` into ``--subset "Protein"``."""

    def reword(found: re.Match[str]) -> str:
        keyword, value = found.groups()
        if keyword == "topology_format":
            return f"--from {value}".rstrip()
        for flag in KEYWORDS[keyword].metadata["flags"] if keyword in KEYWORDS else ():
            if flag.metavar or str(flag.value) == value or not value:
                is_text = value.startswith(("'", '"'))
                return flag.names.split()[-1] + (f" {value}" if is_text else "")
        return found[0]

    return _KEYWORD.sub(reword, message)


def reading_options(arguments: argparse.Namespace) -> dict[str, Any]:
    """Return the flags that were given, as keywords of ``Universe``."""
    given = {
        name: value
        for name, value in vars(arguments).items()
        if name in KEYWORDS or name == "topology_format"
    }
    for name in given.keys() & KEYWORDS.keys():
        if collect := KEYWORDS[name].metadata["flags"][0].collect:
            given[name] = collect(given[name])
    return given
