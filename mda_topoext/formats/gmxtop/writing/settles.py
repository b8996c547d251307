"""Rigid water in several molecule types. Before 2027, mdrun takes SETTLE in only one of them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from ....errors import quoted
from ....model.system import Ints
from ...tpr.parameters import Records
from .molecules import Molecule
from .text import Notices, numbers, section


def without_settle(molecules: Sequence[Molecule], copies: Ints, notices: Notices) -> set[Molecule]:
    """Return the types that need constraints instead, so that the TOP runs where the TPR did."""
    keepers: dict[int, Molecule] = {}  # by the TPR's parameter set
    others = set()
    for molecule in (molecules[kind] for kind in np.argsort(-copies, kind="stable")):
        rows = molecule.parameters.lists.rows.get("SETTLE")
        if rows and keepers.setdefault(int(rows.sets[0]), molecule) is not molecule:
            others.add(molecule)
            notices.add(
                "mdrun before 2027 takes settles in one molecule type only, so three constraints, "
                "one of them between the hydrogens, take their place in {}",
                quoted(molecule.name),
            )
    if len(keepers) > 1:
        notices.add(
            "as in the TPR, there are settles in {}; mdrun before 2027 takes them in one type only",
            *(quoted(molecule.name) for molecule in keepers.values()),
        )
    return others


def constraint_lines(atoms: Ints, terms: Records) -> Iterator[str]:
    """Hold each water by its three sides. Function 2 keeps H-H from counting as a chemical bond."""
    ends = atoms[:, [0, 1, 0, 2, 1, 2]].reshape(-1, 2) + 1
    lengths = np.column_stack([terms["doh"], terms["doh"], terms["dhh"]]).ravel()
    columns = [*map(numbers, ends.T), ["1", "1", "2"] * len(atoms), numbers(lengths)]
    return section("constraints", "ai aj funct dA", columns)
