"""GRO files under BONDS give what MDAnalysis's own parser and reader give."""

import MDAnalysis as mda
import pytest
from hypothesis import given
from hypothesis import strategies as st
from MDAnalysisTests import datafiles
from numpy.testing import assert_array_equal

from mda_topoext.formats.gro import GroFile, IrregularError

ATOM = "    1SOL     OW    1   0.126   1.624   1.679\n"
BOXES = ["   2.00000   3.00000   4.00000", "5 5 5 0 0 1 0 1 1", "0 0 0"]
ATTRIBUTES = ("names", "types", "masses", "ids", "resids", "resnums", "resnames", "resindices")


def assert_like_stock(path, folder, **options):
    (folder / "none.bnd").write_text("1\n")
    stock = mda.Universe(str(path), **options)
    ours = mda.Universe(
        str(path),
        topology_format="BONDS",
        bonds=folder / "none.bnd",
        guess_elements=False,
        **options,
    )
    assert ours.trajectory.ts.has_velocities == stock.trajectory.ts.has_velocities
    velocities = ("velocities",) if stock.trajectory.ts.has_velocities else ()
    for name in (*ATTRIBUTES, "segids", "positions", *velocities):
        assert_array_equal(getattr(ours.atoms, name), getattr(stock.atoms, name), name)
        assert getattr(ours.atoms, name).dtype == getattr(stock.atoms, name).dtype
    assert_array_equal(ours.dimensions, stock.dimensions)


@st.composite
def gro_files(draw):
    decimals = draw(st.sampled_from([3, 3, 4, 7]))
    n_fields = draw(st.sampled_from([3, 6]))
    word = st.text("CHOW1", min_size=1, max_size=5)
    lines = []
    for _ in range(draw(st.integers(1, 8))):
        resid, side = draw(st.sampled_from([0, 1, 2, 99999, -3])), draw(st.sampled_from("<>"))
        line = f"{resid:5}{draw(word):{side}5}{draw(word):>5}{draw(st.integers(0, 99999)):5}"
        for field in range(n_fields):
            line += f"{draw(st.floats(-99, 999)):{decimals + 5}.{decimals + field // 3}f}"
        lines.append(line)
    return "\n".join(["title", f"{len(lines):5}", *lines, draw(st.sampled_from(BOXES))]) + "\n"


@given(gro_files(), st.booleans())
def test_regular_files_take_the_quick_path(tmp_path, text, convert_units):
    quick = GroFile(text.encode(), "a.gro")
    assert len(quick.atoms().names) == len(quick.coordinates()[0]) == text.count("\n") - 3
    (tmp_path / "a.gro").write_text(text)
    assert_like_stock(tmp_path / "a.gro", tmp_path, convert_units=convert_units)


@pytest.mark.parametrize(
    "second",
    [
        ATOM.replace("   1.624", "1.62e+00"),
        ATOM.replace("   1.624", "  1.6245"),
        ATOM.replace("   1.624", "  +1.624"),
        ATOM.replace("   1.624", "   -.624"),
        ATOM.replace("\n", "  0.1000  0.2000  0.3000\n"),
        ATOM.replace("\n", "  \n"),
    ],
)
def test_unusual_lines_go_to_stock(tmp_path, second):
    text = f"t\n2\n{ATOM}{second}2 2 2\n"
    with pytest.raises(IrregularError):
        GroFile(text.encode(), "a.gro").coordinates()
    (tmp_path / "a.gro").write_text(text)
    assert_like_stock(tmp_path / "a.gro", tmp_path)


@pytest.mark.parametrize(
    "name", ["GRO", "GRO_velocity", "GRO_incomplete_vels", "GRO_residwrap", "GRO_huge_box"]
)
def test_files_of_mdanalysis(tmp_path, name):
    assert_like_stock(getattr(datafiles, name), tmp_path)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("t\n", "line 1: the GRO file is truncated"),
        (f"t\n3\n{ATOM}", "line 3: the GRO file is truncated: it ends after 1 of its 3 atoms"),
        (f"t\n1\n{ATOM}", "truncated: it ends before the box"),
        (f"t\n99999999999\n{ATOM}", "truncated"),
        (f"1\n{ATOM}2 2 2\n", "line 2: '1SOL .* is no atom count"),
    ],
)
def test_faults(tmp_path, text, message):
    (tmp_path / "a.gro").write_text(text)
    (tmp_path / "a.bnd").write_text("1\n")
    with pytest.raises(ValueError, match=message):
        mda.Universe(str(tmp_path / "a.gro"), topology_format="BONDS")
