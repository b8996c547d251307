"""The guesser context "topoext", where MDAnalysis has guessers: from 2.8."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...errors import DoubtWarning, warn
from ...guessing import elements
from ...model.system import Mask
from .. import bond_guess
from ..elements import MASSES, concerns_about, guess_in_universe, guessed_masses

with suppress(ImportError):
    from MDAnalysis.guesser import DefaultGuesser

    class TopoextGuesser(DefaultGuesser):
        """Guesses elements, masses and bonds our way, and all else as MDAnalysis does."""

        context = "topoext"

        def __init__(self, universe: Any = None, **kwargs: Any) -> None:
            super().__init__(universe, **kwargs)
            self._guesser_methods.update(elements=self._elements, masses=self._masses)

        def guess_attr(self, attr_to_guess: str, force_guess: bool = False) -> Any:
            """As MDAnalysis does, except that a blank element counts as missing too."""
            atoms = self._universe.atoms
            if attr_to_guess != "elements" or force_guess or not hasattr(atoms, "elements"):
                return super().guess_attr(attr_to_guess, force_guess)
            symbols = atoms.elements
            if not (is_blank := symbols == "").any():
                return None
            symbols[is_blank] = self._elements(is_blank)
            return symbols if symbols[is_blank].any() else None

        def guess_bonds(self, atoms: Any = None, coords: Any = None) -> list[tuple[int, int]]:
            """Return what `mda_topoext.guess_bonds` finds, and warn of its doubts."""
            if coords is not None:
                raise ValueError("the topoext guesser reads the trajectory, and takes no coords")
            guess = bond_guess.guess_bonds(self._universe.atoms if atoms is None else atoms)
            if guess.concerns:
                warn(DoubtWarning, bond_guess.summarize_concerns(guess.concerns))
            return list(zip(*guess.bonds.T.tolist(), strict=True))

        def _elements(self, indices_to_guess: Mask | None = None) -> NDArray[np.object_]:
            is_wanted = self._wanted(indices_to_guess)
            return self._guess(is_wanted).elements.strings()[is_wanted]

        def _masses(self, indices_to_guess: Mask | None = None) -> NDArray[np.float64]:
            is_wanted, atoms = self._wanted(indices_to_guess), self._universe.atoms
            masses = np.full(len(atoms), np.nan)
            if hasattr(atoms, "elements"):
                symbols, codes = np.unique(atoms.elements.astype(str), return_inverse=True)
                masses = np.array([MASSES.get(each.capitalize(), np.nan) for each in symbols])[
                    codes
                ]
            if (is_blank := np.isnan(masses) & is_wanted).any():
                # Where elements were asked for too, their doubts have been told.
                is_told = np.full(len(atoms), hasattr(atoms, "elements"))
                masses[is_blank] = guessed_masses(self._guess(is_blank & ~is_told))[is_blank]
            return masses[is_wanted]

        def _wanted(self, indices: Mask | None) -> Mask:
            is_wanted = np.zeros(len(self._universe.atoms), dtype=bool)
            is_wanted[slice(None) if indices is None else indices] = True
            return is_wanted

        def _guess(self, is_told_of: Mask) -> elements.Guess:
            guess = guess_in_universe(self._universe)
            if concerns := concerns_about(is_told_of, guess.concerns):
                warn(DoubtWarning, elements.summarize(concerns))
            return guess
