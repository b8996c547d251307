"""GMXTOP through Universe: recognition, options, includes and files as people save them."""

import bz2
import gzip
import io
import warnings

import MDAnalysis as mda
import numpy as np
import pytest
from MDAnalysis.exceptions import NoDataError
from MDAnalysis.lib.util import NamedStream

from mda_topoext import DoubtWarning, FormatError, GMXTOPParser
from mda_topoext.formats.gmxtop import includes, is_topology

from ...support import BAD, SAVED_AS, ZOO

FORCE_FIELD = "[ defaults ]\n1 2\n[ atomtypes ]\nC 6 12.011 0.1 A 0.3 0.4\n"
MOLECULE = "[ moleculetype ]\nM 1\n[ atoms ]\n1 C 1 R C1 1\n2 C 1 R C2 1\n[ bonds ]\n1 2 1\n"
SYSTEM = "[ system ]\nx\n[ molecules ]\nM 2\n"
TOP = FORCE_FIELD + MOLECULE + SYSTEM


def write(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)
    return path


def summary(universe):
    atoms = universe.atoms
    columns = (atoms.names, atoms.types, atoms.resids, atoms.charges, universe.bonds.indices)
    return [column.tolist() for column in columns]


def bonds_of(universe):
    return {tuple(pair) for pair in universe.bonds.indices.tolist()}


def test_zoo_has_the_atoms_of_the_gro_that_gromacs_wrote():
    universe, gro = mda.Universe(ZOO / "zoo.top"), mda.Universe(str(ZOO / "zoo.gro"))
    assert [name[:5] for name in universe.atoms.names] == gro.atoms.names.tolist()
    assert [name[:5] for name in universe.atoms.resnames] == gro.atoms.resnames.tolist()
    assert universe.atoms.ids.tolist() == list(range(1, len(gro.atoms) + 1))
    assert universe.residues.resids[:5].tolist() == [7, 8, 8, 21, 22]
    assert universe.residues.icodes[:5].tolist() == ["", "", "A", "", ""]


def test_alone_it_has_no_positions_and_with_a_structure_it_has():
    alone = mda.Universe(ZOO / "zoo.top")
    with pytest.raises(NoDataError):
        alone.atoms.positions  # noqa: B018
    assert summary(alone.copy()) == summary(alone)
    both = mda.Universe(str(ZOO / "zoo.top"), str(ZOO / "zoo.gro"))
    assert np.array_equal(both.atoms.positions, mda.Universe(str(ZOO / "zoo.gro")).atoms.positions)


def test_the_class_serves_as_format():
    universe = mda.Universe(ZOO / "zoo.top", str(ZOO / "zoo.gro"), topology_format=GMXTOPParser)
    assert summary(universe) == summary(mda.Universe(ZOO / "zoo.top"))


@pytest.mark.parametrize(
    ("options", "flexible"),
    [
        ({}, False),
        ({"defines": {"FLEXIBLE": True}}, True),
        ({"defines": {"FLEXIBLE": 0}}, True),
        ({"defines": {"FLEXIBLE": False}}, False),
        ({"defines": {"FLEXIBLE": None}}, False),
        ({"FLEXIBLE": True}, True),
    ],
)
def test_defines(options, flexible):
    water = mda.Universe(ZOO / "zoo.top", **options).select_atoms("resname SOL")
    assert (len(water.bonds), len(water.angles)) == (6, 3 if flexible else 0)


@pytest.mark.parametrize(
    "defines", ["POSRES", ["POSRES"], {"-DPOSRES": True}, {"A B": 1}, {"A": [1]}, {"A": "1\n2"}]
)
def test_unusable_defines_are_refused(defines):
    with pytest.raises((TypeError, ValueError), match=r"mapping|macro"):
        GMXTOPParser(ZOO / "zoo.top").parse(defines=defines)


def test_options_shared_with_tpr():
    def bonds(**options):
        return bonds_of(mda.Universe(ZOO / "zoo.top", **options))

    assert bonds() - bonds(intermolecular=False) == {(11, 27)}
    assert {(5, 6), (10, 12)} <= bonds() - bonds(chemical_bonds_only=True)
    assert {(32, 36), (33, 45)} <= bonds(virtual_site_bonds=True) - bonds()


