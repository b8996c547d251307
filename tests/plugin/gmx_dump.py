"""Compares `parameters` with all that ``gmx dump`` prints of a force field."""

import re

import numpy as np
from numpy.testing import assert_allclose, assert_array_equal

from mda_topoext import parameters

from ..support import gmx

_NUMBER = r"[-+]?\d[\d.]*(?:e[-+]\d+)?"
# What GROMACS 2022 prints wrongly: a name twice, and names exchanged beside an unset B state.
_CORRECTIONS = {
    r"(r1e=[^,]*), r1e": r"\1, r2e",
    r"kthetaA(.*), costheta0A(.*), kthetaB.*": r"costheta0A\1, kthetaA\2",
}
_PARTICLES = ["Atom", "Nucleus", "Shell", "Bond", "VSite"]


def _values(text):
    """Return the numbers after each "name=", with those of "name[0]=", "name[1]=" in one list."""
    for wrong, right in _CORRECTIONS.items():
        text = re.sub(wrong, right, text)
    values = {}
    for name, words in re.findall(rf"(\w+)(?:\[\d\])?= *(\(.*?\)|{_NUMBER})", text):
        values.setdefault(name, []).extend(map(float, re.findall(_NUMBER, words)))
    return values


def _assert_fields(records, wanted, place):
    for field in wanted[0]:
        if not field.startswith("pos0"):  # they are printed with the molecule blocks
            expected = np.array([values[field] for values in wanted])
            # Some lengths are printed with six decimals, and the Fourier terms are differences.
            margin = 1e-6 if field in ("rOH", "rHH", "rOD", "FourA", "FourB") else 0
            found = records[field].reshape(expected.shape)
            assert_allclose(found, expected, 1e-5, margin, err_msg=f"{place} {field}")


def _terms(text, first):
    terms = {}
    for number, name, atoms in re.findall(r"\d+ type=(-?\d+) \((\w+)\)([ \d]+)", text):
        terms.setdefault(name, []).append((int(number), [first + int(x) for x in atoms.split()]))
    return terms


def assert_as_dumped(universe, path):
    """Check the first molecule of each type, and what belongs to the whole system."""
    text = gmx(path.parent, "dump", "-s", path).partition("\ntopology:")[2].partition("\nbox")[0]
    head, *types = re.split(r"\n +moltype \(\d+\):", text)
    blocks, _, force_field = head.partition("ffparams:")
    listing, _, closing = force_field.partition("reppow")
    entries = re.split(r"functype\[\d+\]=", listing)[1:]
    sets = list(map(_values, entries))
    matrix = [_values(each) for each in entries if each.startswith(("LJ_SR", "BHAM"))]
    whole = parameters(universe)
    _assert_fields(whole.nonbonded.ravel(), matrix, "non-bonded")
    assert whole.nonbonded.shape == (int(re.search(r"atnr=(\d+)", listing)[1]),) * 2
    power, fudge = map(float, re.findall(rf"= ({_NUMBER})", closing)[:2])
    assert_allclose([whole.repulsion_power, whole.fudge_qq], [power, fudge], 1e-5)
    energies = re.findall(r"^ *(-?\d+\.\d{3})(?: *-?\d+\.\d{3}){3}$", closing, re.M)
    assert_allclose(whole.cmap_grids.ravel(), np.array(energies, float), atol=6e-4)

    between = _terms(blocks, 0)
    for name, rows in between.items():
        _assert_terms(whole[name][-len(rows) :], rows, sets, name)
    molnum, seen = 0, set()
    for block in blocks.split("molblock (")[1:]:
        kind, count = map(int, re.search(r"moltype += (\d+).*\n.*= (\d+)", block).groups())
        if count and kind not in seen:
            seen.add(kind)
            atoms = universe.atoms[universe.atoms.molnums == molnum]
            _assert_molecule(atoms, types[kind], sets, matrix, between)
            _assert_references(atoms, block)
        molnum += count


def _assert_terms(found, rows, sets, name):
    assert found["atoms"].tolist() == [atoms for _, atoms in rows], name
    if name != "CONNBONDS":
        _assert_fields(found, [sets[number] for number, _ in rows], name)


def _assert_molecule(atoms, text, sets, matrix, between):
    found, first = parameters(atoms), atoms.ix[0]
    terms = _terms(text, first)
    for name, rows in between.items():
        if inside := [row for row in rows if set(row[1]) <= set(atoms.ix)]:
            terms.setdefault(name, []).extend(inside)
    nonbonded = "BHAM" if "BHAM" in found else "LJ_SR"
    assert set(found) == {"ATOMS", nonbonded, *terms}
    for name, rows in terms.items():
        _assert_terms(found[name], rows, sets, name)
    lines = re.findall(r"atom\[ *\d+\]=\{(type=.*), resind", text)
    particles = [_PARTICLES.index(re.search(r"ptype= *(\w+)", line)[1]) for line in lines]
    assert_array_equal(found["ATOMS"]["ptype"], particles)
    dumped = [_values(line) for line in lines]
    _assert_fields(found["ATOMS"], dumped, "ATOMS")
    for state in ("", "B"):
        own = [matrix[int(each["type" + state][0]) * (len(found.nonbonded) + 1)] for each in dumped]
        renamed = [{name + state: value for name, value in each.items()} for each in own]
        _assert_fields(found[nonbonded], renamed, nonbonded)
    lists = enumerate(re.findall(r"excls\[\d+\]\[num=\d+\]=\{(.*?)\}", text, re.S))
    pairs = {(atom, int(word)) for atom, words in lists for word in re.findall(r"\d+", words)}
    assert (found.exclusions - first).tolist() == sorted([a, b] for a, b in pairs if a < b)


def _assert_references(atoms, block):
    found = parameters(atoms)
    for name, field, state in (
        ("POSRES", "pos0A", "A"),
        ("POSRES", "pos0B", "B"),
        ("FBPOSRES", "pos0", "A"),
    ):
        if name in found:
            lines = re.findall(rf"posres_x{state}\[ *\d+\]=\{{(.*)\}}", block)
            if lines or state == "A":
                positions = np.array([line.split(",") for line in lines], float)
                wanted = positions[found[name]["atoms"][:, 0] - atoms.ix[0]]
                assert_allclose(found[name][field], wanted, 1e-5)
