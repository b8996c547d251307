"""The files that ``bonds=`` and `add_bonds_file` take bonds from."""

from __future__ import annotations

import io
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace as with_changes
from typing import Any

import numpy as np
from MDAnalysis import Universe
from MDAnalysis.core.topology import Topology

from ...errors import FormatError, located
from ...files.reading import read_bytes
from ...files.sources import Source, is_stream, name_of, split_extension
from ...files.text import peek_text
from ...formats.bonds import read_bonds
from ...formats.gmxtop import is_topology_or_part, read_libraries, reading_options
from ...formats.gmxtop.includes import Folder
from ...formats.tpr import read_tpr
from ...formats.tpr.header import starts_like_tpr
from ...model.arrays import unique_terms
from ...model.matching import Library, Structure, match_bonds
from ...model.system import Ints
from ...model.term_selection import select_terms
from ..internals.string_attributes import labels_in
from ..internals.term_attributes import set_bonds
from ..internals.universe_state import topology_of

Sources = Source | Iterable[Source]

_TPR_MAGIC_SIZE = 15
_GRO_WIDTHS = (5, 5)


def read_given_bonds(
    bonds: Sources, topology: Topology, structure: Any = None, **options: Any
) -> Ints:
    """Return the bonds that ``bonds=`` gives to the atoms of `topology`, perhaps with repeats.

    `structure` is the file of those atoms, and `options` are the other keywords of the call.
    """
    tprs, texts, parts = [], [], []
    for source in map(_rereadable, _distinct_sources(bonds)):
        if _is_tpr(source):
            tprs.append(source)
        elif is_topology_or_part(source):
            texts.append(source)
        else:
            parts.append(read_bonds(source, topology.n_atoms)[0])
    if tprs or texts:
        atoms = _structure(topology, structure)
        parts.append(match_bonds(atoms, _libraries(tprs, texts, **options)))
    return parts[0] if len(parts) == 1 else np.concatenate(parts)


def is_plain_bonds_file(bonds: Any) -> bool:
    """Tell whether ``bonds=`` is one file of atom numbers, which needs no names to be read."""
    if not isinstance(bonds, str | os.PathLike) or not os.path.isfile(bonds):
        return False
    return not _is_tpr(bonds) and not is_topology_or_part(bonds)


def _is_source(thing: Any) -> bool:
    return is_stream(thing) or isinstance(thing, str | bytes | os.PathLike)


def _distinct_sources(bonds: Any) -> list[Source]:
    given = list(bonds) if isinstance(bonds, Iterable) and not _is_source(bonds) else [bonds]
    for each in given:
        if not _is_source(each):
            raise TypeError(
                "bonds= takes a bonds file, a TPR, TOP or ITP file, or a list of them, not "
                f"{type(each).__name__}; for pairs of atoms use Universe.add_bonds"
            )
    if not given:
        raise ValueError("bonds= is an empty list; if a pattern made it, no file matched that")
    return list({id(e) if is_stream(e) else os.path.abspath(e): e for e in given}.values())


def _rereadable(source: Any) -> Source:
    """Hold a pipe's content in memory, as a look at its start would use that up."""
    if is_stream(source):
        if getattr(source, "seekable", bool)():
            return source
    elif os.path.isfile(source):
        return source
    elif os.path.isdir(source):
        cause = "this is a folder; give the files in it, such as all that end in .itp"
        raise FormatError(located(name_of(source), None, cause))
    held = io.BytesIO(read_bytes(source))
    held.name = name_of(source)
    return held


def _is_tpr(source: Source) -> bool:
    start = read_bytes(source, _TPR_MAGIC_SIZE)
    if len(start) == _TPR_MAGIC_SIZE and starts_like_tpr(start):
        return True
    return split_extension(source)[1] == ".tpr" and not peek_text(source)  # a damaged one


def _libraries(
    tprs: Sequence[Source],
    texts: Sequence[Source],
    intermolecular: bool = True,
    virtual_site_bonds: bool = False,
    chemical_bonds_only: bool = False,
    elastic_network: bool = True,
    **options: Any,
) -> list[Library]:
    libraries = [Library(name_of(tpr), read_tpr(tpr).system) for tpr in tprs]
    libraries += read_libraries(texts, **reading_options(**options))
    if not any(kind.n_atoms for each in libraries for kind in each.system.molecule_types):
        cause = (
            "no molecule type with atoms is defined; give the TPR, the TOP, or the ITP files of "
            "the molecules, and in defines any macro that an #ifdef around them needs"
        )
        raise FormatError(located(", ".join(map(name_of, [*tprs, *texts])), None, cause))
    terms = {
        "intermolecular": intermolecular,
        "virtual_site_bonds": virtual_site_bonds,
        "chemical_bonds_only": chemical_bonds_only,
        "elastic_network": elastic_network,
    }
    return [Library(each.filename, select_terms(each.system, **terms)) for each in libraries]


def _structure(topology: Topology, source: Source | None) -> Structure:
    filename = "the structure" if source is None else name_of(source)
    if not (hasattr(topology, "names") and hasattr(topology, "resnames")):
        cause = (
            "it lacks atom or residue names, by which molecule types are matched; "
            "use a GRO or PDB file as the structure, or give a bonds file"
        )
        raise FormatError(located(filename, None, cause))
    has_resids = hasattr(topology, "resids")
    structure = Structure(
        filename,
        labels_in(topology.names),
        topology.tt.atoms2residues(slice(None)),
        labels_in(topology.resnames),
        topology.resids.values if has_resids else np.arange(1, topology.n_residues + 1),
    )
    is_gro = split_extension(filename)[1] == ".gro"
    return with_changes(structure, widths=_GRO_WIDTHS) if is_gro else structure


def add_bonds_file(
    universe: Universe,
    path: Sources,
    replace: bool = True,
    *,
    intermolecular: bool = True,
    virtual_site_bonds: bool = False,
    chemical_bonds_only: bool = False,
    elastic_network: bool = True,
    defines: Mapping[str, object] | None = None,
    include_dirs: Folder | Iterable[Folder] | None = None,
    skip_missing_includes: bool = False,
) -> None:
    """Set the bonds of a Universe from a bonds file, or from GROMACS topologies by name.

    Fragments follow at once; angles and dihedrals stay as they are.

    Parameters
    ----------
    universe
        The Universe to change.
    path
        A path or a stream, or a list of them. A bonds file numbers the atoms by position, from 1.
        The molecule types of TPR, TOP and ITP files are matched by residue and atom names.
    replace
        Drop the bonds that the Universe had. With False, the file's bonds are added to them.
    intermolecular, virtual_site_bonds, chemical_bonds_only, elastic_network
        Which bonds a topology gives, as when it is opened as a Universe.
    defines, include_dirs, skip_missing_includes
        How a TOP or ITP file is read, likewise.

    Raises
    ------
    FormatError
        If a file is faulty or does not fit the atoms, or if names leave the bonds in doubt.
        The Universe is unchanged.
    """
    if not isinstance(universe, Universe):
        raise TypeError(f"add_bonds_file needs a Universe, not {type(universe).__name__}")
    filename = getattr(universe, "filename", None)
    bonds = read_given_bonds(
        path,
        topology_of(universe),
        filename if _is_source(filename) else None,
        intermolecular=intermolecular,
        virtual_site_bonds=virtual_site_bonds,
        chemical_bonds_only=chemical_bonds_only,
        elastic_network=elastic_network,
        defines=defines,
        include_dirs=include_dirs,
        skip_missing_includes=skip_missing_includes,
    )
    set_bonds(universe, unique_terms(bonds), keep_old=not replace)
