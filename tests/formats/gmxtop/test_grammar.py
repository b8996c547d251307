"""The preprocessor and the sections, on small texts and on generated ones."""

import io
import re
import warnings

import pytest
from hypothesis import given
from hypothesis import strategies as st

from mda_topoext import FormatError
from mda_topoext.formats.gmxtop import preprocessor, read_system
from mda_topoext.formats.gmxtop.passages import Passage, Place

from ...support import ZOO

LINES = [
    "[ defaults ]",
    "1 2",
    "[ atomtypes ]",
    "C 6 12.011 0.1 A 0.3 0.4",
    "[ moleculetype ]",
    "M 1",
    "[ atoms ]",
    "1 C 1 R C1 1",
    "2 C 1 R C2 1",
    "3 C 1 R C3 1",
    "[ bonds ]",
    "1 2 1",
    "[ system ]",
    "x",
    "[ molecules ]",
    "M 2",
]


def read(text, **defines):
    return read_system(io.StringIO(text), defines)


def with_line(number, text):
    """Return the topology above with `text` in place of one line."""
    return "\n".join([*LINES[: number - 1], text, *LINES[number:]]) + "\n"


def preprocessed(text):
    passages = preprocessor.Preprocessor({}).expanded(Passage(text, Place("x")))
    return "".join(passage.text for passage in passages)


@pytest.mark.parametrize(
    ("line", "text", "offset", "message"),
    [
        (2, "1 2\n1 2", 1, "only one force field"),
        (4, "C 6 12.011 0.1 Q 0.3 0.4", 0, "atom type cannot be read"),
        (4, "C 6 12,011 0.1 A 0.3 0.4", 0, "atom type cannot be read"),
        (4, "C 6 12.011", 0, "atom type cannot be read"),
        (4, "C 1.0 0 A 0 0\n[ atoms ]", 1, "belongs to no molecule"),
        (6, "M", 0, "nrexcl"),
        (6, "M 1\n[ moleculetype ]\nM 1", 2, "defined again"),
        (9, "3 C 1 R C2 1", 0, "atom 2 is due"),
        (9, "2 c 1 R C2 1", 0, "type 'c' is not defined"),
        (9, "2 C 1 R C2", 0, "too few columns"),
        (9, "2 C R 1 C2 1", 0, "no residue number"),
        (9, "2 C 9999999999 R C2 1", 0, "no residue number"),
        (9, "2 C 1 R C X 2", 0, "no charge group"),
        (9, "2 C 1 R C2 1 0,5", 0, "'0,5' is no charge"),
        (9, "2 C 1 R C2 1 \N{MINUS SIGN}0.5", 0, "is no charge"),
        (9, "2 C 1 R C2 1 0 nan", 0, "is no mass"),
        (9, "2 C 1 R C2 1 0 1e999", 0, "is no mass"),
        (11, "[ bond ]", 0, r"is \[ bonds \] meant"),
        (11, "[ bondtypes ]", 0, "before the first"),
        (11, "[ intermolecular_interactions ]", 0, r"before \[ molecules \]"),
        (12, "1", 0, "2 atom numbers"),
        (12, "1 2.5 1", 0, "'2.5' is no atom number"),
        (12, "0 1 1", 0, "no atom 0"),
        (12, "1 99999999999999999999 1", 0, "no atom number"),
        (12, "1 2\n2 2", 1, "listed twice"),
        (12, "1 2 11", 0, "no function 11"),
        (12, "1 2 -1", 0, "no function -1"),
        (12, "1 2 0.15 1000", 0, "no function 0"),
        (12, "1 \\\n2 \\\n1\n1 4", 3, "no atom 4"),
        (12, "[ settles ]\n2 1 0.1 0.16", 1, "no atom 4"),
        (12, "[ virtual_sitesn ]\n3 1", 1, "incomplete"),
        (12, "[ virtual_sitesn ]\n3 3 1 0.5 2", 1, "weight"),
        (12, "[ virtual_sitesn ]\n3 1 1 2\n2 1 1 7", 2, "no atom 7"),
        (12, "#if X", 0, "no directive"),
        (12, "# a comment", 0, "no directive"),
        (12, "#endif", 0, "no #ifdef"),
        (12, "#ifdef", 0, "lacks a macro name"),
        (12, "#include ff.itp", 0, "names no file"),
        (12, "#ifndef X\n#error Define X\n#endif", 1, "#error Define X"),
        (12, ";" + "x" * 2**20, 0, "longer than 1 MB"),
        (15, "[ molecules ]\nM -1", 1, "no whole number"),
        (16, "M 1M 2", 0, "no whole number"),
        (16, "M", 0, "count is missing"),
        (16, "M 0", -1, "is empty"),
        (16, "M 2\n[ intermolecular_interactions ]\n1 4 6", 2, "in no section"),
        (16, "M 2\n[ intermolecular_interactions ]\n[ bonds ]\n1 7 6", 3, "the system has 6"),
        (16, "[ moleculetype ]\nE 1\n[ molecules ]\nE 1", 3, "has no atoms"),
        (16, "[ moleculetype ]\nAb 1\naB 1\n[ molecules ]\nAB 1", 4, "'Ab' and 'aB'"),
    ],
    ids=lambda value: str(value)[:24],
)
def test_faults_are_located(line, text, offset, message):
    with pytest.raises(FormatError, match=f"line {line + offset}: .*{message}"):
        read(with_line(line, text))


