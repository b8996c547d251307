"""The result of `check_bonds`, and its text."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from MDAnalysis import AtomGroup

from ...errors import first_of, printable
from ...geometry.bond_lengths import Judgement
from ...geometry.bond_limits import Springs, unbonded
from ...geometry.length_history import LengthHistory
from ...model.system import Ints, Mask
from .unbonded import molecules_without_bonds

_LINES_SHOWN, _NAMES_SHOWN = 10, 5


@dataclass(frozen=True, eq=False, repr=False)
class BondReport:
    """Only `passed`, `too_long` and the text are public."""

    atoms: AtomGroup
    #: By place in `atoms`.
    bonds: Ints
    history: LengthHistory
    judgement: Judgement
    springs: Springs | None
    #: Those of the guess of the elements.
    concerns: Sequence[Any]
    names_problem: str | None
    advice: str
    _text: str = field(init=False)

    @property
    def passed(self) -> bool:
        return not self._failures()

    @property
    def too_long(self) -> Ints:
        return self.atoms.ix[self.bonds[self.judgement.too_long]]

    def __str__(self) -> str:
        return self._text

    def __repr__(self) -> str:
        return f"<BondReport of {len(self.bonds)} bonds: {'passed' if self.passed else 'failed'}>"

    def __post_init__(self) -> None:
        # Worded now, since the Universe may change.
        object.__setattr__(self, "_text", "\n".join(map(printable, self._lines())))

    def _failures(self) -> list[str]:
        found, total = [], len(self.bonds)
        if self.names_problem:
            found.append(f"{self.names_problem}.")
        for marks, fault in (
            (self.judgement.too_long, "long"),
            (self.judgement.too_short, "short"),
        ):
            if marks.any():
                found.append(f"{marks.sum()} of {total} bonds are too {fault}.")
        if self.judgement.stray:
            found.append("Most atoms have no bond, and the bonds stop in the middle of residues.")
        return found

    def _lines(self) -> Iterator[str]:
        yield from self._summary()
        judgement = self.judgement
        yield from self._long("Bonds that are too long", judgement.too_long)
        yield from self._short()
        yield from self._long("Strained bonds", judgement.strained)
        yield from self._unbonded()
        concerns = [f"{each.resname} {each.name}: {each.reason}".lstrip() for each in self.concerns]
        yield from _section("Element concerns", concerns)
        yield ""
        if failures := self._failures():
            yield " ".join(["FAILED:", *failures, self.advice])
        elif judgement.strained.any():
            yield (
                f"OK: the bonds fit the coordinates, but for {judgement.strained.sum()} strained. "
                "The structure looks unminimised; if it is not, look at those."
            ) + self._left_out()
        elif len(self.bonds):
            yield f"OK: the bonds fit the coordinates.{self._left_out()}"
        else:
            yield f"There is no bond to check.{self._left_out()}"

    def _left_out(self) -> str:
        count, resnames = molecules_without_bonds(self.atoms)
        if not count:
            return ""
        names = f" ({first_of(resnames, _NAMES_SHOWN)})" if resnames else ""
        what = "molecule or residue has" if count == 1 else "molecules or residues have"
        advice = "to get them, add a topology with --bonds, or --bonds guess"
        return f" But {count} {what} no bonds at all{names}; {advice}."

    def _summary(self) -> Iterator[str]:
        lengths, frames = self.history.greatest, _counted(self.history.n_frames, "frame")
        yield f"{len(self.atoms)} atoms, {len(lengths)} bonds, {frames}"
        if self.atoms.dimensions is None:
            yield "There is no box, so the bonds of molecules that are split count as long."
        if len(lengths):
            yield f"Bond lengths: median {np.median(lengths):.2f} A, greatest {lengths.max():.2f} A"
        if self.springs is not None:
            yield f"Bonds judged by their rest lengths: {np.isfinite(self.springs.rest).sum()}"
        if self.judgement.in_network.any():
            yield f"Long bonds taken for an elastic network: {self.judgement.in_network.sum()}"

    def _long(self, title: str, chosen: Mask) -> Iterator[str]:
        history, lines = self.history, []
        for bond in _worst(chosen, history.greatest):
            frame = f" in frame {history.worst_frames[bond]}" if history.n_frames > 1 else ""
            limit = f"at most {self.judgement.limits[bond]:.1f}"
            lines.append(f"{history.greatest[bond]:6.1f} A ({limit}){frame}: {self._ends(bond)}")
        return _section(title, lines, chosen.sum())

    def _short(self) -> Iterator[str]:
        history, chosen = self.history, self.judgement.too_short
        lines = [
            f"{history.least[bond]:6.1f} A (at least {history.low[bond]:.1f}): {self._ends(bond)}"
            for bond in _worst(chosen, -history.least)
        ]
        return _section("Bonds that are too short", lines, chosen.sum())

    def _ends(self, bond: int) -> str:
        return " - ".join(_describe(atom).strip() for atom in self.atoms[self.bonds[bond]])

    def _unbonded(self) -> Iterator[str]:
        """List unbonded atoms that share a residue or molecule with others, which ions do not."""
        atoms = self.atoms
        if not (hasattr(type(atoms), "names") and hasattr(type(atoms), "resnames")):
            return
        groups = atoms.molnums if hasattr(type(atoms), "molnums") else atoms.resindices
        loose = atoms[unbonded(self.bonds, len(atoms)) & (np.bincount(groups)[groups] > 1)]
        counts = Counter(zip(loose.resnames.tolist(), loose.names.tolist(), strict=True))
        yield from _section(
            "Unbonded atoms inside molecules (virtual sites, or bonds that are left out)",
            [f"{residue} {name}: {_counted(n, 'atom')}" for (residue, name), n in counts.items()],
        )


def _worst(chosen: Mask, badness: Any) -> list[int]:
    bonds = np.flatnonzero(chosen)
    return bonds[np.argsort(-badness[bonds], kind="stable")[:_LINES_SHOWN]].tolist()


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"


def _section(title: str, lines: Sequence[str], total: int | None = None) -> Iterator[str]:
    if lines:
        yield from ("", f"{title}:", *(f"  {line}" for line in lines[:_LINES_SHOWN]))
        if (hidden := (total or len(lines)) - _LINES_SHOWN) > 0:
            yield f"  and {hidden} more"


def _describe(atom: Any) -> str:
    residue = [getattr(atom, name, "") for name in ("resname", "resid", "name")]
    return " ".join(filter(None, map(str, residue))) + f" (atom {atom.index + 1})"
