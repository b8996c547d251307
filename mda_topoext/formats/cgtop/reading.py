"""A CGTOP file, block by block, into a system."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...errors import DoubtWarning, FormatError, located, quoted, warn
from ...files.limits import count_problem, size_problem
from ...files.reading import refuse_empty
from ...files.sources import Source, name_of
from ...files.text import is_empty_file, peek_text, read_text
from ...model.arrays import changes, unique_terms
from ...model.system import TERM_WIDTHS, Floats, Ints, Labels, MoleculeType, System, Terms
from .inference import BONDS_ONLY, INFER_ANGLES, INFER_DIHEDRALS, LISTED, BondGraph, repeats_a_site
from .lines import COMMENT, NOT_A_NUMBER, Header, Lines
from .nonbonded import Nonbonded, read_blocks
from .site_types import SiteTypes

# Digits in the next line mean that this was the title of a GRO or MOL2 file.
_OPENING = re.compile(r"^[^\S\n]*cgsites[^\S\n]+[-+0-9].*$(?!\s*[0-9])", re.MULTILINE)
_STYLES = {str(style): style for style in (LISTED, BONDS_ONLY, INFER_ANGLES, INFER_DIHEDRALS)}
# Where the sites of the chain i-j-k(-l) stand in a row of format 0
_CENTRE_FIRST = {"angles": [1, 0, 2], "dihedrals": [2, 0, 1, 3]}
_MOST_NAMES_SHOWN = 10


@dataclass(frozen=True, eq=False)
class _Molecule:
    """A ``mol`` block as it is written."""

    header: Header
    style: int
    site_types: Ints
    terms: Terms


@dataclass(frozen=True, eq=False)
class _Content:
    type_names: tuple[str, ...]
    nonbonded: Nonbonded
    molecules: list[_Molecule]
    block_types: Ints
    block_counts: Ints


def looks_like_cgtop(thing: Any) -> bool:
    """Tell a CGTOP file by its content. Never raises."""
    text = peek_text(thing).lower()
    if not text.strip():
        return is_empty_file(thing, ".in")  # so that the error says what is wrong
    return "cgsites" in text and _OPENING.search(COMMENT.sub("", text)) is not None


def read_system(
    source: Source, masses: Mapping[str, float] | None = None, sitetypes: str | None = None
) -> System:
    """Read a CGTOP file. Molecule types that the system does not use are left out."""
    lines = _open(source)
    content = _read_content(lines, sitetypes)
    used, block_types = np.unique(content.block_types, return_inverse=True)
    molecules = [content.molecules[position] for position in used]
    type_masses = _type_masses(masses, content.type_names, molecules, lines.filename)
    molecule_types = []
    n_sites = n_indices = 0
    for position, molecule in zip(used, molecules, strict=True):
        n_sites += len(molecule.site_types)
        terms = _complete_terms(lines, molecule, n_sites, n_indices)
        n_indices += terms.n_indices
        name, types = f"MOL{position + 1}", Labels(molecule.site_types, content.type_names)
        molecule_types.append(
            MoleculeType(
                name=name,
                names=types,
                types=types,
                resindices=np.zeros(len(types), dtype=np.int32),
                resnames=Labels.repeat(name, 1),
                resnumbers=np.ones(1, dtype=np.int32),
                icodes=Labels.repeat("", 1),
                terms=terms,
                masses=type_masses[molecule.site_types],
            )
        )
    return System(tuple(molecule_types), block_types, content.block_counts)


def read_nonbonded(source: Source, sitetypes: str | None = None) -> Nonbonded:
    """Read the three-body and density blocks of a CGTOP file."""
    return _read_content(_open(source), sitetypes).nonbonded


def _open(source: Source) -> Lines:
    text = read_text(source)
    lines = Lines(text, name_of(source))
    refuse_empty(text, lines.filename)
    if not len(lines):
        cause = "the file is empty apart from comments; a CGTOP file starts with 'cgsites'"
        raise FormatError(located(lines.filename, None, cause))
    return lines


def _read_content(lines: Lines, sitetypes: str | None) -> _Content:
    cgsites = lines.header("cgsites", at_least=1)
    if problem := count_problem(cgsites.count):
        raise lines.error(cgsites.index, f"'cgsites' is too large: {problem}")
    type_names = _read_type_names(lines)
    nonbonded = read_blocks(lines, type_names)
    site_types = SiteTypes(lines, type_names, sitetypes)
    n_molecules = lines.header("moltypes", at_least=1).count
    molecules = [_read_molecule(lines, site_types) for _ in range(n_molecules)]
    block_types, block_counts = _read_blocks(lines, cgsites, molecules)
    return _Content(type_names, nonbonded, molecules, block_types, block_counts)


def _read_type_names(lines: Lines) -> tuple[str, ...]:
    header = lines.header("cgtypes", at_least=1)
    names: list[str] = []
    seen = set()
    for index in lines.rows(header, 1):
        name, *rest = lines.words(index)
        if name in ("threebody", "density_nonbonded", "moltypes") and rest:
            raise lines.block_too_short(header, index, len(names))
        if name in seen:
            lines.warn(index, f"a second site type is named {quoted(name)}; the two read as one")
        names.append(name)
        seen.add(name)
    return tuple(names)


def _read_molecule(lines: Lines, site_types: SiteTypes) -> _Molecule:
    header = lines.header("mol", at_least=1)
    style = _STYLES.get(header.option.removeprefix("+"))
    if style is None:
        raise lines.error(
            header.index,
            f"{lines.shown(header.index)} needs a style after the number of sites: 1 (bonds only), "
            "2 (angles inferred), 3 (angles and dihedrals inferred) or -1 (both listed)",
        )
    codes = site_types.read(header)
    terms = Terms(bonds=unique_terms(_read_terms(lines, "bonds", header)))
    if style == LISTED:
        angles = _read_terms(lines, "angles", header)
        terms = replace(terms, angles=angles, dihedrals=_read_terms(lines, "dihedrals", header))
    return _Molecule(header, style, codes, terms)


def _read_terms(lines: Lines, kind: str, molecule: Header) -> Ints:
    """Read a block of bonds, angles or dihedrals, as chains of site indices from 0."""
    header = lines.header(kind)
    centre_first = kind != "bonds" and _is_centre_first(lines, header)
    span, rows = lines.numbers(header, TERM_WIDTHS[kind])
    outside = (rows < 1) | (rows > molecule.count)
    if outside.any():
        row, column = np.argwhere(outside)[0]
        lines.check_no_keyword(header, span[: row + 1])
        raise lines.error(
            span[row],
            f"{quoted(lines.words(span[row])[column])} in {lines.shown(span[row])} is no site of "
            f"{lines.cited(molecule)}; number them from 1 to {molecule.count} within the molecule",
        )
    if len(repeating := repeats_a_site(rows)):
        index = span[repeating[0]]
        cause = f"{lines.shown(index)} names one site twice; {kind} need different sites"
        raise lines.error(index, cause)
    if centre_first:
        rows = rows[:, _CENTRE_FIRST[kind]]
    return (rows - 1).astype(np.int32)


def _is_centre_first(lines: Lines, header: Header) -> bool:
    flag = header.option.removeprefix("+")
    if flag not in ("0", "1") and re.match(r"-?[0-9]", flag):
        raise lines.error(
            header.index,
            f"{lines.shown(header.index)} has the format {quoted(flag)}; give 0 if the central "
            "sites come first, or 1 if the sites are in chain order",
        )
    return flag != "1"


def _read_blocks(lines: Lines, cgsites: Header, molecules: list[_Molecule]) -> tuple[Ints, Ints]:
    """Read ``system``. As in a TPR, empty blocks go and neighbours of one type merge."""
    header = lines.header("system", at_least=1)
    span, rows = lines.numbers(header, 2)
    types, counts = rows[:, 0] - 1, rows[:, 1]
    faulty = np.flatnonzero((types < 0) | (types >= len(molecules)) | (counts == NOT_A_NUMBER))
    if len(faulty):
        index = span[faulty[0]]
        raise lines.error(
            index,
            f"{lines.shown(index)} should be a molecule type from 1 to {len(molecules)} "
            "and a whole number of molecules, up to 2147483647",
        )
    sizes = np.array([len(molecule.site_types) for molecule in molecules], dtype=object)
    total = int((sizes[types] * counts.astype(object)).sum())  # Python integers cannot overflow
    goes_on = span.stop < len(lines)
    if total != cgsites.count:
        doubt = f"check the count in {lines.cited(header)}" if goes_on else "correct one of them"
        raise lines.error(
            span[-1],
            f"the system adds up to {total} sites, but {lines.cited(cgsites)} "
            f"announces {cgsites.count}; {count_problem(total) or doubt}",
        )
    if goes_on:
        lines.warn(
            span.stop,
            f"{lines.shown(span.stop)} comes after the last line of {lines.cited(header)}; "
            "like MSCG, this reader skips the rest of the file",
        )
    types, counts = types[counts > 0], counts[counts > 0]
    firsts = np.flatnonzero(changes(types))
    return types[firsts], np.add.reduceat(counts, firsts)


def _complete_terms(lines: Lines, molecule: _Molecule, n_sites: int, n_indices: int) -> Terms:
    """Add what the style infers, if it fits in memory beside `n_indices` of earlier molecules."""
    terms = molecule.terms
    if molecule.style < INFER_ANGLES or len(terms.bonds) < 2:
        return terms
    graph = BondGraph(len(molecule.site_types), terms.bonds)
    n_angles = graph.count_angles()
    n_dihedrals = graph.count_paths() if molecule.style == INFER_DIHEDRALS else 0
    n_indices += terms.n_indices + 3 * n_angles + 4 * n_dihedrals
    if problem := size_problem(n_sites, n_indices):
        index = molecule.header.index
        raise lines.error(
            index,
            f"{lines.shown(index)} would infer {n_angles} angles and up to {n_dihedrals} dihedrals "
            f"from {len(terms.bonds)} bonds: {problem}, or use style 1, as for an elastic network",
        )
    terms = replace(terms, angles=graph.angles())
    return replace(terms, dihedrals=graph.dihedrals()) if n_dihedrals else terms


def _type_masses(
    masses: Mapping[str, float] | None,
    type_names: tuple[str, ...],
    molecules: list[_Molecule],
    filename: str,
) -> Floats:
    if masses is None:
        return np.ones(len(type_names))
    if not isinstance(masses, Mapping):
        raise ValueError(
            "masses= maps the names of site types to masses, as in "
            f"masses={{{type_names[0]!r}: 72.0}}; it cannot be a {type(masses).__name__}"
        )
    given = {str(name): _checked_mass(name, mass) for name, mass in masses.items()}
    if unknown := sorted(given.keys() - type_names):
        cause = f"masses= names {_listed(unknown)}, but the site types are {_listed(type_names)}"
        raise ValueError(located(filename, None, cause))
    used = np.unique(np.concatenate([molecule.site_types for molecule in molecules]))
    if missing := [type_names[code] for code in used if type_names[code] not in given]:
        cause = f"masses= leaves out {_listed(missing)}; those sites get a mass of 1"
        warn(DoubtWarning, located(filename, None, cause))
    return np.array([given.get(name, 1.0) for name in type_names])


def _checked_mass(name: str, mass: Any) -> float:
    try:
        if 0 <= float(mass) < math.inf:
            return float(mass)
    except (TypeError, ValueError):
        pass
    raise ValueError(f"masses= gives {name!r} the mass {mass!r}; give a number, 0 or more")


def _listed(names: list[str] | tuple[str, ...]) -> str:
    shown = ", ".join(map(quoted, names[:_MOST_NAMES_SHOWN]))
    n_more = len(names) - _MOST_NAMES_SHOWN
    return f"{shown} and {n_more} more" if n_more > 0 else shown
