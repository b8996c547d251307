"""Damage that opening a file does not look at shows when the parameters are asked for."""

import struct
from contextlib import suppress

import MDAnalysis as mda
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mda_topoext import FormatError, parameters
from mda_topoext.formats.tpr import read_tpr

from ...support import ROOT, gmx, needs_gromacs

EVERY = ROOT / "tests" / "data" / "force_field" / "every.tpr"
DATA = EVERY.read_bytes()
ATTRIBUTES = ("nonbonded", "exclusions", "cmap_grids", "fudge_qq", "repulsion_power")
C6 = read_tpr(EVERY).system.force_field.nonbonded()["c6"][0, 0]  # the first of all parameters
NAN = float("nan")

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning", "error::RuntimeWarning")


def ask(universe, name):
    found = parameters(universe)
    return getattr(found, name) if name in ATTRIBUTES else found[name]


def damaged(folder, layout, old, new):
    """Return the Universe of every.tpr with other numbers in the one place that has the old."""
    before, after = (struct.pack(f">{layout}", *values) for values in (old, new))
    assert DATA.count(before) == 1
    (folder / "hurt.tpr").write_bytes(DATA.replace(before, after))
    return mda.Universe(folder / "hurt.tpr")


@pytest.mark.parametrize(
    ("name", "layout", "old", "new", "message"),
    [
        ("BONDS", "ff", (0.101, 1001), (0.101, NAN), "BONDS of molecule type CHAIN.*cbA .* is nan"),
        ("G96BONDS", "ff", (0.103**2, 1003), (-1, 1003), "b0A .* is -1"),
        ("G96ANGLES", "ff", (203, np.cos(np.pi / 2)), (203, 2), "thB .* is 2"),
        ("RBDIHS", "ff", (10, 11), (10, np.inf), "rbcB .* is"),
        ("TABBONDS", "fi", (11, 1), (11, -5), "tab .* is -5"),
        ("HARMONIC", "ff", (0.91, 92), (NAN, 92), "HARMONIC of intermolecular"),
        ("VSITEN", "if", (3, 1 / 3), (2, 1 / 3), "not built from as many atoms"),
        ("CMAP", "fii", (22, 0, 0), (22, 2, 0), "grid 2 is out of range, as there are 2"),
        ("cmap_grids", "f", (-16.5,), (NAN,), "CMAP grids.*nan"),
        ("fudge_qq", "df", (12, 0.625), (12, NAN), "fudgeQQ.*nan"),
        ("repulsion_power", "df", (12, 0.625), (-12, 0.625), "reppow is -12"),
        ("nonbonded", "dff", (12, 0.625, C6), (12, 0.625, NAN), "non-bonded.*c6"),
        ("ATOMS", "ff", (13.1, 0.21), (13.1, NAN), "type CHAIN.*qB of atom 1 is nan"),
        ("ATOMS", "fHH", (0.21, 0, 1), (0.21, 0, 99), "typeB of atom 1 is 99"),
        ("exclusions", "5i", (0, 1, 2, 9, 0), (0, 1, 2, 10, 0), "index 10 is out of range"),
        ("exclusions", "5i", (0, 1, 2, 9, 0), (0, 1, 2, 8, 0), "only one of the atoms 1 and 9"),
    ],
)
def test_damage_is_found_on_first_use(name, layout, old, new, message, tmp_path):
    universe = damaged(tmp_path, layout, old, new)
    assert len(ask(universe, "ANGLES")) == 1
    with pytest.raises(FormatError, match=f"hurt.tpr, .*{message}"):
        ask(universe, name)
    with pytest.raises(FormatError, match=message):
        universe.atoms.write(tmp_path / "topol.top", file_format="GMXTOP")
    assert [path.name for path in tmp_path.iterdir()] == ["hurt.tpr"]


def test_damaged_springs(tmp_path):
    damaged(tmp_path, "ff", (0.101, 1001), (NAN, 1001))
    chain = next(
        m for m in read_tpr(tmp_path / "hurt.tpr").system.molecule_types if m.name == "CHAIN"
    )
    with pytest.raises(FormatError, match="b0A"):
        chain.terms.springs()


@pytest.mark.parametrize("wrong", [0, -1])
def test_a_term_with_the_parameters_of_another_function(wrong, tmp_path):
    bonds = read_tpr(EVERY).system.force_field.molecules[1].lists.rows["BONDS"].sets
    universe = damaged(tmp_path, "4i", (6, bonds[0], 0, 1), (6, wrong, 0, 1))
    with pytest.raises(FormatError, match=f"term 1 has parameter set {wrong}, which is not one of"):
        ask(universe, "BONDS")


@needs_gromacs
def test_position_restraints_after_convert_tpr(tmp_path):
    (tmp_path / "part.ndx").write_text("[ chain ]\n" + " ".join(map(str, range(31, 41))) + "\n")
    gmx(tmp_path, "convert-tpr", "-s", EVERY, "-n", "part.ndx", "-o", "part.tpr")
    universe = mda.Universe(tmp_path / "part.tpr")
    assert len(ask(universe, "BONDS")) == 2
    with pytest.raises(FormatError, match="convert-tpr has left the position restraints"):
        ask(universe, "POSRES")
    with pytest.warns(UserWarning, match="lacks POSRES of .*convert-tpr"):
        universe.atoms.write(tmp_path / "part.top", file_format="GMXTOP")


@given(
    st.integers(300, DATA.index(struct.pack(">6f", 0, 0, 0, 0, 0, 0.1))),
    st.sampled_from([b"\xff", b"\0", b"\x7f\x80", b"\x7f", b"\x01"]),
)
def test_any_damage_gives_finite_numbers_or_a_format_error(tmp_path, place, patch):
    path = tmp_path / "hurt.tpr"
    path.write_bytes(DATA[:place] + patch + DATA[place + len(patch) :])
    try:
        read_tpr(path)
    except FormatError:
        return
    universe = mda.Universe(path)
    for name in (*parameters(universe), *ATTRIBUTES):
        with suppress(FormatError):
            values = np.asarray(ask(universe, name))
            columns = [values[field] for field in values.dtype.names or ()] or [values]
            assert all(np.isfinite(column).all() for column in columns)
    with suppress(FormatError):
        universe.atoms.write(tmp_path / "topol.top", file_format="GMXTOP")
        assert not {"nan", "inf", "-inf"} & set((tmp_path / "topol.top").read_text().split())
