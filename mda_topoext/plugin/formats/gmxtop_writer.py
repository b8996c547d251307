"""The writers of GROMACS text topologies."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from MDAnalysis import AtomGroup

from ...errors import FormatError, LossWarning, located, warn
from ...files.sources import name_of
from ...files.writing import write_bytes
from ...formats.gmxtop.writing import Edits, compose_itp, compose_top
from ...formats.tpr.selection import Selection
from ...model.arrays import first_of_each_row, unique_terms
from ...model.subset import pick_residues
from ...model.system import TERM_WIDTHS
from ...model.tiling import TiledRows
from ..internals.string_attributes import labels_of
from ..parameters import select_force_field
from ..writing.topology_writer import TopologyWriter, require_unique, rows_within


class GMXTOPWriter(TopologyWriter):
    """Writer of whole molecules from a TPR file, with their force field, as one TOP file."""

    format = "GMXTOP"
    _needs_bonds = False  # it has the TPR's
    _compose = staticmethod(compose_top)

    def _write_atoms(self, atoms: AtomGroup) -> None:
        name = name_of(self.filename)
        selection = select_force_field(atoms, np.arange(len(atoms)))
        require_unique(atoms)
        text, notices = self._compose(name, selection, _edits(atoms, name))
        if ignored := list(_other_edits(atoms, selection)):
            notices.append(
                f"the Universe differs from its TPR in its {', '.join(ignored)}; those of the TPR "
                "are written, as only they have parameters"
            )
        if _is_renumbered(atoms, selection):
            notices.append("the residue numbers of the TPR are written, not the edited ones")
        for notice in notices:
            warn(LossWarning, located(name, None, notice))
        write_bytes(self.filename, [text.encode()])


class ITPWriter(GMXTOPWriter):
    """Writer of the molecule types of whole molecules from a TPR file, for an ``#include``."""

    format = "ITP"
    _compose = staticmethod(compose_itp)


def _edits(atoms: AtomGroup, filename: str) -> Edits:
    places = {"names": atoms.ix, "resnames": atoms.resindices, "moltypes": atoms.resindices}
    labels = {
        attribute: labels_of(atoms.universe, attribute).take(indices)
        for attribute, indices in places.items()
        if hasattr(atoms[:0], attribute)
    }
    values = {each: getattr(atoms, each) for each in ("charges", "masses") if hasattr(atoms, each)}
    for attribute, column in values.items():
        if not (valid := np.abs(column) <= np.finfo(np.float32).max).all():
            cause = f"the {attribute} include {column[~valid][0]}, at index {atoms.ix[~valid][0]}"
            raise FormatError(located(filename, None, cause))
    return Edits(labels, values)


def _other_edits(atoms: AtomGroup, selection: Selection) -> Iterator[str]:
    """Name what was changed in the Universe, by hand or by an option, and cannot be written."""
    system = selection.system
    if hasattr(atoms[:0], "types"):
        stored = selection.picks.labels([kind.types for kind in system.molecule_types])
        if count := np.count_nonzero(stored.strings() != atoms.types):
            yield f"atom types ({count} changed)"
    for kind in TERM_WIDTHS:
        rows = selection.label_of[TiledRows.of(system, kind).expand()]
        old, new = unique_terms(rows[(rows >= 0).all(axis=1)]), rows_within(atoms, kind)
        if not np.array_equal(old, new):
            both = len(first_of_each_row(np.concatenate([old, new])))
            yield f"{kind} ({both - len(old)} added, {both - len(new)} removed)"


def _is_renumbered(atoms: AtomGroup, selection: Selection) -> bool:
    """Tell whether the residue numbers are none that a parser gives."""
    if not hasattr(atoms[:0], "resids"):
        return False
    kinds = selection.system.molecule_types
    residues, resindices = pick_residues(selection.system, selection.picks)
    counted = residues.indices[resindices]
    if any(np.array_equal(atoms.resids, counted + first) for first in (0, 1)):
        return False
    # GROMACS numbers molecules of one residue itself, whatever a TOP says.
    is_kept = np.array([kind.n_residues > 1 for kind in kinds])[selection.kinds]
    stored = residues.column([kind.resnumbers for kind in kinds], np.intp)[resindices]
    return bool((atoms.resids != stored)[is_kept].any())
