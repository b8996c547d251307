"""From a list of all atoms to molecule types: molecules that agree in everything are one."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ....model.arrays import changes, classify, packed, ranges, starts
from ....model.system import Ints, Labels, MoleculeType, System
from ...interactions import BY_NAME
from ..force_field import ForceField, MoleculeParameters, References
from ..lists import Lists, Rows
from ..parameters import Parameters, Records, record_type
from .topology import WholeSystem


class _Table:
    """Rows of the whole system that each lie in one molecule."""

    def __init__(self, owners: Ints, n_molecules: int) -> None:
        self._order = np.argsort(owners, kind="stable")
        self.sizes = np.bincount(owners, minlength=n_molecules)
        self._firsts = starts(self.sizes)

    def of(self, molecule: int) -> Ints:
        return self._order[self._firsts[molecule] :][: self.sizes[molecule]]

    def classes(self, columns: list[NDArray[Any]]) -> Ints:
        """Give each molecule the number of one that has the same rows, and 0 if it has none."""
        rows = np.hstack([_bytes_of(column) for column in columns])
        classes = np.zeros(len(self.sizes), dtype=np.intp)
        for size in np.unique(self.sizes[self.sizes > 0]).tolist():
            chosen = np.flatnonzero(self.sizes == size)
            own = rows[self._order[ranges(self._firsts[chosen], self.sizes[chosen])]]
            kinds, examples = _classify_rows(own.reshape(len(chosen), -1))
            classes[chosen] = 1 + chosen[examples[kinds]]
        return classes


def _bytes_of(column: NDArray[Any]) -> NDArray[np.uint8]:
    width = column.itemsize * int(np.prod(column.shape[1:]))
    return np.ascontiguousarray(column).view(np.uint8).reshape(len(column), width)


def _classify_rows(rows: NDArray[np.uint8]) -> tuple[Ints, Ints]:
    return classify(np.ascontiguousarray(rows).view(f"S{rows.shape[1]}").ravel())


def split(whole: WholeSystem) -> System:
    molecules = _Molecules(whole)
    kinds, examples = molecules.kinds()
    seen: Counter[str] = Counter()
    types = [molecules.type_of(example, seen) for example in examples.tolist()]
    blocks = np.flatnonzero(changes(kinds))
    parameters = whole.lists.parameters
    force_field = ForceField(
        parameters,
        tuple(each[1] for each in types),
        Lists(parameters, "intermolecular interactions", {}),
        _references(whole, molecules.firsts[blocks]),
        np.empty((0, 0, 0, 4), dtype=np.float32),
        molecules.exclusion_group,
    )
    return System(
        tuple(each[0] for each in types),
        kinds[blocks],
        np.diff(blocks, append=len(kinds)),
        title=whole.title,
        groups=whole.groups,
        force_field=force_field,
    )


class _Molecules:
    def __init__(self, whole: WholeSystem) -> None:
        self._whole = whole
        owners = whole.molecules
        self.firsts = np.flatnonzero(changes(owners)).astype(np.int32)
        count = len(self.firsts)
        self._atoms = _Table(owners, count)
        self._terms = {
            name: _Table(owners[rows.atoms[:, 0]], count) for name, rows in whole.lists.rows.items()
        }
        # Only the atoms of a QM region exclude each other across molecules.
        is_inside = np.equal(*owners[whole.exclusions.T])
        self.exclusion_group = np.unique(whole.exclusions[~is_inside])
        self._excluded = whole.exclusions[is_inside]
        self._exclusions = _Table(owners[self._excluded[:, 0]], count)
        self._residues = whole.atoms["residue"].astype(np.int32)
        # The file counts the residues of each molecule on from the highest of the one before.
        highest = np.maximum.reduceat(self._residues, self.firsts)
        is_single = np.minimum.reduceat(self._residues, self.firsts) == highest
        before = np.where(is_single & (count > 1), highest - 1, np.append(-1, highest[:-1]))
        self._resnumbers = (self._residues - before[owners]).astype(np.int32)

    def _local(self, rows: Ints) -> Ints:
        return rows - self.firsts[self._whole.molecules[rows[:, :1]]]

    def _tables(self) -> Iterator[tuple[_Table, list[NDArray[Any]]]]:
        """Yield all that two molecules of a type have in common."""
        whole = self._whole
        labels = whole.names, whole.types, whole.types_b, whole.resnames.take(self._residues)
        columns = [Labels.join([each]).codes for each in labels]
        columns += [whole.atoms[name] for name in ("m", "q", "mB", "qB", "type", "typeB", "ptype")]
        yield self._atoms, [*columns, self._resnumbers]
        yield self._exclusions, [self._local(self._excluded)]
        for name, (sets, atoms) in whole.lists.rows.items():
            values = _parameter_classes(whole.lists.parameters, name, sets)
            yield self._terms[name], [self._local(atoms), values]

    def kinds(self) -> tuple[Ints, Ints]:
        """Return each molecule's type, and the first molecule of each type."""
        classes: Ints = np.zeros(len(self.firsts), dtype=np.intp)
        for table, columns in self._tables():
            classes = classify(packed(classes, table.classes(columns)))[0]
        examples = np.unique(classes, return_index=True)[1]
        return np.argsort(np.argsort(examples))[classes], np.sort(examples)

    def type_of(self, molecule: int, seen: Counter[str]) -> tuple[MoleculeType, MoleculeParameters]:
        """Make a type of a molecule. The file has no name for it, so it gets its residue's."""
        whole, own = self._whole, self._atoms.of(molecule)
        atoms = whole.atoms[own]
        used, examples, resindices = np.unique(
            self._residues[own], return_index=True, return_inverse=True
        )
        stem = whole.resnames.at(used[0]) if len(used) == 1 else "Chain"
        seen[stem] += 1
        name = stem if seen[stem] == 1 else f"{stem}_{seen[stem]}"
        rows = {
            function: Rows(sets[chosen], self._local(members[chosen]))
            for function, (sets, members) in whole.lists.rows.items()
            if len(chosen := self._terms[function].of(molecule))
        }
        lists = Lists(whole.lists.parameters, f"molecule type {name}", rows)
        excluded = self._local(self._excluded[self._exclusions.of(molecule)])
        exclusion_starts = np.searchsorted(excluded[:, 0], np.arange(len(own) + 1))
        kind = MoleculeType(
            name=name,
            names=whole.names.take(own),
            types=whole.types.take(own),
            resindices=resindices,
            resnames=whole.resnames.take(used),
            resnumbers=self._resnumbers[own[examples]],
            icodes=Labels.repeat("", len(used)),
            terms=lists.terms(),
            masses=atoms["m"].astype(np.float32),
            charges=atoms["q"].astype(np.float32),
            atomic_numbers=whole.atomic_numbers[own],
        )
        types_b = whole.types_b.take(own)
        return kind, MoleculeParameters(lists, atoms, types_b, exclusion_starts, excluded[:, 1])


