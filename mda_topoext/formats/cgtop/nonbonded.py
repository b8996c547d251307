"""The optional blocks between the site types and the molecules."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass, field, replace

from ...errors import quoted
from .lines import Header, Lines

_INDEX = re.compile(r"[0-9]{1,10}")
_REAL = re.compile(r"[-+]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][-+]?[0-9]+)?")


@dataclass(frozen=True)
class Nonbonded:
    """The three-body and density blocks of a CGTOP file, with site types by name.

    Attributes
    ----------
    threebody : list of tuple
        ``(central type, type, type, cos(theta0), cutoff)`` for each line of ``threebody``.
    density_groups : dict
        The types of each group of ``density_nonbonded``, by group name.
    density_weights : dict
        The weights that ``density_weights`` lists, by ``(group, type)``. As in MSCG, 0 is 1.
    """

    threebody: list[tuple[str, str, str, float, float]] = field(default_factory=list)
    density_groups: dict[str, tuple[str, ...]] = field(default_factory=dict)
    density_weights: dict[tuple[str, str], float] = field(default_factory=dict)


def read_blocks(lines: Lines, type_names: tuple[str, ...]) -> Nonbonded:
    """Read whichever of the blocks come next, in the one order that MSCG takes."""
    reader = _BlockReader(lines, type_names)
    if lines.comes("threebody"):
        reader.read_threebody()
    if lines.comes("density_nonbonded"):
        reader.read_groups()
    if lines.comes("density_weights"):
        reader.read_weights()
    return reader.blocks


class _BlockReader:
    def __init__(self, lines: Lines, type_names: tuple[str, ...]) -> None:
        self.blocks = Nonbonded()
        self._lines = lines
        self._type_names = type_names
        self._positions = {name: position for position, name in enumerate(type_names)}

    def read_threebody(self) -> None:
        for index, words in self._rows(self._lines.header("threebody"), 5):
            centre, one, other = (self._type(index, word, name_first=False) for word in words[:3])
            cosine, cutoff = (self._real(index, word) for word in words[3:5])
            self.blocks.threebody.append((centre, one, other, cosine, cutoff))

    def read_groups(self) -> None:
        groups = self.blocks.density_groups
        for index, (group, *members) in self._rows(self._lines.header("density_nonbonded"), 1):
            if group in groups:
                cause = f"the density group {quoted(group)} is defined twice; rename one"
                raise self._lines.error(index, cause)
            groups[group] = tuple(dict.fromkeys(self._type(index, word) for word in members))

    def read_weights(self) -> None:
        lines, weights = self._lines, self.blocks.density_weights
        # MSCG looks at neither the count nor the labels: it takes one line for each of these.
        due = [
            (group, name)
            for group, members in self.blocks.density_groups.items()
            for name in sorted(members, key=self._positions.__getitem__)
        ]
        header = lines.header("density_weights")
        if lines.comes("moltypes", ahead=len(due)):
            header = replace(header, count=len(due))
        for index, words in self._rows(header, 3):
            group, name = words[0], self._type(index, words[1])
            if name not in self.blocks.density_groups.get(group, ()):
                raise lines.error(
                    index,
                    f"{lines.shown(index)} gives a weight, but 'density_nonbonded' has no group "
                    f"{quoted(group)} with the type {quoted(name)}; correct one of them",
                )
            if (group, name) in weights:
                cause = f"{lines.shown(index)} gives this weight a second time; remove one"
                raise lines.error(index, cause)
            weights[group, name] = self._weight(index, words[2])
        if list(weights) != due:
            lines.warn(
                header.index,
                "the weights are read by their labels, but MSCG would read them differently: it "
                "takes one line for every type of every group, in the order of 'cgtypes'",
            )

    def _weight(self, index: int, word: str) -> float:
        if weight := self._real(index, word):
            return weight
        cause = "MSCG takes 1 for a density weight of 0, and so is it read here"
        self._lines.warn(index, f"{cause}; to count a type out, remove it from its group")
        return 1.0

    def _rows(self, header: Header, width: int) -> list[tuple[int, list[str]]]:
        lines = self._lines
        rows = [(index, lines.words(index)) for index in lines.rows(header, width)]
        for n_found, (index, words) in enumerate(rows):
            if words[0] in ("density_weights", "moltypes"):
                raise lines.block_too_short(header, index, n_found)
        return rows

    def _type(self, index: int, word: str, name_first: bool = True) -> str:
        """Name a type. In the density blocks alone, MSCG tries digits as a name first."""
        is_name = word in self._positions
        if _INDEX.fullmatch(word) and not (name_first and is_name):
            if 1 <= int(word) <= len(self._type_names):
                return self._type_names[int(word) - 1]
        elif is_name:
            return word
        raise self._lines.error(index, unknown_type(word, self._type_names))

    def _real(self, index: int, word: str) -> float:
        if not (_REAL.fullmatch(word) and math.isfinite(float(word))):
            cause = f"{quoted(word)} is not a number; write it like 3.7 or -1e-2"
            raise self._lines.error(index, cause)
        return float(word)


def unknown_type(word: str, type_names: tuple[str, ...]) -> str:
    """Say why `word` stands for no site type."""
    if word in type_names:
        position = type_names.index(word) + 1
        return f"digits are an index here, so write {position} for the type named {quoted(word)}"
    return (
        f"{quoted(word)} is no site type; give an index from 1 to {len(type_names)} "
        "or a name listed under 'cgtypes'"
    )
