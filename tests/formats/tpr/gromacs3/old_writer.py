"""Writes a small TPR file of a version from 33 to 57. All version numbers here are literal."""

from dataclasses import dataclass, field

import numpy as np

from mda_topoext.formats.interactions import BY_NAME
from mda_topoext.formats.tpr.parameters import record_type, stored_fields

from ..tpr_writer import BOX, Molecule, TprFile, _Output, positions_of

# GROMACS 4.0's functions in their order, with the version that brought each if 33 lacks it
_FUNCTIONS = """BONDS G96BONDS MORSE CUBICBONDS CONNBONDS HARMONIC FENEBONDS:34 TABBONDS:43
TABBONDSNC:43 ANGLES G96ANGLES CROSS_BOND_BOND CROSS_BOND_ANGLE UREY_BRADLEY QANGLES:34
TABANGLES:43 PDIHS RBDIHS FOURDIHS IDIHS PIDIHS TABDIHS:43 LJ14 COUL14 LJC14_Q:41 LJC_NB:41 LJ_SR
BHAM LJ_LR BHAM_LR DISPCORR COUL_SR COUL_LR RF_EXCL COUL_RECIP DPD:46 POLARIZATION WATERPOL
THOLE:36 POSRES DISRES DISRESVIOL ORIRES ORDEV ANGRES ANGRESZ DIHRES DIHRESVIOL CONSTR CONSTRNC
SETTLE VSITE2 VSITE3 VSITE3FD VSITE3FAD VSITE3OUT VSITE4FD VSITE4FDN:49 VSITEN:50 COM_PULL:46 EQM
EPOT EKIN ETOT ECONS:46 TEMP PRES DVDL DKDL DHDL_CON:54"""


def names_of_functions(version):
    parts = (each.partition(":") for each in _FUNCTIONS.split())
    return [name for name, _, since in parts if version >= int(since or 0)]


def settings_of(version, precision, boundary=0):
    """Return the run parameters of 1000 steps of 2 fs at 310 K, with a fudgeQQ of 0.75."""
    out, v = _Output(precision, padded=True), version
    out.ints(*[boundary, 0] * (v >= 53), 0, 1000, 0)
    out.ints(*[boundary] * (v < 53), *[0] * (45 <= v < 53), 1, 10, 2, *[0, 0] * (v < 41))
    out.reals([0.05] * (v >= 45))
    out.ints(*([-5] if v < 35 else [5, 1]), 0, 1000, 10, 1, 2, 3, 4, 5, 6)
    out.reals([0, 0.002, 1000, 0.9])
    for kind, radii in (1, [0, 1.4]), (0, [0, 1.2]):  # a reaction field, and a cut-off
        out.ints(kind)
        out.reals(radii)
    out.ints(0)
    out.reals([1] * (v >= 37) + [78, 1])
    out.ints(0, 1)
    out.reals([2, 0])
    out.ints(0)
    out.reals([1] * 5 * (v >= 55))
    out.ints(0, 0, 0, 4)
    out.reals([1e-5])
    out.ints(0)
    out.reals([0])
    out.ints(0, 0, 1, 0, 0)
    out.reals([1] + [0] * 18)
    out.ints(*[0] * (v >= 47))
    out.reals([0] * 6 * (v >= 47))
    out.ints(815131)
    out.reals([0] * (v < 37) + [1e-4] + [0.75] * (v < 54))
    out.ints(0)
    out.reals([0, 0, 0])
    out.ints(*[1] * (v >= 38))
    out.reals([0.3])
    out.ints(*[0] * (v >= 57), 0, 0)
    for _ in ("distance", "orientation"):
        out.reals([1000, 0])
        out.ints(100)
    out.reals([1000] + [0] * (v < 56))
    out.ints(*[100] * (v < 56))
    for reals, ints in ([0.01, 100], [0, 20]), ([0], [0, 4]), ([30], [1]), ([0], [1993]):
        out.reals(reals)
        out.ints(*ints)
    out.reals([0] * 14)
    out.ints(0, 0, 0, 0, *[0] * (v >= 48), 1, 1, 1, 1)
    out.reals([3, 310, 0.1, 0, 0, 0])
    out.ints(*[0] * 6)
    out.ints(*[0] * 4 * (v >= 45))
    out.reals([0] * (3 * (v >= 45) + (v >= 50)))
    out.ints(*[0] * (6 + 3 * (v >= 39)))
    out.reals([0] * (v >= 39))
    return bytes(out.data)


