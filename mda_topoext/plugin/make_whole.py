"""The transformation that makes molecules whole."""

from __future__ import annotations

from typing import Any

import numpy as np
from MDAnalysis import NoDataError
from MDAnalysis.core.groups import UpdatingAtomGroup
from MDAnalysis.core.topology import Topology

from ..errors import DoubtWarning, warn
from ..geometry.plan import Plan
from ..model.system import Ints
from .internals.term_tables import BondsNow
from .internals.universe_state import topology_of
from .state.boxes import lattice_of
from .state.molecules import molecules_in

_LARGEST_WATER = 6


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
    DoubtWarning
        Once, if a molecule is bonded to its own image, which is left as it is, and if large
        residues have no bond at all.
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
        self._ready: tuple[BondsNow, Plan] | None = _prepared(
            self._topology, self._atoms, self._center
        )

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_ready": None}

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
        if self._ready is None or not self._ready[0].are_those_of(self._topology):
            self._ready = _prepared(self._topology, self._atoms, self._center)
        periodic = self._ready[1].apply(ts.positions, lattice)
        if len(periodic) and not self._has_warned:
            self._has_warned = True
            warn(
                DoubtWarning,
                f"MakeWhole leaves {len(periodic)} of the molecules as they are, since they are "
                f"bonded to their own periodic image in frame {ts.frame}; the first starts at the "
                f"atom with index {periodic[0]}. If none is a sheet or an endless chain, test the "
                "bonds with mda-topoext check",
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


def _prepared(topology: Topology, atoms: Ints, center: Ints | None) -> tuple[BondsNow, Plan]:
    bonds = BondsNow(topology) if hasattr(topology, "bonds") else None
    # With molnums, a Universe of single atoms or of C-alpha atoms has lost nothing.
    if bonds is None or not (len(bonds.rows) or hasattr(topology, "molnums")):
        raise NoDataError(
            "MakeWhole needs bonds, and this Universe has none; open a TPR or TOP file, or "
            "add them with mda_topoext.add_bonds_file"
        )
    if not hasattr(topology, "molnums") and (
        topology.n_residues > 1 or hasattr(topology, "resnames")
    ):
        _warn_of_unbonded(bonds.rows, topology.tt.atoms2residues(slice(None)), atoms)
    masses = topology.masses.values if hasattr(topology, "masses") else np.ones(topology.n_atoms)
    return bonds, Plan(molecules_in(topology, bonds.rows), atoms, center, masses)


def _warn_of_unbonded(bonds: Ints, resindices: Ints, atoms: Ints) -> None:
    """Notice the PDB file whose CONECT records cover its ligands alone."""
    is_suspect = np.bincount(resindices[atoms], minlength=resindices.max() + 1) > _LARGEST_WATER
    is_suspect[resindices[bonds]] = False
    if is_suspect.any():
        warn(
            DoubtWarning,
            f"MakeWhole finds no bond in {np.count_nonzero(is_suspect)} residues of more than "
            f"{_LARGEST_WATER} atoms, so a chain of them stays cut; give the Universe all its "
            "bonds with mda_topoext.add_bonds_file",
        )
