"""Pairs of Universes, one ours and one made of stock classes, and what can be seen of each."""

import pickle
import warnings
from dataclasses import dataclass

import MDAnalysis as mda
import numpy as np
from hypothesis import strategies as st
from MDAnalysis.analysis.hydrogenbonds import HydrogenBondAnalysis
from MDAnalysis.coordinates.memory import MemoryReader
from MDAnalysis.core import topologyattrs
from MDAnalysis.core.topology import Topology
from MDAnalysis.topology.TPRParser import TPRParser as StockTPRParser

from mda_topoext import add_bonds_file
from mda_topoext.example import FOLDER

WIDTHS = {"bonds": 2, "angles": 3, "dihedrals": 4, "impropers": 4}
INDICES = ("indices", "resindices", "segindices")
STRINGS = ("names", "types", "elements", "chainIDs", "resnames", "moltypes", "icodes", "segids")
SECTIONS = {
    "bonds": "[ bonds ]\n{} 1 0.1 1000",
    "angles": "[ angles ]\n{} 1 109 100",
    "dihedrals": "[ dihedrals ]\n{} 1 0 1 3",
    "impropers": "[ dihedrals ]\n{} 2 0 100",
}


def rows(n_atoms, width, max_size=5):
    """Draw distinct terms, in any order and direction."""
    if n_atoms < width:
        return st.just([])
    row = st.permutations(range(n_atoms)).map(lambda atoms: tuple(atoms[:width]))
    return st.lists(row, max_size=max_size, unique_by=lambda row: min(row, row[::-1]))


@dataclass
class Molecule:
    n_atoms: int
    copies: int
    terms: dict


@st.composite
def molecules(draw):
    n_atoms = draw(st.sampled_from([5, 4, 7, 3, 1]))
    terms = {kind: draw(rows(n_atoms, width)) for kind, width in WIDTHS.items()}
    # With enough rows, a look-up of few atoms goes through the index instead of a scan.
    return Molecule(n_atoms, draw(st.sampled_from([2, 1, 12])), terms)


systems = st.lists(molecules(), min_size=1, max_size=3)


def all_terms(system):
    terms, first = {kind: [] for kind in WIDTHS}, 0
    for molecule in system:
        for _ in range(molecule.copies):
            for kind, listed in molecule.terms.items():
                terms[kind] += [tuple(first + atom for atom in row) for row in listed]
            first += molecule.n_atoms
    return terms


def write_top(path, system):
    lines = ["[ defaults ]\n1 2\n[ atomtypes ]\nO 8 16 0 A 0 0\nH 1 1 0 A 0 0"]
    for number, molecule in enumerate(system):
        lines.append(f"[ moleculetype ]\nM{number} 1\n[ atoms ]")
        lines += [
            f"{i + 1} {'OH'[i % 2]} 1 R{number} {'OH'[i % 2]}{i} 1 0"
            for i in range(molecule.n_atoms)
        ]
        for kind, listed in molecule.terms.items():
            lines += [SECTIONS[kind].format(" ".join(str(i + 1) for i in row)) for row in listed]
    lines.append("[ system ]\nTest\n[ molecules ]")
    lines += [f"M{number} {molecule.copies}" for number, molecule in enumerate(system)]
    path.write_text("\n".join(lines) + "\n")
    return path


def write_bnd(path, bonds):
    path.write_text("1\n" + "".join(f"{first + 1} {second + 1}\n" for first, second in bonds))
    return path


def with_frames(u):
    """Give a Universe two frames, dense enough for guessed bonds and hydrogen bonds."""
    side = 2.2 * max(len(u.atoms), 30) ** (1 / 3)
    positions = np.random.default_rng(0).uniform(0, side, (2, len(u.atoms), 3))
    u.load_new(positions.astype("f4"), format=MemoryReader, dimensions=[side] * 3 + [90] * 3)
    return u


def stock_twin(ours, terms):
    """Make the atoms of `ours` anew with stock constructors, and give them `terms`."""
    attrs = [
        type(attr)(attr.values.copy(), guessed=attr.is_guessed)
        for attr in ours._topology.attrs
        if attr.attrname not in (*WIDTHS, *INDICES)
    ]
    attrs += [getattr(topologyattrs, kind.capitalize())(listed) for kind, listed in terms.items()]
    sizes = len(ours.atoms), len(ours.residues), len(ours.segments)
    topology = Topology(*sizes, attrs, ours.atoms.resindices, ours.residues.segindices)
    return with_frames(mda.Universe(topology))


def from_top(folder, system):
    ours = with_frames(mda.Universe(write_top(folder / "topol.top", system)))
    return ours, stock_twin(ours, all_terms(system))


def from_tpr(folder, system):
    path = str(FOLDER / "run.tpr")
    ours = with_frames(mda.Universe(path))
    stock = StockTPRParser(path).parse()
    return ours, stock_twin(ours, {kind: getattr(stock, kind).values for kind in WIDTHS})