@pytest.mark.parametrize("saved_as", SAVED_AS)
def test_saved_by_any_editor(tmp_path, saved_as):
    for path in [ZOO / "zoo.top", *ZOO.glob("*.itp")]:
        text = "; 1 Å, 25 °C\n" + path.read_text().replace("  ", "\t")
        (tmp_path / path.name).write_bytes(SAVED_AS[saved_as](text))
    assert summary(mda.Universe(tmp_path / "zoo.top")) == summary(mda.Universe(ZOO / "zoo.top"))


@pytest.mark.filterwarnings("ignore:Constructed NamedStream")
def test_compressed_files_and_streams(tmp_path):
    expected = summary(mda.Universe(write(tmp_path / "a.top", TOP)))
    (tmp_path / "b.top.gz").write_bytes(gzip.compress(TOP.encode()))
    (tmp_path / "c.top.bz2").write_bytes(bz2.compress(TOP.encode()))
    write(tmp_path / "molecule.itp", MOLECULE)
    including = FORCE_FIELD + '#include "molecule.itp"\n' + SYSTEM
    stream = NamedStream(io.StringIO(including), str(tmp_path / "d.top"))
    for source in (tmp_path / "b.top.gz", tmp_path / "c.top.bz2", stream):
        assert summary(mda.Universe(source)) == expected


@pytest.mark.parametrize(
    ("name", "text", "claimed"),
    [
        ("a.top", TOP, True),
        ("A.TOP", TOP, True),
        ("a.top", '#include "all.itp"\n', True),
        ("a.top", "Free text, which grompp skips\n" + TOP, True),
        ("a.top", ("; " + "x" * 70 + "\n* banner\n") * 2000 + TOP, True),
        ("topol.top.bak", TOP, True),
        ("processed", '#include "ff.itp"\n' + SYSTEM, True),
        ("a.itp", TOP, False),
        ("a.top", "%VERSION  VERSION_STAMP = V0001.000\n%FLAG TITLE\n[ system ]\n", False),
        ("a.top", "cgsites 2\ncgtypes 1\nA\nmoltypes 1\n", False),
        ("a.top", "# comment\ncgsites 2\n", False),
        ("a.top", "* CHARMM\n*\n36 1\nMASS 1 H 1.008\n", False),
        ("a.top", "", True),
        ("a.top", "\0\0", False),
        ("a.txt", "", False),
        ("index.ndx", "[ System ]\n1 2\n[ molecules ]\n1 2\n", False),
        ("amino.rtp", "[ bondedtypes ]\n1 1\n[ ALA ]\n[ atoms ]\n[ bonds ]\n", False),
        ("notes.md", "An example:\n" + TOP, False),
        ("a.c", '#include "a.h"\n', False),
    ],
    ids=lambda value: str(value)[:20],
)
def test_hint(tmp_path, name, text, claimed):
    assert is_topology(write(tmp_path / name, text)) is claimed


def test_hint_leaves_other_things_alone(tmp_path):
    others = [None, 3, np.zeros(3), ["a.top"], tmp_path, tmp_path / "absent.top"]
    others += [path for path in ZOO.iterdir() if path.suffix != ".top"]
    assert not any(map(is_topology, others))


def test_stock_parsers_stay_within_reach(tmp_path):
    datafiles = pytest.importorskip("MDAnalysisTests.datafiles")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        assert len(mda.Universe(datafiles.PRM12).atoms) == 8923
        top = mda.Universe(str(write(tmp_path / "a.top", TOP)), topology_format="ITP")
        itp = mda.Universe(str(write(tmp_path / "a.itp", TOP)))
    # Only MDAnalysis's own ITP parser gives charge groups.
    assert hasattr(top.atoms, "chargegroups") and hasattr(itp.atoms, "chargegroups")


def test_lone_itp_gives_each_molecule_type_once(tmp_path):
    first = MOLECULE.replace("C1 1", "C1 1 0.5 12").replace("C2 1", "C2 1 -0.5 13")
    path = write(tmp_path / "two.itp", first + first.replace("M 1", "N 1"))
    with warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)
        universe = mda.Universe(path, topology_format="GMXTOP")
    assert universe.atoms.moltypes.tolist() == ["M", "M", "N", "N"]
    assert universe.atoms.masses.tolist() == [12, 13, 12, 13]
    assert bonds_of(universe) == {(0, 1), (2, 3)}


