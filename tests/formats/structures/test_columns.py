"""Numbers and words from columns, against Python's own conversions."""

import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mda_topoext.formats.structures.numbering import read_overflowing
from mda_topoext.formats.structures.spans import Spans
from mda_topoext.formats.structures.text import open_text

from .support import stream, strings


def lines_of(rows):
    text = open_text(stream("".join(f"|{row}\n" for row in rows), "a.txt"))
    return Spans.lines(text, text.part(0, text.size), 1)


def converted(convert, text):
    try:
        return convert(text)
    except ValueError:
        return None


fields = st.lists(
    st.text(" \t0123456789.-+e,", max_size=8)
    | st.floats(-1e5, 1e5).map("{:20.12f}".format)
    | st.floats(-99, 999).map("{:8.3f}".format),
    min_size=1,
    max_size=30,
)


@given(fields)
def test_floats_are_python_s(rows):
    values, is_read = lines_of(rows).floats(1, 21, dtype=np.float64)
    expected = [converted(float, row) for row in rows]
    assert is_read[:, 0].tolist() == [value is not None for value in expected]
    np.testing.assert_allclose(values[is_read], [x for x in expected if x is not None], rtol=1e-15)


@given(fields)
def test_integers_are_python_s(rows):
    values, is_read = lines_of(rows).integers(1, 21)
    found = [value if read else None for value, read in zip(values, is_read, strict=True)]
    assert found == [converted(int, row) for row in rows]


@given(st.lists(st.text("AB1 é", max_size=20), min_size=1), st.integers(1, 19))
def test_words_are_the_stripped_columns(rows, width):
    assert strings(lines_of(rows).words(2, 2 + width)) == [r[1 : 1 + width].strip() for r in rows]


def test_a_rare_word_among_many_is_found():
    rows = ["OW", "HW1", "HW2"] * 20_000
    rows[31_417] = "ZN"
    assert strings(lines_of(rows).words(1, 6)) == rows


def hybrid_36(number, width):
    if number < 10**width:
        return str(number)
    case, rest = divmod(number - 10**width, 26 * 36 ** (width - 1))
    digits = np.base_repr(rest + 10 * 36 ** (width - 1), 36)
    return digits.lower() if case else digits


def as_vmd(number, width):
    return str(number) if number < 10**width else f"{number:x}"


def as_openmm(number, width):
    if number < 10**width:
        return str(number)
    return f"{(number - 10**width + 0xA * 16 ** (width - 1)) % 16**width:X}"


@pytest.mark.parametrize("spell", [hybrid_36, as_vmd, as_openmm])
@pytest.mark.parametrize(
    ("width", "numbers"),
    [
        (4, [9999, 10000]),
        (4, [9999, 9999, 10000, 10000, 10001]),
        (4, range(1, 65_000)),
        (4, [*range(1, 12_000), *range(1, 6)]),
        (4, [*range(1, 36_000), *range(1, 3000), *range(1, 10_050)]),
        (4, [*range(1, 200), *range(10_005, 10_100)]),
        (4, range(1, 30_000, 3)),
        (5, range(99_990, 100_400)),
        (5, [*range(99_990, 100_040), *range(100_041, 100_400)]),
    ],
)
def test_numbers_beyond_their_columns(spell, width, numbers):
    rows = [spell(number, width).rjust(width) for number in numbers]
    found, is_read = read_overflowing(lines_of(rows), 1, 1 + width)
    assert is_read.all()
    np.testing.assert_array_equal(found, numbers)


def test_hybrid_36_goes_on_in_small_letters():
    # The limits that cctbx states for four columns.
    found, _ = read_overflowing(lines_of(["9999", "A000", "ZZZZ", "a000", "zzzz"]), 1, 5)
    assert found.tolist() == [9999, 10_000, 1_223_055, 1_223_056, 2_436_111]


@pytest.mark.parametrize("typo", ["12a4", "  1A", "1 23", "A 10", "1.0 ", "-   "])
def test_a_typo_is_no_way_of_counting(typo):
    _, is_read = read_overflowing(lines_of(["   1", typo, "   3"]), 1, 5)
    assert is_read.tolist() == [True, False, True]


def test_a_message_shows_control_characters_as_text():
    lines = lines_of(["1", "\x1b[2J"])
    message = lines.complaint(np.array([False, True]), "{} is wrong", 1)
    assert re.fullmatch(r"a\.txt, line 2: '\\x1b\[2J' is wrong", message)
