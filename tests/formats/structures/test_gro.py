"""GRO files as GROMACS reads them."""

import numpy as np
import pytest
from hypothesis import given, settings
from numpy.testing import assert_allclose

from mda_topoext import FormatError
from mda_topoext.formats.structures.gro import read_gro

from ...support import gmx, needs_gromacs
from .support import (
    assert_read_or_refused,
    damaged,
    gro_frame,
    gro_line,
    stream,
    strings,
)

ATOM = gro_line()
TWO_FRAMES = "".join(
    gro_frame([gro_line(x=x)[:-1] + "  0.1000 -0.2000  0.3000\n"] * 2, f"{x} 3 4\n", f"t= {x}")
    for x in (1, 2)
)


def read(text):
    return read_gro(stream(text, "a.gro"))


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ([-1, 0, 1], [-1, 0, 1]),
        ([0, 1, 0, 1], [0, 1, 0, 1]),
        ([99999, 0, 0, 1, 99999, 0], [99999, 100_000, 100_000, 100_001, 199_999, 200_000]),
    ],
)
def test_zero_is_a_wrap_only_after_99999(written, meant):
    assert read(gro_frame(list(map(gro_line, written)))).read_atoms().resids.tolist() == meant


def test_residues_that_have_only_stars_stay_apart():
    rows = [(99999, "OW"), (99999, "HW"), *[("*****", "OW"), ("*****", "HW")] * 2]
    atoms = read(gro_frame([gro_line(resid, name=name) for resid, name in rows])).read_atoms()
    assert atoms.resids.tolist() == [99999, 99999, 100_000, 100_000, 100_001, 100_001]


LAYOUTS = {
    "wide": ("{:20.12f}" * 3, "2", "    2", "5 6 7"),
    "ten columns": ("{:10.3f}" * 3, "2", "    2", "5 6 7"),
    "four decimals": ("{:8.4f}" * 3, "2", "    2", "5 6 7"),
    "shifted": ("{:7.3f}{:8.3f}{:8.3f}", "2", "    2", "5 6 7"),
    "spaced": ("{:8.3f} {:8.3f} {:8.3f}", "2", "    2", "5 6 7"),
    "stars": ("{:8.3f}" * 3, "2", "*****", "5 6 7"),
    "words": ("{:8.3f}" * 3 + " ; note", " 2 atoms", "    2", "5 6 7 nm"),
    "exponents": ("{:12.3e}" * 3, "2", "    2", "5.0e0\t6\t7"),
}


def laid_out(numbers, count, number, box):
    rows = [
        f"    1MOL     C1{id_}{numbers.format(x, -1.781, 3.435)}"
        for id_, x in (("    1", 0.894), (number, 11.5))
    ]
    return "\n".join(["title", count, *rows, box, ""])


@pytest.mark.parametrize("layout", LAYOUTS.values(), ids=LAYOUTS)
def test_other_layouts(layout):
    structure = read(laid_out(*layout))
    frame = structure.frames[0]
    assert_allclose(frame.positions, [[0.894, -1.781, 3.435], [11.5, -1.781, 3.435]], atol=1e-6)
    assert (frame.box.tolist(), frame.velocities, frame.remarks) == (
        [5, 6, 7, 90, 90, 90],
        None,
        [],
    )
    assert structure.read_atoms().ids.tolist() == [1, 2]


@needs_gromacs
@pytest.mark.parametrize("layout", LAYOUTS.values(), ids=LAYOUTS)
def test_editconf_reads_those_alike(layout, tmp_path):
    (tmp_path / "in.gro").write_text(laid_out(*layout))
    gmx(tmp_path, "editconf", "-f", "in.gro", "-o", "out.gro")
    ours, theirs = (read_gro(tmp_path / name).frames[0] for name in ("in.gro", "out.gro"))
    assert_allclose(ours.positions, theirs.positions, atol=1e-6)
    assert_allclose(ours.box, theirs.box)


@pytest.mark.parametrize(
    ("line", "box", "remark"),
    [
        ("", None, "line 4: the box line is missing"),
        ("\n", None, "line 4: the box line is missing"),
        ("END\n", None, "line 4: the box line is missing"),
        ("0 0 0\n", None, "the box is empty"),
        ("2 3 4 90 90 90\n", [2, 3, 4, 90, 90, 90], "6 numbers"),
        ("1000.000002000.000003000.00000\n", [1000, 2000, 3000, 90, 90, 90], ""),
        ("1 2 3 0 0 4 0-5 6\n", [[1, 0, 0], [4, 2, 0], [-5, 6, 3]], ""),
    ],
)
def test_box_lines(line, box, remark):
    frame = read(gro_frame([ATOM], line)).frames[0]
    assert (frame.box if box is None else frame.box.tolist()) == box
    assert len(frame.remarks) == bool(remark)
    assert remark in "".join(frame.remarks)


