"""GRO files under ``BONDS``: the result of MDAnalysis's parser and reader, sooner."""

from __future__ import annotations

import io

import numpy as np
from MDAnalysis.coordinates.GRO import GROReader
from MDAnalysis.core import topologyattrs as attrs
from MDAnalysis.core.topology import Topology
from MDAnalysis.lib.util import NamedStream
from MDAnalysis.topology.GROParser import GROParser

from ...files.reading import read_bytes
from ...files.sources import Source, name_of
from ...files.text import clean_bytes
from ...formats.gro import GroFile, IrregularError
from ...model.arrays import changes
from ...model.system import Labels
from ..internals.string_attributes import string_attr

_RESIDUE_NUMBERS_WRAP_AT = 100_000


def _stream(text: str, source: Source) -> NamedStream:
    return NamedStream(io.StringIO(text), name_of(source))


def parse_gro(source: Source) -> Topology:
    data = clean_bytes(read_bytes(source), name_of(source))
    try:
        atoms = GroFile(data, name_of(source)).atoms()
    except IrregularError:
        return GROParser(_stream(data.decode(), source)).parse()
    is_zero = atoms.resnumbers == 0
    wraps = np.cumsum(np.r_[False, is_zero[1:] & ~is_zero[:-1]])
    resids = atoms.resnumbers + _RESIDUE_NUMBERS_WRAP_AT * wraps
    starts_residue = changes(resids, atoms.resnames.codes)
    firsts = np.flatnonzero(starts_residue)
    columns = [
        string_attr(attrs.Atomnames, atoms.names),
        attrs.Atomids(atoms.numbers),
        attrs.Resids(resids[firsts]),
        attrs.Resnums(resids[firsts]),
        string_attr(attrs.Resnames, atoms.resnames.take(firsts)),
        string_attr(attrs.Segids, Labels.of(["SYSTEM"])),
    ]
    return Topology(len(resids), len(firsts), 1, columns, np.cumsum(starts_residue) - 1)


class RegularGROReader(GROReader):
    """Sets no `format`, so that Universes without ``BONDS`` keep the stock reader."""

    def _read_first_frame(self) -> None:
        data = clean_bytes(read_bytes(self.filename), name_of(self.filename))
        gro = GroFile(data, name_of(self.filename))
        self.n_atoms = gro.n_atoms
        try:
            positions, velocities = gro.coordinates()
        except IrregularError:
            self.ts = self._read_with_stock(data.decode()).ts
            return
        self.ts = self._Timestep(gro.n_atoms, **self._ts_kwargs)
        self.ts.frame = 0
        self.ts.dimensions = self._read_with_stock(gro.first_atom_and_box()).ts.dimensions
        if self.convert_units:
            self.convert_pos_from_native(positions)
        self.ts.positions = positions
        if velocities is not None and velocities.any():
            if self.convert_units:
                self.convert_velocities_from_native(velocities)
            self.ts.velocities = velocities

    def _read_with_stock(self, text: str) -> GROReader:
        stream = _stream(text, self.filename)
        return GROReader(stream, convert_units=self.convert_units, **self._ts_kwargs)
