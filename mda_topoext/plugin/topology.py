"""From the model of a system to an MDAnalysis Topology."""

from __future__ import annotations

from typing import Any

import numpy as np
from MDAnalysis.core import topologyattrs as attrs
from MDAnalysis.core.topology import Topology

from ..model.arrays import unique_terms
from ..model.system import TERM_WIDTHS, Ints, Labels, MoleculeType, System
from ..model.tiling import TiledRows, Tiling
from .internals.string_attributes import string_attr
from .internals.term_attributes import connection_attr
from .origin import SystemTopology
from .stock_guesses import tables

_CHAIN_PREFIX = "Protein_chain_"


def replace_attr(topology: Topology, attr: Any) -> None:
    """Add an attribute in the place of the one with its name, if there is one."""
    if hasattr(topology, attr.attrname):
        topology.del_TopologyAttr(getattr(topology, attr.attrname))
    topology.add_TopologyAttr(attr)


def replace_bonds(topology: Topology, bonds: Ints) -> None:
    replace_attr(topology, connection_attr("bonds", TiledRows(unique_terms(bonds))))


def build_topology(system: System, *, gromacs_numbering: bool, first_resid: int) -> Topology:
    """Tile a system. `first_resid` counts only without `gromacs_numbering`."""
    kinds = system.molecule_types
    atoms = Tiling(system, [kind.n_atoms for kind in kinds])
    residues = Tiling(system, [kind.n_residues for kind in kinds])
    segids, block_segments = _segments(system, in_file_order=gromacs_numbering)
    resids = (
        _gromacs_resids(system, residues)
        if gromacs_numbering
        else np.arange(first_resid, first_resid + len(residues))
    )
    resindices = atoms.column([kind.resindices for kind in kinds], np.intp)
    resindices += atoms.per_molecule(residues.molecule_starts())
    topology = SystemTopology(
        len(atoms),
        len(residues),
        len(segids),
        atom_resindex=resindices,
        residue_segindex=residues.per_block(block_segments),
    )
    del resindices  # Topology has made its own copy

    def per_block(tiling: Tiling, names: list[str]) -> Labels:
        per_type = Labels.of(names)
        codes = per_type.codes[system.block_types].astype(np.intp)
        return Labels(tiling.per_block(codes), per_type.words)

    first_id = int(gromacs_numbering)
    chains = [kind.name.removeprefix(_CHAIN_PREFIX) for kind in kinds]
    for attr in (
        attrs.Atomids(np.arange(first_id, first_id + len(atoms))),
        string_attr(attrs.Atomnames, atoms.labels([kind.names for kind in kinds])),
        string_attr(attrs.Atomtypes, atoms.labels([kind.types for kind in kinds])),
        *_optional_attrs(kinds, atoms),
        attrs.Resids(resids),
        attrs.Resnums(resids.copy()),
        string_attr(attrs.Resnames, residues.labels([kind.resnames for kind in kinds])),
        string_attr(attrs.Moltypes, per_block(residues, [kind.name for kind in kinds])),
        attrs.Molnums(residues.per_molecule(np.arange(sum(system.copies())))),
        string_attr(attrs.Segids, Labels.of(segids)),
        string_attr(attrs.ChainIDs, per_block(atoms, chains)),
    ):
        topology.add_TopologyAttr(attr)
    if gromacs_numbering:
        icodes = residues.labels([kind.icodes for kind in kinds])
        topology.add_TopologyAttr(string_attr(attrs.ICodes, icodes))
    for name in TERM_WIDTHS:
        topology.add_TopologyAttr(connection_attr(name, TiledRows.of(system, name)))
    return topology


def _optional_attrs(kinds: tuple[MoleculeType, ...], atoms: Tiling) -> list[Any]:
    found = []
    for attr in (attrs.Charges, attrs.Masses):
        columns = [getattr(kind, attr.attrname) for kind in kinds]
        if all(column is not None for column in columns):
            found.append(attr(atoms.column(columns, np.float64)))
    elements = atoms.labels([_elements(kind) for kind in kinds]) if _any_elements(kinds) else None
    if elements is not None and elements.is_filled().any():
        found.append(string_attr(attrs.Elements, elements))
    return found


def _any_elements(kinds: tuple[MoleculeType, ...]) -> bool:
    return any(kind.atomic_numbers is not None for kind in kinds)


def _elements(kind: MoleculeType) -> Labels:
    if kind.atomic_numbers is None:
        return Labels.repeat("", kind.n_atoms)
    numbers, codes = np.unique(kind.atomic_numbers, return_inverse=True)
    return Labels(codes, tuple(tables.Z2SYMB.get(number, "") for number in numbers.tolist()))


def _segments(system: System, in_file_order: bool) -> tuple[list[str], Ints]:
    """Return the segments' names, and each block's segment. An empty block has none."""
    kinds = system.molecule_types
    sizes = np.array([kind.n_atoms for kind in kinds])[system.block_types]
    blocks = np.flatnonzero((system.block_counts > 0) & (sizes > 0))
    names = [
        f"seg_{block}_{kinds[kind].name}"
        for block, kind in zip(blocks.tolist(), system.block_types[blocks].tolist(), strict=True)
    ]
    # MDAnalysis's own TPR parser sorts them as text, so seg_10 comes before seg_2.
    order = list(range(len(names)))
    if not in_file_order:
        order.sort(key=names.__getitem__)
    block_segments = np.zeros(len(system.block_types), dtype=np.intp)
    block_segments[blocks[order]] = np.arange(len(names))
    return [names[i] for i in order], block_segments


def _gromacs_resids(system: System, residues: Tiling) -> Ints:
    """Keep the stored numbers, but count single-residue molecules on from the highest of those."""
    kinds = system.molecule_types
    resids = residues.column([kind.resnumbers for kind in kinds], np.intp)
    if system.block_counts.tolist() == [1]:
        return resids
    highest = max([0, *(int(kind.resnumbers.max()) for kind in kinds if kind.n_residues > 1)])
    is_single = np.array([kind.n_residues == 1 for kind in kinds])
    renumbered = residues.per_block(is_single[system.block_types])
    resids[renumbered] = np.arange(np.count_nonzero(renumbered)) + highest + 1
    return resids
