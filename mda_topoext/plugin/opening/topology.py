"""From the model of a system to an MDAnalysis Topology."""

from __future__ import annotations

from typing import Any

import numpy as np
from MDAnalysis.core import topologyattrs as attrs
from MDAnalysis.core.topology import Topology

from ...errors import LossWarning, warn
from ...model.arrays import starts, unique_terms
from ...model.options import Options
from ...model.segments import CHAIN_LETTERS, Segments, segments_of
from ...model.subset import Picks, cut_system, pick_atoms, pick_residues
from ...model.system import TERM_WIDTHS, Ints, Labels, MoleculeType, System
from ...model.tiling import TiledRows, Tiling
from ..internals.stock_guesses import tables
from ..internals.string_attributes import string_attr
from ..internals.term_attributes import connection_attr

Items = Tiling | Picks

_TOO_MANY_CHAINS = (
    f"There are more chains than the {len(CHAIN_LETTERS)} letters and digits, so some share a "
    "chain ID. Their segments tell them apart"
)


def replace_attr(topology: Topology, attr: Any) -> None:
    """Add an attribute in the place of the one with its name, if there is one."""
    if hasattr(topology, attr.attrname):
        topology.del_TopologyAttr(getattr(topology, attr.attrname))
    topology.add_TopologyAttr(attr)


def replace_bonds(topology: Topology, bonds: Ints) -> None:
    replace_attr(topology, connection_attr("bonds", TiledRows(unique_terms(bonds))))


def build_topology(system: System, options: Options, indices: Ints | None = None) -> Topology:
    """Tile a system, or only the atoms with these `indices`, which keep their numbers."""
    as_gromacs = options.numbering != "mdanalysis"
    segments = segments_of(system, in_file_order=as_gromacs, split_chains=options.split_chains)
    atoms, residues, topology, segids = _skeleton(segments, indices)
    kinds = system.molecule_types
    resids = (
        _gromacs_resids(segments.system, residues)
        if as_gromacs
        else _counted_from(int(options.tpr_resid_from_one), residues)
    )
    moltypes = Labels.of(kind.name for kind in kinds).take(segments.system.block_types)
    for attr in (
        attrs.Atomids(_counted_from(int(as_gromacs), atoms)),
        string_attr(attrs.Atomnames, atoms.labels([kind.names for kind in kinds])),
        string_attr(attrs.Atomtypes, atoms.labels([kind.types for kind in kinds])),
        *_optional_attrs(system, atoms),
        attrs.Resids(resids),
        attrs.Resnums(resids.copy()),
        string_attr(attrs.Resnames, residues.labels([kind.resnames for kind in kinds])),
        string_attr(attrs.Moltypes, _per_block(residues, moltypes)),
        attrs.Molnums(_molnums(system, residues)),
        string_attr(attrs.Segids, segids),
        string_attr(attrs.ChainIDs, _per_block(atoms, segments.chain_ids)),
    ):
        topology.add_TopologyAttr(attr)
    if as_gromacs:
        icodes = residues.labels([kind.icodes for kind in kinds])
        topology.add_TopologyAttr(string_attr(attrs.ICodes, icodes))
    del atoms, residues  # to make room for cutting the terms
    for name, rows in _terms(system, indices).items():
        topology.add_TopologyAttr(connection_attr(name, rows))
    if segments.ran_out_of_letters:
        warn_of_too_many_chains()
    return topology


def warn_of_too_many_chains() -> None:
    warn(LossWarning, _TOO_MANY_CHAINS)


def _skeleton(segments: Segments, indices: Ints | None) -> tuple[Items, Items, Topology, Labels]:
    """Return the atoms, the residues, a Topology without attributes, and its segments' names."""
    system, segids = segments.system, Labels.of(segments.names)
    kinds = system.molecule_types
    atoms: Items
    residues: Items
    if indices is None:
        atoms = Tiling(system, [kind.n_atoms for kind in kinds])
        residues = Tiling(system, [kind.n_residues for kind in kinds])
        resindices = atoms.column([kind.resindices for kind in kinds], np.intp)
        resindices += atoms.per_molecule(residues.molecule_starts())
        segindices = residues.per_block(segments.numbers)
    else:
        atoms = pick_atoms(system, indices)
        residues, resindices = pick_residues(system, atoms)
        used, segindices = np.unique(residues.per_block(segments.numbers), return_inverse=True)
        segids = segids.take(used)
    topology = Topology(
        len(atoms),
        len(residues),
        len(segids),
        atom_resindex=resindices,
        residue_segindex=segindices,
    )
    return atoms, residues, topology, segids


def _counted_from(first: int, items: Items) -> Ints:
    """Number the items as in the whole system."""
    if isinstance(items, Picks):
        return items.indices + first
    return np.arange(first, first + len(items))


def _molnums(system: System, residues: Items) -> Ints:
    if isinstance(residues, Picks):
        return residues.molnums()
    return residues.per_molecule(np.arange(sum(system.copies())))


def _per_block(items: Items, labels: Labels) -> Labels:
    return Labels(items.per_block(labels.codes.astype(np.intp)), labels.words)


def _terms(system: System, indices: Ints | None) -> dict[str, TiledRows]:
    part = system if indices is None else cut_system(system, indices)
    terms = {name: TiledRows.of(part, name) for name in TERM_WIDTHS}
    if indices is None or (indices[1:] > indices[:-1]).all():
        return terms
    places = np.argsort(indices).astype(np.int32)
    return {name: TiledRows(places[rows.expand()]) for name, rows in terms.items()}


def _optional_attrs(system: System, atoms: Items) -> list[Any]:
    kinds, found = system.molecule_types, []
    for attr in (attrs.Charges, attrs.Masses):
        columns = [getattr(kind, attr.attrname) for kind in kinds]
        if all(column is not None for column in columns):
            found.append(attr(atoms.column(columns, np.float64)))
    elements = [_elements(kind) for kind in kinds]
    if system.total(int(each.is_filled().sum()) for each in elements):
        found.append(string_attr(attrs.Elements, atoms.labels(elements)))
    return found


def _elements(kind: MoleculeType) -> Labels:
    if kind.atomic_numbers is None:
        return Labels.repeat("", kind.n_atoms)
    numbers, codes = np.unique(kind.atomic_numbers, return_inverse=True)
    return Labels(codes, tuple(tables.Z2SYMB.get(number, "") for number in numbers.tolist()))


def _gromacs_resids(system: System, residues: Items) -> Ints:
    # GROMACS keeps the stored numbers, but counts single-residue molecules on from the highest.
    kinds = system.molecule_types
    resids = residues.column([kind.resnumbers for kind in kinds], np.intp)
    if system.block_counts.tolist() == [1]:
        return resids
    highest = max([0, *(int(kind.resnumbers.max()) for kind in kinds if kind.n_residues > 1)])
    sizes = np.array([kind.n_residues for kind in kinds])[system.block_types]
    others_before = starts(np.where(sizes == 1, 0, sizes * system.block_counts))
    counted = _counted_from(highest + 1, residues) - residues.per_block(others_before)
    return np.where(residues.per_block(sizes == 1), counted, resids)
