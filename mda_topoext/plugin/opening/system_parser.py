"""What the parsers of whole systems (TPR, GMXTOP, CGTOP) share."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, ClassVar

from MDAnalysis.core.topology import Topology
from MDAnalysis.topology.base import TopologyReaderBase

from ...errors import DoubtWarning, FormatError, located, warn
from ...files.limits import count_problem, size_problem
from ...files.sources import Source, name_of
from ...model.options import BOND_CHOICES, TERM_CHOICES, Options
from ...model.subset import cut_system, places_among
from ...model.system import Ints, System
from ...model.term_selection import select_terms
from ..internals.universe_call import Call, current_call
from ..state.origin import Origin, Part, remember
from .bond_sources import SortedSources, sort_sources
from .given_bonds import read_given_bonds
from .given_coordinates import GivenCoordinates, other_files, warn_of_other_names
from .keywords import checked_options, warn_of_unused
from .missing_attributes import settle_elements, settle_masses
from .readers import choose_readers
from .samples import frames_for_guess
from .signatures import listing
from .subsets import AtomChooser
from .topology import build_topology, replace_bonds

_SHARED_OPTIONS = (
    "bonds",
    "numbering",
    *TERM_CHOICES,
    "guess_elements",
    "split_chains",
    "subset",
    "index_file",
    "tpr_resid_from_one",
)


@dataclass(frozen=True)
class SystemFormat:
    """What sets one such format apart from the others."""

    read: Callable[[Source, Options, Call], Origin]
    #: The options that it takes besides the shared ones.
    own_options: tuple[str, ...] = ()
    default_numbering: str = "gromacs"


class SystemParser(TopologyReaderBase):
    """A parser of a format that lists molecule types and their counts."""

    system_format: ClassVar[SystemFormat]

    @listing(_SHARED_OPTIONS)
    def parse(
        self, tpr_resid_from_one: bool = Options.tpr_resid_from_one, **kwargs: Any
    ) -> Topology:
        """Read the file. ``Universe`` calls this, and passes its :doc:`options <options>` on.

        Raises
        ------
        FormatError
            If the file cannot be read as its format demands, or the subset or the trajectory
            does not fit it.
        """
        call = current_call().about(self.filename)
        options = checked_options(kwargs | {"tpr_resid_from_one": tpr_resid_from_one}, call)
        topology = SystemFile(self.filename, self.system_format, options, call).topology()
        choose_readers(call, topology, ours_for_structures=False)
        return topology


class SystemFile:
    """A file that is read as far as the model, which is small however large the system is."""

    def __init__(self, source: Source, kind: SystemFormat, options: Options, call: Call) -> None:
        self._source, self._call = source, call
        self._options = replace(options, numbering=options.numbering or kind.default_numbering)
        self._sources = None if options.bonds is None else sort_sources(options.bonds)
        self._origin = kind.read(source, options, call)
        self._system = select_terms(self._origin.system, options)
        warn_of_unused(self._source, options, self._options_taken(kind.own_options))

    def _options_taken(self, own: tuple[str, ...]) -> set[str]:
        taken = {*_SHARED_OPTIONS, *own}
        if self._options.numbering != "mdanalysis":
            taken.remove("tpr_resid_from_one")
        if self._options.subset is None:
            taken.remove("index_file")
        if self._sources:
            taken = taken.difference(BOND_CHOICES).union(self._sources.options_taken)
        return taken

    def system(self) -> System:
        """Return the model. In a subset, each distinct part of a molecule type is a type."""
        if self._options.subset is None and self._options.index_file is None:
            return self._system
        indices = self._chosen_atoms(None)
        return self._system if indices is None else cut_system(self._system, indices)

    def topology(self) -> Topology:
        if not self._system.n_atoms:
            self._refuse("the system has no atoms; check the molecule counts")
        files = other_files(self._call)
        indices = self._chosen_atoms(files[0] if files else None)
        topology = self._tiled(indices, self._options)
        if self._sources:
            self._set_given_bonds(topology, self._sources, indices)
        warn_of_other_names(topology, files)
        return topology

    def _chosen_atoms(self, trajectory: GivenCoordinates | None) -> Ints | None:
        self._refuse(count_problem(self._system.n_atoms))
        whole = partial(self._tiled, None, self._options)
        chooser = AtomChooser.of_system(self._origin.system, self._source, self._options, whole)
        return chooser.choose(self._options.subset, trajectory)

    def _tiled(self, indices: Ints | None, options: Options) -> Topology:
        system = self._system
        if indices is None:
            n_term_indices = system.total(kind.terms.n_indices for kind in system.molecule_types)
            self._refuse(size_problem(system.n_atoms, n_term_indices))
        topology = build_topology(system, options, indices)
        remember(
            topology,
            filename=self._origin.filename,
            origin=replace(self._origin, indices=indices),
            part=None if indices is None else Part(indices, system.n_atoms),
        )
        settle_elements(topology, options.guess_elements)
        settle_masses(topology)
        return topology

    def _set_given_bonds(
        self, topology: Topology, sources: SortedSources, indices: Ints | None
    ) -> None:
        """Replace the bonds. Beside a subset, the given ones describe the whole system."""
        whole = topology if indices is None else self._tiled(None, Options(guess_elements=True))
        sample = partial(frames_for_guess, self._source, whole.n_atoms, self._call, None)
        given = read_given_bonds(sources, whole, name_of(self._source), self._options, sample)
        rows, known = given.rows, given.sources
        if indices is not None:
            places = places_among(indices, rows)
            warn_if_numbered_for_subset(self._origin.filename, rows, indices)
            rows, known = places[(places >= 0).all(axis=1)], known.cut(indices)
        replace_bonds(topology, rows)
        remember(topology, sources=known)

    def _refuse(self, problem: str | None) -> None:
        if problem:
            raise FormatError(located(self._origin.filename, None, problem))


def warn_if_numbered_for_subset(filename: str, bonds: Ints, subset: Ints) -> None:
    if bonds.max(initial=0) < len(subset) and (subset[bonds] != bonds).any():
        cause = (
            "bonds= is taken to describe the whole system, but names no atom beyond the subset's "
            f"{len(subset)}. If it numbers the subset's atoms, use add_bonds_file instead"
        )
        warn(DoubtWarning, located(filename, None, cause))
