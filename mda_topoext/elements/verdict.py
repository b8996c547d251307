"""What one atom name is taken for."""

from __future__ import annotations

from typing import NamedTuple


class Verdict(NamedTuple):
    element: str = ""
    is_bead: bool = False
    #: Why the verdict may be wrong; empty if it is sure.
    doubt: str = ""


BEAD = Verdict(is_bead=True)
VIRTUAL_SITE = Verdict()
