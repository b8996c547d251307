"""The options that decide which of a system's terms count."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from .elastic import elastic_bonds, elastic_bonds_between
from .graph import joining_links
from .options import Options
from .system import Mask, MoleculeType, System, Terms


def select_terms(system: System, options: Options) -> System:
    """Return the system with the bonds, angles and dihedrals that the options ask for."""

    def selected(terms: Terms, n_atoms: int, unwanted: Mask | None) -> Terms:
        if options.chemical_bonds_only and terms.chemical is not None:
            unwanted = ~terms.chemical if unwanted is None else unwanted | ~terms.chemical
        bonds = terms.bonds if unwanted is None else terms.bonds[~unwanted]
        if options.virtual_site_bonds:
            links = np.concatenate([terms.virtual_sites, terms.shells])
            bonds = np.concatenate([bonds, joining_links(bonds, links, n_atoms)])
        return replace(terms, bonds=bonds, chemical=None, springs=None)

    def with_selected(molecule: MoleculeType) -> MoleculeType:
        unwanted = None if options.elastic_network else elastic_bonds(molecule)
        return replace(molecule, terms=selected(molecule.terms, molecule.n_atoms, unwanted))

    between = Terms()
    if options.intermolecular:
        unwanted = None if options.elastic_network else elastic_bonds_between(system)
        between = selected(system.intermolecular, system.n_atoms, unwanted)
    molecule_types = tuple(map(with_selected, system.molecule_types))
    return replace(system, molecule_types=molecule_types, intermolecular=between)
