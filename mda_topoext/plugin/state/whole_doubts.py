"""What MakeWhole says when a result may be wrong. It says each thing once."""

from __future__ import annotations

from ...errors import DoubtWarning, warn

_MESSAGES = {
    "endless": (
        "leaves {count} of the molecules as they are, since they are bonded to their own periodic "
        "image in frame {frame}; the first starts at the atom with index {atom}. If none is a "
        "sheet or an endless chain, test the bonds with mda-topoext check"
    ),
    "no centre": (
        "cannot centre frame {frame}, since a position in center is NaN or infinite; such frames "
        "stay where they are"
    ),
    "no fit": (
        "cannot fit frame {frame}, since a position in fit is NaN or infinite; such frames are "
        "not turned"
    ),
    "no positions": (
        "cannot fit frame {frame}, which has no positions; the velocities and forces of such "
        "frames are not turned"
    ),
    "long step": (
        "may lose the paths of molecules: {count} move by nearly half a box on the way to frame "
        "{frame}, and the first starts at the atom with index {atom}. For nojump, the frames must "
        "be closer in time, of one run, and not centred or fitted"
    ),
    "cut reference": (
        "fits on a reference that seems cut by its box: its atoms number {first} and {second} are "
        "{length:.0f} Å apart, but {own:.0f} Å in frame {frame}. Make the reference whole first"
    ),
}


class Doubts:
    def __init__(self) -> None:
        self._said: set[str] = set()

    def is_new(self, kind: str) -> bool:
        return kind not in self._said

    def say(self, kind: str, **facts: object) -> None:
        if self.is_new(kind):
            self._said.add(kind)
            warn(DoubtWarning, "MakeWhole " + _MESSAGES[kind].format(**facts))
