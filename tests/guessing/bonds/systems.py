"""Small systems of known shape, as the arrays that the guess takes."""

import numpy as np

from mda_topoext.guessing import bonds
from mda_topoext.guessing.bonds.doubts import Doubt
from mda_topoext.model.system import Labels

WATER = {"OW": (0, 0, 0), "HW1": (0.96, 0, 0), "HW2": (-0.24, 0.93, 0)}
#: United atoms, with angles of 112°.
BUTANE = {"C1": (0, 0, 0), "C2": (1.27, 0.85, 0), "C3": (2.54, 0, 0), "C4": (3.81, 0.85, 0)}
#: The next residue of a straight chain lies `GLYCINE_STEP` further, and is turned about x.
GLYCINE = {"N": (0, -0.35, 0), "CA": (1.22, 0.45, 0), "C": (2.48, -0.4, 0), "O": (2.46, -1.63, 0)}
GLYCINE_STEP = 3.62


def residue(resname, atoms, at=(0, 0, 0)):
    """`atoms` maps names to positions, or lists such pairs where names repeat."""
    rows = atoms.items() if isinstance(atoms, dict) else atoms
    return resname, [(name, np.add(position, at)) for name, position in rows]


def row_of(resname, atoms, count, step=(0, 0, 8)):
    return [residue(resname, atoms, np.multiply(step, i)) for i in range(count)]


def glycines(count, gap=0.0, extra=None):
    """A chain whose last residue is moved away along its peptide bond by `gap`."""
    chain = []
    for i in range(count):
        turn = (1, (-1) ** i, 1)
        atoms = {name: np.multiply(x, turn) for name, x in (GLYCINE | (extra or {})).items()}
        along = np.array([1.14, 0.75 * -turn[1], 0]) / 1.365 * gap * (i == count - 1)
        chain.append(residue("GLY", atoms, along + np.array([GLYCINE_STEP * i, 0, 0])))
    return chain


def positions_of(residues):
    return np.array([x for _, atoms in residues for _, x in atoms], dtype=np.float32)


def naming_of(residues, follows=True, **columns):
    return bonds.Naming(
        Labels.of(name for _, atoms in residues for name, _ in atoms),
        np.repeat(np.arange(len(residues)), [len(atoms) for _, atoms in residues]),
        Labels.of(resname for resname, _ in residues),
        np.broadcast_to(follows, len(residues)),
        **{key: Labels.of(column) for key, column in columns.items()},
    )


def guess(residues, frames=None, cell=None, known=None, settled=None, **columns):
    """Return the bonds as a set of pairs, and the doubted atoms by the name of the doubt."""
    frames = [positions_of(residues)] if frames is None else frames
    cell = None if cell is None else np.array(cell, dtype=float)
    found, concerns = bonds.guess(
        naming_of(residues, **columns),
        [bonds.Frame(np.asarray(each, dtype=np.float32), cell) for each in frames],
        None if known is None else np.array(known),
        settled,
    )
    doubts = {}
    for concern in concerns:
        doubts.setdefault(Doubt(concern.reason).name, set()).update(concern.indices.tolist())
    return set(map(tuple, found.tolist())), doubts


def shaken(residues, count, width=0.03):
    positions = positions_of(residues)
    return list(positions + np.random.default_rng(0).normal(0, width, (count, *positions.shape)))


def chain(first, count):
    return {(i, i + 1) for i in range(first, first + count - 1)}
