"""What MakeWhole says when a result may be wrong. It says each thing once."""

from __future__ import annotations

from ...errors import DoubtWarning, warn

WRONG_BOX = (
    "The box does not seem to fit the positions: the trajectory may have been fitted or turned "
    "while molecules were cut, the box may be another run's or have its first vector off the x "
    "axis, or periodic may lack a direction. Make molecules whole before any fit"
)
WRONG_BONDS = (
    "The bonds may be those of other atoms or of another order, or else the box or periodic is "
    "wrong; test them with mda-topoext check"
)
_MORE_BONDS = 'give the Universe all its bonds, with mda_topoext.add_bonds_file or bonds="guess"'
_MESSAGES = {
    "endless": (
        "leaves {count} of the molecules as they are, since they are bonded to their own periodic "
        "image in frame {frame}; the first starts at the atom with index {atom}. If none is a "
        "sheet or an endless chain, test the bonds with mda-topoext check"
    ),
    "long bond": (
        "leaves a bond of {length:.0f} Å in frame {frame}, between the atoms with the indices "
        "{first} and {second}. {cause}"
    ),
    "no bonds": (
        "finds no bond in {count} residues{names} that seem to be links of a chain, which "
        f"therefore stays cut; {_MORE_BONDS}"
    ),
    "cut residues": (
        "leaves {count} residues{names} cut in frame {frame}: they have no bonds, and the box is "
        f"too small to go by the order of their atoms; {_MORE_BONDS}"
    ),
    "no number": (
        "finds a position that is NaN or infinite in frame {frame}. Its molecule may stay cut, and "
        "if center or fit needs it, such a frame is not centred or not fitted"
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
    "line": (
        "fits on atoms that lie on a line, or of which only such have a mass, so nothing holds the "
        "rotation about that line; give fit more atoms"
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
