"""The molecule types to write, and their blocks: the TPR's, with what was edited since."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ....errors import quoted
from ....model.arrays import changes, packed
from ....model.system import Floats, Ints, Labels, Mask, MoleculeType
from ...tpr.force_field import MoleculeParameters
from ...tpr.parameters import Records
from ...tpr.selection import Selection
from .text import Notices, unused_name

# edited column -> its field among the atoms, and the functions that grompp has copied it into
_COPIED = {"charges": ("q", ("LJC14_Q", "LJC_NB")), "masses": ("m", ("VSITEN",))}


@dataclass(frozen=True, eq=False)
class Edits:
    """What the Universe says now of each selected atom, by the name of the attribute."""

    #: Of "names", "resnames" and "moltypes".
    labels: dict[str, Labels]
    #: Of "charges" and "masses".
    values: dict[str, Floats]


@dataclass(frozen=True, eq=False)
class Molecule:
    name: str
    stored: MoleculeType
    parameters: MoleculeParameters
    # Per atom
    names: Labels
    resnames: Labels
    atoms: Records

    def perturbed(self) -> Mask:
        """Mark the atoms that have a B state."""
        perturbed = self.stored.types.strings() != self.parameters.types_b.strings()
        for field in ("type", "q", "m"):
            perturbed |= self.atoms[field] != self.atoms[field + "B"]
        return perturbed


def stored_labels(molecule: MoleculeType, attribute: str) -> Labels:
    """Return an attribute of a Universe for each atom, as the file has it."""
    if attribute == "moltypes":
        return Labels.repeat(molecule.name, molecule.n_atoms)
    labels = getattr(molecule, attribute)
    return labels.take(molecule.resindices) if attribute == "resnames" else labels


def problem_of(selection: Selection) -> str | None:
    """Tell why the selection is not a row of whole molecules."""
    indices, places = selection.indices, selection.places
    sizes = selection.type_sizes[selection.kinds]
    follows = np.append(False, indices[1:] == indices[:-1] + 1)
    is_followed = np.append(follows[1:], False)
    if not (wrong := ((places > 0) & ~follows) | ((places < sizes - 1) & ~is_followed)).any():
        return None
    atom = int(np.argmax(wrong))
    first, size = indices[atom] - places[atom], sizes[atom]
    name = selection.system.molecule_types[selection.kinds[atom]].name
    molecule = f"a molecule {quoted(name)} (atoms {first + 1} to {first + size} of the TPR)"
    count = np.count_nonzero(selection.label_of[first : first + size] >= 0)
    if count == size:
        return f"the atoms of {molecule} are not together and in order; sort them with atoms.unique"
    return (
        f"the selection cuts {molecule}: it has {count} of its {size} atoms, and a TOP holds whole "
        'molecules. Select them from the whole system, as with "same molnum as ..."'
    )


def arrange(
    selection: Selection, edits: Edits, notices: Notices
) -> tuple[list[Molecule], Ints, Ints]:
    """Return the types to write, and the type and the number of molecules of each block."""
    firsts = np.flatnonzero(selection.places == 0)
    kinds = selection.kinds[firsts]
    variants = _variants(selection, edits, firsts)
    keys = packed(kinds, variants)
    _, examples, types = np.unique(keys, return_index=True, return_inverse=True)
    molecules: dict[str, Molecule] = {}
    for example in examples.tolist():
        molecule = _molecule(selection, edits, int(firsts[example]), molecules, notices)
        molecules[molecule.name] = molecule
    blocks = np.flatnonzero(changes(types))
    return list(molecules.values()), types[blocks], np.diff(blocks, append=len(types))


def _variants(selection: Selection, edits: Edits, firsts: Ints) -> Ints:
    """Number the ways in which the molecules of a type were edited; 0 is not at all."""
    types, picks = selection.system.molecule_types, selection.picks
    edited = np.zeros(len(picks), dtype=bool)
    for attribute, labels in edits.labels.items():
        stored = picks.labels([stored_labels(kind, attribute) for kind in types])
        edited |= labels.strings() != stored.strings()
    for attribute, values in edits.values.items():
        edited |= values != picks.column([getattr(kind, attribute) for kind in types], np.float64)
    edited_molecules = np.logical_or.reduceat(edited, firsts)
    kinds = selection.kinds[firsts]
    variants = np.zeros(len(firsts), dtype=np.int64)
    columns = [*(labels.codes for labels in edits.labels.values()), *edits.values.values()]
    for kind in np.unique(kinds[edited_molecules]):
        chosen = edited_molecules & (kinds == kind)
        atoms = np.add.outer(firsts[chosen], np.arange(selection.type_sizes[kind]))
        rows = np.hstack([column[atoms] for column in columns]).astype(np.float64)
        as_bytes = rows.view(f"V{rows[0].nbytes}").ravel()
        variants[chosen] = 1 + np.unique(as_bytes, return_inverse=True)[1]
    return variants


def _molecule(
    selection: Selection, edits: Edits, first: int, taken: dict[str, Molecule], notices: Notices
) -> Molecule:
    kind = selection.kinds[first]
    stored, parameters = (
        selection.system.molecule_types[kind],
        selection.force_field.molecules[kind],
    )
    own = np.arange(first, first + stored.n_atoms)

    def labels(attribute: str) -> Labels:
        edited = edits.labels.get(attribute)
        return stored_labels(stored, attribute) if edited is None else edited.take(own)

    moltypes = list(dict.fromkeys(labels("moltypes").strings()))
    wanted = notices.word(moltypes[0], starts_line=True)
    name = unused_name(wanted, taken)
    if name != wanted or len(moltypes) > 1:
        remark = "molecules that differ need a type each, and each type one name, so the TOP has {}"
        notices.add(remark, f"{quoted(name)} for {' and '.join(map(quoted, moltypes))}")
    atoms = parameters.atoms()
    for attribute, values in edits.values.items():
        field, functions = _COPIED[attribute]
        changed = values[own] != getattr(stored, attribute)
        # An atom that had no B state does not get one.
        both = changed & (atoms[field] == atoms[field + "B"])
        atoms[field][changed], atoms[field + "B"][both] = values[own][changed], values[own][both]
        for function in functions:
            if changed.any() and function in parameters.lists.rows:
                remark = f"the new {attribute} are written, but do not change the numbers in {{}}"
                notices.add(remark, f"{function} of {quoted(name)}")
    return Molecule(name, stored, parameters, labels("names"), labels("resnames"), atoms)
