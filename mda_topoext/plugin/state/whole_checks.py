"""Looking at molecules that should be whole now, for signs that they are not."""

from __future__ import annotations

import math
import re

import numpy as np
from MDAnalysis.core.topology import Topology

from ...errors import first_of, printable
from ...geometry.bare_residues import BareResidues
from ...geometry.long_bonds import LongBonds
from ...geometry.plan import Frame, Plan
from ...guessing.elements.ions import ION_NAMES, WATERS, is_amino_acid
from ...guessing.elements.names import parse
from ...model.arrays import changes, places_in
from ...model.molecules import Molecules
from ...model.system import Floats, Ints, Labels
from ..internals.string_attributes import labels_in
from .whole_doubts import WRONG_BONDS, WRONG_BOX, Doubts

_NUCLEOTIDE = re.compile("[DR]?[ACGTU][35N]?|ADE|CYT|GUA|THY|URA")
# With the water beads of Martini
_SOLVENTS = {*WATERS, *ION_NAMES, "ION", "W", "WF", "SW", "TW", "PW"}
_NAMES_SHOWN = 4


class Checks:
    def __init__(
        self, topology: Topology, molecules: Molecules, plan: Plan, masses: Floats, doubts: Doubts
    ) -> None:
        self._plan, self._doubts, used = plan, doubts, plan.used
        chemical, others = np.split(molecules.links, [molecules.n_chemical])
        self._long_bonds = LongBonds(plan.forest, places_in(used, others), masses[used])
        self._bare: BareResidues | None = None
        self._is_first = True
        if not (is_stated := molecules.is_stated[used]).all():
            self._find_bare_residues(topology, chemical, np.flatnonzero(~is_stated))

    def _find_bare_residues(self, topology: Topology, bonds: Ints, atoms: Ints) -> None:
        if hasattr(topology, "resnames"):
            resnames = Labels.join([labels_in(topology.resnames)])
        elif topology.n_residues > 1:
            resnames = Labels.repeat("", topology.n_residues)
        else:  # a format without residues has one for all
            return
        residues = topology.tt.atoms2residues(slice(None))
        is_bare = ~resnames.where(
            lambda name: parse(name).stem in _SOLVENTS and not _is_monomer(name)
        )
        is_bare[residues[bonds]] = False
        residues = residues[self._plan.used]
        self._residues, self._resnames = residues, resnames
        atoms = atoms[is_bare[residues[atoms]]]
        if not len(atoms):
            return
        own = residues[atoms]
        is_monomer = resnames.where(_is_monomer)
        is_link = is_monomer & (np.r_[False, is_monomer[:-1]] | np.r_[is_monomer[1:], False])
        self._say("no bonds", atoms[is_link[own] & changes(own)])
        names = Labels.repeat("", topology.n_atoms)
        if hasattr(topology, "names"):
            names = labels_in(topology.names)
        is_hydrogen = names.where(lambda name: parse(name).stem.startswith("H"))
        indices = self._plan.used[atoms]
        # A bead of solvent is called as its residue is.
        code_of = {word: code for code, word in enumerate(resnames.words)}
        namesakes = np.array([code_of.get(word, -1) for word in names.words])
        is_namesake = namesakes[names.codes[indices]] == resnames.codes[own]
        self._bare = BareResidues(
            atoms, own, resnames.codes[own], is_hydrogen[indices], is_namesake
        )

    def _say(self, kind: str, atoms: Ints, **facts: object) -> None:
        if len(atoms) and self._doubts.is_new(kind):
            residues = np.unique(self._residues[atoms])
            names = filter(None, dict.fromkeys(self._resnames.take(residues).strings()))
            shown = first_of(map(printable, names), _NAMES_SHOWN)
            self._doubts.say(kind, count=len(residues), names=shown and f" ({shown})", **facts)

    def look_at(self, frame: Frame, number: int) -> None:
        doubts, positions, lattice = self._doubts, frame.positions, frame.lattice
        if doubts.is_new("long bond") and (
            bond := self._long_bonds.find(positions, lattice, frame.crossings)
        ):
            first, second = self._plan.used[list(bond.atoms)].tolist()
            cause = WRONG_BOX if bond.is_only_across_box else WRONG_BONDS
            doubts.say(
                "long bond",
                first=first,
                second=second,
                length=bond.length,
                frame=number,
                cause=cause,
            )
        # A ring that stays open because of a wrong box is no periodic molecule.
        if len(frame.endless) and doubts.is_new("endless") and doubts.is_new("long bond"):
            atom = self._plan.first_atom(frame.endless[0])
            doubts.say("endless", count=len(frame.endless), frame=number, atom=atom)
        if math.isnan(frame.crossings.largest):
            doubts.say("no number", frame=number)
        if self._bare is not None and doubts.is_new("no bonds") and doubts.is_new("cut residues"):
            if self._is_first:
                self._say("no bonds", self._bare.in_chains(positions, lattice))
            if doubts.is_new("no bonds"):
                self._say("cut residues", self._bare.cut(positions, lattice), frame=number)
        self._is_first = False


def _is_monomer(resname: str) -> bool:
    return is_amino_acid(parse(resname)) or bool(_NUCLEOTIDE.fullmatch(resname))
