"""The combination rule and the 1-4 scaling, recovered from the numbers that they gave."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.lib.recfunctions import structured_to_unstructured
from numpy.typing import NDArray

from ....model.system import Floats, Ints, Mask
from ...tpr.force_field import ForceField
from ...tpr.lists import Lists
from .text import numbers, section, simplest

#: function -> its fields of Lennard-Jones parameters
PAIR_FIELDS = {
    "LJ14": (("c6A", "c12A"), ("c6B", "c12B")),
    "LJC14_Q": (("c6", "c12"),),
    "LJC_NB": (("c6", "c12"),),
}
# In units of the precision: the twelfth power of sigma multiplies its rounding error.
_TOLERANCE = 16
_FUDGE_DIGITS = 4
# A factor that explains fewer 1-4 pairs is taken for chance.
_LEAST_SHARE_OF_PAIRS = 0.25


@dataclass(frozen=True, eq=False)
class Rule:
    """A combination rule. Parameters lie along the last axis of its arrays."""

    number: int
    power: float
    buckingham: bool = False

    @property
    def heading(self) -> str:
        return "a b c6" if self.buckingham else "c6 c12" if self.number == 1 else "sigma epsilon"

    def can_spell(self, stored: Floats) -> bool:
        if self.number == 1:
            return True
        c6, c12 = np.sign(stored[..., 0]), np.sign(stored[..., 1])
        return self.power != 6 and bool(((c6 == 0) | (c6 == c12)).all())

    def spell(self, stored: Floats) -> Floats:
        """Return the numbers of a text topology that give the stored ones."""
        precision = float(np.finfo(stored.dtype).eps)
        if self.buckingham:  # mixing a type with itself has rounded its exponent
            return simplest(stored, precision * np.abs(stored)).astype(stored.dtype)
        if self.number == 1:
            return stored
        c6, c12 = np.moveaxis(stored.astype(np.float64), -1, 0)
        with np.errstate(all="ignore"):
            # A negative sigma is grompp's way to say that there is only repulsion.
            repulsive = -(np.abs(c12 / 4) ** (1 / self.power))
            sigma = np.where(c6 == 0, repulsive, (c12 / c6) ** (1 / (self.power - 6)))
            if stored.dtype == np.float64:
                sigma = simplest(sigma, 2 * precision * np.abs(sigma))
            sigma = sigma.astype(stored.dtype).astype(np.float64)
            epsilon = np.where(c6 == 0, np.sign(c12), c6 / (4 * sigma**6))
        margin = precision * (8 if stored.dtype == np.float64 else 1)
        epsilon = simplest(epsilon, margin * np.abs(epsilon))
        return np.stack([sigma, epsilon], axis=-1).astype(stored.dtype)

    def combine(self, diagonal: Floats) -> Floats:
        """Return the matrix that grompp makes of atom types with these stored parameters."""
        spelled = self.spell(diagonal)
        first, second = spelled[:, None], spelled[None, :]
        with np.errstate(all="ignore"):
            mixed = np.sqrt(first * second)
            if self.buckingham:
                mixed[..., 1] = 2 / (1 / first[..., 1] + 1 / second[..., 1])
            if self.number == 1:
                return mixed
            one, other = np.abs(first[..., 0]), np.abs(second[..., 0])
            mean = (one + other) / 2 if self.number == 2 else np.sqrt(one * other)
            sigma, epsilon = mean.astype(np.float64), mixed[..., 1]
            attracts = (first[..., 0] >= 0) & (second[..., 0] >= 0)
            c6, c12 = 4 * epsilon * sigma**6 * attracts, 4 * epsilon * sigma**self.power
        return np.stack([c6, c12], axis=-1)


class Nonbonded:
    """The non-bonded parameters of a file, with the rule that leaves the fewest exceptions."""

    def __init__(self, force_field: ForceField) -> None:
        self._force_field = force_field
        self.matrix = _in_true_precision(structured_to_unstructured(force_field.nonbonded()))
        self.diagonal = self.matrix.diagonal().T
        self._tolerance = _TOLERANCE * float(np.finfo(self.matrix.dtype).eps)
        power = force_field.repulsion_power()
        buckingham = force_field.nonbonded_function == "BHAM"
        rules = [Rule(number, power, buckingham) for number in ((1,) if buckingham else (1, 2, 3))]
        everything = [self.matrix, *self._pair_parameters()]
        possible = [rule for rule in rules if all(map(rule.can_spell, everything))]
        self.rule = min(possible, key=self._rank)
        self.fudge_lj = None if buckingham else self._commonest_scaling()

    def _pair_parameters(self) -> Iterator[Floats]:
        molecules = self._force_field.molecules
        for lists in (*(each.lists for each in molecules), self._force_field.intermolecular):
            for name in PAIR_FIELDS.keys() & lists.rows.keys():
                yield _pairs(lists, name)

    def _differ(self, found: Floats, stored: Floats) -> Mask:
        return ~np.asarray(np.isclose(found, stored, rtol=self._tolerance, atol=0).all(axis=-1))

    def _exceptions(self, rule: Rule) -> Mask:
        return self._differ(rule.combine(self.diagonal), self.matrix)

    def _rank(self, rule: Rule) -> tuple[int, bool, int]:
        """Rules 1 and 3 give one matrix; the original gives it exactly, from shorter numbers."""
        own = rule.combine(self.diagonal).diagonal().T
        exact = rule.number == 1 or np.allclose(own, self.diagonal, self._tolerance / 8, atol=0)
        digits = (word.partition("e")[0] for word in numbers(rule.spell(self.diagonal).ravel()))
        size = sum(len(word.replace(".", "").strip("-0")) for word in digits)
        return int(self._exceptions(rule).sum()), not exact, size

    def _unscaled_pairs(self, lists: Lists, atoms: NDArray[Any]) -> Floats:
        """Return the matrix's entries for 1-4 pairs, by pair and state."""
        first, second = atoms[lists.rows["LJ14"].atoms.T]
        return np.stack([self.matrix[first[key], second[key]] for key in ("type", "typeB")], axis=1)

    def _commonest_scaling(self) -> float | None:
        found, total = [np.empty(0)], 0
        for molecule in self._force_field.molecules:
            if "LJ14" in molecule.lists.rows:
                pairs = _pairs(molecule.lists, "LJ14")[:, 0]
                unscaled = self._unscaled_pairs(molecule.lists, molecule.atoms())[:, 0]
                with np.errstate(all="ignore"):
                    scale = np.round(pairs[:, 1].astype(np.float64) / unscaled[:, 1], _FUDGE_DIGITS)
                    fits = ~self._differ(scale[:, None] * unscaled, pairs)
                found.append(scale[fits & (scale > 0)])
                total += int(np.count_nonzero(pairs[:, 1]))
        scales, counts = np.unique(np.concatenate(found), return_counts=True)
        if not len(scales) or counts.max() < _LEAST_SHARE_OF_PAIRS * total:
            return None
        return float(scales[np.argmax(counts)])

    def generated_pairs(self, lists: Lists, atoms: NDArray[Any]) -> Mask:
        """Mark the 1-4 pairs of a molecule for which grompp finds the parameters itself."""
        pairs = _pairs(lists, "LJ14")
        if self.fudge_lj is None:
            return np.zeros(len(pairs), dtype=bool)
        differ = self._differ(self.fudge_lj * self._unscaled_pairs(lists, atoms), pairs)
        return ~(differ[:, 0] | differ[:, 1])

    def columns(self, stored: Floats) -> list[list[str]]:
        return [numbers(column) for column in self.rule.spell(stored).T]

    def defaults(self) -> Iterator[str]:
        values = {
            "nbfunc": str(1 + self.rule.buckingham),
            "comb-rule": str(self.rule.number),
            "gen-pairs": "no" if self.fudge_lj is None else "yes",
            "fudgeLJ": repr(self.fudge_lj or 1.0),
            "fudgeQQ": numbers(np.array([self._force_field.fudge_qq()]))[0],
        }
        if self.rule.power != 12:
            values["power"] = repr(self.rule.power)
        return section("defaults", " ".join(values), [[value] for value in values.values()])

    def exceptions(self, names: Sequence[str], types: Ints) -> Iterator[str]:
        """List those among the atom types `names`, which have these rows of the matrix."""
        first, second = np.nonzero(np.triu(self._exceptions(self.rule)[np.ix_(types, types)]))
        if len(first):
            columns = [[names[i] for i in each.tolist()] for each in (first, second)]
            columns.append([str(1 + self.rule.buckingham)] * len(first))
            columns += self.columns(self.matrix[types[first], types[second]])
            yield from section("nonbond_params", f"i j funct {self.rule.heading}", columns)


def _in_true_precision(values: Floats) -> Floats:
    """Notice a file that was made in single precision and saved again in double."""
    with np.errstate(over="ignore"):
        single = values.astype(np.float32)
    return single if np.array_equal(single, values) else values


def _pairs(lists: Lists, name: str) -> Floats:
    """Return c6 and c12 by pair and state."""
    terms = lists.decode(name)
    return np.array([[terms[c6], terms[c12]] for c6, c12 in PAIR_FIELDS[name]]).transpose(2, 0, 1)