def from_bonds(folder, system):
    bonds = all_terms(system)["bonds"]
    from_top(folder, system)[1].atoms.write(folder / "system.gro")
    write_bnd(folder / "system.bnd", bonds)
    ours = with_frames(mda.Universe(folder / "system.gro", topology_format="BONDS"))
    return ours, stock_twin(ours, {"bonds": bonds})


def _after_bonds_file(folder, system, replace, start_with_ours=False):
    plugin, stock = from_top(folder, system)
    ours = plugin if start_with_ours else stock_twin(plugin, all_terms(system))
    if len(ours.atoms) > 1 and not start_with_ours:
        for u in (ours, stock):
            u.add_bonds([(0, len(u.atoms) - 1)], types=["ring"], guessed=True, order=[2])
    seen(ours, groups_of(ours))
    # Some are there already, and the others join molecules.
    new = all_terms(system)["bonds"][::2] + [(i, i - 3) for i in range(3, len(ours.atoms), 4)]
    new = sorted({tuple(sorted(bond)) for bond in new})
    add_bonds_file(ours, write_bnd(folder / "new.bnd", new), replace=replace)
    if replace:
        stock.delete_bonds(stock.bonds)
    stock.add_bonds(new)
    return ours, stock


def replaced(folder, system):
    return _after_bonds_file(folder, system, replace=True)


def added_to_stock(folder, system):
    return _after_bonds_file(folder, system, replace=False)


def added_to_ours(folder, system):
    return _after_bonds_file(folder, system, replace=False, start_with_ours=True)


ORIGINS = (from_top, from_tpr, from_bonds, replaced, added_to_stock, added_to_ours)


def groups_of(u):
    """Return an atom and groups of every shape. Kept for long, they show stale caches."""
    last = len(u.atoms) - 1
    return {
        "all": u.atoms,
        "atom": u.atoms[last // 2],
        "last atom": u.atoms[last],
        "one": u.atoms[:1],
        "empty": u.atoms[[]],
        "repeated": u.atoms[[last, 0, last, last // 2, 0]],
        "unsorted": u.atoms[:9][::-1],
        "updating": u.select_atoms("prop x < 2.5", updating=True),
    }


def _array(values):
    return values.dtype, values.shape, values.tolist()


def _terms(group):
    return {
        "btype": group.btype,
        "indices": _array(group.indices),
        "columns": [group.atom1.ix.tolist(), group.atom2.ix.tolist()] if group else None,
        "details": [_array(column) for column in (group._bondtypes, group._guessed, group._order)],
        "ends": [
            (type(term), term.type, term.order, term.is_guessed)
            for term in ([group[0], group[-1]] if group else [])
        ],
    }


def _fragment(u, fragment):
    return type(fragment) is type(u.atoms), fragment.universe is u, _array(fragment.ix)


def _seen_of(u, atoms):
    is_group = isinstance(atoms, mda.AtomGroup)
    view = {}
    for name in [*WIDTHS, *(f"intra_{kind}" for kind in WIDTHS if is_group)]:
        view[name] = _terms(getattr(atoms, name)) if hasattr(atoms, name) else None
    view["has fragments"] = hasattr(atoms, "fragments" if is_group else "fragment")
    if view["has fragments"] and is_group:
        view["fragments"] = type(atoms.fragments), [_fragment(u, f) for f in atoms.fragments]
        view["fragindices"] = _array(atoms.fragindices)
        view["n_fragments"] = atoms.n_fragments
    elif view["has fragments"]:
        view["fragment"] = _fragment(u, atoms.fragment)
        view["shared"] = atoms.fragment is u.atoms.fragments[atoms.fragindex]
        view["fragindex"] = type(atoms.fragindex), atoms.fragindex
        view["bonded_atoms"] = _array(atoms.bonded_atoms.ix)
    return view


def seen(u, groups):
    """Return, as plain values, what the groups of a Universe show."""
    view = {
        (label, name): value
        for label, atoms in groups.items()
        for name, value in _seen_of(u, atoms).items()
    }
    view |= {name: _array(getattr(u.atoms, name)) for name in STRINGS if hasattr(u.atoms, name)}
    selections = ["name X* H1", "type X", "resname X"]
    if hasattr(u.atoms, "bonds"):
        selections += ["same fragment as index 1", "bonded index 0 3"]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # that there are no bonds
        view |= {text: u.select_atoms(text).ix.tolist() for text in selections}
    for name in ("read_attributes", "guessed_attributes"):
        view[name] = sorted(attr.attrname for attr in getattr(u._topology, name))
    return view


def assert_alike(ours, stock):
    assert ours.keys() == stock.keys()
    for key in stock:
        assert ours[key] == stock[key], key


def pickled(value):
    return pickle.loads(pickle.dumps(value))


def hydrogen_bonds(u, **selections):
    """Let the analysis find each hydrogen's donor through the bonds."""
    return HydrogenBondAnalysis(u, **selections).run().results.hbonds
