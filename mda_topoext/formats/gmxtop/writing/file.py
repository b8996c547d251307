"""The sections of the file, in order, and all that it cannot say."""

from __future__ import annotations

import os
from collections.abc import Iterator

import numpy as np

from ....errors import FormatError, located, quoted
from ....model.arrays import changes
from ....model.system import Labels
from ...interactions import BY_NAME
from ...tpr.force_field import RENUMBERED
from ...tpr.selection import Selection
from ...tpr.versions import Since
from .atomtypes import AtomTypes
from .exclusions import exclusion_lines, split_exclusions
from .molecules import Edits, Molecule, arrange, problem_of
from .nonbonded import PAIR_FIELDS, Nonbonded
from .settles import constraint_lines, without_settle
from .terms import term_lines
from .text import Notices, numbers, section


def compose_top(filename: str, selection: Selection, edits: Edits) -> tuple[str, list[str]]:
    """Return the text of the TOP `filename`, and what to warn of.

    The labels of the selection must be the atoms' places in it.

    Raises
    ------
    FormatError
        If no TOP can hold the selection, or the TPR's parameters are damaged.
    """
    top = Top(filename, selection, edits)
    return top.text("The force field", list(top.lines()))


def _sentence(text: str) -> str:
    return f"{text[0].upper()}{text[1:]}."


