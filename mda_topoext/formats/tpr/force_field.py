"""What a TPR file holds beyond its topology. It is kept as stored, and checked when it is used."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...model.arrays import changes, starts
from ...model.system import Floats, Ints, Labels
from .lists import Lists
from .parameters import Parameters, Records, record_type

#: The letters of a text topology for an atom, a nucleus, a shell, a bond and a virtual site.
PARTICLES = "ANSBV"
RENUMBERED = (
    "gmx convert-tpr has left the position restraints of this subset without their parameters; "
    "select the atoms from the TPR of the whole system instead"
)
_ATOM_FIELDS = "m q mB qB type:i typeB:i ptype:i"


@dataclass(frozen=True, eq=False)
class MoleculeParameters:
    """The part of the force field that belongs to one molecule type."""

    lists: Lists
    stored_atoms: Records
    types_b: Labels
    #: Atom ``i`` excludes ``excluded[exclusion_starts[i] : exclusion_starts[i + 1]]``.
    exclusion_starts: Ints
    excluded: Ints

    def atoms(self) -> Records:
        """Return each atom's mass, charge and type number in both states, and its particle kind."""
        parameters, stored = self.lists.parameters, self.stored_atoms
        atoms = np.empty(len(stored), record_type(_ATOM_FIELDS, parameters.real.newbyteorder("=")))
        for name in atoms.dtype.names or ():
            atoms[name] = stored[name]
        with np.errstate(invalid="ignore"):  # a signalling NaN
            checks = {name: np.isfinite(atoms[name]) for name in ("mB", "qB")}
        checks["typeB"] = stored["typeB"] < parameters.n_atom_types
        for name, valid in checks.items():
            if not valid.all():
                atom = int(np.argmin(valid))
                cause = f"{name} of atom {atom + 1} is {stored[name][atom]}"
                raise parameters.damaged(f"atoms of {self.lists.owner}", cause)
        return atoms

    def exclusions(self) -> Ints:
        """Return the sorted pairs of atoms that do not see each other, the lower atom first."""
        n_atoms = len(self.stored_atoms)
        sizes, others = np.diff(self.exclusion_starts), self.excluded.astype(np.int64)
        if len(sizes) != n_atoms or (sizes < 0).any():
            cause = f"the {len(sizes)} lists are not one for each of the {n_atoms} atoms, in order"
            if len(sizes) > n_atoms:
                cause += ", as when an old gmx convert-tpr has cut a molecule"
        elif (outside := (others < 0) | (others >= n_atoms)).any():
            cause = f"atom index {others[outside][0]} is out of range, as there are {n_atoms}"
        else:
            own = np.repeat(np.arange(n_atoms), sizes)
            upwards = np.unique((own * n_atoms + others)[own < others])
            downwards = np.unique((others * n_atoms + own)[own > others])
            if np.array_equal(upwards, downwards):
                return np.column_stack(np.divmod(upwards, max(n_atoms, 1))).astype(np.int32)
            pair = np.add(divmod(np.setxor1d(upwards, downwards)[0], n_atoms), 1)
            cause = f"only one of the atoms {pair[0]} and {pair[1]} excludes the other"
        raise self.lists.parameters.damaged(f"exclusions of {self.lists.owner}", cause)


@dataclass(frozen=True, eq=False)
class References:
    """The positions to which restraints hold the atoms of each molecule block."""

    #: The stored blocks.
    data: NDArray[np.uint8]
    #: Per block and state, the first byte of its positions, and their number.
    firsts: Ints
    counts: Ints


@dataclass(frozen=True, eq=False)
class ForceField:
    """A TPR file's `System.force_field`."""

    parameters: Parameters
    #: One for each molecule type.
    molecules: tuple[MoleculeParameters, ...]
    intermolecular: Lists
    references: References
    #: By grid and two angles: the energy and three derivatives.
    stored_grids: Floats
    #: The atoms of a QM or neural-network region, which exclude each other across molecules.
    exclusion_group: Ints

    @property
    def nonbonded_function(self) -> str:
        return max(("LJ_SR", "BHAM"), key=lambda name: len(self.parameters.sets_of(name)))

    def nonbonded(self) -> Records:
        """Return the Lennard-Jones or Buckingham parameters of each two atom types."""
        parameters, name = self.parameters, self.nonbonded_function
        side, place = parameters.n_atom_types, "non-bonded parameters"
        sets = parameters.sets_of(name)
        if (count := len(sets)) != side * side:
            raise parameters.damaged(place, f"there are {count} sets for {side} atom types")
        matrix = parameters.decode(name, sets, place).reshape(side, side)
        if (uneven := matrix != matrix.T).any():
            first, second = np.argwhere(uneven)[0]
            cause = f"those of the atom types {first} and {second} depend on their order"
            raise parameters.damaged(place, cause)
        return matrix

    def fudge_qq(self) -> np.floating[Any]:
        """Return the factor on the Coulomb energy of 1-4 pairs."""
        return self._finite(np.array([self.parameters.fudge_qq]), "fudgeQQ")[0]

    def repulsion_power(self) -> float:
        if not 0 < (power := self.parameters.repulsion_power) < np.inf:
            raise self.parameters.damaged("force-field parameters", f"reppow is {power}")
        return power

    def cmap_grids(self) -> Floats:
        """Return the energies by grid and two angles."""
        return self._finite(self.stored_grids[..., 0], "CMAP grids")

    def terms(self, lists: Lists, name: str) -> Records:
        """Decode the parameters of one list, and check those that refer to something else."""
        terms = lists.decode(name)
        place = f"{name} of {lists.owner}"
        if name == "CMAP":
            count, grids = len(self.stored_grids), terms["cmapA"]  # GROMACS never sets cmapB
            if (outside := (grids < 0) | (grids >= count)).any():
                cause = f"grid {grids[outside][0]} is out of range, as there are {count}"
                raise self.parameters.damaged(place, cause)
        elif name == "VSITEN":
            firsts = np.flatnonzero(changes(lists.rows[name].atoms[:, 0], terms["n"]))
            if (np.diff(firsts, append=len(terms)) % terms["n"][firsts]).any():
                raise self.parameters.damaged(place, "a site is not built from as many atoms as n")
        return terms

    def reference_positions(self, block_sizes: Ints, atoms: Ints, state: int) -> Floats:
        """Return where restraints hold atoms of the system, in state A (0) or B (1)."""
        references, real = self.references, self.parameters.real
        blocks = np.searchsorted(np.cumsum(block_sizes), atoms, side="right")
        states = np.where(references.counts[blocks, state] > 0, state, 0)
        counts = references.counts[blocks, states]
        if (wrong := counts != block_sizes[blocks]).any():
            block = blocks[wrong][0]
            cause = f"block {block + 1} has {counts[wrong][0]} for {block_sizes[block]} atoms"
            raise self.parameters.damaged("restraint positions", cause)
        width = 3 * real.itemsize
        firsts = references.firsts[blocks, states] + (atoms - starts(block_sizes)[blocks]) * width
        data = references.data[np.add.outer(firsts, np.arange(width))]
        return self._finite(data.view(real), "restraint positions")

    def _finite(self, stored: NDArray[Any], place: str) -> Floats:
        with np.errstate(invalid="ignore"):  # a signalling NaN
            values = stored.astype(stored.dtype.newbyteorder("="))
            if not (finite := np.isfinite(values)).all():
                raise self.parameters.damaged(place, f"a value is {values[~finite][0]}")
        return values
