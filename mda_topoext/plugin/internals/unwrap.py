"""``unwrap`` for the groups of a Universe that has our bonds: stock's results, from arrays."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache, wraps
from typing import Any

import numpy as np
from MDAnalysis.core.groups import AtomGroup, GroupBase
from MDAnalysis.lib.distances import apply_PBC

from ...geometry.compounds import Compounds
from ...model.arrays import changes, places_in
from ...model.system import Floats, Ints
from ..state.boxes import lattice_of
from .fragments import Fragments
from .term_tables import ArrayBacked, TermTable

_LABELS = {"residues": "resindices", "segments": "segindices", "molecules": "molnums"}
_COMPOUNDS = ("group", "fragments", *_LABELS)
_PLANS_KEPT = 8
# Scripts loop over molecules or residues, whose shapes repeat. Up to this size they share plans.
_SMALL_GROUP = 500


@dataclass(frozen=True, eq=False)
class _Plan:
    """The compounds of one group under one table of bonds."""

    table: TermTable
    #: The kind of compound, and whether their atoms keep the group's order.
    kind: tuple[str, bool]
    ix: Ints
    labels: Ints | None
    #: The group's atoms compound by compound, as places in it; None if that is their order.
    order: Ints | None
    compounds: Compounds

    def fits(self, kind: tuple[str, bool], ix: Ints, labels: Ints | None) -> bool:
        return (
            self.kind == kind
            and (self.ix is ix or np.array_equal(self.ix, ix))
            and (labels is None or np.array_equal(self.labels, labels))  # type: ignore[arg-type]
        )


@wraps(GroupBase.unwrap, assigned=("__name__", "__doc__"))
def unwrap(
    self: Any, compound: str = "fragments", reference: str | None = "com", inplace: bool = True
) -> Floats:
    atoms = self.atoms
    lattice = lattice_of(atoms.dimensions) if _is_usual(atoms, compound, reference) else None
    if lattice is None:
        return GroupBase.unwrap(self, compound, reference, inplace)
    compound, reference = compound.lower(), reference and reference.lower()
    unique = atoms.unsorted_unique
    plan = _plan(unique, compound, keep_order=reference is None)
    ix = unique.ix if plan.order is None else unique.ix[plan.order]
    frame = atoms.universe.trajectory.ts
    positions = frame.positions.take(ix, axis=0)
    compounds = plan.compounds
    in_pieces = compounds.sizes[compounds.unwrap(positions, lattice)]
    masses = atoms.universe._topology.masses.values[ix] if reference == "com" else None
    totals = compounds.sizes if masses is None else compounds.totals(masses)
    _refuse(compound, in_pieces, compounds.sizes[np.abs(totals) <= 1e-8])
    if reference is not None:
        centres = compounds.centres(positions, masses, totals).astype(np.float32)
        compounds.translate(positions, apply_PBC(centres, frame.dimensions) - centres)
    if inplace:
        _store(frame.positions, ix, positions)
    if plan.order is not None:
        positions[plan.order] = positions.copy()
    return positions if atoms.isunique else positions[atoms._unique_restore_mask]


def _store(frame: Floats, ix: Ints, positions: Floats) -> None:
    if ix[-1] - ix[0] + 1 == len(ix) and (ix[1:] > ix[:-1]).all():
        frame[ix[0] : ix[-1] + 1] = positions  # many times quicker than by index
    else:
        frame[ix] = positions


def _is_usual(atoms: AtomGroup, compound: Any, reference: Any) -> bool:
    """Leave to stock the calls that it refuses at once, and bonds that are not ours any more."""
    universe = atoms.universe
    topology = universe._topology
    if not (isinstance(compound, str) and isinstance(reference, str | None)):
        return False
    compound, reference = compound.lower(), reference and reference.lower()
    return (
        isinstance(getattr(topology, "bonds", None), ArrayBacked)
        and len(atoms) > 0
        and compound in _COMPOUNDS
        and reference in ("com", "cog", None)
        and (reference != "com" or hasattr(topology, "masses"))
        and (compound != "molecules" or hasattr(topology, "molnums"))
        and getattr(universe, "trajectory", None) is not None
        and universe.trajectory.ts.has_positions
    )


def _refuse(compound: str, in_pieces: Ints, massless: Ints) -> None:
    """Raise stock's error, given the faulty compounds' sizes. It meets the smallest first."""
    if len(in_pieces) and not (len(massless) and massless.min() < in_pieces.min()):
        raise ValueError("AtomGroup was not contiguous from bonds, process failed")
    if len(massless):
        which = "the group" if compound == "group" else f"at least one of the {compound}"
        raise ValueError(
            f"Cannot perform unwrap with reference='com' because the total mass of {which} is "
            "zero. If that is a virtual site, open the topology with virtual_site_bonds=True, or "
            "use mda_topoext.MakeWhole"
        )


def _plan(atoms: AtomGroup, compound: str, keep_order: bool) -> _Plan:
    """Find the plan in the group, or among the latest: each frame may bring an equal group."""
    universe = atoms.universe
    table = universe._topology.bonds.table()
    latest = [plan for plan in universe._cache.get(__name__, ()) if plan.table is table]
    # Atoms can be given to other residues at any time, and nothing tells of that.
    labels = getattr(atoms, _LABELS[compound]) if compound in _LABELS else None
    kind = (compound, keep_order)
    for plan in (atoms._cache.get(__name__), *latest):
        if plan is not None and plan.table is table and plan.fits(kind, atoms.ix, labels):
            return plan
    plan = _Plan(table, kind, atoms.ix, labels, *_arrange(atoms, table, labels, *kind))
    atoms._cache[__name__] = plan
    universe._cache[__name__] = [plan, *latest[: _PLANS_KEPT - 1]]
    return plan


def _arrange(
    atoms: AtomGroup, table: TermTable, labels: Ints | None, compound: str, keep_order: bool
) -> tuple[Ints | None, Compounds]:
    ix, order = atoms.ix, None
    if compound == "fragments":
        labels = Fragments.of(atoms.universe).labels[ix]
    elif labels is None:
        labels = np.zeros(len(ix), dtype=np.intp)
    if (labels[1:] < labels[:-1]).any():
        # Stock's sort decides which atom of a compound comes first.
        order = np.argsort(labels, kind="stable" if keep_order else None)
        ix, labels = ix[order], labels[order]
    sizes = np.diff(np.flatnonzero(changes(labels)), append=len(ix))
    is_all = len(ix) == atoms.universe._topology.n_atoms
    bonds = table.lookup.rows
    if not (is_all and (ix[1:] > ix[:-1]).all()):
        bonds = places_in(ix, bonds if is_all else bonds[table.lookup.touching(ix)])
    if compound in _LABELS:
        bonds = bonds[np.equal(*labels[bonds].T)]
    if len(ix) <= _SMALL_GROUP:
        return order, _small_compounds(tuple(sizes.tolist()), bonds.astype(np.int32).tobytes())
    return order, Compounds(sizes, bonds, are_connected=is_all and compound == "fragments")


@lru_cache(maxsize=256)
def _small_compounds(sizes: tuple[int, ...], bonds: bytes) -> Compounds:
    return Compounds(np.array(sizes), np.frombuffer(bonds, dtype=np.int32).reshape(-1, 2))
