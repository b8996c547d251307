"""What each particle is: an atom, a bead or a virtual site, and whether it is solvent."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...model.system import Ints, Labels, Mask, no_rows
from .. import elements
from ..elements.beads import is_solvent_bead
from ..elements.ions import ION_NAMES, WATERS
from ..elements.masses import overlaid
from ..elements.molecules import NO_FIT
from ..elements.names import parse
from .chemistry import BUILDERS, Atoms
from .copies import Copies
from .naming import Naming
from .space import Sample

#: In Å. A particle of no known element that lies this close to an atom is a virtual site.
_CLOSEST_ATOM = 0.95
#: Go models put a site on each backbone bead, and may list them as residues of their own.
_ON_A_BEAD = 0.1


@dataclass(frozen=True, eq=False)
class Particles:
    atoms: Atoms
    is_bead: Mask
    #: Water and ions, of atoms or of beads, which join no other residue.
    is_solvent: Mask
    #: The particles whose names fit no element. Taken for a site, one may yet be a bonded mass.
    unknown: Ints


def identify(naming: Naming, copies: Copies, sample: Sample) -> Particles:
    names, resnames, stated = naming.names, naming.resnames, naming.elements
    resindices, frame = copies.resindices, sample.main
    bonding = elements.Bonding(no_rows(2), frame.lengths, frame.close_pairs)
    guess = elements.guess(names, resnames, resindices, bonding)
    symbols, is_bead = guess.elements, guess.is_bead
    is_lone = (copies.sizes == 1)[resindices]
    if stated is not None:
        # Programs fill the element column of beads with the first letters of their names.
        is_stated = stated.is_filled() & (is_lone | ~is_bead)
        symbols, is_bead = overlaid(symbols, stated, is_stated), is_bead & ~is_stated
    is_atom = symbols.is_filled()
    if is_bead.any():
        # The gold core of a particle with a coat of beads is joined in the way of beads too.
        is_bead = is_bead | (is_atom & (copies.count(is_bead) > 0)[resindices])
        is_atom &= ~is_bead

    unnamed = [each.indices for each in guess.concerns if each.reason == NO_FIT.doubt]
    unknown = np.concatenate([np.empty(0, dtype=np.intp), *unnamed])
    unknown = unknown[~(is_atom | is_bead)[unknown]]
    if len(unknown):
        sites = frame.nearest(unknown, np.flatnonzero(is_atom), _CLOSEST_ATOM)[:, 0]
        is_atom[np.setdiff1d(unknown, sites)] = True
    atoms = Atoms(symbols, is_atom, naming.conformers)

    n_atoms = copies.count(is_atom)
    n_oxygens, n_hydrogens = copies.count(atoms.are("O")), copies.count(atoms.is_hydrogen)
    has_water_name = resnames.where(lambda name: parse(name).stem in WATERS)
    is_solvent = (n_oxygens == 1) & (n_atoms == 1 + n_hydrogens)
    is_solvent &= (n_hydrogens >= 2) | has_water_name
    is_solvent |= (n_atoms == 1) & (copies.count(atoms.are(BUILDERS)) == 0)
    if is_bead.any():
        is_solvent |= _are_solvent_beads(is_bead, names, resnames, copies)
        riders = np.flatnonzero(is_bead & is_lone & names.where("CA".__eq__))
        carriers = np.flatnonzero(is_bead & names.where("BB".__eq__))
        is_bead[frame.nearest(riders, carriers, _ON_A_BEAD)[:, 0]] = False
    return Particles(atoms, is_bead, is_solvent[resindices], unknown)


def _are_solvent_beads(is_bead: Mask, names: Labels, resnames: Labels, copies: Copies) -> Mask:
    n_beads = copies.count(is_bead)
    is_water = copies.count(is_bead & names.where(lambda name: is_solvent_bead(parse(name))))
    # Not a one-letter name, which a model may give to any bead, nor CA in an amino acid.
    is_ion = resnames.where(lambda name: len(name) > 1 and parse(name).stem in {*ION_NAMES, "ION"})
    return (n_beads > 0) & ((is_water == n_beads) | ((n_beads == 1) & is_ion))
