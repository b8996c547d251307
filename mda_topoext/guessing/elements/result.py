"""What a guess returns, and the warning that sums up its doubts."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...model.system import Ints, Labels, Mask

_CONCERNS_SHOWN = 3


@dataclass(frozen=True, eq=False)
class Concern:
    """A doubt about the element or the bonds of atoms with one name, in residues with one name.

    Attributes
    ----------
    resname : str
        The residue name; empty if the system has none.
    name : str
        The atom name.
    reason : str
        Why the guess may be wrong.
    indices : numpy.ndarray
        The atoms' indices in the whole system, in ascending order.
    """

    resname: str
    name: str
    reason: str
    indices: Ints


@dataclass(frozen=True, eq=False)
class Guess:
    """The guess for a whole system."""

    #: Per atom, a symbol such as "Na", or "" for none.
    elements: Labels
    #: Per atom, whether it is a bead, which unlike a virtual site has a mass. Every residue has
    #: an element or a bead.
    is_bead: Mask
    concerns: tuple[Concern, ...]


def listed(concerns: Sequence[Concern]) -> str:
    """Say how many atoms are in doubt, and name the first few concerns."""
    n_atoms = len(np.unique(np.concatenate([concern.indices for concern in concerns])))
    shown = [
        f"{concern.resname} {concern.name} ({concern.reason})".lstrip()
        for concern in concerns[:_CONCERNS_SHOWN]
    ]
    if len(concerns) > len(shown):
        shown.append(f"and {len(concerns) - len(shown)} more")
    return f"doubts about {n_atoms} atom{'' if n_atoms == 1 else 's'}: {', '.join(shown)}"


def summarize(concerns: Sequence[Concern]) -> str:
    """Word one short warning, however many concerns there are."""
    return (
        f"Elements were guessed from names, with {listed(concerns)}. "
        "mda_topoext.guess_elements(u.atoms).concerns lists them."
    )
