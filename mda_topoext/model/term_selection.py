"""The options that decide which of a system's terms count."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from .graph import joining_links
from .system import System, Terms


def select_terms(
    system: System,
    *,
    intermolecular: bool,
    virtual_site_bonds: bool,
    chemical_bonds_only: bool,
    elastic_network: bool = True,
) -> System:
    """Return the system with the bonds, angles and dihedrals that the options ask for."""
    if not elastic_network:
        raise NotImplementedError("elastic_network=False")

    def selected(terms: Terms, n_atoms: int) -> Terms:
        bonds = terms.bonds
        if chemical_bonds_only and terms.chemical is not None:
            bonds = bonds[terms.chemical]
        if virtual_site_bonds:
            links = np.concatenate([terms.virtual_sites, terms.shells])
            bonds = np.concatenate([bonds, joining_links(bonds, links, n_atoms)])
        return replace(terms, bonds=bonds, chemical=None, springs=None)

    return replace(
        system,
        molecule_types=tuple(
            replace(molecule, terms=selected(molecule.terms, molecule.n_atoms))
            for molecule in system.molecule_types
        ),
        intermolecular=selected(system.intermolecular, system.n_atoms)
        if intermolecular
        else Terms(),
    )
