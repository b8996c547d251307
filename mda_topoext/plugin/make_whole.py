"""The transformation that makes molecules whole, and then centres, follows or fits them."""

from __future__ import annotations

import weakref
from typing import Any

from .internals.universe_state import topology_of
from .state.history import Histories
from .state.preparation import Preparation
from .state.whole_doubts import Doubts
from .state.whole_request import axes_of, reference_of, request_of


# TransformationBase would add a limit on threads, which takes longer to set than a small frame
# does, and an import that fails in MDAnalysis 2.4 beside a recent Biopython.
class MakeWhole:
    """Make molecules whole in every frame, as ``gmx trjconv -pbc whole`` does.

    The first atom of each molecule stays where it is. Virtual sites and shells follow their
    molecules. Then come `nojump`, `center` and `fit`, in that order. A frame's result does not
    depend on which frames were read before it.

    Parameters
    ----------
    atoms : MDAnalysis.AtomGroup
        The atoms to make whole, of any Universe that has bonds.
    center : MDAnalysis.AtomGroup, optional
        Bring the molecules of this group together, move its centre of geometry to the middle of
        the box, and put every other molecule of `atoms` at its image nearest to that.
    axes : str
        The directions in which `center` is moved. ``"z"`` centres a membrane without shaking it
        sideways.
    periodic : str, optional
        The directions that have periodic images: ``"xy"`` between walls, ``""`` for none. By
        default those of the TPR's ``pbc = xy``, or else all.
    fit : MDAnalysis.AtomGroup, optional
        Turn and shift all atoms so that this group lies best, by mass, on `reference`. Velocities
        and forces turn too. The box then no longer fits the atoms.
    reference : MDAnalysis.AtomGroup or numpy.ndarray, optional
        A position for each atom of `fit`; a group gives those that it has now. By default, those
        of `fit` in the first frame, once that is whole and centred.
    nojump : bool
        Let each molecule follow its own path out of the box. With `center`, that group's drift is
        taken out and nothing is wrapped.

    Raises
    ------
    MDAnalysis.NoDataError
        If the Universe has no bonds, or a frame has no box.

    Warns
    -----
    DoubtWarning
        Once for each reason to doubt the result: a bond that stays too long, a chain without
        bonds, a molecule that is bonded to its own image, a position that is NaN, a reference
        that is cut, or a step of nearly half a box under `nojump`.
    """

    parallelizable = True

    def __init__(
        self,
        atoms: Any,
        center: Any = None,
        *,
        axes: str = "xyz",
        periodic: str | None = None,
        fit: Any = None,
        reference: Any = None,
        nojump: bool = False,
    ) -> None:
        self._request = request_of(atoms, center, axes, fit, nojump)
        self._periodic = None if periodic is None else axes_of(periodic, "periodic")
        self._reference = reference_of(reference, self._request.fit)
        # Holding the Universe would close a circle through its trajectory, which pickles badly.
        self._universe: weakref.ref[Any] | None = weakref.ref(atoms.universe)
        self._topology = topology_of(atoms.universe)
        self._pickled_reader = None
        self._histories = Histories() if nojump or fit is not None else None
        self._doubts = Doubts()
        self._preparation: Preparation | None = None
        self._prepared()

    def __getstate__(self) -> dict[str, Any]:
        is_by_hand = self._histories is not None and not self._histories.is_added
        reader = self._own_reader() if is_by_hand else None
        self._follow_universe()
        return {**vars(self), "_universe": None, "_preparation": None, "_pickled_reader": reader}

    def __call__(self, ts: Any) -> Any:
        if ts.n_atoms != self._topology.n_atoms:
            raise ValueError(
                f"MakeWhole: frame {ts.frame} has {ts.n_atoms} atoms, and the Universe of the "
                f"atoms has {self._topology.n_atoms}; give it atoms of the trajectory's Universe"
            )
        preparation = self._prepared()
        if self._histories is None:
            if ts.has_positions:  # a TRR frame may hold velocities alone
                preparation.apply(ts)
            return ts
        reader, history = self._histories.of(ts, self._own_reader())
        history.excursions.intercept(ts)
        if ts.has_positions:
            preparation.apply_in_turn(ts, reader, history)
        elif self._request.fit is not None:
            self._doubts.say("no positions", frame=ts.frame)
        return ts

    def _own_reader(self) -> Any:
        return getattr(self._universe and self._universe(), "trajectory", self._pickled_reader)

    def _follow_universe(self) -> None:
        if (universe := self._universe and self._universe()) is not None:
            self._topology = topology_of(universe)  # set_groups gives it a new one

    def _prepared(self) -> Preparation:
        self._follow_universe()
        if self._preparation is None or not self._preparation.bonds.are_those_of(self._topology):
            self._preparation = Preparation(
                self._topology, self._request, self._periodic, self._reference, self._doubts
            )
            if self._histories is not None:
                self._histories.forget()
        return self._preparation
