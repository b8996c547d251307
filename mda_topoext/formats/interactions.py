"""The one table of GROMACS interaction functions, and the terms that they give."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from ..model.system import Ints, Terms, no_rows


class Kind(Enum):
    """What a function's rows become in a topology."""

    BOND = auto()
    RESTRAINT = auto()  # listed among the bonds, but no chemical bond to GROMACS
    SETTLE = auto()
    ANGLE = auto()
    DIHEDRAL = auto()
    IMPROPER = auto()
    VIRTUAL_SITE = auto()
    SHELL = auto()  # an atom and the charge on a spring that polarizes it
    OTHER = auto()


@dataclass(frozen=True)
class Function:
    name: str
    n_atoms: int
    kind: Kind = Kind.OTHER
    #: The section of a text topology, and the function numbers in it, that select this function.
    directive: str = ""
    numbers: tuple[int, ...] = ()
    #: Its parameters in the order of the newest TPR files, by the names of ``gmx dump``: a real
    #: number is "name", an integer "name:i" and an array "name:6". None for an energy term.
    fields: str | None = None
    #: The first tpx version that has it.
    since: int = 0


_BOND = "b0A cbA b0B cbB"
_TABLE = "kA tab:i kB"
_PERIODIC = "phiA cpA phiB cpB mult:i"
_FLAT_BOND = "lowA up1A up2A kA lowB up1B up2B kB"
_RESTRICTED = "costheta0A kthetaA costheta0B kthetaB"
_UREY_BRADLEY = "thetaA kthetaA r13A kUBA thetaB kthetaB r13B kUBB"
_BENDING_TORSION = "kphi cbtcA:5 kphiB cbtcB:5"
_BORN = "sar st pi gbr bmlt"
_POSITION = "pos0A:3 fcA:3 pos0B:3 fcB:3"
_FLAT_POSITION = "geometry:i pos0:3 r k"
_DISTANCE = "label:i type:i low up1 up2 fac"
_ORIENTATION = "ex:i label:i power:i c obs kfac"
_FLAT_DIHEDRAL = "phiA dphiA kfacA phiB dphiB kfacB"

