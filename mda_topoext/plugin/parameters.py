"""The force field of atoms that were read from a TPR file."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from MDAnalysis import AtomGroup, NoDataError, Universe

from ..formats.tpr.force_field import ForceField
from ..formats.tpr.parameters import Records
from ..formats.tpr.selection import Selection
from ..model.system import Floats, Ints
from .state.origin import origin_of


def select_force_field(atoms: AtomGroup, labels: Ints) -> Selection:
    """Find atoms in the file that they were read from."""
    origin = origin_of(atoms.universe)
    if origin is None or not isinstance(origin.system.force_field, ForceField):
        source = "has none" if origin is None else f"is from {origin.filename}"
        raise NoDataError(
            f"force-field parameters are only read from TPR files, and this Universe {source}; "
            'open the TPR as the topology: Universe("run.tpr", "run.xtc")'
        )
    return Selection(origin.system, origin.system.force_field, origin.in_system(atoms.ix), labels)


class Parameters(Mapping[str, Records]):
    """What `parameters` returns. Each entry is decoded when it is first asked for."""

    def __init__(self, selection: Selection) -> None:
        self._selection, self._force_field = selection, selection.force_field
        self._per_atom = {
            "ATOMS": selection.atoms,
            self._force_field.nonbonded_function: selection.self_interactions,
        }
        self._decoded: dict[str, Records] = {}

    def __contains__(self, name: object) -> bool:
        return isinstance(name, str) and (name in self._per_atom or self._selection.has(name))

    def __getitem__(self, name: str) -> Records:
        if name not in self:
            raise KeyError(f"these atoms have no {name!r}, only {', '.join(self)}")
        if name not in self._decoded:
            decode = self._per_atom.get(name)
            self._decoded[name] = decode() if decode else self._selection.terms(name)
            # An edit would reach neither the Universe nor a TOP that is written from it.
            self._decoded[name].flags.writeable = False
        return self._decoded[name]

    def __iter__(self) -> Iterator[str]:
        return iter(dict.fromkeys([*self._per_atom, *self._selection.functions()]))

    def __len__(self) -> int:
        return len(list(iter(self)))

    def __repr__(self) -> str:
        return f"<Parameters of {len(self._selection.indices)} atoms: {', '.join(self)}>"

    @property
    def nonbonded(self) -> Records:
        return self._force_field.nonbonded()

    @property
    def exclusions(self) -> Ints:
        return self._selection.exclusions()

    @property
    def cmap_grids(self) -> Floats:
        return self._force_field.cmap_grids()

    @property
    def fudge_qq(self) -> float:
        return float(self._force_field.fudge_qq())

    @property
    def repulsion_power(self) -> float:
        return self._force_field.repulsion_power()


def parameters(atoms: AtomGroup | Universe) -> Parameters:
    """Return the force field of some atoms, as their TPR file has it.

    Parameters
    ----------
    atoms
        Any group of a Universe whose topology is a TPR file, or that Universe.

    Returns
    -------
    Mapping
        From the name of a GROMACS function, such as ``"BONDS"``, to a structured array of its
        terms that lie inside `atoms`, in the file's order. The field ``atoms`` has their indices
        in the Universe; the others have the names of ``gmx dump`` and the units of GROMACS.
        ``"ATOMS"`` and ``"LJ_SR"`` have a row for each of `atoms`, in its order. The attributes
        ``nonbonded``, ``exclusions``, ``cmap_grids``, ``fudge_qq`` and ``repulsion_power`` hold
        the rest: see :doc:`force_field`.

    Raises
    ------
    MDAnalysis.NoDataError
        If the topology is not from a TPR file.
    FormatError
        When an entry that is damaged in the file is asked for.
    """
    group = getattr(atoms, "atoms", None)
    if not isinstance(group, AtomGroup):
        raise TypeError(f"parameters takes atoms or a Universe, not {type(atoms).__name__}")
    return Parameters(select_force_field(group, group.ix))