def test_lone_itp_guesses_masses_from_names_and_makes_up_no_charge(tmp_path):
    methanol = "1 CH3 1 MOH C1 1 0.3 15.035\n2 opls_154 1 MOH O1 1 -0.7\n3 HO 1 MOH H1 1\n"
    path = write(tmp_path / "a.itp", "[ moleculetype ]\nM 1\n[ atoms ]\n" + methanol)
    with pytest.warns(UserWarning) as caught:
        atoms = mda.Universe(path, topology_format="GMXTOP").atoms
    masses, charges = (str(w.message) for w in caught if w.category is DoubtWarning)
    assert "masses of some atoms (types opls_154, HO), so they are guessed" in masses
    assert "charges of some atoms (types HO), so they are NaN" in charges
    assert np.array_equal(atoms.charges, [0.3, -0.7, np.nan], equal_nan=True)
    assert atoms.masses == pytest.approx([15.035, 15.999, 1.008])


@pytest.mark.parametrize("terms", ["", "[ settles ]\n1 1 0.1 0.16\n"])
def test_atoms_that_a_conditional_hides_point_to_defines(tmp_path, terms):
    water = "[ moleculetype ]\nSOL 2\n[ atoms ]\n#ifdef _FF\n1 OW 1 SOL OW 1\n#endif\n"
    with pytest.raises(FormatError, match=r"'SOL' has no atoms.*#ifdef.*defines"):
        GMXTOPParser(write(tmp_path / "a.itp", water + terms)).parse()


def test_top_without_molecules_may_be_truncated(tmp_path):
    with pytest.warns(UserWarning, match="truncated"):
        assert len(mda.Universe(write(tmp_path / "a.top", FORCE_FIELD + MOLECULE)).atoms) == 2


def test_includes_are_searched_in_order(tmp_path, monkeypatch):
    top = write(tmp_path / "own" / "a.top", FORCE_FIELD + '#include "m.itp"\n' + SYSTEM)
    write(tmp_path / "gmx" / "bin" / "gmx", "").chmod(0o755)
    folders = ["own", "dirs", "lib", "data/top", "gmx/share/gromacs/top", "conda/share/gromacs/top"]
    settings = {"GMXLIB": "lib", "GMXDATA": "data", "PATH": "gmx/bin", "CONDA_PREFIX": "conda"}
    for variable, folder in settings.items():
        monkeypatch.setenv(variable, str(tmp_path / folder))
    for rank, folder in enumerate(folders):
        write(tmp_path / folder / "m.itp", MOLECULE.replace("C1", f"F{rank}"))
    for rank, folder in enumerate(folders):
        assert mda.Universe(top, include_dirs=[tmp_path / "dirs"]).atoms.names[0] == f"F{rank}"
        (tmp_path / folder / "m.itp").unlink()
    with pytest.raises(FormatError) as error:
        GMXTOPParser(top).parse(include_dirs=[tmp_path / "dirs"])
    assert all(str(tmp_path / folder) in str(error.value) for folder in folders)


@pytest.mark.parametrize("keyword", ["include_dirs", "include_dir"])
def test_one_include_folder_and_includes_beside_an_include(tmp_path, keyword):
    write(tmp_path / "lib" / "my.ff" / "ff.itp", '#include "types.itp"\n')
    write(tmp_path / "lib" / "my.ff" / "types.itp", FORCE_FIELD)
    top = write(tmp_path / "a.top", "#include <my.ff/ff.itp> ; comment\n" + MOLECULE + SYSTEM)
    universe = mda.Universe(top, **{keyword: str(tmp_path / "lib")})
    assert universe.atoms.masses.tolist() == [12.011] * 4


def test_error_names_the_chain_of_includes(tmp_path):
    write(tmp_path / "inner.itp", MOLECULE + "; comment\n\n2 3 1\n")
    write(tmp_path / "outer.itp", '\n#include "inner.itp"\n')
    top = write(tmp_path / "a.top", FORCE_FIELD + '#include "outer.itp"\n' + SYSTEM)
    chain = r"(?s)inner.itp, line 10: in '2 3 1'.*outer.itp, line 2.*a.top, line 5"
    with pytest.raises(FormatError, match=chain):
        GMXTOPParser(top).parse()


def test_a_file_may_include_itself_behind_a_guard(tmp_path):
    guarded = f'#ifndef ONCE\n#define ONCE\n#include "a.top"\n{TOP}#endif\n'
    assert len(mda.Universe(write(tmp_path / "a.top", guarded)).atoms) == 4


