"""grompp's preprocessor, working on whole passages so that it costs nothing per line."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from ...errors import quoted
from .includes import Includes
from .macros import Macros
from .passages import Passage, Place

OPENERS = ("ifdef", "ifndef")
CONDITIONALS = (*OPENERS, "else", "endif")

_PIECE_SIZE = 2**20
_INCLUDED_NAME = re.compile(r'["<]([^"<>]+)')


@dataclass(frozen=True)
class Directive:
    """A line such as ``#define name value``."""

    name: str
    argument: str
    place: Place

    @classmethod
    def parse(cls, after_hash: str, place: Place) -> Directive:
        return cls(*_first_word_and_rest(after_hash), place)

    def __str__(self) -> str:
        return quoted(f"#{self.name} {self.argument}".strip())


@dataclass
class _Conditional:
    opener: Directive
    holds: bool
    enclosed_in_active: bool

    @property
    def active(self) -> bool:
        return self.holds and self.enclosed_in_active


class Preprocessor:
    """Evaluates directives. Without `includes` it leaves ``#include`` and ``#error`` alone."""

    def __init__(self, defines: Mapping[str, str], includes: Includes | None = None) -> None:
        self._macros = Macros(defines)
        self._includes = includes
        self._open_files: list[tuple[str, int]] = []

    def expanded(self, file: Passage) -> Iterator[Passage]:
        """Yield the active text of a file, with its macros expanded."""
        for item in self.active(file):
            if isinstance(item, Passage):
                yield from map(self.expand, item.pieces(_PIECE_SIZE))

    def expand(self, passage: Passage) -> Passage:
        """Expand the macros that are defined where :meth:`active` now stands."""
        return self._macros.expand(passage)

    def active(self, file: Passage) -> Iterator[Passage | Directive]:
        """Yield the active text as written, and the active directives except conditionals."""
        # With the same macros defined, a file that is entered again would take the same course.
        state = os.path.realpath(file.place.filename), self._macros.n_changes
        if state in self._open_files and file.place.included_from:
            raise file.place.included_from.error(
                f"{file.place.filename} includes itself without end; remove this #include"
            )
        self._open_files.append(state)
        conditionals: list[_Conditional] = []  # as in grompp, they do not reach across files
        for passage, line, place in file.split_at("#"):
            active = not conditionals or conditionals[-1].active
            if active and passage.text:
                yield passage
            if line == "\n":
                break
            directive = Directive.parse(line, place)
            if directive.name in CONDITIONALS:
                self._branch(directive, conditionals, active)
            elif active:
                included = self._obey(directive)
                yield directive
                if included is not None:
                    yield from self.active(included)
        _check_closed(conditionals)
        self._open_files.pop()

    def _branch(self, directive: Directive, conditionals: list[_Conditional], active: bool) -> None:
        if directive.name in OPENERS:
            defined = active and self._macro_name(directive) in self._macros
            holds = defined == (directive.name == "ifdef")
            conditionals.append(_Conditional(directive, holds, active))
        elif not conditionals:
            raise directive.place.error(
                f"#{directive.name} has no #ifdef or #ifndef in this file; add one or remove it"
            )
        elif directive.name == "else":
            conditionals[-1].holds = not conditionals[-1].holds
        else:
            conditionals.pop()

    def _obey(self, directive: Directive) -> Passage | None:
        """Carry out a directive, and return the file that it includes, if any."""
        if directive.name == "define":
            self._macros.define(*_first_word_and_rest(_required_argument(directive)))
        elif directive.name == "undef":
            self._macros.undefine(self._macro_name(directive))
        elif directive.name == "include":
            name = _INCLUDED_NAME.match(directive.argument)
            if name is None:
                raise directive.place.error(f'{directive} names no file; write #include "name.itp"')
            if self._includes is not None:
                return self._includes.open(name[1], directive.place, len(self._open_files))
        elif directive.name != "error":
            raise directive.place.error(
                f"{directive} is no directive that GROMACS knows; use #include, #define, #undef, "
                "#ifdef, #ifndef, #else or #endif, and start comments with ';' after a space"
            )
        elif self._includes is not None:
            raise directive.place.error(f"the topology stops with #error {directive.argument}")
        return None

    def _macro_name(self, directive: Directive) -> str:
        name = _required_argument(directive)
        intended = re.split(r"[\s;]", name, maxsplit=1)[0]
        if name not in self._macros and intended in self._macros:
            directive.place.warn(
                f"{directive} does not refer to {intended}, because grompp takes the whole rest "
                "of the line as the name; move what follows the name to a line of its own"
            )
        return name


def _first_word_and_rest(text: str) -> tuple[str, str]:
    first, rest, *_ = *text.strip().split(maxsplit=1), "", ""
    return first, rest


def _required_argument(directive: Directive) -> str:
    if not directive.argument:
        raise directive.place.error(f"#{directive.name} lacks a macro name; add one")
    return directive.argument


def _check_closed(conditionals: list[_Conditional]) -> None:
    """grompp lets a conditional stay open, which is harmless only if it hides nothing."""
    for conditional in conditionals:
        if not conditional.active:
            raise conditional.opener.place.error(
                f"{conditional.opener} has no #endif, and hides the rest of the file; "
                "add the #endif, or check whether the file is truncated"
            )
    for conditional in conditionals:
        conditional.opener.place.warn(f"{conditional.opener} has no #endif; add one")
