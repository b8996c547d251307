"""Molecule types alone, as a file for an ``#include``."""

from __future__ import annotations

from collections.abc import Iterator
from textwrap import wrap

from ...tpr.selection import Selection
from .file import Top
from .molecules import Edits

_LORENTZ_BERTHELOT = 2


def compose_itp(filename: str, selection: Selection, edits: Edits) -> tuple[str, list[str]]:
    """Do as `compose_top`, but leave the force field and the system to the including file."""
    top = Top(filename, selection, edits)
    molecules = list(top.molecule_lines())
    for name, rows in top.force_field.intermolecular.rows.items():
        if (selection.label_of[rows.atoms] >= 0).any():
            top.notices.add("an ITP has no place for the intermolecular terms of {}", name)
    rule = top.nonbonded.rule
    # The other two rules mix alike, so the TPR does not show for certain which it was.
    if top.has_pair_parameters and rule.number != _LORENTZ_BERTHELOT:
        fitting = "1" if rule.number == 1 else "2 or 3"
        top.notices.add(
            f"the parameters of pairs are {rule.heading.replace(' ', ' and ')}, so the topology "
            f"that includes this file must have comb-rule {fitting}"
        )
    needs = "\n".join(_needs(top)).split("\n")
    return top.text("Molecule types", [*(f"; {line}".rstrip() for line in needs), *molecules])


def _needs(top: Top) -> Iterator[str]:
    text = (
        f"It needs these atom types: {', '.join(top.types.names)}. The including topology has to "
        "define them, with any nonbond_params and cmaptypes. The TPR's values amount to these:"
    )
    yield from wrap(text, 96, break_long_words=False, break_on_hyphens=False)
    yield from top.nonbonded.defaults()
    yield from top.types.table()
