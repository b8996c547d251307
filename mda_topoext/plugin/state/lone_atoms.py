"""What the names of an atom say about whether it can be a molecule by itself."""

from __future__ import annotations

from ...guessing.elements.ions import ION_NAMES, WATERS, is_amino_acid
from ...guessing.elements.names import ORGANIC, parse

_SOLVENT_RESIDUES = {*WATERS, *ION_NAMES, "ION", "IONS"}


def is_ion_name(name: str) -> bool:
    stem = parse(name).stem
    return stem in ION_NAMES and stem not in ORGANIC


def is_hydrogen_name(name: str) -> bool:
    return parse(name).stem in ("H", "HW")


def may_be_link_of_chain(name: str, resname: str) -> bool:
    """Tell a residue of one bead, such as CA of ALA or EO of PEO, from an ion or a solvent bead."""
    atom, residue = parse(name), parse(resname)
    if atom.stem == residue.stem:  # as W in W
        return False
    return is_amino_acid(residue) or not (is_ion_name(name) or residue.stem in _SOLVENT_RESIDUES)
