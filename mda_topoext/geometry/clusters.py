"""Parts that are being joined across the faces of a box."""

from __future__ import annotations

import numpy as np

from ..model.system import Floats, Ints


class Clusters:
    """At first each part is a cluster of its own.

    Attributes
    ----------
    leaders, shifts
        Per part: the one that stands for its cluster, and what takes it to its place there.
    members
        The parts of each cluster, by leader.
    is_endless
        Whether the parts run on into their own images, as those of a membrane do.
    """

    def __init__(self, n_parts: int) -> None:
        self.leaders = list(range(n_parts))
        self.members = {part: [part] for part in self.leaders}
        self.shifts = np.zeros((n_parts, 3))
        self.is_endless = False

    def __len__(self) -> int:
        return len(self.members)

    def join(self, first: int, second: int, shift: Floats) -> None:
        """Join the clusters of two parts, which meet if `shift` is added to the second."""
        kept, moved = self.leaders[first], self.leaders[second]
        change = self.shifts[first] + shift - self.shifts[second]
        if len(self.members[moved]) > len(self.members[kept]):
            kept, moved, change = moved, kept, -change
        parts = self.members.pop(moved)
        self.shifts[parts if len(parts) > 1 else parts[0]] += change
        self.members[kept] += parts
        for part in parts:
            self.leaders[part] = kept

    def join_in_order(self, firsts: Ints, seconds: Ints, shifts: Floats) -> None:
        """Join the pairs of parts that are still apart when their turn comes."""
        leaders = self.leaders
        for i, (first, second) in enumerate(zip(firsts.tolist(), seconds.tolist(), strict=True)):
            if leaders[first] != leaders[second]:
                self.join(first, second, shifts[i])
