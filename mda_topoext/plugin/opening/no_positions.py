"""The trajectory of a topology that is opened without coordinates, and of nothing else."""

from __future__ import annotations

import os
from typing import Any

from MDAnalysis.coordinates.base import ProtoReader, SingleFrameReaderBase
from MDAnalysis.coordinates.memory import MemoryReader

from ...files.sources import Source, is_source, is_stream, name_of, split_extension
from ..internals.registry import find_no_reader_if, hinted_readers
from ..internals.universe_call import Call, current_call, same_file
from ..state.origin import origin_of


class NoPositionsReader(SingleFrameReaderBase):
    """One frame without positions: enough for ``atoms.write`` and ``copy``, and nothing made up."""

    def __new__(cls, *args: Any, **kwargs: Any) -> Any:
        if (args or kwargs) and cls is not _NothingToLoad:  # else it is being unpickled
            call = current_call()
            _refuse_as_trajectory(args[0] if args else kwargs["filename"], call)
            if call.in_memory:
                return _NothingToLoad(*args, **kwargs)
        return super().__new__(cls)

    def __init__(self, filename: Source, n_atoms: int | None = None, **kwargs: Any) -> None:
        if n_atoms is None:
            raise ValueError(f"{name_of(filename)} holds no coordinates; open it as a topology")
        self.n_atoms = n_atoms  # older MDAnalysis does not keep it
        # The base class keeps its arguments, and a stream among them could not be pickled.
        name = name_of(filename) if is_stream(filename) else filename
        timing = {key: kwargs[key] for key in ("dt", "time_offset") if key in kwargs}
        super().__init__(name, n_atoms=n_atoms, **timing)

    def _read_first_frame(self) -> None:
        self.ts = self._Timestep(self.n_atoms, positions=False, **self._ts_kwargs)
        self.ts.frame = 0


class _WithoutArray(MemoryReader):
    def __init__(self) -> None:
        ProtoReader.__init__(self)


class _NothingToLoad(NoPositionsReader, _WithoutArray):
    """Counts as being in memory, so that ``in_memory=True`` does not ask it for positions."""


def _refuse_as_trajectory(source: Source, call: Call) -> None:
    """Let a file pass only as the stand-in for the trajectory of the Universe made from it."""
    universe = call.loading
    if universe is None:  # a copy of a reader is being made
        return
    is_new = universe is call.universe
    files = [file for file, _ in call.trajectories] if is_new else []
    if is_new and call.has_topology(source) and len(files) <= 1:
        return
    if not is_stream(source):
        os.stat(source)  # type: ignore[arg-type]  # a missing file is the plainer fault
    advice = _right_call(source, universe.filename, files)
    if not (is_new or same_file(universe.filename, source)):
        advice += f", or give this Universe its bonds with add_bonds_file(u, {name_of(source)!r})"
    # MDAnalysis would replace the words of a ValueError, and raises TypeError for such files too.
    raise TypeError(
        f"{name_of(source)} is a topology and holds no coordinates, so it cannot be a "
        f"trajectory. Use {advice}"
    )


def _right_call(source: Source, first: Any, files: list[Any]) -> str:
    def shown(things: list[Any]) -> str:
        names = map(name_of, filter(is_source, things))
        return ", ".join(map(repr, dict.fromkeys(names)))

    others = [file for file in files if not same_file(file, source)]
    if not is_source(first) or same_file(first, source) or _is_named_bnd(first):
        return f"Universe({shown([source, *others])})"
    if _lacks_coordinates(first):
        return f"Universe({shown([first, *others])}, bonds={shown([source])})"
    with_bonds = f'{shown([first, *others])}, topology_format="BONDS", bonds={shown([source])}'
    if _is_named_bnd(source):
        return f"Universe({with_bonds})"
    return f"Universe({shown([source, *(others or [first])])}), or Universe({with_bonds})"


def _is_named_bnd(thing: Any) -> bool:
    return is_source(thing) and split_extension(thing)[1] in (".bnd", ".bonds")


def _lacks_coordinates(thing: Any) -> bool:
    return _is_named_bnd(thing) or bool(hinted_readers(thing, NoPositionsReader))


def _needs_no_stand_in(thing: Any) -> bool:
    """Say whether ``Universe`` is looking for coordinates in a topology that must add no frame."""
    call = current_call()
    if not call.has_topology(thing):
        return False
    universe = call.universe
    if universe.atoms is None or universe is call.loading:  # too early or late
        return False
    is_ours = _is_named_bnd(thing) or origin_of(universe) is not None
    return (bool(call.trajectories) or not is_ours) and _lacks_coordinates(thing)


find_no_reader_if(_needs_no_stand_in)
