"""A program that uses every name, keyword and flag of release 0.1.0.

It must pass unchanged in every later release; never rewrite it.
"""

import inspect
import io
import json
import subprocess
import sys
from pathlib import Path

import MDAnalysis as mda
import pytest

import mda_topoext
from mda_topoext import (
    ITP,
    BONDSParser,
    CGTOPParser,
    FormatError,
    GMXTOPParser,
    TPRParser,
    TPRReader,
    add_bonds_file,
    guess_elements,
)
from mda_topoext.example import FOLDER

pytestmark = [pytest.mark.usefixtures("example"), pytest.mark.filterwarnings("ignore")]

MASSES = {"H": 1, "OA": 16, "CH2": 14, "CH3": 15, "OW": 16, "Na": 23, "Cl": 35.5}
TERM_DEFAULTS = {"intermolecular": True, "virtual_site_bonds": False, "chemical_bonds_only": False}


def sizes(u):
    return len(u.atoms), len(u.bonds)


def defaults(function):
    return {name: each.default for name, each in inspect.signature(function).parameters.items()}


def test_the_package():
    assert mda_topoext.__version__.count(".") == 2
    files = "md.xtc octanol.itp run.tpr system.bnd system.gro top.in topol.top"
    assert set(files.split()) <= {path.name for path in FOLDER.iterdir()}
    assert issubclass(FormatError, ValueError)


@pytest.mark.parametrize(
    ("name", "parser", "first_id"),
    [("run.tpr", TPRParser, 0), ("topol.top", GMXTOPParser, 1), ("top.in", CGTOPParser, 1)],
)
def test_the_parsers_of_whole_systems(name, parser, first_id):
    u = mda.Universe(name)
    assert (*sizes(u), u.atoms.ids[0], u.atoms.resids[0]) == (654, 480, first_id, 1)
    for topology_format in (parser, parser.format):
        assert sizes(mda.Universe(name, "md.xtc", topology_format=topology_format)) == (654, 480)
    assert TERM_DEFAULTS.items() <= defaults(parser.parse).items()
    flipped = {option: not default for option, default in TERM_DEFAULTS.items()}
    assert sizes(mda.Universe(name, numbering="gromacs", **flipped)) == (654, 480)
    u = mda.Universe(name, numbering="mdanalysis", tpr_resid_from_one=False)
    assert u.atoms.resids[0] == 0
    Path("one.bnd").write_text("1 2\n")
    with parser(filename=name) as opened:
        topology = opened.parse(False, bonds="one.bnd", numbering="mdanalysis")
    assert (topology.resids.values[0], topology.bonds.values) == (0, [(0, 1)])


def test_the_tpr_reader():
    assert TPRReader("run.tpr").ts.dimensions[0] == pytest.approx(24)
    for reader in (
        TPRReader("run.tpr", False, 654),
        TPRReader(filename="run.tpr", convert_units=False, n_atoms=654).copy(),
    ):
        assert reader.ts.dimensions[0] == pytest.approx(2.4)


def test_text_topologies():
    Path("library").mkdir()
    Path("octanol.itp").rename("library/octanol.itp")
    for options in (
        {"defines": {"FLEXIBLE": True}, "include_dirs": ["library"]},
        {"FLEXIBLE": True, "include_dir": "library"},
    ):
        assert len(mda.Universe("topol.top", **options).angles) == 310
    assert sizes(mda.Universe("library/octanol.itp", topology_format="GMXTOP")) == (10, 9)


def test_cgtop():
    assert mda.Universe("top.in", masses=MASSES).residues[0].mass == 130
    nonbonded = CGTOPParser("top.in").read_nonbonded()
    assert not (nonbonded.threebody or nonbonded.density_groups or nonbonded.density_weights)


def test_bonds():
    for options in ({}, {"bonds": "system.bnd"}, {"bonds": Path("system.bnd")}):
        u = mda.Universe("system.gro", "md.xtc", topology_format="BONDS", **options)
        assert (*sizes(u), u.atoms.elements[1]) == (654, 480, "O")
    topology = BONDSParser("system.gro").parse(bonds="system.bnd", guess_elements=False)
    assert not hasattr(topology, "elements")
    assert sizes(mda.Universe("system.bnd", n_atoms=700)) == (700, 480)
    u = mda.Universe("system.gro")
    add_bonds_file(u, "system.bnd")
    add_bonds_file(u, io.StringIO("653 654\n"), False)
    assert len(u.bonds) == 481
    add_bonds_file(universe=u, path=io.StringIO("1 2\n"), replace=True)
    assert len(u.bonds) == 1
    with pytest.raises(FormatError):
        add_bonds_file(u, io.StringIO("1 1\n"))


