"""Writes a small TPR file in any version, for the versions of which no real file is at hand.

The version numbers here are literal, so that they check the reader's named ones. The function and
field tables are the reader's own; ``gmx dump`` reads the result to check those.
"""

import struct
from dataclasses import dataclass, field

import numpy as np

from mda_topoext.formats.interactions import BY_NAME, FUNCTIONS
from mda_topoext.formats.tpr.parameters import record_type, stored_fields

BOX = np.array([[4.0, 0, 0], [0, 5, 0], [1, 1.5, 6]])
_GENERATIONS = {58: 17, 60: 18, 63: 19, 66: 20, 69: 21, 70: 22, 73: 23, 78: 24, 90: 25, 98: 26}
_GENERATIONS |= {119: 27, 122: 28, 138: 29}
_INTEGERS = {"n": 1, "tab": 2, "mult": 3, "geometry": 4, "label": 5, "type": 1, "ex": 6, "power": 7}
_INTEGERS |= {"cmapA": 0, "cmapB": 8}


@dataclass
class Molecule:
    name: str
    names: list[str]
    #: function name -> rows of atom indices
    lists: dict[str, list] = field(default_factory=dict)
    resindices: list[int] | None = None
    #: name, number, insertion code
    residues: list[tuple[str, int, str]] = field(default_factory=lambda: [("RES", 1, " ")])


def functions_of(version):
    return [function for function in FUNCTIONS if function.since <= version]


def menagerie(version):
    """Return a molecule with one row of every function that this version can list."""
    lists = {
        function.name: [list(range(first, first + function.n_atoms))]
        for first, function in enumerate(functions_of(version))
        if function.fields is not None and function.name not in ("LJ_SR", "BHAM")
    }
    if version >= 113:
        lists = {name: rows for name, rows in lists.items() if not name.startswith("GB")}
    names = [f"A{i}" for i in range(90)]
    return Molecule("ALL", names, lists, [0] * 40 + [1] * 50, [("ONE", 7, " "), ("TWO", 7, "A")])


def positions_of(n_atoms):
    return np.arange(1, 3 * n_atoms + 1).reshape(-1, 3) / 8


class _Output:
    def __init__(self, precision, padded, order=">"):
        self.data = bytearray()
        self.precision, self.padded, self.order = precision, padded, order

    def put(self, code, values):
        self.data += np.asarray(values, dtype=self.order + code).tobytes()

    def ints(self, *values):
        self.put("i4", values)

    def reals(self, values):
        self.put(f"f{self.precision}", values)

    def small(self, size, values):
        self.put(f"u{4 if self.padded else size}", values)

    def string(self, text):
        raw = text.encode(errors="surrogateescape")
        if self.padded:
            self.ints(len(raw) + 1, len(raw))
            raw += bytes(-len(raw) % 4)
        else:
            self.put("u8", [len(raw)])
        self.data += raw


