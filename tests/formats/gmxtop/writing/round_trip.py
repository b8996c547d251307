"""Has grompp make a TPR of a text topology, and compares the force fields of two."""

import MDAnalysis as mda
import numpy as np
from numpy.lib.recfunctions import structured_to_unstructured
from numpy.testing import assert_allclose, assert_array_equal

from mda_topoext import parameters

from ....support import gmx

PLAIN = "nsteps = 0\ncontinuation = yes\nverlet-buffer-tolerance = -1\nrlist = 1\ndisre = simple\n"
ORIENTED = "orire = yes\norire-fitgrp = System\n"  # or grompp removes those restraints
# Numbers in the file's own order, and positions that are no part of a TOP
_UNCOMPARED = {"typeB", "cmapA", "cmapB", "pos0", "pos0A", "pos0B"}


def grompp(top, n_atoms, settings=""):
    """Return the Universe of `top`, whose atoms stand on a grid."""
    folder = top.parent
    places = np.transpose(np.unravel_index(np.arange(n_atoms), (99, 99, 99))) / 10
    lines = ["    1RES      A    1{:8.3f}{:8.3f}{:8.3f}".format(*place) for place in places]
    (folder / "grid.gro").write_text("\n".join(["grid", str(n_atoms), *lines, "10 10 10\n"]))
    (folder / "plain.mdp").write_text(PLAIN + settings)
    tpr = top.with_suffix(".tpr")
    files = ["-f", "plain.mdp", "-c", "grid.gro", "-r", "grid.gro", "-p", top, "-o", tpr]
    gmx(folder, "grompp", *files, "-maxwarn", 9)
    return mda.Universe(tpr)


def assert_same_force_field(atoms, again):
    """Compare a selection with the Universe `again` that holds only it."""
    old, new = parameters(atoms), parameters(again)
    place = np.full(len(atoms.universe.atoms), -1)
    place[atoms.ix] = np.arange(len(atoms))
    assert list(new) == list(old)
    for name in old:
        wanted, found = (
            terms[np.argsort(numbers[terms["atoms"]][:, 0], kind="stable")]
            for terms, numbers in ((old[name], place), (new[name], again.atoms.ix))
        )
        assert_array_equal(found["atoms"], place[wanted["atoms"]], err_msg=name)
        for field in wanted.dtype.names[1:]:
            if field in _UNCOMPARED or (name, field) == ("ATOMS", "type"):
                continue
            largest = 0 if name not in ("FOURDIHS", "VSITE3FAD") else abs(wanted[field]).max()
            assert_allclose(
                found[field], wanted[field], 3e-6, 1e-6 * largest + 1e-40, err_msg=f"{name} {field}"
            )
    excluded = np.sort(place[old.exclusions], axis=1)
    assert_array_equal(new.exclusions, excluded[np.lexsort(excluded.T[::-1])])
    assert_allclose(*_matrices(new, old), rtol=3e-6, atol=1e-40)
    assert_allclose([new.fudge_qq, new.repulsion_power], [old.fudge_qq, old.repulsion_power], 1e-7)
    if "CMAP" in old:
        assert_allclose(*(each.cmap_grids[each["CMAP"]["cmapA"]] for each in (new, old)), 1e-7)


def _matrices(*both):
    """Return the non-bonded parameters between atoms, one for each combination of type numbers."""
    types = [np.concatenate([each["ATOMS"]["type"], each["ATOMS"]["typeB"]]) for each in both]
    return [
        structured_to_unstructured(each.nonbonded)[np.ix_(own, own)]
        for each, own in zip(both, np.unique(types, axis=1), strict=True)
    ]
