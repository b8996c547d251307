"""Which names in a structure stand for which names of a molecule type."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence

import numpy as np

from ..graph import fragment_labels
from ..system import Ints, Labels


def or_in_other_case(
    written: Labels, full: Sequence[Labels], width: int
) -> Callable[[str], Iterable[str]]:
    """Let a name also stand for those in another case, unless a type has them as they are."""
    width = max([width, *map(len, written.words)])
    exact = {word[:width] for word in Labels.join(full).words}
    others: dict[str, list[str]] = {}
    for word in sorted(set(written.words) - exact):
        others.setdefault(word.upper(), []).append(word)
    return lambda name: [name, *others.get(name[:width].upper(), ())]


def or_rotated(name: str) -> Iterator[str]:
    """Older PDB files move a last digit to the front: HD21 is 1HD2."""
    yield name
    if name[-1:].isdigit():
        yield name[-1] + name[:-1]
    if name[:1].isdigit():
        yield name[1:] + name[0]


class Spelling:
    """Gives one number to all names that a structure cannot tell apart.

    `written` are the structure's names, which may be cut to `width`, and `full` are the types'.
    """

    def __init__(
        self,
        written: Labels,
        full: Iterable[Labels],
        width: int,
        forms: Callable[[str], Iterable[str]],
    ) -> None:
        width = max([width, *map(len, written.words)])
        known = {word: node for node, word in enumerate(dict.fromkeys(written.words))}
        wanted = dict.fromkeys(word for column in full for word in column.compact().words)
        nodes = {word: node for node, word in enumerate(wanted, len(known))}
        links = [
            (node, known[form[:width]])
            for word, node in nodes.items()
            for form in forms(word)
            if form[:width] in known
        ]
        numbers, self.count = fragment_labels(
            np.array(links, dtype=np.intp).reshape(-1, 2), len(known) + len(nodes)
        )
        self._numbers = dict(zip(nodes, numbers[len(known) :].tolist(), strict=True))
        #: The numbers of the structure's names.
        self.written: Ints = numbers[[known[word] for word in written.words]][written.codes]
        #: Per number, whether the structure may have it.
        self.is_written = np.zeros(self.count, dtype=bool)
        self.is_written[numbers[: len(known)]] = True

    def of(self, full: Labels) -> Ints:
        full = full.compact()
        return np.array([self._numbers[word] for word in full.words], dtype=np.intp)[full.codes]