def _parameter_classes(parameters: Parameters, name: str, sets: Ints) -> Ints:
    """Number parameter sets by their values, apart from where a restraint holds its atom."""
    classes = np.zeros(len(sets), dtype=np.intp)
    valid = parameters.belong_to(name, sets)
    distinct, inverse = np.unique(sets[valid], return_inverse=True)
    if len(distinct) and (size := int(parameters.sizes[parameters.functions[distinct[0]]])):
        if name == "POSRES":
            restraints = _restraints(parameters, distinct)
            stored = np.hstack([_bytes_of(restraints[field]) for field in ("fcA", "fcB")])
        else:
            stored = parameters.bytes_of(distinct, size)
        classes[valid] = 1 + _classify_rows(stored)[0][inverse]
    return classes


def _restraints(parameters: Parameters, sets: Ints) -> Records:
    """Take position restraints as they are stored: damage in them must not spoil the topology."""
    record = record_type(BY_NAME["POSRES"].fields or "", parameters.real)
    return parameters.bytes_of(sets, record.itemsize).view(record)[:, 0]


def _references(whole: WholeSystem, block_firsts: Ints) -> References:
    """Move the positions of restraints from their parameters to the blocks, as GROMACS 4 did."""
    parameters, n_atoms = whole.lists.parameters, len(whole.atoms)
    rows = whole.lists.rows.get("POSRES")
    if rows is None or not parameters.belong_to("POSRES", rows.sets).all():
        none = np.zeros((len(block_firsts), 2), dtype=np.int32)
        return References(np.empty(0, dtype=np.uint8), none, none)
    restraints = _restraints(parameters, rows.sets)
    positions = np.zeros((2, n_atoms, 3), dtype=parameters.real)
    for state, field in zip(positions, ("pos0A", "pos0B"), strict=True):
        state[rows.atoms[:, 0]] = restraints[field]
    firsts = np.add.outer(block_firsts, np.array([0, n_atoms], np.int64)) * positions.strides[1]
    counts = np.diff(block_firsts, append=n_atoms)
    return References(positions.view(np.uint8).ravel(), firsts, np.column_stack([counts, counts]))