@dataclass
class OldFile:
    """Each term has a parameter set of its own, whose numbers are 0.25 or its molecule's value."""

    version: int
    molecules: list[Molecule]
    precision: int = 4
    boundary: int = 0
    speed: float = -1.0
    #: By the place of a molecule
    values: dict[int, float] = field(default_factory=dict)
    #: Pairs of atoms of the system that exclude each other
    excluded: tuple[tuple[int, int], ...] = ()

    def __bytes__(self):
        v, self._symbols = self.version, {}
        self._firsts = np.cumsum([0, *(len(each.names) for each in self.molecules)]).tolist()
        self.n_atoms = self._firsts[-1]
        topology, out = (_Output(self.precision, padded=True) for _ in range(2))
        self._topology(topology)
        out.string("VERSION 3.test")
        out.ints(self.precision, v, 7, self.n_atoms, 1, 0)
        out.reals([0, 0])
        out.ints(1, 1, 1, 1, 0, 1)
        out.reals([BOX, *[0 * BOX] * (1 + (v >= 51) + (v < 56))])
        out.reals([0, 1])
        out.ints(len(self._symbols))
        for symbol in self._symbols:
            out.string(symbol)
        out.data += topology.data
        out.reals([positions_of(self.n_atoms), positions_of(self.n_atoms) * self.speed + 0.0])
        return bytes(out.data) + settings_of(v, self.precision, self.boundary)

    _names = TprFile._names

    def _sets(self, out, starts, members):
        out.ints(*[0] * 256 * (self.version < 44), len(starts) - 1)
        out.ints(*starts if members is None else [len(members), *starts, *members])

    def _topology(self, out):
        v, n_atoms, n_options = self.version, self.n_atoms, 10 if self.version >= 39 else 9
        resnames = [name for each in self.molecules for name, _, _ in each.residues]
        self._names(out, ["System"])
        out.ints(n_atoms, len(resnames), 2)
        n_residues = 0
        for place, molecule in enumerate(self.molecules):
            for atom, residue in enumerate(molecule.resindices or [0] * len(molecule.names)):
                out.reals([atom + 12, atom / 4] * 2)
                out.ints(0, 0, 0, n_residues + residue, *[-12345] * (v >= 52))
                out.ints(*[0] * 7, place > 0, *[0] * (n_options - 8))  # the first is in the XTC
            n_residues += len(molecule.residues)
        self._names(out, [name for each in self.molecules for name in each.names])
        self._names(out, ["T"] * 2 * n_atoms + resnames + ["First", "rest"])
        out.ints(*[1, 1] * 7, 2, 0, 1, *[1, 1] * (n_options - 8))
        pairs = [*self.excluded, *(pair[::-1] for pair in self.excluded)]
        own, others = np.array(sorted([*pairs, *((i, i) for i in range(n_atoms))])).T
        self._sets(out, np.searchsorted(own, range(n_atoms + 1)), others)
        out.ints(1)
        out.reals([0, 0, -1])
        out.ints(*[6] * (v >= 40))
        self._interactions(out)
        for starts in range(n_atoms + 1), self._firsts:
            self._sets(out, starts, range(n_atoms) if v < 51 else None)
        if v < 51:  # as in real files, these list more atoms than they hold
            self._sets(out, [0], range(n_atoms))

    def _interactions(self, out):
        names = names_of_functions(self.version)
        sets, lists = [("LJ_SR", 0.25, None)], {name: [] for name in names}
        for place, (molecule, first) in enumerate(zip(self.molecules, self._firsts, strict=False)):
            for name, rows in molecule.lists.items():
                for row in rows:
                    atoms = [first + atom for atom in (row[:1] if name == "SETTLE" else row)]
                    lists[name] += [len(sets), *atoms]
                    sets.append((name, self.values.get(place, 0.25), atoms[0]))
        out.ints(1, 0, len(sets), *(names.index(name) for name, _, _ in sets))
        for name, value, atom in sets:
            record = np.full(
                1, value, record_type(self._fields(name), np.dtype(f">f{self.precision}"))
            )
            if name == "POSRES":
                record["pos0A"], record["pos0B"] = atom, -atom
            out.data += record.tobytes()
        out.reals([0.75] * (self.version >= 54))
        for entries in lists.values():
            out.ints(*[0] * 256 * (self.version < 44), len(entries), *entries)

    def _fields(self, name):
        if name.startswith("ANGRES") and self.version < 42:
            return "a b c d"
        if name.startswith("LJC") and self.version < 54:
            return "a b" if name == "LJC14_Q" else ""
        return stored_fields(BY_NAME[name], 58)


def version_57(molecules, blocks):
    """This one has the topology of version 58, and nearly its run parameters."""
    data = bytearray(bytes(TprFile(58, molecules, blocks, run_parameters=False)))
    data[31], data[59] = 57, 1  # the version, and the flag for run parameters
    return bytes(data) + settings_of(57, 4)