def test_includes_are_limited_in_depth(tmp_path):
    for level in range(65):
        write(tmp_path / f"{level}.top", f'#include "{level + 1}.top"\n')
    write(tmp_path / "65.top", TOP)
    assert len(mda.Universe(tmp_path / "1.top").atoms) == 4
    with pytest.raises(FormatError, match=r"(?s)64.top, line 1: .*64 deep.*58 more.*0.top"):
        GMXTOPParser(tmp_path / "0.top").parse()


def test_includes_are_limited_in_number(tmp_path, monkeypatch):
    monkeypatch.setattr(includes, "MAX_INCLUDES", 50)
    for level in range(8):
        write(tmp_path / f"{level}.itp", f'#include "{level + 1}.itp"\n' * 2)
    write(tmp_path / "8.itp", "")
    with pytest.raises(FormatError, match="more than 50 includes"):
        GMXTOPParser(tmp_path / "0.itp").parse()


@pytest.mark.parametrize(
    ("leaf", "message"),
    [("1 2 1\n" * 200_000, "64 MB of repeated"), ("#define A 1\n" * 1000, "20000 directives")],
    ids=["bytes", "directives"],
)
def test_repeated_includes_are_refused_before_they_are_parsed(tmp_path, leaf, message):
    write(tmp_path / "leaf.itp", leaf)
    top = write(tmp_path / "a.top", "[ bonds ]\n" + '#include "leaf.itp"\n' * 5000)
    with pytest.raises(FormatError, match=f"a.top, line .*{message}"):
        GMXTOPParser(top).parse()


def test_includes_are_limited_in_size(tmp_path):
    with (tmp_path / "vast.itp").open("wb") as file:
        file.truncate(2**30 + 1)
    with pytest.raises(FormatError, match="1024 MB of included files"):
        GMXTOPParser(write(tmp_path / "a.top", '#include "vast.itp"\n')).parse()


def test_missing_includes_are_skipped_on_request_with_one_warning(tmp_path):
    molecule = MOLECULE.replace("C 1 R C2 1", "X 1 R C2 1 0 14")
    absent = '#include "no.ff/types.itp"\n#include "ions.top"\n'
    top = write(tmp_path / "a.top", FORCE_FIELD + absent + molecule + SYSTEM)
    with pytest.raises(FormatError, match="skip_missing_includes"):
        GMXTOPParser(top).parse()
    with pytest.warns(UserWarning, match=r"'no.ff/types.itp', 'ions.top'") as caught:
        topology = GMXTOPParser(top).parse(skip_missing_includes=True)
    assert sum("skipped" in str(warning.message) for warning in caught) == 1
    assert topology.masses.values.tolist() == [12.011, 14, 12.011, 14]


def test_a_molecule_type_that_was_skipped_is_an_error_that_names_the_files(tmp_path):
    top = write(tmp_path / "a.top", '#include "no.ff/water.itp"\n' + TOP + "SOL 5\n")
    with pytest.raises(FormatError, match=r"(?s)'SOL'.*skipped: 'no.ff/water.itp'"):
        GMXTOPParser(top).parse(skip_missing_includes=True)


@pytest.mark.parametrize("content", [b"", b" \r\n", b"\xef\xbb\xbf"])
def test_an_empty_top_is_called_so(tmp_path, cli, content):
    (path := tmp_path / "a.top").write_bytes(content)
    with pytest.raises(ValueError, match=r"a\.top: the file is empty"):
        mda.Universe(str(path))
    status, _, errors = cli("info", path)
    assert status == 2 and "the file is empty" in errors


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("missing_include.top", r"line 3: .*nowhere\.itp.*include_dirs"),
        ("includes_itself.top", "line 3: .*includes itself"),
        ("unknown_molecule.top", "line 12: .*'WF'"),
        ("open_ifdef.top", "line 3: .*#endif"),
        ("bond_atom.top", "line 10: .*no atom 2"),
        ("vast.top", "line 12: .*2147483647"),
        ("no_bytes.tpr", "empty"),
        ("cut_short.tpr", "binary|damaged"),
        ("vast.in", r"no \[ moleculetype \]"),
    ],
)
def test_bad_files(name, message):
    with pytest.raises(FormatError, match=message):
        GMXTOPParser(BAD / name).parse()
