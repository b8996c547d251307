"""Telling a misspelt section of GROMACS from a section of another program."""

from __future__ import annotations

from .grammar import SECTION_BY_KEY, section_key

# In names of this length two slips are still plain; in shorter ones they make another word.
_LONG_NAME = 9


def intended_section(name: str) -> str | None:
    """Return the section that the unknown `name` is a plain misspelling of, if there is one."""
    words = name.split() or [""]
    written = section_key("".join(words))
    slips = {
        section: count
        for key, section in SECTION_BY_KEY.items()
        if abs(len(key) - len(written)) <= 2
        and (count := _slips(written, key)) <= 1 + (len(key) >= _LONG_NAME)
    }
    # Words after a right name, as in "[ bonds backbone ]", are a slip too.
    return min(slips, key=slips.__getitem__, default=SECTION_BY_KEY.get(section_key(words[0])))


def _slips(first: str, second: str) -> int:
    """Count the letters that are missing, extra, wrong, or swapped with their neighbour."""
    rows = [list(range(len(second) + 1))]
    for i, letter in enumerate(first, 1):
        row = [i]
        for j, other in enumerate(second, 1):
            count = min(rows[-1][j] + 1, row[-1] + 1, rows[-1][j - 1] + (letter != other))
            if i > 1 and j > 1 and (letter, first[i - 2]) == (second[j - 2], other):
                count = min(count, rows[-2][j - 2] + 1)
            row.append(count)
        rows.append(row)
    return rows[-1][-1]
