"""What one atom name is taken for."""

from __future__ import annotations

from typing import NamedTuple


class Verdict(NamedTuple):
    element: str = ""
    is_bead: bool = False
    #: Why the verdict may be wrong; empty if it is sure.
    doubt: str = ""

    def unless(self, alternative: str) -> Verdict:
        """Return the same verdict with the doubt that the atom may be `alternative`."""
        taken = self.element or ("a bead" if self.is_bead else "a virtual site")
        return self._replace(doubt=f"taken as {taken}, but may be {alternative}")


BEAD = Verdict(is_bead=True)
VIRTUAL_SITE = Verdict()