@pytest.mark.parametrize("between", ["", "\n", "\n \n\n"])
@pytest.mark.parametrize("title", ["t= 2", ""])
def test_every_frame_has_its_own_box(between, title):
    frames = read(TWO_FRAMES.replace("t= 2", between + title) + between).frames
    assert [(frames[i].positions[1, 0], frames[i].box[0]) for i in range(2)] == [(1, 1), (2, 2)]
    assert len(frames) == 2
    assert_allclose(frames[1].velocities, [[0.1, -0.2, 0.3]] * 2)


@pytest.mark.parametrize(
    ("rest", "message"),
    [
        (f"t\n2\n{ATOM}", "line 13: the GRO file is truncated"),
        (gro_frame([ATOM]), "line 13: frame 3 has 1 atoms, and the first has 2"),
        (f"t\ntwo\n{ATOM}{ATOM}1 1 1\n", "line 12: 'two' is no atom count"),
    ],
)
def test_a_bad_later_frame_is_announced_and_then_refused(rest, message):
    with pytest.warns(UserWarning, match=f"{message}.*1 of its 3 frames"):
        frames = read(TWO_FRAMES + rest).frames
    assert frames[1].positions[0, 0] == 2
    with pytest.raises(FormatError, match=message):
        frames[2]


def test_a_note_after_the_box_is_no_frame():
    with pytest.warns(UserWarning, match="line 5: what follows the box"):
        assert len(read(gro_frame([ATOM]) + "made by hand\n").frames) == 1


def test_names_beyond_ascii_take_one_column():
    structure = read(gro_frame([gro_line(name="Cα"), gro_line(x=2)], title="Größe 水"))  # noqa: RUF001
    assert strings(structure.read_atoms().names) == ["Cα", "OW"]  # noqa: RUF001
    assert structure.frames[0].positions[1, 0] == 2


def test_a_run_that_blew_up_can_be_looked_at():
    positions = read(gro_frame([ATOM, gro_line(x=np.nan)])).frames[0].positions
    assert np.isnan(positions).tolist() == [[False] * 3, [True, False, False]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("t\n", "line 1: the GRO file is truncated"),
        (f"t\n3\n{ATOM}", "line 3: the GRO file is truncated: it ends after 1 of its 3 atoms"),
        (f"t\n2\n{ATOM}{ATOM[:-3]}", "line 4: the GRO file is truncated: it ends inside"),
        (f"t\n99999999999\n{ATOM}", "truncated"),
        (f"1\n{ATOM}2 2 2\n", "line 2: '1SOL .* is no atom count"),
        pytest.param("t\n99999\n" + "\n" * 99999, "line 2: .*too short", id="blank lines"),
        (f"t\n0\n{ATOM}", "line 2: '0' is no atom count"),
        (f"t\n1\n{ATOM}{ATOM}2 2 2\n", "line 4: an atom stands where the box should"),
        (f"t\n2\n{ATOM}2 2 2\n", "line 4: .* is not three coordinates"),
        (gro_frame([ATOM, ATOM.replace("1.624", "1,624")]), "line 4: .*1,624.* is not three coord"),
        (gro_frame([ATOM, " " + ATOM]), "line 4: .* is not three coordinates"),
        (gro_frame([ATOM, ATOM.replace("1.679", "1.6795")]), "line 4: .* is not three coordinates"),
        (TWO_FRAMES.replace("0.3000\n1", "0,3000\n1"), "line 4: .* is not three velocities"),
        (gro_frame([ATOM, gro_line("x")]), "line 4: 'x' is no residue number"),
        (gro_frame([ATOM, gro_line(name="")]), "line 4: the atom has no name"),
        (gro_frame([ATOM], "2,5 2,5 2,5\n"), "line 4: .* is no box"),
        (gro_frame([ATOM], "2.5 2."), "line 4: .* is no box"),
    ],
)
def test_faults(text, message):
    with pytest.raises(FormatError, match=rf"^a\.gro.*{message}"):
        read(text).read_atoms()


@settings(max_examples=150)
@given(damaged(TWO_FRAMES))
def test_damage(data):
    assert_read_or_refused(read_gro, data, "a.gro")
