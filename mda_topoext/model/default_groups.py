"""The index groups that ``gmx make_ndx`` offers, which follow from residue and atom names."""

from __future__ import annotations

import string
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from .system import Labels, Mask

# GROMACS compares residue names with these in exact case. Any other is of the kind "Other".
_RESIDUES = {
    "Protein": """
        ABU ACE AIB ALA ARG ARGN ASH ASN ASN1 ASP ASP1 ASPH ASPP CALA CARG CASN CASP CASPH CCYS
        CCYS2 CDAB CGLN CGLU CGLUH CGLY CHID CHIE CHIP CHISD CHISE CHISH CHYP CILE CLEU CLYS
        CLYSN CMET CORN CPHE CPRO CSER CT3 CTHR CTRP CTYR CVAL CYM CYN CYS CYS1 CYS2 CYSH CYX
        DAB DALA GLH GLN GLU GLUH GLUP GLY HID HIE HIP HIS HIS1 HISA HISB HISD HISE HISH HISP
        HSD HSE HSP HYP ILE LEU LSN LYN LYP LYS LYSH LYSN MELEU MET MEVAL NAC NALA NARG NASN
        NASP NASPH NCYS NCYS2 NDAB NGLN NGLU NGLUH NGLY NH2 NHE NHID NHIE NHIP NHISD NHISE NHISH
        NHYP NILE NLEU NLYS NLYSN NME NMET NORN NPHE NPRO NSER NTHR NTRP NTYR NVAL ORN PGLU PHE
        PHEH PHEU PHL PRO SER THR TRP TRPH TRPU TYR TYRH TYRU VAL
    """,
    "DNA": "DA DA3 DA5 DAN DC DC3 DC5 DCN DG DG3 DG5 DGN DT DT3 DT5 DTN",
    "RNA": "A C G RA RA3 RA5 RAN RC RC3 RC5 RCN RG RG3 RG5 RGN RT3 RT5 RTN RU RU3 RU5 RUN U",
    "Water": "HOH OHH SOL T3H T3P T4P T5P TIP WAT",
    "Ion": "BR CA CL CL- CS CU CU1 Cal F I IB+ K LI MG NA NA+ OH RB ZN",
}
_KIND_OF = {name: kind for kind, names in _RESIDUES.items() for name in names.split()}

_BACKBONE = {"N", "CA", "C"}
_MAIN_CHAIN = _BACKBONE | {"O", "O1", "O2", "OC1", "OC2", "OT", "OXT"}
_MAIN_CHAIN_AND_H = _MAIN_CHAIN | {"H", "HN", "H1", "H2", "H3"}
_DUMMY_MASSES = {f"M{site}{n}" for site in ("N", "CB", "CG", "CD", "CE", "NZ") for n in (1, 2)}
# Each is asked about an atom's name in capitals, without leading digits.
_PARTS_OF_PROTEIN: dict[str, Callable[[str], bool]] = {
    "Protein": lambda name: True,
    "Protein-H": lambda name: not name.startswith("H"),
    "C-alpha": lambda name: name == "CA",
    "Backbone": lambda name: name in _BACKBONE,
    "MainChain": lambda name: name in _MAIN_CHAIN,
    "MainChain+Cb": lambda name: name in _MAIN_CHAIN or name == "CB",
    "MainChain+H": lambda name: name in _MAIN_CHAIN_AND_H,
    "SideChain": lambda name: name not in _MAIN_CHAIN_AND_H,
    "SideChain-H": lambda name: name not in _MAIN_CHAIN_AND_H and not name.startswith("H"),
    "Prot-Masses": lambda name: name not in _DUMMY_MASSES,
}


#: Makes a mask when it is needed: a system may have thousands of residue names, each with a group.
Marker = Callable[[], Mask]


def default_groups(names: Labels, resnames: Labels) -> dict[str, tuple[Marker, ...]]:
    """Return the groups in GROMACS's order, from each atom's name and its residue's.

    A group lists the atoms of its first mask, then those of the next.
    """
    groups: dict[str, tuple[Marker, ...]] = {}
    for name, mask in _groups(names, resnames):
        groups.setdefault(name, (mask if callable(mask) else mask.copy,))
    # A residue named ION, as in Martini, counts here, since GROMACS ignores the case of groups.
    by_folded_name = {name.lower(): masks for name, masks in groups.items()}
    if "water" in by_folded_name and "ion" in by_folded_name:
        groups["Water_and_ions"] = by_folded_name["water"] + by_folded_name["ion"]
    return groups


def _groups(names: Labels, resnames: Labels) -> Iterator[tuple[str, Mask | Marker]]:
    codes, firsts = np.unique(resnames.codes, return_index=True)
    present = dict.fromkeys(resnames.words[code] for code in codes[np.argsort(firsts)])
    kinds = Labels(resnames.codes, tuple(_KIND_OF.get(word, "Other") for word in resnames.words))
    yield "System", np.ones(len(names), dtype=bool)
    is_split_by_residue = False
    for kind in dict.fromkeys(_KIND_OF.get(word, "Other") for word in present):
        members = kinds.where(kind.__eq__)
        if kind == "Protein":
            yield from _parts_of_protein(names, members)
        elif kind == "Water":
            yield from ((kind, members), ("SOL", members))
        elif kind == "Ion":
            yield kind, members
        elif not is_split_by_residue:  # of DNA, RNA and Other, only the first gets a group
            is_split_by_residue = True
            yield kind, members
            for word in present:
                if _KIND_OF.get(word, "Ion") == "Ion":
                    yield word, partial(resnames.where, word.__eq__)
        if kind in ("Protein", "Water") and not members.all():
            yield f"non-{kind}", ~members


def _parts_of_protein(names: Labels, protein: Mask) -> Iterator[tuple[str, Mask]]:
    plain = Labels(names.codes, tuple(word.lstrip(string.digits).upper() for word in names.words))
    for part, test in _PARTS_OF_PROTEIN.items():
        members = protein & plain.where(test)
        if part != "Prot-Masses" or not members.all():
            yield part, members
