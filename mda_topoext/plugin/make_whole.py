"""The transformation that makes molecules whole."""

from __future__ import annotations

import warnings
from typing import Any

import numpy as np
from MDAnalysis import NoDataError
from MDAnalysis.core.groups import UpdatingAtomGroup
from MDAnalysis.core.topology import Topology

from ..geometry.centring import Centring
from ..geometry.forest import Forest
from ..geometry.lattice import Lattice
from ..geometry.whole import make_whole
from ..model.molecules import Hints, Molecules
from ..model.system import Floats, Ints
from .boxes import lattice_of
from .internals.term_tables import BondsNow
from .internals.universe_state import topology_of


# TransformationBase would add a limit on threads, which takes longer to set than a small frame
# does, and an import that fails in MDAnalysis 2.4 beside a recent Biopython.
class MakeWhole:
    """Make molecules whole in every frame, as ``gmx trjconv -pbc whole`` does.

    The first atom of each molecule stays where it is. Virtual sites and shells follow their
    molecules.

    Parameters
    ----------
    atoms : MDAnalysis.AtomGroup
        The atoms to make whole, of any Universe that has bonds.
    center : MDAnalysis.AtomGroup, optional
        Bring the molecules of this group together, move its centre of geometry to the middle of
        the box, and put every other molecule of `atoms` at its image nearest to that.

    Raises
    ------
    MDAnalysis.NoDataError
        If the Universe has no bonds, or a frame has no box.

    Warns
    -----
    UserWarning
        Once, if a molecule is bonded to its own image. It is left as it is.
    """

    parallelizable = True

    def __init__(self, atoms: Any, center: Any = None) -> None:
        self._atoms = _indices(atoms, "atoms")
        self._center = None
        if center is not None:
            self._center = _indices(center, "center")
            if center.universe is not atoms.universe:
                raise ValueError("MakeWhole: atoms and center must be of the same Universe")
            self._atoms = np.union1d(self._atoms, self._center)
        # Holding the Universe would close a circle through its trajectory, which pickles badly.
        self._topology = topology_of(atoms.universe)
        self._has_warned = False
        self._plan: _Plan | None = _Plan(self._topology, self._atoms, self._center)

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_plan": None}

    def __call__(self, ts: Any) -> Any:
        if not ts.has_positions:  # a TRR frame may hold velocities alone
            return ts
        if ts.n_atoms != self._topology.n_atoms:
            raise ValueError(
                f"MakeWhole: frame {ts.frame} has {ts.n_atoms} atoms, and the Universe of the "
                f"atoms has {self._topology.n_atoms}; give it atoms of the trajectory's Universe"
            )
        if (lattice := lattice_of(ts.dimensions)) is None:
            raise NoDataError(
                f"MakeWhole needs a periodic box, and frame {ts.frame} has none; use coordinates "
                "that have one, or put MDAnalysis.transformations.set_dimensions before it"
            )
        if self._plan is None or not self._plan.bonds.are_those_of(self._topology):
            self._plan = _Plan(self._topology, self._atoms, self._center)
        periodic = self._plan.apply(ts.positions, lattice)
        if len(periodic) and not self._has_warned:
            self._has_warned = True
            warnings.warn(
                f"MakeWhole leaves {len(periodic)} of the molecules as they are, since they are "
                f"bonded to their own periodic image in frame {ts.frame}; the first starts at the "
                f"atom with index {periodic[0]}. If none is a sheet or an endless chain, test the "
                "bonds with mda-topoext check",
                stacklevel=2,
            )
        return ts


def _indices(group: Any, name: str) -> Ints:
    if isinstance(group, UpdatingAtomGroup):
        raise TypeError(f"MakeWhole: {name} must not change between frames; drop updating=True")
    if not hasattr(group, "atoms"):
        raise TypeError(
            f"MakeWhole: {name} must be a group of atoms such as u.select_atoms('protein'), "
            f"not {type(group).__name__}"
        )
    if not len(group.atoms):
        raise ValueError(f"MakeWhole: {name} holds no atom; check the selection")
    return np.flatnonzero(np.bincount(group.atoms.ix))


class _Plan:
    """All that does not change between frames."""

    def __init__(self, topology: Topology, atoms: Ints, center: Ints | None) -> None:
        has_bonds = hasattr(topology, "bonds")
        if has_bonds:
            self.bonds = BondsNow(topology)
        # With molnums, a Universe of single atoms or of C-alpha atoms has lost nothing.
        if not has_bonds or not (len(self.bonds.rows) or hasattr(topology, "molnums")):
            raise NoDataError(
                "MakeWhole needs bonds, and this Universe has none; open a TPR or TOP file, or "
                "add them with mda_topoext.add_bonds_file"
            )
        self._atoms = atoms
        is_run = atoms[-1] - atoms[0] + 1 == len(atoms)
        self._where = slice(atoms[0], atoms[-1] + 1) if is_run else atoms
        self._forest = Forest(
            _molecules(topology, self.bonds.rows).links(atoms, center), len(atoms)
        )
        self._centring = None
        if center is not None:
            masses = topology.masses.values if hasattr(topology, "masses") else None
            weights = np.ones(len(atoms)) if masses is None else masses[atoms]
            self._centring = Centring(self._forest.trees, weights, np.searchsorted(atoms, center))

    def apply(self, positions: Floats, lattice: Lattice) -> Ints:
        """Change a frame's positions, and return the first atoms of the periodic molecules."""
        own = np.ascontiguousarray(positions[self._where])
        periodic = make_whole(own, self._forest, lattice)
        if self._centring is not None:
            is_part = len(own) < len(positions)
            own = own.copy() if is_part else own
            translation = self._centring.apply(own, lattice, periodic)
            if is_part:  # the other atoms must keep their places among these
                positions += translation.astype(positions.dtype)
        if not np.may_share_memory(own, positions):
            positions[self._where] = own
        return self._atoms[self._forest.roots[periodic]]


def _molecules(topology: Topology, bonds: Ints) -> Molecules:
    resindices = topology.tt.atoms2residues(slice(None))
    molnums = topology.molnums.values[resindices] if hasattr(topology, "molnums") else None
    if topology.n_residues == 1 and not hasattr(topology, "resnames"):
        resindices = np.arange(topology.n_atoms)  # a format without residues has one for all
    origin = getattr(topology, "origin", None)
    hints = Hints() if origin is None else Hints.of(origin.system, origin.indices)
    return Molecules(bonds, resindices, molnums, hints)
