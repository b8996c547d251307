"""Do these bonds fit these coordinates?"""

from __future__ import annotations

from typing import Any

import numpy as np
from MDAnalysis import AtomGroup, NoDataError

from ..errors import FormatError, located
from ..geometry.bond_lengths import judge
from ..geometry.bond_limits import general_limits
from .checking.advice import advice_for, coordinates_file
from .checking.bonds import chemical_bonds, lengths_in_all_frames, springs_of
from .checking.report import BondReport
from .checking.sites import sites_of
from .formats.tpr import positions_given_to_grompp
from .opening.given_coordinates import names_problem
from .state.frames import has_positions
from .state.origin import knowledge_of, topology_file_of

_ROUNDING_IN_NM = 0.001


def check_bonds(universe: Any) -> BondReport:
    """Judge from their lengths in every frame whether the bonds fit the coordinates.

    This is what ``mda-topoext check`` does: see :doc:`check`. The current frame stays as it is.

    Parameters
    ----------
    universe : MDAnalysis.Universe or MDAnalysis.AtomGroup
        Of a group, only the bonds inside it count.

    Returns
    -------
    BondReport
        Its `passed` says whether they fit, and `too_long` has the bonds that do not, as pairs of
        indices in the Universe. Its ``str`` is the command's report.

    Raises
    ------
    MDAnalysis.NoDataError
        If the Universe has no bonds.
    FormatError
        If it has no coordinates, or none that are real.
    """
    atoms = getattr(universe, "atoms", None)
    if not isinstance(atoms, AtomGroup):
        raise TypeError(f"check_bonds takes a Universe or atoms, not {type(universe).__name__}")
    atoms, universe = atoms.unique, atoms.universe
    if not len(atoms):
        raise ValueError("check_bonds got a group without atoms; check the selection")
    if not hasattr(type(atoms), "bonds"):
        raise NoDataError(
            "check_bonds needs bonds, and this Universe has none; add them with add_bonds_file, "
            'from a file or as a "guess"'
        )
    coordinates = coordinates_file(universe)
    source = coordinates or topology_file_of(universe) or "the Universe"
    if not has_positions(universe):
        cause = "it has no coordinates; name a structure or trajectory after it"
        raise FormatError(located(source, None, cause))
    bonds = chemical_bonds(atoms)
    springs = springs_of(universe, atoms.ix[bonds])
    history = lengths_in_all_frames(universe, atoms.ix[bonds], springs, source)
    sites, concerns = sites_of(atoms)
    general = general_limits(bonds, atoms.positions, sites)
    judgement = judge(bonds, history, sites, general, springs)
    if springs is not None and judgement.too_long.any() and _is_start_of_run(universe):
        judgement = judge(bonds, history, sites, general, springs, at_start=True)
    names = names_problem(universe, coordinates) if coordinates else None
    return BondReport(
        atoms, bonds, history, judgement, springs, concerns, names, advice_for(universe)
    )


def _is_start_of_run(universe: Any) -> bool:
    """Tell whether bonds and coordinates are those that grompp was given, but for rounding."""
    known = knowledge_of(universe)
    if known.origin is None or known.sources.are_given or len(universe.trajectory) > 1:
        return False
    own = positions_given_to_grompp(universe, known.origin)
    in_nm = universe.atoms.positions / 10
    return own is not None and np.allclose(in_nm, own, rtol=0, atol=_ROUNDING_IN_NM)