@pytest.mark.parametrize("name", ["A{}", "A-{}"])
def test_macros_that_double_each_other_are_refused(name):
    names = [name.format(level) for level in range(60)]
    defines = "".join(f"#define {names[i]} {names[i + 1]} {names[i + 1]}\n" for i in range(59))
    with pytest.raises(FormatError, match=r"line 72: .*1 MB"):
        read(with_line(12, f"{defines}1 2 1\n1 3 1 {names[0]}"))


@pytest.mark.parametrize(
    ("line", "text", "message"),
    [
        (9, "2 C 1 R C2 1 QA 14", "'QA' is no number"),
        (9, "2 C 1 R C2 -0.3 14", "charge group"),
        (12, "#ifndef X", "no #endif"),
        (12, "#define X\n#ifdef X ; why\n#endif", "does not refer to X"),
        (12, "#ifdef X\n1 9\n#endif; why", "line 14: .*space before"),
        (12, "#ifndef X\n#endif;why", "line 13: .*space before"),
        (12, "#ifdef X\n#else; why\n1 9\n#endif", "line 13: like grompp, we skip"),
    ],
)
def test_what_grompp_accepts_but_may_misread_gives_a_warning(line, text, message):
    with pytest.warns(UserWarning, match=message):
        assert read(with_line(line, text)).n_atoms == 6


@pytest.mark.parametrize(
    "name", ["contacts", "citations", "links", "edges", "beads", "pairs_go", "restraints", ""]
)
def test_another_program_s_section_is_skipped_with_one_warning(name):
    section = f"[ {name} ]\n1 3 1\nfree text\n"
    with pytest.warns(UserWarning, match=f"line 13: .*'{name}'.*skipped") as caught:
        system = read(with_line(12, f"1 2\n{section}{section}[ bonds ]\n2 3"))
    assert len(caught) == 1
    assert system.molecule_types[0].terms.bonds.tolist() == [[0, 1], [1, 2]]


@pytest.mark.parametrize(
    ("name", "meant"),
    [
        ("bnods", "bonds"),
        ("angels", "angles"),
        ("Settle", "settles"),
        ("contrains", "constraints"),
        ("position restraints", "position_restraints"),
        ("molecule types", "moleculetype"),
        ("bonds backbone", "bonds"),
    ],
)
def test_a_misspelt_section_is_an_error(name, meant):
    with pytest.raises(FormatError, match=rf"line 11: .*is \[ {meant} \] meant"):
        read(with_line(11, f"[ {name} ]"))


def test_macros_are_limited_over_the_whole_topology():
    uses = "BIG\n#undef X\n" * 100  # each is within the limit for one passage
    with pytest.raises(FormatError, match="16 MB plus 8 times"):
        read(with_line(14, f"#define BIG {'x' * 500_000}\n{uses}"))


def test_a_restraint_s_last_parameter_counts_as_far_as_it_is_a_number():
    (molecule,) = read(with_line(12, "1 2 10 0 0 0 500*1.0\n2 3 10 0 0 0 0*5")).molecule_types
    assert molecule.terms.bonds.tolist() == [[0, 1]]


def test_the_title_is_the_last_line_of_its_section():
    assert read(with_line(14, "first\n  Protein in  water ; why")).title == "Protein in  water"


def test_given_macros_have_values():
    system = read(with_line(16, "M COPIES"), COPIES=5)
    assert system.block_counts.tolist() == [5]


def test_long_sections_read_the_same_in_pieces(monkeypatch):
    def content():
        return [
            (m.names.strings().tolist(), m.resindices.tolist(), sorted(m.terms.bonds.tolist()))
            for m in read_system(ZOO / "zoo.top").molecule_types
        ]

    whole = content()
    monkeypatch.setattr(preprocessor, "_PIECE_SIZE", 1)
    assert content() == whole
    with pytest.raises(FormatError, match="line 15: in '1 4'"):
        read(with_line(12, "1 \\\n2 \\\n1\n1 4"))