@dataclass
class TprFile:
    """`blocks` holds (index into `molecules`, copies, whether it has restraint positions)."""

    version: int
    molecules: list[Molecule]
    blocks: list[tuple[int, int, bool]]
    precision: int = 4
    intermolecular: dict[str, list] | None = None
    positions: bool = True
    velocities: float | None = -1.0  # times the positions
    run_parameters: bool = True
    n_steps: int = 1000
    first_step: int = 0
    tag: str = "release"
    widened: bool = False
    tag_first: bool | None = None
    functions: list | None = None
    #: Functions that get no parameters.
    unused: tuple[str, ...] = ()
    #: Bytes that no known version has, behind the topology and before the run parameters' start.
    after_topology: bytes = b""
    before_integrator: bytes = b""
    #: Whether the parameters are numbers that all differ, and not 0.
    numbered: bool = False

    def __post_init__(self):
        self.functions = self.functions or functions_of(self.version)
        self.n_atoms = sum(len(self.molecules[kind].names) * n for kind, n, _ in self.blocks)
        self._with_parameters = [
            each.name
            for each in self.functions
            if each.fields is not None and each.name not in self.unused
        ]
        self._symbols = {}

    def __bytes__(self):
        version = self.version
        body = self._body()
        generation = _GENERATIONS[max(first for first in _GENERATIONS if first <= version)]
        tag_first = 77 <= version <= 79 if self.tag_first is None else self.tag_first
        out = _Output(self.precision, padded=True)
        out.string("VERSION 0.test")
        out.ints(self.precision, version)
        if tag_first:
            out.string(self.tag)
        out.ints(generation)
        if version >= 80 and not tag_first:
            out.string(self.tag)
        out.ints(self.n_atoms, 2)
        if version < 62:
            out.ints(0)
            out.reals([0])
        if version >= 79:
            out.ints(0)
        out.reals([0])
        out.ints(self.run_parameters, 1, self.positions, self.velocities is not None, 0, 1)
        if version >= 119:
            out.put("i8", [len(body)])
        if self.widened:
            body = np.frombuffer(body, np.int8).astype(">i4").tobytes()
        return bytes(out.data + body + bytes(-len(body) % 4))

    def _output(self):
        return _Output(self.precision, self.version < 119, "<" if self.widened else ">")

    def _body(self):
        topology = self._output()
        self._topology(topology)
        out = self._output()
        out.reals([BOX, 0 * BOX, 0 * BOX])
        out.reals([1, 1] * (2 if self.version < 69 else 1))
        out.ints(len(self._symbols))
        for symbol in self._symbols:
            out.string(symbol)
        out.data += topology.data + self.after_topology
        if self.positions:
            out.reals(positions_of(self.n_atoms))
        if self.velocities is not None:
            out.reals(positions_of(self.n_atoms) * self.velocities + 0.0)
        if self.run_parameters:  # only their start
            out.ints(0)
            out.small(1, [0])
            out.data += self.before_integrator
            out.ints(0)
            out.put("i8" if self.version >= 62 else "i4", [self.n_steps, self.first_step])
            out.ints(1, *[0] * 16)
        return bytes(out.data)

    def _names(self, out, words):
        out.put("i4", [self._symbols.setdefault(word, len(self._symbols)) for word in words])

    def _topology(self, out):
        version = self.version
        self._names(out, ["System"])
        self._parameters(out)
        out.ints(len(self.molecules))
        for molecule in self.molecules:
            self._molecule(out, molecule)
        out.ints(len(self.blocks))
        for kind, copies, restrained in self.blocks:
            size = len(self.molecules[kind].names)
            out.ints(kind, copies, size)
            for _ in "AB":
                out.ints(copies * size * restrained)
                out.reals(positions_of(copies * size * restrained))
        out.ints(self.n_atoms)
        if version >= 103:
            out.small(1, [self.intermolecular is not None])
            if self.intermolecular is not None:
                self._lists(out, self.intermolecular)
        if version < 128:
            out.ints(1)
            out.reals([0.5] * 3 * (version < 113))
            out.ints(6)
            out.reals([0.5] * 2 * (60 <= version < 113))
        if version >= 65:
            out.ints(1, 3)
            out.reals([0.5] * 36)
        out.ints(*[1, 0] * 10, 1)
        self._names(out, ["rest"])
        out.ints(self.n_atoms)
        out.small(1, np.zeros(self.n_atoms))
        out.ints(*[0] * 9)
        if version >= 120:
            out.put("i8", [1])
            out.ints(0)

    def _parameters(self, out):
        numbers = [i for i, each in enumerate(self.functions) if each.name in self._with_parameters]
        out.ints(1, len(numbers), *numbers)
        if self.version >= 66:
            out.data += struct.pack(out.order + "d", 12)
        out.reals([0.5])
        for name in self._with_parameters:
            fields = stored_fields(BY_NAME[name], self.version)
            record = np.zeros(1, record_type(fields, np.dtype(f"{out.order}f{self.precision}")))
            for place, column in enumerate(record.dtype.names if self.numbered else ()):
                steps = np.arange(record[column].size) / 128
                is_real = record[column].dtype.kind == "f"
                record[column] = (place + 1) / 16 + steps if is_real else _INTEGERS[column]
            out.data += record.tobytes()

    def _molecule(self, out, molecule):
        size = len(molecule.names)
        self._names(out, [molecule.name])
        out.ints(size, len(molecule.residues))
        for atom, residue in enumerate(molecule.resindices or [0] * size):
            out.reals([atom + 1, atom / 4, -1, -1])
            out.small(2, [0, 0])
            out.ints(0, residue, 6)
        for words in (molecule.names, ["T"] * size, ["TB"] * size):
            self._names(out, words)
        for name, number, icode in molecule.residues:
            self._names(out, [name])
            if self.version >= 63:
                out.ints(number)
                out.small(1, [ord(icode)])
        self._lists(out, molecule.lists)
        out.ints(size, *range(size + 1))
        out.ints(size, size, *range(size + 1), *range(size))

    def _lists(self, out, lists):
        for function in self.functions:
            entries = []
            for row in () if function.name in self.unused else lists.get(function.name, ()):
                only_oxygen = function.name == "SETTLE" and self.version < 78
                unset = function.name == "CONNBONDS" and self.version >= 137
                entries += [-1 if unset else self._with_parameters.index(function.name)]
                entries += list(row[:1] if only_oxygen else row)
            out.ints(len(entries), *entries)
