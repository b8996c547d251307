"""Elements from a force field's masses, which tell atoms from beads better than names do."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ...model.arrays import unique_terms
from ...model.system import Floats, Ints, Labels, Mask
from .names import SYMBOLS, parse, words
from .result import Guess

#: Shells and Drude particles are lighter than this, and every atom is heavier.
LIGHTEST_ATOM = 0.9
_HEAVIEST_HYDROGEN = 4.5  # repartitioning takes it up to four times its mass
#: How many hydrogens a united atom may hold.
_HYDROGENS = {"C": 4, "N": 4, "O": 2, "S": 1}
#: What a mass may stand for when the name says otherwise.
_COMMON = words("Li B C N O F Na Mg Al Si P S Cl Ar K Ca Fe Cu Zn Se Br I Cs")
_ROUNDING, _ROUNDING_PER_MASS = 0.05, 0.002


def by_mass(
    names: Labels, named: Labels, masses: Floats, bonds: Ints, table: Mapping[str, float]
) -> Labels:
    """Return the element that fits each mass, or "". `named` is the guess from the names.

    `table` has the mass of each symbol.
    """
    restored, is_on_heavy_atom = _undo_repartitioning(masses, bonds, table["H"])

    def choose(name: str, guessed: str, mass: float, own: float, may_be_hydrogen: bool) -> str:
        if LIGHTEST_ATOM < mass < _HEAVIEST_HYDROGEN and (may_be_hydrogen or guessed == "H"):
            return "H"
        stem = parse(name).stem
        for symbols in ([guessed], [SYMBOLS.get(stem[:2]), SYMBOLS.get(stem[:1])], _COMMON):
            fits = [
                (misfit, symbol)
                for symbol in symbols
                if symbol and symbol != "H"
                for each in (own, mass)
                if (misfit := _misfit(each, symbol, table)) < 1
            ]
            if fits:
                return min(fits)[1]
        return ""

    kinds = np.zeros(len(masses), dtype=np.intp)
    for column in (names.codes, named.codes, masses, restored, is_on_heavy_atom):
        values, codes = np.unique(column, return_inverse=True)
        keys = kinds * len(values) + codes
        _, examples, kinds = np.unique(keys, return_index=True, return_inverse=True)
    columns = names.strings(), named.strings(), masses, restored, is_on_heavy_atom
    return Labels.of(map(choose, *(column[examples].tolist() for column in columns))).take(kinds)


def weigh(
    guess: Guess, names: Labels, masses: Floats, bonds: Ints, table: Mapping[str, float]
) -> Guess:
    """Let the masses overrule a guess from names, except for its beads."""
    found = by_mass(names, guess.elements, np.nan_to_num(masses), bonds, table)
    is_found = found.is_filled() & ~guess.is_bead
    concerns = tuple(each for each in guess.concerns if not is_found[each.indices].all())
    return replace(guess, elements=overlaid(guess.elements, found, is_found), concerns=concerns)


def overlaid(labels: Labels, others: Labels, where: Mask) -> Labels:
    """Return `others` at the marked places, and `labels` elsewhere."""
    codes = np.where(where, others.codes + len(labels.words), labels.codes)
    return Labels(codes, labels.words + others.words)


def _undo_repartitioning(masses: Floats, bonds: Ints, hydrogen: float) -> tuple[Floats, Mask]:
    """Give heavy atoms back what their hydrogens and shells took. Mark those light particles."""
    bonds = unique_terms(bonds)
    both_ways = np.concatenate([bonds, bonds[:, ::-1]])
    is_light = masses < _HEAVIEST_HYDROGEN
    # A carbon that has fed three hydrogens of mass 4 is lighter than they are.
    n_partners = np.bincount(both_ways[:, 0], minlength=len(masses))
    is_heavy = ~is_light | (n_partners > 3)
    light, heavy = both_ways[~is_heavy[both_ways[:, 0]] & is_heavy[both_ways[:, 1]]].T
    taken = masses[light] - np.where(masses[light] > LIGHTEST_ATOM, hydrogen, 0)
    is_on_heavy_atom = np.zeros(len(masses), dtype=bool)
    is_on_heavy_atom[light] = True
    return masses + np.bincount(heavy, taken, len(masses)), is_on_heavy_atom


def _misfit(mass: float, symbol: str, table: Mapping[str, float]) -> float:
    """Return the distance to the nearest mass of the element, in units of what rounding does."""
    excess = mass - table[symbol]
    hydrogens = min(max(round(excess / table["H"]), 0), _HYDROGENS.get(symbol, 0))
    return abs(excess - hydrogens * table["H"]) / (_ROUNDING + _ROUNDING_PER_MASS * mass)
