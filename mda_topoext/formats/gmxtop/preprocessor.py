"""grompp's preprocessor, working on whole passages so that it costs nothing per line."""

from __future__ import annotations

import os
import re
from collections import deque
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache

from ...errors import quoted
from .includes import Includes
from .macros import Macros
from .passages import Passage, Place

OPENERS = ("ifdef", "ifndef")
CONDITIONALS = (*OPENERS, "else", "endif")

_PIECE_SIZE = 2**20
INCLUDED_NAME = re.compile(r'["<]([^"<>]+)')


@dataclass(frozen=True)
class Directive:
    """A line such as ``#define name value``."""

    name: str
    argument: str
    place: Place
    #: As in ``#endif; comment``, where grompp takes the ``;`` for a part of the name.
    touches_comment: bool = False

    @classmethod
    def parse(cls, after_hash: str, place: Place) -> Directive:
        name, argument = _first_word_and_rest(after_hash)
        if name.startswith("endif;"):
            return cls("endif", "", place, touches_comment=True)
        return cls(name, argument, place)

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
    """Evaluates directives. Without `includes` it leaves ``#include`` and ``#error`` alone.

    If it is `lenient`, a faulty directive gives a warning and has no effect.
    """

    def __init__(
        self, defines: Mapping[str, str], includes: Includes | None = None, lenient: bool = False
    ) -> None:
        self._defines = defines
        self.macros = Macros(defines)
        self._includes = includes
        self._lenient = lenient
        self._open_files: list[tuple[str, int]] = []
        self._real_path = cache(os.path.realpath)

    def expanded(self, file: Passage) -> Iterator[Passage]:
        """Return the active text of a file, with its macros expanded.

        All directives are obeyed at once, so that includes past a limit are refused before any
        time is spent on their text.
        """
        return _expanded(deque(self.active(file)), Macros(self._defines))

    def active(self, file: Passage) -> Iterator[Passage | Directive]:
        """Yield the active text as written, and the active directives except conditionals."""
        # With the same macros defined, a file that is entered again would take the same course.
        state = self._real_path(file.place.filename), self.macros.n_changes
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
            elif directive.name.startswith("else;"):
                place.warn("like grompp, we skip '#else;' and its lines; put a space before ';'")
        self._check_closed(conditionals)
        self._open_files.pop()

    def _fault(self, directive: Directive, cause: str) -> None:
        if not self._lenient:
            raise directive.place.error(cause)
        directive.place.warn(cause)

    def _branch(self, directive: Directive, conditionals: list[_Conditional], active: bool) -> None:
        if directive.touches_comment:
            directive.place.warn(
                "'#endif;' is read as #endif, but grompp does not know it, and either stops here "
                "or skips the rest of the file; put a space before the ';' of the comment"
            )
        if directive.name in OPENERS:
            defined = active and self._macro_name(directive) in self.macros
            holds = defined == (directive.name == "ifdef")
            conditionals.append(_Conditional(directive, holds, active))
        elif not conditionals:
            cause = f"#{directive.name} has no #ifdef or #ifndef in this file; add one or remove it"
            self._fault(directive, cause)
        elif directive.name == "else":
            conditionals[-1].holds = not conditionals[-1].holds
        else:
            conditionals.pop()

    def _obey(self, directive: Directive) -> Passage | None:
        """Carry out a directive, and return the file that it includes, if any."""
        if directive.name in ("define", "undef"):
            if directive.name == "undef" or not directive.argument:
                self._macro_name(directive)
            _apply(directive, self.macros)
        elif directive.name == "include":
            name = INCLUDED_NAME.match(directive.argument)
            if name is None:
                self._fault(directive, f'{directive} names no file; write #include "name.itp"')
            elif self._includes is not None:
                return self._includes.open(name[1], directive.place, len(self._open_files))
        elif directive.name != "error":
            self._fault(
                directive,
                f"{directive} is no directive that GROMACS knows; use #include, #define, #undef, "
                "#ifdef, #ifndef, #else or #endif, and start comments with ';' after a space",
            )
        elif self._includes is not None:
            raise directive.place.error(f"the topology stops with #error {directive.argument}")
        return None

    def _macro_name(self, directive: Directive) -> str:
        if not (name := directive.argument):
            self._fault(directive, f"#{directive.name} lacks a macro name; add one")
        intended = re.split(r"[\s;]", name, maxsplit=1)[0]
        if name not in self.macros and intended in self.macros:
            directive.place.warn(
                f"{directive} does not refer to {intended}, because grompp takes the whole rest "
                "of the line as the name; move what follows the name to a line of its own"
            )
        return name

    def _check_closed(self, conditionals: list[_Conditional]) -> None:
        """grompp lets a conditional stay open, which is harmless only if it hides nothing."""
        for conditional in conditionals:
            if not conditional.active:
                self._fault(
                    conditional.opener,
                    f"{conditional.opener} has no #endif, and hides the rest of the file; "
                    "add the #endif, or check whether the file is truncated",
                )
                return
        for conditional in conditionals:
            conditional.opener.place.warn(f"{conditional.opener} has no #endif; add one")


def _apply(directive: Directive, macros: Macros) -> None:
    if directive.name == "define" and directive.argument:
        macros.define(*_first_word_and_rest(directive.argument))
    elif directive.name == "undef":
        macros.undefine(directive.argument)


def _expanded(items: deque[Passage | Directive], macros: Macros) -> Iterator[Passage]:
    while items:
        if isinstance(item := items.popleft(), Passage):
            yield from map(macros.expand, item.pieces(_PIECE_SIZE))
        else:
            _apply(item, macros)


def _first_word_and_rest(text: str) -> tuple[str, str]:
    first, rest, *_ = *text.strip().split(maxsplit=1), "", ""
    return first, rest