def test_elements():
    u = mda.Universe("system.gro")
    u.atoms[2].name = "XQ"
    guess = guess_elements(atoms=u.atoms[:4])
    (concern,) = guess.concerns
    assert list(guess.elements[:2]) == ["H", "O"]
    assert (concern.resname, concern.name, list(concern.indices)) == ("OCT", "XQ", [2])
    assert concern.reason


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("a.bnd", {}),
        ("a.txt", {"file_format": "BONDS"}),
        ("a.in", {"file_format": "CGTOP"}),
        ("a.in", {"file_format": "CGTOP", "sitetypes": "indices"}),
        ("a.top", {"file_format": "CGTOP", "sitetypes": "names"}),
        ("a.psf", {}),
    ],
)
def test_the_writers(name, options):
    u = mda.Universe("run.tpr")
    u.atoms.write(name, **options)
    assert sizes(mda.Universe(name, topology_format=options.get("file_format"))) == (654, 480)
    written = Path(name).read_bytes()
    keywords = {key.removeprefix("file_"): value for key, value in options.items()}
    with mda.Writer(name, **keywords) as writer:
        writer.write(u)
    assert Path(name).read_bytes() == written


def test_itp():
    itp = ITP(filename="octanol.itp", POSRES=True)
    molecule = itp.header.moleculetype
    assert itp.moleculetypes["OCT"] is molecule
    assert itp.contains_preprocessor_constructs()
    assert (molecule.data["name"], len(molecule.position_restraints)) == ("OCT", 1)
    assert itp.header.data[0].startswith(";")
    assert "atoms" in itp.walk_sections(func=lambda name, section: name, flat=True)
    molecule.set_moleculename(molname="ABC")
    molecule.atoms.set_resname(name="XYZ")
    molecule.atoms.data.charge[0] = 0.25
    molecule.bonds.set_data(data=molecule.bonds.data[:2])
    molecule.angles.data = molecule.angles.data[:1]
    del molecule.sections["dihedrals"]
    assert molecule.atoms.dtypes[0][0] == "atomnr"
    assert molecule.bonds.section() == str(molecule.bonds)
    itp.write(filename="new.itp", preprocess=False)

    again = ITP()
    again.read(filename="new.itp", preprocess=False)
    molecule = again.moleculetypes["ABC"]
    assert (molecule.atoms.data[0].resname, molecule.atoms.data[0].charge) == ("XYZ", 0.25)
    assert (len(molecule.bonds), len(molecule.angles)) == (2, 1)
    again.parse(stream=["[ molecules ]\n", "SOL 3\n"])
    assert again.header.molecules.data.nmol.tolist() == [3]


READING_FLAGS = [
    "run.tpr --from TPR --numbering mdanalysis --tpr-resid-from-zero",
    "run.tpr --no-intermolecular --virtual-site-bonds --chemical-bonds-only",
    "topol.top -D FLEXIBLE --define X=1 -I . --include-dir . --numbering gromacs",
    "top.in " + " ".join(f"--mass {name}={mass}" for name, mass in MASSES.items()),
    "system.gro --bonds system.bnd --no-guess-elements",
    "system.bnd --n-atoms 654",
]


@pytest.mark.parametrize("flags", READING_FLAGS)
def test_the_flags_for_reading(cli, flags):
    name, *rest = flags.split()
    status, output, _ = cli("info", name, "--json", *rest)
    report = json.loads(output)
    assert (status, report["file"], report["totals"]["bonds"]) == (0, name, 480)
    assert cli("convert", name, "out.bnd", *rest)[0] == 0
    assert sizes(mda.Universe("out.bnd")) == (654, 480)
    assert cli("check", name, "md.xtc", *rest)[0] == 0


def test_the_keys_of_info(cli):
    report = json.loads(cli("info", "run.tpr", "--json")[1])
    keys = "file format gromacs_version tpx_version tpx_generation precision molecule_types totals"
    assert set(keys.split()) <= set(report)
    octanol = {"name": "OCT", "count": 20, "atoms": 10, "charge": 0}
    assert octanol.items() <= report["molecule_types"][0].items()
    totals = "molecules residues atoms bonds angles dihedrals impropers charge"
    assert [report["totals"][key] for key in totals.split()] == [174, 174, 654, 480, 160, 140, 0, 0]


def test_convert_and_check(cli):
    words = ["topol.top", "out", "--to", "GRO", "--coordinates", "md.xtc", "--select", "resid 1"]
    Path("out").touch()
    assert cli("convert", *words)[0] == 2
    words[1] = "out.gro"
    assert cli("convert", *words, "--force")[0] == 0
    assert len(mda.Universe("out.gro").atoms) == 10
    Path("wrong.bnd").write_text(Path("system.bnd").read_text() + "10 11\n")
    assert cli("check", "system.gro", "--bonds", "wrong.bnd", "--plot", "a.png")[0] == 1
    assert Path("a.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        ("mda_topoext --version", mda_topoext.__version__),
        ("mda_topoext run count.py top.in", "654"),
        ("mda_topoext run -m count top.in", "654"),
        ("mda_topoext.example", "654"),
    ],
)
def test_the_programs(words, expected):
    script = "import sys, MDAnalysis\nprint(len(MDAnalysis.Universe(sys.argv[1]).atoms))\n"
    Path("count.py").write_text(script)
    done = subprocess.run([sys.executable, "-m", *words.split()], capture_output=True, text=True)
    assert (done.returncode, expected in done.stdout) == (0, True), done.stderr
