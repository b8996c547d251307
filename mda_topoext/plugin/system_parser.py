"""What the parsers of whole systems (TPR, GMXTOP, CGTOP) share."""

from __future__ import annotations

from typing import Any, Literal

from MDAnalysis.core.topology import Topology
from MDAnalysis.topology.base import TopologyReaderBase

from ..errors import FormatError, located
from ..files.limits import size_problem
from ..files.sources import Source, name_of
from ..model.system import System
from ..model.term_selection import select_terms
from .bond_sources import read_given_bonds
from .internals.universe_call import release_bonds_stream
from .origin import Origin
from .topology import build_topology, replace_bonds

NUMBERINGS = ("mdanalysis", "gromacs")


class SystemParser(TopologyReaderBase):
    """A parser of a format that lists molecule types and their counts."""

    _default_numbering = "gromacs"

    def _read_system(self, **kwargs: Any) -> System:
        raise NotImplementedError

    def parse(
        self,
        tpr_resid_from_one: bool = True,
        *,
        bonds: Source | None = None,
        numbering: Literal["mdanalysis", "gromacs"] | None = None,
        intermolecular: bool = True,
        virtual_site_bonds: bool = False,
        chemical_bonds_only: bool = False,
        **kwargs: Any,
    ) -> Topology:
        """Read the file. ``Universe`` calls this, and passes its keywords on.

        Parameters
        ----------
        tpr_resid_from_one
            With ``numbering="mdanalysis"``, count residues from 1 rather than 0.
        bonds
            A bonds file whose bonds replace those of the topology.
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

        Raises
        ------
        FormatError
            If the file cannot be read as its format demands.
        """
        release_bonds_stream(bonds)
        chosen = self._default_numbering if numbering is None else numbering
        if chosen not in NUMBERINGS:
            raise ValueError(f"numbering must be 'mdanalysis' or 'gromacs', not {numbering!r}")
        terms = {
            "intermolecular": intermolecular,
            "virtual_site_bonds": virtual_site_bonds,
            "chemical_bonds_only": chemical_bonds_only,
        }
        as_read = self._read_system(**kwargs)
        system = select_terms(as_read, **terms)
        n_term_indices = system.total(kind.terms.n_indices for kind in system.molecule_types)
        problem = size_problem(system.n_atoms, n_term_indices)
        if problem or not system.n_atoms:
            cause = problem or "the system has no atoms; check the molecule counts"
            raise FormatError(located(name_of(self.filename), None, cause))
        topology = build_topology(
            system, gromacs_numbering=chosen == "gromacs", first_resid=int(tpr_resid_from_one)
        )
        topology.origin = Origin(name_of(self.filename), as_read)
        if bonds is not None:
            replace_bonds(topology, read_given_bonds(bonds, topology, **terms, **kwargs))
        return topology


def read_system(
    parser: SystemParser,
    *,
    intermolecular: bool = True,
    virtual_site_bonds: bool = False,
    chemical_bonds_only: bool = False,
    **kwargs: Any,
) -> System:
    """Read the parser's file as far as the model, which is small however large the system is."""
    return select_terms(
        parser._read_system(**kwargs),
        intermolecular=intermolecular,
        virtual_site_bonds=virtual_site_bonds,
        chemical_bonds_only=chemical_bonds_only,
    )
