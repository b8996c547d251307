"""What to tell the user when names do not settle the bonds."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...errors import DoubtWarning, FormatError, LossWarning, first_of, located, quoted, warn
from ..system import Ints
from .catalogue import Catalogue, Entry, Library, Pattern
from .fits import Spans
from .structure import Structure

# The start of a faulty chain may have passed for shorter molecules, or for none.
_SPANS_LOOKED_BACK = 4
_MOST_NAMES_SHOWN = 50
_ADVICE = "give the topology that the structure was built with, and only whole molecules"


class _Likeness(NamedTuple):
    """How near a pattern comes to the atoms from `first` on. The greater, the nearer."""

    has_residue: bool
    #: How far the names agree if one slip is forgiven, and where they first differ.
    reach: int
    differs_at: int
    is_used: bool
    first: int


def misfit_error(catalogue: Catalogue, laid: Spans) -> FormatError:
    """Explain why no molecule follows those that are `laid`."""
    structure = catalogue.structure
    stuck = int(laid.ends[-1]) if len(laid) else 0
    likenesses = {
        likeness: pattern.entries[0]
        for pattern in reversed(catalogue.patterns)
        for first in [*laid.firsts[-_SPANS_LOOKED_BACK:].tolist(), stuck]
        if (likeness := _likeness(catalogue, pattern, first, stuck))
    }
    nearest = max(likenesses)
    atom, entry = nearest.differs_at, likenesses[nearest]
    if atom == nearest.first == stuck and not structure.is_boundary[stuck]:
        entry = catalogue.patterns[laid.patterns[-1]].entries[0]
        there = "ends before it"
    else:
        kind, index = entry.kind, atom - nearest.first
        name, resname = kind.names.at(index), kind.resnames.at(kind.resindices[index])
        there = (
            f"would start at atom {nearest.first + 1}, and have {quoted(name)} of residue "
            f"{quoted(resname)} {'next' if atom == structure.n_atoms else 'here'}"
        )
    if atom == structure.n_atoms:
        atom -= 1
        fault = f"the atoms end with {structure.describe(atom)}, within a molecule"
    else:
        fault = f"no molecule type fits {structure.describe(atom)}"
    cause = f"{fault}. The nearest type, {entry}, {there}; {_ADVICE}"
    return FormatError(located(structure.filename, f"atom {atom + 1}", cause))


def _likeness(catalogue: Catalogue, pattern: Pattern, first: int, stuck: int) -> _Likeness | None:
    if first + len(pattern) <= stuck:
        return None
    found, wanted = catalogue.tokens[first : first + len(pattern) + 1], pattern.tokens
    same = _n_equal(found, wanted)
    names, wanted_names = catalogue.name_in(found[same:]), catalogue.name_in(wanted[same:])
    # An atom is renamed, missing, or one too many.
    after = max(_n_equal(names[i:], wanted_names[j:]) + i for i, j in ((1, 1), (0, 1), (1, 0)))
    if same == len(pattern) or first + same + after < stuck:
        return None
    resname = catalogue.resname_in(catalogue.tokens[stuck : stuck + 1])
    has_residue = bool((catalogue.resname_in(wanted) == resname).any())
    return _Likeness(has_residue, first + same + after, first + same, not pattern.is_unused, first)


def _n_equal(first: Ints, second: Ints) -> int:
    size = min(len(first), len(second))
    return int(np.append(first[:size] != second[:size], True).argmax())


def alike_error(structure: Structure, first: int, one: Entry, other: Entry) -> FormatError:
    bonds, others = (set(map(tuple, entry.bonds.tolist())) for entry in (one, other))
    bond = min(bonds ^ others)
    ends = " and ".join(f"{atom + 1} ({quoted(one.kind.names.at(atom))})" for atom in bond)
    cause = (
        f"the molecule types {one} and {other} both fit from {structure.describe(first)} on, and "
        f"only the {'first' if bond in bonds else 'second'} bonds its atoms {ends}; give only one "
        "of them, or a TOP or TPR that lists these molecules as the structure has them"
    )
    return FormatError(located(structure.filename, f"atom {first + 1}", cause))


def warn_of_two_readings(catalogue: Catalogue, first: int, longer: int, shorter: int) -> None:
    taken, other = (catalogue.patterns[number].entries[0] for number in (longer, shorter))
    cause = (
        f"the molecule here is taken to be {taken}, the longest that fits, but the names would "
        f"also allow {other} followed by other molecules; if it is that, leave out the longer "
        "type, or give a TOP or TPR that lists just the structure's molecules"
    )
    warn(DoubtWarning, located(catalogue.structure.filename, f"atom {first + 1}", cause))


def warn_of_joined_chains(catalogue: Catalogue, first: int, pattern: int) -> None:
    cause = (
        f"the molecule here is taken to be {catalogue.patterns[pattern].entries[0]}, although the "
        "residue numbers start again inside it; if it is several molecules, give their types"
    )
    warn(DoubtWarning, located(catalogue.structure.filename, f"atom {first + 1}", cause))


def doubt_monomers(catalogue: Catalogue, span: Spans, chain: Entry) -> None:
    """Refuse them if a list of molecules has the chain in their place, and else warn."""
    first, pattern = int(span.firsts[0]), catalogue.patterns[span.patterns[0]]
    cause = (
        f"the residues from {catalogue.structure.describe(first)} on fit only as separate "
        f"molecules such as {pattern.entries[0]}, and may be a {chain} with atoms missing or "
        f"renamed; {_ADVICE}"
    )
    message = located(catalogue.structure.filename, f"atom {first + 1}", cause)
    if pattern.is_unused and chain.copies:
        raise FormatError(message)
    warn(DoubtWarning, message)


def warn_of_unknown(structure: Structure, firsts: Ints) -> None:
    codes = np.unique(structure.resnames.codes[structure.resindices[firsts]])
    names = sorted(quoted(structure.resnames.words[code]) for code in codes)
    shown = first_of(names, _MOST_NAMES_SHOWN)
    cause = (
        f"no molecule type has residues called {shown}, so they get no bonds from the topologies; "
        'add the files that define them, or add "guess" to the list to have their bonds guessed'
    )
    warn(DoubtWarning, located(structure.filename, None, cause))


def warn_of_intermolecular(structure: Structure, library: Library, count: int) -> None:
    cause = (
        f"{count} of the intermolecular bonds of {library.filename} are left out, since their "
        "molecules are here in another number or order, and names cannot tell which is which; "
        "intermolecular=False leaves out all"
    )
    warn(LossWarning, located(structure.filename, None, cause))
