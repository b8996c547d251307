"""The ``sitetypes`` block, whose digits are an index to MSCG and a name to OpenMSCG."""

from __future__ import annotations

from itertools import repeat

import numpy as np

from ...errors import quoted
from ...model.system import Ints
from .lines import NOT_A_NUMBER, Header, Lines
from .nonbonded import unknown_type

RULES = ("indices", "names")
_AS_NAMES = 'sitetypes="names"'


def check_rule(sitetypes: str) -> None:
    if sitetypes not in RULES:
        raise ValueError(f"sitetypes must be 'indices' or 'names', not {sitetypes!r}")


class SiteTypes:
    """Reads the block of each molecule. Without a `rule` it is MSCG's, with one warning."""

    def __init__(self, lines: Lines, type_names: tuple[str, ...], rule: str | None) -> None:
        if rule is not None:
            check_rule(rule)
        self._lines, self._names = lines, type_names
        self._by_name = rule == "names"
        self._numbers = {name.encode(): number for number, name in enumerate(type_names, start=1)}
        # The indices that are also the name of another type
        self._ambiguous = [
            number
            for number, name in enumerate(type_names, start=1)
            if rule is None and name != str(number) and b"%d" % number in self._numbers
        ]

    def read(self, molecule: Header) -> Ints:
        """Return each site's place in ``cgtypes``, from 0."""
        lines = self._lines
        lines.keyword("sitetypes")
        span, rows = lines.numbers(molecule, 1)
        numbers = rows[:, 0]
        if self._ambiguous and (doubtful := np.isin(numbers, self._ambiguous)).any():
            self._warn(span[doubtful.argmax()], int(numbers[doubtful.argmax()]))
        named = np.flatnonzero((numbers == NOT_A_NUMBER) | self._by_name)
        if len(named):
            words = lines.first_words(named + span.start)
            numbers[named] = list(map(self._numbers.get, words, repeat(0)))
        unknown = np.flatnonzero((numbers < 1) | (numbers > len(self._names)))
        if len(unknown):
            index = span[unknown[0]]
            lines.check_no_keyword(molecule, span[: unknown[0] + 1])
            raise lines.error(index, self._why_unknown(lines.words(index)[0]))
        return (numbers - 1).astype(np.int32)

    def _warn(self, index: int, number: int) -> None:
        self._ambiguous = []
        self._lines.warn(
            index,
            f"{number} under 'sitetypes' is read as an index, as by MSCG, which gives the type "
            f"{quoted(self._names[number - 1])}; OpenMSCG takes the type named '{number}'. Choose "
            f'with sitetypes="indices" or {_AS_NAMES}',
        )

    def _why_unknown(self, word: str) -> str:
        if self._by_name:
            return f"{quoted(word)} is no name listed under 'cgtypes', which {_AS_NAMES} demands"
        advice = f", or read OpenMSCG's files with {_AS_NAMES}" if word in self._names else ""
        return unknown_type(word, self._names) + advice
