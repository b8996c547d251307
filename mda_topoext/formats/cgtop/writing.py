"""Sites and their terms into a CGTOP file that MSCG accepts."""

from __future__ import annotations

import re
from collections.abc import Iterator

import numpy as np

from ...errors import FormatError, LossWarning, located, quoted, warn
from ...files.sources import Source, name_of
from ...files.writing import write_bytes
from ...model.arrays import unique_terms
from ...model.system import Ints, Labels, Terms
from .inference import BONDS_ONLY, INFER_ANGLES, INFER_DIHEDRALS, LISTED, BondGraph, repeats_a_site
from .lines import COMMENT
from .molecules import Rows, Template, first_gap, fold, label_molecules

_KINDS = ("bonds", "angles", "dihedrals")
_LONGEST_NAME = 24  # bytes
_DIGITS = re.compile(r"\+?[0-9]+")
# Chain order, since OpenMSCG cannot read dihedrals in format 0
_FORMAT = 1
# What MSCG allocates for the terms that end in one site, unless control.in says more
_DEFAULT_ROOM = {
    "max_pair_bonds_per_site": 4,
    "max_angles_per_site": 12,
    "max_dihedrals_per_site": 36,
}


def write_system(
    target: Source,
    types: Labels,
    terms: Terms,
    *,
    atom_indices: Ints,
    molnums: Ints | None = None,
    resindices: Ints | None = None,
    by_name: bool = False,
) -> None:
    """Write sites of the given `types`, with `terms` by position among them.

    `atom_indices` is what messages call the sites. `molnums` or `resindices` keep unbonded sites
    with their molecule. `by_name` puts names under ``sitetypes`` instead of indices.
    """
    filename = name_of(target)
    types = _in_file_order(types)
    rows = tuple(unique_terms(getattr(terms, kind)) for kind in _KINDS)
    labels = label_molecules(len(types), rows, molnums, resindices)
    if problem := (
        _name_problem(types, atom_indices, by_name)
        or _term_problem(rows, atom_indices)
        or _order_problem(labels, atom_indices)
    ):
        raise FormatError(located(filename, None, problem))
    templates, runs = fold(types.codes, rows, labels)
    for remark in _remarks(rows, len(terms.impropers)):
        warn(LossWarning, located(filename, None, remark))
    parts = _parts(types, templates, runs, by_name)
    write_bytes(target, (part.encode() for part in parts))


def _in_file_order(types: Labels) -> Labels:
    """List types as they appear, but numbers first and rising, so that type "2" has index 2."""
    used, firsts = np.unique(types.codes, return_index=True)
    names = list(dict.fromkeys(types.words[code] for code in used[np.argsort(firsts)]))
    names.sort(key=lambda name: (0, len(name), name) if _DIGITS.fullmatch(name) else (1,))
    positions = {name: position for position, name in enumerate(names)}
    codes = np.array([positions.get(word, -1) for word in types.words], dtype=np.int32)
    return Labels(codes[types.codes], tuple(names))


def _name_problem(types: Labels, atom_indices: Ints, by_name: bool) -> str | None:
    for code, name in enumerate(types.words):
        if not name.strip():
            fault = "is blank"
        elif " " in name or not name.isprintable():
            fault = "has a space or an invisible character in it"
        elif COMMENT.search(name):
            fault = "has # or // in it, which starts a comment"
        elif len(name.encode()) > _LONGEST_NAME:
            fault = f"is longer than the {_LONGEST_NAME} characters (bytes) that MSCG allows"
        elif by_name and _DIGITS.fullmatch(name) and int(name) != code + 1:
            fault = "is a number, which under 'sitetypes' would read back as another type's index"
        else:
            continue
        atom = atom_indices[np.argmax(types.codes == code)]
        return f"the type {quoted(name)} (atom index {atom}) {fault}; change it in atoms.types"
    return None


def _term_problem(rows: Rows, atom_indices: Ints) -> str | None:
    for kind, part in zip(_KINDS, rows, strict=True):
        if len(repeating := repeats_a_site(part)):
            atoms = atom_indices[part[repeating[0]]].tolist()
            return f"one of the {kind} has an atom twice (atom indices {atoms}); delete it"
    return None


def _order_problem(labels: Ints, atom_indices: Ints) -> str | None:
    if (gap := first_gap(labels)) is None:
        return None
    before, after = gap
    return (
        f"the atoms of a molecule are not contiguous, which CGTOP cannot express: atom indices "
        f"{atom_indices[before]} and {atom_indices[after]} are in one molecule, but index "
        f"{atom_indices[before + 1]} between them is in another. Put the atoms (and the "
        "trajectory) in order of molecules, as sum(atoms.fragments) does, or leave out the bonds "
        "between molecules (intermolecular=False)"
    )


def _remarks(rows: Rows, n_impropers: int) -> Iterator[str]:
    if n_impropers:
        yield f"CGTOP has no impropers, so {n_impropers} are left out"
    settings = []
    for part, (setting, default) in zip(rows, _DEFAULT_ROOM.items(), strict=True):
        needed = np.bincount(part[:, [0, -1]].ravel()).max(initial=0)
        if needed > default:
            settings.append(f"'{setting} {needed}'")
    if settings:
        yield f"MSCG needs more room than its default: put {' and '.join(settings)} in control.in"


def _styles(templates: list[Template]) -> list[int]:
    styles = []
    for template in templates:
        styles.append(_style(template))
        if styles[-1] == LISTED:  # MSCG refuses to mix this style with the others
            return [LISTED] * len(templates)
    return styles


def _style(template: Template) -> int:
    """Find the simplest style that gives exactly the molecule's angles and dihedrals."""
    bonds, angles, dihedrals = template.rows
    if not len(angles):
        return LISTED if len(dihedrals) else BONDS_ONLY
    graph = BondGraph(len(template.site_types), bonds)
    # Counts come first: an elastic network implies far more terms than it has.
    if graph.count_angles() != len(angles) or (unique_terms(graph.angles()) != angles).any():
        return LISTED
    if not len(dihedrals):
        return INFER_ANGLES
    if graph.count_paths() > len(dihedrals) + len(angles):  # three-rings add at most the angles
        return LISTED
    return INFER_DIHEDRALS if np.array_equal(unique_terms(graph.dihedrals()), dihedrals) else LISTED


def _parts(types: Labels, templates: list[Template], runs: Ints, by_name: bool) -> Iterator[str]:
    names = [f"{name}\n" for name in types.words]
    indices = [f"{code + 1}\n" for code in range(len(names))]
    site_lines = np.array(names if by_name else indices, dtype=object)
    yield f"cgsites {len(types)}\ncgtypes {len(names)}\n{''.join(names)}"
    yield f"moltypes {len(templates)}\n"
    for template, style in zip(templates, _styles(templates), strict=True):
        bonds, angles, dihedrals = template.rows
        yield f"mol {len(template.site_types)} {style}\nsitetypes\n"
        yield "".join(site_lines[template.site_types].tolist())
        yield f"bonds {len(bonds)}\n{_table(bonds + 1)}"
        if style == LISTED:
            yield f"angles {len(angles)} {_FORMAT}\n{_table(angles + 1)}"
            yield f"dihedrals {len(dihedrals)} {_FORMAT}\n{_table(dihedrals + 1)}"
    yield f"system {len(runs)}\n{_table(runs + np.array([1, 0]))}"


def _table(rows: Ints) -> str:
    line = " ".join(["%d"] * rows.shape[1]) + "\n"
    return (line * len(rows)) % tuple(rows.ravel().tolist())
