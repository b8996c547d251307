"""The bonds that ``bonds=`` and `add_bonds_file` give, and all else that their sources tell."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from MDAnalysis.core.topology import Topology

from ...errors import DoubtWarning, FormatError, located, warn
from ...files.sources import name_of
from ...formats.bonds import read_bonds
from ...formats.gmxtop import read_libraries, reading_options
from ...formats.structures.table import structure_format
from ...formats.tpr import read_tpr
from ...model.listing import Listing
from ...model.matching import Library, Structure, match
from ...model.options import Options
from ...model.system import Floats, Ints, no_rows
from ...model.term_selection import select_terms
from ...model.tiling import TiledRows
from ..bond_guess import guess_in_topology, summarize_concerns
from ..internals.string_attributes import labels_in
from ..internals.universe_state import topology_of
from ..state.lone_atoms import may_be_link_of_chain
from ..state.molecules import periodic_axes_in
from ..state.origin import BondSources
from .bond_sources import SortedSources
from .other_programs import is_atoms, library_of
from .run_facts import run_of

#: Positions in Å, and the box or None.
Sample = Sequence[tuple[Floats, Floats | None]]


@dataclass(frozen=True, eq=False)
class GivenBonds:
    #: Pairs of indices, perhaps with repeats.
    rows: Ints
    sources: BondSources


def read_given_bonds(
    sources: SortedSources,
    topology: Topology,
    filename: str,
    options: Options,
    sample: Callable[[], Sample],
    kept: Callable[[], Ints] | None = None,
) -> GivenBonds:
    """Read the bonds for the atoms of `topology`, which are from the file `filename`.

    Only a guess calls `sample` for coordinates, and `kept` for the bonds that stay beside it.
    """
    parts = [read_bonds(source, topology.n_atoms)[0] for source in sources.numbered]
    known = BondSources(by_position=tuple(map(name_of, sources.numbered)))
    libraries, periodic = _gromacs_libraries(sources, options)
    for other in sources.others:
        library = library_of(other, options)
        if is_atoms(other) and (axes := periodic_axes_in(topology_of(other.universe))) != "xyz":
            known += BondSources(periodic=axes)
        if _has_names(topology) and any(
            k.names.is_filled().any() for k in library.system.molecule_types
        ):
            libraries.append(library)
        else:
            parts.append(_by_position(library, topology, filename))
            known += BondSources((library.filename,), listings=(_listing_of(library),))
    if libraries:
        found = match(
            _structure(topology, filename),
            libraries,
            may_be_link=may_be_link_of_chain,
            rest_is_guessed=sources.wants_guess,
        )
        parts.append(found.bonds)
        names = tuple(library.filename for library in libraries)
        known += BondSources((), names, (found.listing,), periodic)
    if sources.wants_guess:
        rows = np.concatenate([kept() if kept else no_rows(2), *parts])
        return _with_guess(GivenBonds(rows, known), topology, filename, sample)
    return GivenBonds(parts[0] if len(parts) == 1 else np.concatenate(parts), known)


def _gromacs_libraries(
    sources: SortedSources, options: Options
) -> tuple[list[Library], str | None]:
    """Return the molecule types of the TPR, TOP and ITP files, and the first TPR's ``pbc``."""
    if not (sources.tprs or sources.texts):
        return [], None
    libraries, periodic = [], None
    for source in sources.tprs:
        tpr = read_tpr(source)
        libraries.append(Library(name_of(source), tpr.system))
        periodic = run_of(tpr, name_of(source)).periodic if periodic is None else periodic
    libraries += read_libraries(sources.texts, **reading_options(options))
    if not any(kind.n_atoms for each in libraries for kind in each.system.molecule_types):
        cause = (
            "no molecule type with atoms is defined; give the TPR, the TOP, or the ITP files of "
            "the molecules, and in defines any macro that an #ifdef around them needs"
        )
        names = ", ".join(map(name_of, [*sources.tprs, *sources.texts]))
        raise FormatError(located(names, None, cause))
    return [
        Library(each.filename, select_terms(each.system, options), each.system)
        for each in libraries
    ], periodic


def _has_names(topology: Topology) -> bool:
    return hasattr(topology, "names") and hasattr(topology, "resnames")


def _structure(topology: Topology, filename: str) -> Structure:
    if not _has_names(topology):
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
    kind = structure_format(filename)
    return replace(structure, widths=kind.widths) if kind else structure


def _by_position(library: Library, topology: Topology, filename: str) -> Ints:
    if library.system.n_atoms != topology.n_atoms:
        cause = (
            f"it has {topology.n_atoms} atoms, and {library.filename} has "
            f"{library.system.n_atoms}. One of them lacks atom or residue names, so bonds are "
            "taken by position, and both must have the same atoms"
        )
        raise FormatError(located(filename, None, cause))
    return TiledRows.of(library.system, "bonds").expand()


def _listing_of(library: Library) -> Listing:
    n_types = 0 if library.states_molecules else len(library.system.molecule_types)
    return Listing(library.system, unstated=tuple(range(n_types)))


def _with_guess(
    given: GivenBonds, topology: Topology, filename: str, sample: Callable[[], Sample]
) -> GivenBonds:
    def refusal(lack: str) -> FormatError:
        return FormatError(located(filename, None, f"bonds cannot be guessed, since {lack}"))

    if not hasattr(topology, "names"):
        raise refusal("it has no atom names; use a GRO or PDB file as the structure")
    if not (frames := sample()):
        raise refusal("there are no coordinates for all its atoms; give a structure or trajectory")
    settled: Any = None
    for listing in given.sources.listings:
        is_stated = listing.numbers() >= 0
        settled = is_stated if settled is None else settled | is_stated
    guess = guess_in_topology(topology, frames, given.rows if len(given.rows) else None, settled)
    if guess.concerns:
        warn(DoubtWarning, located(filename, None, summarize_concerns(guess.concerns)))
    return GivenBonds(guess.bonds, given.sources + BondSources(concerns=tuple(guess.concerns)))