NAMES = st.sampled_from(["A", "B", "AB", "_c1", "A-B", "7"])
TEXTS = st.lists(NAMES | st.sampled_from([" ", " ", "-", ".", "x"]), max_size=5).map("".join)
PROGRAMS = st.recursive(
    st.lists(
        st.tuples(st.sampled_from(["define", "define", "undef", "text", "text"]), NAMES, TEXTS),
        max_size=6,
    ),
    lambda programs: st.lists(
        programs | st.tuples(st.sampled_from(["ifdef", "ifndef"]), NAMES, programs, programs),
        max_size=4,
    ),
)


def spell(program, macros, active, source, expected):
    """Write a program, and what one gets by trying each macro in turn on each active line."""
    for step in program:
        if isinstance(step, list):
            spell(step, macros, active, source, expected)
            continue
        kind, name, *rest = step
        if kind in ("ifdef", "ifndef"):
            holds = (name in macros) == (kind == "ifdef")
            source.append(f"#{kind} {name}")
            spell(rest[0], macros, active and holds, source, expected)
            source.append(" # else ; comment")
            spell(rest[1], macros, active and not holds, source, expected)
            source.append("#endif")
        elif kind == "text":
            source.append(line := f"{name} {rest[0]}")
            for macro, value in macros.items():
                line = re.sub(rf"\b{macro}\b", value or macro, line)
            expected += [line] * active
        else:
            source.append(f"#define {name} {rest[0]}" if kind == "define" else f"#undef {name}")
            if active and kind == "define":
                macros[name] = rest[0].strip()
            elif active:
                macros.pop(name, None)


@given(st.lists(PROGRAMS, min_size=3, max_size=6))
def test_preprocessor_agrees_with_a_plain_one(program):
    source, expected = [], []
    spell(program, {}, True, source, expected)
    assert preprocessed("".join(line + "\n" for line in source)).split("\n")[:-1] == expected


ATOMS = st.tuples(
    st.sampled_from(["1", "2", "2A", "-3"]),
    st.sampled_from(["ALA", "GLY"]),
    st.text("ABC'*1", min_size=1, max_size=8),
    st.none() | st.floats(-2, 2),
)
GAPS = st.sampled_from([" ", "\t", "   ", " \\\n"])
ENDS = st.sampled_from(["\n", " ; [ atoms ] #1\n", "\n\n; remark\n", "\n#ifdef X\n9 9\n#endif\n"])


@given(st.lists(ATOMS, min_size=2, max_size=12), st.data())
def test_any_layout_gives_the_molecule_that_was_written(atoms, data):
    def line(*words):
        gaps = data.draw(st.lists(GAPS, min_size=len(words), max_size=len(words)))
        spelled = (gap + str(word) for gap, word in zip(gaps, words, strict=True) if word != "")
        return "".join(spelled) + data.draw(ENDS)

    pairs = st.lists(st.integers(0, len(atoms) - 1), min_size=2, max_size=2, unique=True)
    bonds = data.draw(st.lists(pairs, max_size=8))
    text = "\n".join(LINES[:7]) + "\n"
    for number, (resnr, resname, name, charge) in enumerate(atoms, 1):
        text += line(number, "C", resnr, resname, name, 1, "" if charge is None else charge)
    text += "[BONDS]\n"
    for first, second in bonds:
        text += line(first + 1, second + 1, data.draw(st.sampled_from(["", 1, "6 0.1 10"])))

    (molecule,) = read(text).molecule_types
    residues = [atom[:2] for atom in atoms]
    starts = [0, *(i for i in range(1, len(atoms)) if residues[i] != residues[i - 1])]
    assert molecule.names.strings().tolist() == [atom[2] for atom in atoms]
    assert molecule.charges.tolist() == [0.1 if atom[3] is None else atom[3] for atom in atoms]
    numbers = zip(molecule.resnumbers, molecule.icodes.strings(), strict=True)
    assert [f"{number}{code}" for number, code in numbers] == [atoms[i][0] for i in starts]
    assert molecule.resindices.searchsorted(range(len(starts))).tolist() == starts
    assert sorted(molecule.terms.bonds.tolist()) == sorted(bonds)


@given(st.lists(st.tuples(st.floats(0, 1), st.text("01-.;[]#\\\n xe", max_size=4)), max_size=4))
def test_damage_gives_a_format_error_or_a_sound_system(damage):
    text = (ZOO / "zoo_small.itp").read_text()
    for where, junk in damage:
        position = int(where * len(text))
        text = text[:position] + junk + text[position + 2 :]
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            system = read(text)
    except FormatError as error:
        assert str(error).startswith("<stream>")
        return
    for molecule in system.molecule_types:
        for rows in (molecule.terms.bonds, molecule.terms.virtual_sites):
            assert ((rows >= 0) & (rows < molecule.n_atoms)).all()