class Top:
    def __init__(self, filename: str, selection: Selection, edits: Edits) -> None:
        if problem := problem_of(selection):
            raise FormatError(located(filename, None, problem))
        self.filename, self.selection, self.notices = filename, selection, Notices()
        self.force_field = force_field = selection.force_field
        self.molecules, self.block_types, self.counts = arrange(selection, edits, self.notices)
        self.nonbonded = Nonbonded(force_field)
        copies = np.bincount(self.block_types, self.counts).astype(np.int64)
        self.constrained = without_settle(self.molecules, copies, self.notices)
        self.types = AtomTypes(self.molecules, force_field, self.nonbonded, self.notices)
        if self.types.cmaps_conflict:
            cause = "atoms of the same types have different CMAP grids, which a TOP cannot say"
            raise FormatError(located(self.filename, None, cause))
        #: Whether any pair states Lennard-Jones parameters, whose meaning depends on the rule.
        self.has_pair_parameters = False

    def text(self, subject: str, body: list[str]) -> tuple[str, list[str]]:
        """Put what there is to warn of above the lines, and return that too."""
        notices = self.notices.messages()
        source = os.path.basename(self.force_field.parameters.filename)
        # The full stop keeps a backslash in a name from joining the next line.
        comments = [f"{subject} of {quoted(source)}, written by mda-topoext", *notices]
        return "\n".join([*(f"; {_sentence(each)}" for each in comments), *body, ""]), notices

    def molecule_lines(self) -> Iterator[str]:
        for molecule in self.molecules:
            nrexcl, excluded = split_exclusions(molecule)
            yield from section("moleculetype", "name nrexcl", [[molecule.name], [str(nrexcl)]])
            yield from self._atoms(molecule)
            yield from self._terms(molecule)
            yield from exclusion_lines(excluded)

    def lines(self) -> Iterator[str]:
        yield from self.nonbonded.defaults()
        yield from self.types.lines()
        yield from self.molecule_lines()
        yield f"\n[ system ]\n{self.notices.title(self.selection.system.title)}"
        names = [self.molecules[kind].name for kind in self.block_types.tolist()]
        yield from section("molecules", "name count", [names, numbers(self.counts)])
        yield from self._intermolecular()
        if np.isin(self.force_field.exclusion_group, self.selection.indices).any():
            self.notices.add(
                "the exclusions across the molecules of a QM or neural-network region are left "
                "out, as they come from the .mdp file"
            )

    def _words(self, labels: Labels) -> list[str]:
        used = Labels.join([labels])
        return Labels(used.codes, tuple(map(self.notices.word, used.words))).strings().tolist()

    def _atoms(self, molecule: Molecule) -> Iterator[str]:
        stored, atoms, perturbed = molecule.stored, molecule.atoms, molecule.perturbed()
        codes = [self._insertion_code(code) for code in stored.icodes.strings()]
        residues = np.char.add(numbers(stored.resnumbers), codes)[stored.resindices]
        resnames = self._words(molecule.resnames)
        if (changes(residues, np.array(resnames)) != changes(stored.resindices)).any():
            remark = "grompp tells residues apart by name and number, and will find others in {}"
            self.notices.add(remark, quoted(molecule.name))
        serials = numbers(np.arange(1, len(atoms) + 1))
        types, types_b = self.types.of(molecule)
        heading = "nr type resnr residue atom cgnr charge mass"
        columns = [
            serials,
            types,
            residues.tolist(),
            resnames,
            self._words(molecule.names),
            serials,
        ]
        columns += [numbers(atoms["q"]), numbers(atoms["m"])]
        if perturbed.any():
            heading += " typeB chargeB massB"
            state_b = types_b, numbers(atoms["qB"]), numbers(atoms["mB"])
            columns += [np.where(perturbed, column, "").tolist() for column in state_b]
        return section("atoms", heading, columns)

    def _insertion_code(self, code: str) -> str:
        if code.isdigit() or not code.isascii():  # grompp reads one byte behind the number
            return self.notices.changed(code, "_")
        return code and self.notices.word(code)

    def _terms(self, molecule: Molecule) -> Iterator[str]:
        lists, perturbed = molecule.parameters.lists, molecule.perturbed()
        for name, (_, atoms) in lists.rows.items():
            where = f"{name} of {quoted(molecule.name)}"
            if lists.is_renumbered(name):
                self.notices.add(f"the TOP lacks {{}}: {RENUMBERED}", where)
            elif not BY_NAME[name].directive:
                self.notices.add("the TOP lacks {}, for which grompp has no section", where)
            elif name == "SETTLE" and (np.diff(atoms) != 1).any():
                cause = f"in {where} the hydrogens do not follow their oxygen, as a TOP demands"
                raise FormatError(located(self.filename, None, cause))
            elif name == "SETTLE" and molecule in self.constrained:
                yield from constraint_lines(atoms, self.force_field.terms(lists, name))
            else:
                self._note_inputs_of_grompp(name, where)
                terms = self.force_field.terms(lists, name)
                is_pair = name == "LJ14"
                bare = self.nonbonded.generated_pairs(lists, molecule.atoms) if is_pair else None
                self.has_pair_parameters |= name in PAIR_FIELDS and (bare is None or not bare.all())
                yield from term_lines(name, atoms, terms, self.nonbonded.rule, perturbed, bare)

    def _note_inputs_of_grompp(self, name: str, where: str) -> None:
        if name in ("POSRES", "FBPOSRES"):
            remark = "a TOP cannot hold the reference positions for {}; give them to grompp with -r"
            self.notices.add(remark, where)
        elif name == "DIHRES" and self.force_field.parameters.layout.version < Since.MORE_B_STATES:
            remark = "multiply kfac in {} by the run's dihre-fc, an option that GROMACS has dropped"
            self.notices.add(remark, where)

    def _intermolecular(self) -> Iterator[str]:
        lists = self.force_field.intermolecular
        lines: list[str] = []
        perturbed = np.zeros(len(self.selection.indices), dtype=bool)
        if lists.rows and any(molecule.perturbed().any() for molecule in self.molecules):
            perturbed[:] = True
        for name, rows in lists.rows.items():
            atoms = self.selection.label_of[rows.atoms]
            inside = (atoms >= 0).all(axis=1)
            if count := np.count_nonzero((atoms >= 0).any(axis=1) & ~inside):
                remark = (
                    "the TOP lacks the intermolecular terms that reach outside the selection: {}"
                )
                self.notices.add(remark, f"{count} of {name}")
            if inside.any():
                terms = self.force_field.terms(lists, name)[inside]
                lines += term_lines(name, atoms[inside], terms, self.nonbonded.rule, perturbed)
        if lines:
            yield "\n[ intermolecular_interactions ]"
            yield from lines