# In the order of a TPR file's interaction lists. Energy terms have no atoms but keep their place.
FUNCTIONS = (
    Function("BONDS", 2, Kind.BOND, "bonds", (1,), _BOND),
    Function("G96BONDS", 2, Kind.BOND, "bonds", (2,), _BOND),
    Function("MORSE", 2, Kind.BOND, "bonds", (3,), "b0A cbA betaA b0B cbB betaB"),
    Function("CUBICBONDS", 2, Kind.BOND, "bonds", (4,), "b0 kb kcub"),
    Function("CONNBONDS", 2, Kind.BOND, "bonds", (5,), ""),
    Function("HARMONIC", 2, Kind.RESTRAINT, "bonds", (6,), _BOND),
    Function("FENEBONDS", 2, Kind.BOND, "bonds", (7,), "bm kb"),
    Function("TABBONDS", 2, Kind.BOND, "bonds", (8,), _TABLE),
    Function("TABBONDSNC", 2, Kind.RESTRAINT, "bonds", (9,), _TABLE),
    Function("RESTRAINTPOT", 2, Kind.RESTRAINT, "bonds", (10,), _FLAT_BOND, since=70),
    Function("ANGLES", 3, Kind.ANGLE, "angles", (1,), "thA ctA thB ctB"),
    Function("G96ANGLES", 3, Kind.ANGLE, "angles", (2,), "thA ctA thB ctB"),
    Function("RESTRANGLES", 3, Kind.ANGLE, "angles", (10,), _RESTRICTED, since=98),
    Function("LINEAR_ANGLES", 3, Kind.ANGLE, "angles", (9,), "klinA aA klinB aB", since=76),
    Function("CROSS_BOND_BOND", 3, Kind.ANGLE, "angles", (3,), "r1e r2e krr"),
    Function("CROSS_BOND_ANGLE", 3, Kind.ANGLE, "angles", (4,), "r1e r2e r3e krt"),
    Function("UREY_BRADLEY", 3, Kind.ANGLE, "angles", (5,), _UREY_BRADLEY),
    Function("QANGLES", 3, Kind.ANGLE, "angles", (6,), "theta c0 c1 c2 c3 c4"),
    Function("TABANGLES", 3, Kind.ANGLE, "angles", (8,), _TABLE),
    Function("PDIHS", 4, Kind.DIHEDRAL, "dihedrals", (1, 9), _PERIODIC),
    Function("RBDIHS", 4, Kind.DIHEDRAL, "dihedrals", (3,), "rbcA:6 rbcB:6"),
    Function("RESTRDIHS", 4, Kind.DIHEDRAL, "dihedrals", (10,), "phiA cpA phiB cpB", since=98),
    Function("CBTDIHS", 4, Kind.DIHEDRAL, "dihedrals", (11,), _BENDING_TORSION, since=98),
    Function("FOURDIHS", 4, Kind.DIHEDRAL, "dihedrals", (5,), "rbcA:6 rbcB:6"),
    Function("IDIHS", 4, Kind.IMPROPER, "dihedrals", (2,), "xiA cxA xiB cxB"),
    Function("PIDIHS", 4, Kind.IMPROPER, "dihedrals", (4,), _PERIODIC),
    Function("TABDIHS", 4, Kind.DIHEDRAL, "dihedrals", (8,), _TABLE),
    Function("CMAP", 5, Kind.OTHER, "cmap", (1,), "cmapA:i cmapB:i", since=65),
    Function("GB12", 2, fields=_BORN, since=60),
    Function("GB13", 2, fields=_BORN, since=61),
    Function("GB14", 2, fields=_BORN, since=61),
    Function("GBPOL", 0, since=72),
    Function("NPSOLVATION", 0, since=72),
    Function("LJ14", 2, Kind.OTHER, "pairs", (1,), "c6A c12A c6B c12B"),
    Function("COUL14", 0),
    Function("LJC14_Q", 2, Kind.OTHER, "pairs", (2,), "fqq qi qj c6 c12"),
    Function("LJC_NB", 2, Kind.OTHER, "pairs_nb", (1,), "qi qj c6 c12"),
    Function("LJ_SR", 2, fields="c6 c12"),
    Function("BHAM", 2, fields="a b c"),
    Function("LJ_LR", 0),
    Function("BHAM_LR", 0),
    Function("DISPCORR", 0),
    Function("COUL_SR", 0),
    Function("COUL_LR", 0),
    Function("RF_EXCL", 0),
    Function("COUL_RECIP", 0),
    Function("LJ_RECIP", 0, since=93),
    Function("DPD", 0),
    Function("POLARIZATION", 2, Kind.SHELL, "polarization", (1,), "alpha"),
    Function("WATERPOL", 5, Kind.OTHER, "water_polarization", (1,), "al_x al_y al_z rOH rHH rOD"),
    Function("THOLE", 4, Kind.OTHER, "thole_polarization", (1,), "a alpha1 alpha2"),
    Function("ANHARM_POL", 2, Kind.SHELL, "polarization", (2,), "alpha drcut khyp", since=76),
    Function("POSRES", 1, Kind.OTHER, "position_restraints", (1,), _POSITION),
    Function("FBPOSRES", 1, Kind.OTHER, "position_restraints", (2,), _FLAT_POSITION, since=90),
    Function("DISRES", 2, Kind.OTHER, "distance_restraints", (1,), _DISTANCE),
    Function("DISRESVIOL", 0),
    Function("ORIRES", 2, Kind.OTHER, "orientation_restraints", (1,), _ORIENTATION),
    Function("ORDEV", 0),
    Function("ANGRES", 4, Kind.OTHER, "angle_restraints", (1,), _PERIODIC),
    Function("ANGRESZ", 2, Kind.OTHER, "angle_restraints_z", (1,), _PERIODIC),
    Function("DIHRES", 4, Kind.OTHER, "dihedral_restraints", (1,), _FLAT_DIHEDRAL),
    Function("DIHRESVIOL", 0),
    Function("CONSTR", 2, Kind.BOND, "constraints", (1,), "dA dB"),
    Function("CONSTRNC", 2, Kind.RESTRAINT, "constraints", (2,), "dA dB"),
    Function("SETTLE", 3, Kind.SETTLE, "settles", (1,), "doh dhh"),
    Function("VSITE1", 2, Kind.VIRTUAL_SITE, "virtual_sites1", (1,), "", since=121),
    Function("VSITE2", 3, Kind.VIRTUAL_SITE, "virtual_sites2", (1,), "a"),
    Function("VSITE2FD", 3, Kind.VIRTUAL_SITE, "virtual_sites2", (2,), "a", since=118),
    Function("VSITE3", 4, Kind.VIRTUAL_SITE, "virtual_sites3", (1,), "a b"),
    Function("VSITE3FD", 4, Kind.VIRTUAL_SITE, "virtual_sites3", (2,), "a b"),
    Function("VSITE3FAD", 4, Kind.VIRTUAL_SITE, "virtual_sites3", (3,), "a b"),
    Function("VSITE3OUT", 4, Kind.VIRTUAL_SITE, "virtual_sites3", (4,), "a b c"),
    Function("VSITE4FD", 5, Kind.VIRTUAL_SITE, "virtual_sites4", (1,), "a b c"),
    Function("VSITE4FDN", 5, Kind.VIRTUAL_SITE, "virtual_sites4", (2,), "a b c"),
    Function("VSITEN", 2, Kind.VIRTUAL_SITE, "virtual_sitesn", (1, 2, 3), "n:i a"),
    Function("COM_PULL", 0),
    Function("DENSITYFIT", 0, since=117),
    Function("EQM", 0),
    Function("ENNPOT", 0, since=137),
    Function("EPOT", 0),
    Function("EKIN", 0),
    Function("ETOT", 0),
    Function("ECONS", 0),
    Function("TEMP", 0),
    Function("VTEMP", 0, since=69),
    Function("PDISPCORR", 0, since=66),
    Function("PRES", 0),
    Function("DHDL_CON", 0),
    Function("DVDL", 0),
    Function("DKDL", 0),
    Function("DVDL_COUL", 0, since=79),
    Function("DVDL_VDW", 0, since=79),
    Function("DVDL_BONDED", 0, since=79),
    Function("DVDL_RESTRAINT", 0, since=79),
    Function("DVDL_TEMPERATURE", 0, since=79),
)
BY_NAME = {function.name: function for function in FUNCTIONS}
#: The kinds that give bonds.
BOND_KINDS = (Kind.BOND, Kind.RESTRAINT, Kind.SETTLE)
_PLACE = {function.name: place for place, function in enumerate(FUNCTIONS)}


