"""The atoms that a flag names, by a selection or by the name of a group."""

from __future__ import annotations

from functools import cached_property

from MDAnalysis import AtomGroup, NoDataError, Universe
from MDAnalysis.exceptions import SelectionError

from ...errors import DoubtWarning, quoted, warn
from ..index_groups import groups_named_in, index_groups, listed_names


class Groups:
    """A selection that finds atoms goes before a group of the same name."""

    def __init__(self, universe: Universe, index_file: str | None) -> None:
        self._universe = universe
        self._from_file = {} if index_file is None else index_groups(universe, index_file)

    @cached_property
    def _by_name(self) -> dict[str, AtomGroup]:
        try:
            own = index_groups(self._universe)
        except (NoDataError, AttributeError):  # a format without names
            own = {}
        return self._from_file | {name: own[name] for name in own if name not in self._from_file}

    def atoms(self, flag: str, text: str) -> AtomGroup:
        given = f"{flag} {quoted(text)}"
        try:
            atoms = self._selected(text)
        except (SelectionError, AttributeError, ValueError, IndexError) as error:
            if text not in self._by_name:
                names = listed_names(self._by_name)
                listing = f". The groups, in exact case, are {names}" if names else ""
                cause = f"is neither a group nor a selection that works here ({error})"
                raise ValueError(f"{given} {cause}{listing}") from None
            atoms = self._universe.atoms[:0]
        if not len(atoms):
            atoms = self._by_name.get(text, atoms)
        elif self._from_file.get(text, atoms) != atoms:
            warn(
                DoubtWarning,
                f"{given} is taken as a selection, of {len(atoms)} atoms; for the index file's "
                f"group of that name, say {flag} {quoted(f'group {text}')}",
            )
        if not len(atoms):
            raise ValueError(f"{given} matches no atom")
        return atoms

    def depends_on_positions(self, text: str) -> bool:
        """Find out by trying the selection on a frame that has none."""
        trajectory = self._universe.trajectory
        frame, trajectory.ts = trajectory.ts, trajectory.ts.copy()
        trajectory.ts.has_positions = False
        try:
            self._selected(text)
        except Exception:  # of a kind that depends on the selection
            return text not in self._by_name
        finally:
            trajectory.ts = frame
        return False

    def _selected(self, selection: str) -> AtomGroup:
        names = [name for name in groups_named_in(selection) if name in self._by_name]
        return self._universe.select_atoms(selection, **{n: self._by_name[n] for n in names})
