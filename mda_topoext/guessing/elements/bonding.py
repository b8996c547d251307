"""What the bonds and one frame show of each distinct atom, measured on a sample of its copies."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...model.arrays import changes
from ...model.system import Floats, Ints, Mask

# Lengths are in Å. The covalent radii are rounded; an unknown element counts as carbon.
_RADII = {"": 0.76, "H": 0.35, "B": 0.85, "C": 0.76, "N": 0.71, "O": 0.66, "F": 0.6}
_RADII |= {"Si": 1.1, "P": 1.07, "S": 1.05, "Cl": 1.0, "Se": 1.2, "Br": 1.2}
_RADII |= dict.fromkeys(("K", "Rb", "Cs", "Sr", "Ba"), 2.1)
_OTHER_RADIUS = 1.45
_MOST_STRETCH = 0.45
#: Nothing but a shell, a virtual site or a placeholder lies closer to an atom than this.
_SHORTEST_BOND = 0.8
#: The bonds among C, N, O and H stay below this, and those between beads do not.
_LONGEST_LIGHT_BOND = 1.7
_LONGEST_METAL_BOND = 3.2
_LONGEST_BOND_TO_HYDROGEN = 1.13
#: Two hydrogens on one carbon are closer than this.
_NEIGHBOURS = 1.85
#: Below this, no metal is bonded to a heavy atom, nor sulfur to carbon.
_TOO_SHORT_FOR_HEAVY = 1.58
_RESIDUES_SAMPLED = 2000


@dataclass(frozen=True, eq=False)
class Bonding:
    """The bonds of a system, as pairs of indices that may repeat."""

    bonds: Ints
    #: Returns the distances in Å of any pairs; None without coordinates.
    measure: Callable[[Ints], Floats] | None = None
    #: Where the bonds are yet to be guessed, each atom's nearest neighbour stands in for them.
    #: This finds it: it pairs the marked ones of some atoms with the others within a distance.
    search: Callable[[Ints, float, Mask], Ints] | None = None


class Site(NamedTuple):
    """What holds for most atoms of one name in one kind of residue."""

    is_bonded: bool
    #: Its bonds have lengths, and one of them suits the elements at its ends.
    is_held: bool = False
    #: Its bonds have lengths, and all are too long for those elements.
    is_stretched: bool = False
    #: All of its bonds are as short as those of light atoms.
    is_tight: bool = False
    #: It has a bond that is too short for its element.
    is_cramped: bool = False
    #: It has one bond, as short as only a hydrogen's is.
    is_like_hydrogen: bool = False
    #: It has three bonds or more.
    is_branched: bool = False
    #: The next atom of its residue lies as near as only atoms do, whatever the bonds say.
    is_packed: bool = False


def survey(bonding: Bonding, places: Ints, resindices: Ints, elements: Sequence[str]) -> list[Site]:
    """Return a site per place. `places` is per atom, and `elements` per place."""
    atoms = np.flatnonzero(_sample(places, len(elements), resindices))
    position = np.full(len(places), -1, dtype=np.int32)
    position[atoms] = np.arange(len(atoms))
    bonds = bonding.bonds
    if bonding.search and bonding.measure:
        is_hydrogen = np.array([symbol == "H" for symbol in elements])[places]
        bonds = _to_nearest(atoms, is_hydrogen, resindices, bonding.measure, bonding.search)
    bonds = bonds[(position[bonds[:, 0]] & position[bonds[:, 1]]) >= 0]
    ends = np.concatenate([bonds, bonds[:, ::-1]]).astype(np.int64)
    keys = np.sort(ends[:, 0] * len(places) + ends[:, 1])
    ends = np.stack(np.divmod(keys[changes(keys)], len(places)), 1)
    ends = ends[position[ends[:, 0]] >= 0]

    def count(is_so: Mask | slice = slice(None)) -> Ints:
        return np.bincount(position[ends[is_so, 0]], minlength=len(atoms))

    degrees = count()
    facts = [degrees > 0]
    if bonding.measure is not None:
        lengths = bonding.measure(ends)
        radii = np.array([_RADII.get(symbol, _OTHER_RADIUS) for symbol in elements])[places[ends]]
        is_real = lengths > _SHORTEST_BOND
        is_held = count(is_real & (lengths <= radii.sum(axis=1) + _MOST_STRETCH)) > 0
        facts += [
            is_held,
            ~is_held & (count(is_real) > 0),
            is_held & (count(lengths > _LONGEST_LIGHT_BOND) == 0),
            count(is_real & _is_cramped(lengths, radii)) > 0,
            (degrees == 1) & (count(is_real & (lengths < _LONGEST_BOND_TO_HYDROGEN)) > 0),
            degrees > 2,
            _is_packed(atoms, resindices, bonding.measure),
        ]
    copies = np.bincount(places[atoms], minlength=len(elements))
    majorities = (2 * np.bincount(places[atoms], fact, len(elements)) > copies for fact in facts)
    # Few of the possible combinations occur, so each is made once.
    codes = sum(each.astype(np.intp) << bit for bit, each in enumerate(majorities))
    site_of = cache(lambda code: Site(*(bool(code >> bit & 1) for bit in range(len(facts)))))
    return list(map(site_of, np.asarray(codes).tolist()))


def _sample(places: Ints, n_places: int, resindices: Ints) -> Mask:
    """Mark the atoms of a residue of each kind, and of some that are spread over the system."""
    examples = np.empty(n_places, dtype=np.intp)
    examples[places] = resindices
    is_chosen = np.zeros(int(resindices.max()) + 1, dtype=bool)
    is_chosen[examples] = is_chosen[:: len(is_chosen) // _RESIDUES_SAMPLED + 1] = True
    return is_chosen[resindices]


def _to_nearest(
    atoms: Ints,
    is_hydrogen: Mask,
    resindices: Ints,
    measure: Callable[[Ints], Floats],
    search: Callable[[Ints, float, Mask], Ints],
) -> Ints:
    """Pair each atom with a near one of its residue: the next in the list, unless that is far."""
    shortest = np.full(len(resindices), np.inf, dtype=np.float32)
    partners = np.full(len(resindices), -1, dtype=np.int32)

    def consider(pairs: Ints) -> None:
        pairs = pairs[np.equal(*resindices[pairs].T) & ~np.logical_and(*is_hydrogen[pairs].T)]
        lengths = measure(pairs).astype(np.float32)
        pairs, lengths = pairs[lengths > _SHORTEST_BOND], lengths[lengths > _SHORTEST_BOND]
        for own, other in (pairs.T, pairs.T[::-1]):
            np.minimum.at(shortest, own, lengths)
            is_best = lengths == shortest[own]
            partners[own[is_best]] = other[is_best]

    consider(np.stack([atoms[:-1], atoms[1:]], axis=1))
    is_alone = np.bincount(resindices[atoms])[resindices[atoms]] == 1
    is_far = shortest[atoms] > _LONGEST_LIGHT_BOND
    consider(search(atoms[~is_alone], _LONGEST_METAL_BOND, is_far[~is_alone]))
    return np.stack([atoms, partners[atoms]], axis=1)[partners[atoms] >= 0]


def _is_cramped(lengths: Floats, radii: NDArray[Any]) -> Mask:
    own, other = radii.T
    # Sulfur and its like do hold oxygen, nitrogen and fluorine that closely.
    can_be_close = (own < _OTHER_RADIUS) & (other < _RADII["C"])
    is_heavy_pair = (own > _RADII["B"]) & (other > _RADII["H"])
    return is_heavy_pair & ~can_be_close & (lengths < _TOO_SHORT_FOR_HEAVY)


def _is_packed(atoms: Ints, resindices: Ints, measure: Callable[[Ints], Floats]) -> Mask:
    distances = measure(np.stack([atoms[:-1], atoms[1:]], axis=1))
    is_near = (distances > _SHORTEST_BOND) & (distances < _NEIGHBOURS)
    return np.r_[is_near & (np.diff(resindices[atoms]) == 0), False]