def collect_terms(lists: Mapping[Function, Ints]) -> Terms:
    """Sort rows of atom indices, ``function.n_atoms`` wide, into bonds, angles and so on.

    A SETTLE row is O, H, H. A virtual site's row is the site and then the atoms that it is built
    from; VSITEN has one row for each of those.
    """
    ordered = sorted(lists.items(), key=lambda item: _PLACE[item[0].name])

    def joined(kind: Kind, width: int) -> Ints:
        parts = [rows[:, :width] for function, rows in ordered if function.kind is kind]
        return np.concatenate([no_rows(width), *parts], dtype=np.int32)

    bonds, chemical = [no_rows(2)], [np.empty(0, dtype=bool)]
    for function, rows in ordered:
        if function.kind in BOND_KINDS:
            pairs = rows[:, [0, 1, 0, 2]].reshape(-1, 2) if function.kind is Kind.SETTLE else rows
            bonds.append(pairs)
            chemical.append(np.full(len(pairs), function.kind is not Kind.RESTRAINT))
    sites = joined(Kind.VIRTUAL_SITE, 2)
    return Terms(
        bonds=np.concatenate(bonds, dtype=np.int32),
        angles=joined(Kind.ANGLE, 3),
        dihedrals=joined(Kind.DIHEDRAL, 4),
        impropers=joined(Kind.IMPROPER, 4),
        chemical=np.concatenate(chemical),
        virtual_sites=sites[np.unique(sites[:, 0], return_index=True)[1]],
        shells=joined(Kind.SHELL, 2),
    )
