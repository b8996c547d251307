"""The ``mda-topoext`` command."""

from __future__ import annotations

import argparse
import os
import re
import sys
import warnings
from collections.abc import Sequence

from .. import __version__
from ..plugin.internals.object_hints import opening_only_files
from ..plugin.state.frames import own_error
from . import check, convert, info, run
from .arguments import BAD_INPUT, PROGRAM, Formatter
from .output import complain

_INTERRUPTED = 130
# What MDAnalysis says about attributes that a format lacks is no news to someone converting it.
_ROUTINE_WARNINGS = re.compile(
    "Found no information for attr|Found missing chainIDs|Found chainIDs with invalid length"
    "|there is no reference attributes|Element information is|Reader has no dt"
    "|Unknown masses|Failed to guess the mass|Supplied AtomGroup was missing"
)
_EXAMPLES = f"""examples:
  {PROGRAM} info run.tpr
  {PROGRAM} convert run.tpr system.bnd
  {PROGRAM} convert system.gro whole.xtc --coordinates md.xtc --bonds guess --whole
  {PROGRAM} check system.gro md.xtc --bonds system.bnd
  {PROGRAM} run analysis.py run.tpr md.xtc

exit status: 0 when all is fine, 1 when a check fails, 2 on bad input"""


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog=PROGRAM,
        description="Inspect, convert and check the topologies of molecular simulations.",
        epilog=_EXAMPLES,
        formatter_class=Formatter,
    )
    parser.add_argument("--version", action="version", version=f"{PROGRAM} {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for module in (info, convert, check, run):
        module.register(commands)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command and return its exit status."""
    words = list(sys.argv[1:] if argv is None else argv)
    # The script's arguments and exceptions are its own, so they bypass argparse and our handlers.
    if run.wants_to_run(words):
        return run.run(words[1:])
    try:
        with warnings.catch_warnings(record=True) as caught, opening_only_files():
            warnings.simplefilter("ignore")
            warnings.simplefilter("always", UserWarning)
            arguments = _parser().parse_args(words)
            status = arguments.command(arguments)
            sys.stdout.flush()
    except KeyboardInterrupt:
        return _INTERRUPTED
    except Exception as error:  # MDAnalysis's own writers raise all kinds too
        if isinstance(error, BrokenPipeError) and error.filename is None:
            # As with `| head`; Python would complain again when it exits.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return 0
        # A reader that failed to open fails again when it is deleted, with a traceback.
        sys.unraisablehook = lambda _: None
        complain("error", _message(error))
        return BAD_INPUT
    for message in dict.fromkeys(" ".join(str(each.message).split()) for each in caught):
        if not _ROUTINE_WARNINGS.match(message):
            complain("warning", message)
    return status


def _message(error: BaseException) -> str:
    inner = own_error(error)
    if inner is None and isinstance(error, OSError) and error.filename:
        return f"{error.filename}: {error.strerror}"
    if isinstance(error, MemoryError):
        return "there is not enough memory for these files"
    return str(inner or error).strip() or type(error).__name__
