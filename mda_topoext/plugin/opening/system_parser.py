"""What the parsers of whole systems (TPR, GMXTOP, CGTOP) share."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any, Literal

from MDAnalysis import Universe
from MDAnalysis.core.topology import Topology
from MDAnalysis.topology.base import TopologyReaderBase

from ...errors import DoubtWarning, FormatError, located, warn
from ...files.limits import count_problem, size_problem
from ...files.sources import Source, name_of
from ...model.subset import cut_system, places_among
from ...model.system import Ints, System
from ...model.term_selection import select_terms
from ..internals import universe_call
from ..state.origin import Origin, SystemTopology, origin_in
from .bond_sources import read_given_bonds
from .given_coordinates import coordinates_given_with, warn_of_other_names
from .keywords import check_keywords
from .missing_attributes import settle_elements
from .subsets import AtomChooser, Subset
from .topology import Naming, build_topology, replace_bonds

NUMBERINGS = ("mdanalysis", "gromacs")
_TERM_DEFAULTS = {
    "intermolecular": True,
    "virtual_site_bonds": False,
    "chemical_bonds_only": False,
    "elastic_network": True,
}


class SystemParser(TopologyReaderBase):
    """A parser of a format that lists molecule types and their counts."""

    _default_numbering = "gromacs"
    _has_coordinates = False

    def _read_system(self, **kwargs: Any) -> System:
        raise NotImplementedError

    def parse(
        self,
        tpr_resid_from_one: bool = True,
        *,
        bonds: Any = None,
        numbering: Literal["mdanalysis", "gromacs"] | None = None,
        intermolecular: bool = True,
        virtual_site_bonds: bool = False,
        chemical_bonds_only: bool = False,
        elastic_network: bool = True,
        guess_elements: bool = False,
        split_chains: bool = False,
        subset: Subset | None = None,
        index_file: Source | None = None,
        **kwargs: Any,
    ) -> Topology:
        """Read the file. ``Universe`` calls this, and passes its keywords on.

        Parameters
        ----------
        tpr_resid_from_one
            With ``numbering="mdanalysis"``, count residues from 1 rather than 0.
        bonds
            A bonds file, or topology files, whose bonds replace those of the topology.
        numbering
            ``"gromacs"`` for the atom and residue numbers that GROMACS prints, ``"mdanalysis"``
            for those of MDAnalysis's own TPR parser.
        intermolecular
            Include the terms of ``[ intermolecular_interactions ]``.
        virtual_site_bonds
            Bond each virtual site to the first atom that it is built from, and each shell to its
            atom, unless bonds connect the two already.
        chemical_bonds_only
            Leave out the restraints that are listed among the bonds and constraints.
        elastic_network
            False leaves out the elastic bonds of a coarse-grained protein, whatever their
            function type.
        guess_elements
            Fill in the elements that the force field leaves blank.
        split_chains
            Give each molecule of several residues a segment and a one-character chain ID.
        subset
            Take only these atoms, in this order: a group's name, a selection, or indices from 0.
        index_file
            An ``.ndx`` file whose groups `subset` may name.

        Raises
        ------
        FormatError
            If the file cannot be read as its format demands, or the subset or the trajectory
            does not fit it.
        """
        check_keywords({"bonds": bonds, "subset": subset, "index_file": index_file, **kwargs})
        chosen = self._default_numbering if numbering is None else numbering
        if chosen not in NUMBERINGS:
            raise ValueError(f"numbering must be 'mdanalysis' or 'gromacs', not {numbering!r}")
        naming = Naming(chosen == "gromacs", int(tpr_resid_from_one), split_chains)
        terms = {
            "intermolecular": intermolecular,
            "virtual_site_bonds": virtual_site_bonds,
            "chemical_bonds_only": chemical_bonds_only,
            "elastic_network": elastic_network,
        }
        origin = self._read_origin(**kwargs)
        system = select_terms(origin.system, **terms)

        def build(indices: Ints | None) -> SystemTopology:
            topology = _build(replace(origin, indices=indices), system, naming)
            settle_elements(topology, guess_elements)
            return topology

        files = coordinates_given_with(self.filename)
        chooser = self._chooser(origin, index_file, lambda: build(None))
        indices = chooser.choose(subset, files[0] if files else None)
        topology = build(indices)
        if bonds is not None:
            set_given_bonds(topology, bonds, **terms, **kwargs)
        if indices is not None and universe_call.is_topology(self.filename):
            universe_call.pass_to_reader("subset", indices)
        warn_of_other_names(topology, files)
        return topology

    def _read_origin(self, **kwargs: Any) -> Origin:
        system = self._read_system(**kwargs)
        if not system.n_atoms:
            cause = "the system has no atoms; check the molecule counts"
            raise FormatError(located(name_of(self.filename), None, cause))
        return Origin(name_of(self.filename), system, has_atom_names=self.format != "CGTOP")

    def _chooser(
        self, origin: Origin, index_file: Source | None, build: Callable[[], Topology]
    ) -> AtomChooser:
        def whole() -> Universe:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # the Universe that is asked for gives its own
                topology = build()
                if self._has_coordinates:
                    with suppress(FormatError):  # most selections do without
                        return Universe(topology, self.filename, format=self.format, to_guess=())
                return Universe(topology, to_guess=())

        _refuse(origin, count_problem(origin.system.n_atoms))
        return AtomChooser(origin.system, origin.filename, index_file, whole)


def _refuse(origin: Origin, problem: str | None) -> None:
    if problem:
        raise FormatError(located(origin.filename, None, problem))


def _build(origin: Origin, system: System, naming: Naming) -> SystemTopology:
    """Make the Topology of `origin`, with the terms that are selected in `system`."""
    if origin.indices is None:
        n_term_indices = system.total(kind.terms.n_indices for kind in system.molecule_types)
        _refuse(origin, size_problem(system.n_atoms, n_term_indices))
    topology = build_topology(system, naming, origin.indices)
    topology.origin = origin
    return topology


def set_given_bonds(topology: Topology, bonds: Any, **options: Any) -> None:
    """Give a Topology the bonds of ``bonds=``. For a subset, they describe the whole system."""
    origin = origin_in(topology)
    if origin is None or origin.indices is None:
        replace_bonds(topology, read_given_bonds(bonds, topology, **options))
        return
    whole = _build(replace(origin, indices=None), origin.system, Naming())
    rows = read_given_bonds(bonds, whole, **options)
    places = places_among(origin.indices, rows)
    if rows.max(initial=0) < topology.n_atoms and (places != rows).any():
        cause = (
            "bonds= is taken to describe the whole system, but names no atom beyond the subset's "
            f"{topology.n_atoms}. If it numbers the subset's atoms, use add_bonds_file instead"
        )
        warn(DoubtWarning, located(origin.filename, None, cause))
    replace_bonds(topology, places[(places >= 0).all(axis=1)])


def read_system(
    parser: SystemParser,
    *,
    subset: Subset | None = None,
    index_file: Source | None = None,
    **kwargs: Any,
) -> System:
    """Read the parser's file as far as the model, which is small however large the system is.

    With a subset, each distinct part that is left of a molecule type is a type of the same name.
    """
    terms = {name: kwargs.pop(name, default) for name, default in _TERM_DEFAULTS.items()}
    system = select_terms(parser._read_system(**kwargs), **terms)
    if subset is None and index_file is None:
        return system

    def whole() -> Topology:
        return parser.parse(**terms, **kwargs)

    chooser = parser._chooser(Origin(name_of(parser.filename), system), index_file, whole)
    indices = chooser.choose(subset, None)
    return system if indices is None else cut_system(system, indices)
