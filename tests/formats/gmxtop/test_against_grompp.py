"""Text topologies against the TPR that the real grompp makes of them."""

import shutil
from pathlib import Path

import MDAnalysis as mda
import numpy as np
import pytest

from mda_topoext import ITP
from mda_topoext.formats.gmxtop.includes import installation_folders

from ...support import ZOO, gmx, needs_gromacs

pytestmark = [needs_gromacs, pytest.mark.filterwarnings("ignore::UserWarning")]

EXACT = "names types resnames resids icodes resindices moltypes molnums segids elements ids"
MDP = "nsteps = 0\ndt = 0.0001\ncontinuation = yes\nverlet-buffer-tolerance = -1\n"

# What grompp does here is in its source, but not in its manual.
ODDITIES = r"""
*** A banner [ atoms ]
[ defaults ]
1 2 yes
[ Atom-Types ]
plain          10.0 0.1 A 0.3 0.1
number      6  11.0 0.2 A 0.3 0.1
bonded  CX     12.0 0.3 A 0.3 0.1
both    CX  7  13.0 0.4 A 0.3 0.1
digits  2C     14.0 0.5 A 0.3 0.1
site        0   0.0 0.0 D 0.0 0.0
number      8  16.0 0.6 A 0.3 0.1 ; defined again

#define EARLY  0.5
#define FIRST  SECOND
#define SECOND 0.25
#define LATE   EARLY
#define k-1    0.75
#define CUT    0.125 ; hides the mass
#define EMPTY

[moleculetype
Odd 1
[ atoms ] trailing text
 1 plain   5 AAA FIRST_ 1 FIRST
 2 number  5 AAA EMPTY  1
 3 bonded  5 BBB LATE   1 k-1
 4 both   5x BBB D      1 CUT 99
 5 digits -2 BBB E      1 UNDEFINED 99
 6 plain   5 AAA F \
#ifdef NOTHING
#if unknown directives pass here
#else
                        1 0.5 \
#endif
                        20.0
; a comment that swallows the next line \
 7 plain   5 AAA LOST   1
 7 site    5 AAA V1     1
 8 site    5 AAA V2     1
 9 plain   6 AAA G      1 0.5abc 99
10 site    6 AAA V3     1
[ virtual_sitesn ]
10 1 1 2 # the middle
[ bonds ]
 1 2  1 0 0
 1 4 10 0 0 0 0
 1 5 10 0 0 0 1
 2 4  6 0 0
 4 5 5.0
 5 6  5
 3 8  1 0.1 100
#ifdef EMPTY ; with a comment this is false
 1 6  5
#endif
#ifdef EMPTY
#else
 2 6  5
#else
 6 9  5
#endif
[ constraints ]
 1 7 2 0.1
 1 8 1 0.1
 2 3 2 0.1
[ angles ]
 1 2 3 1 0 0
 2 3 4 1 100 10
[ dummies3 ]
 7 1 2 3  2 0.5 0.1
[ VirtualSites3 ]
 8 1 2 3 -3 120 0.1

[ moleculetype ]
ion 1
[ atoms ]
 1 number 3 ION I 1
[ moleculetype ]
ION 1
[ atoms ]
 1 both 3 BIG J 1

[ system ]
Oddities
[ molecules ]
ION 1 ignored
ion 0
ION 2!no comment
ion 1
odd 2
[ bonds ] ; these go to the molecule type that was listed last
 2 9 5
"""

RESTRAINT_TYPES = """
[ defaults ]
1 2
[ atomtypes ]
P      6 12.0 0.0 A 0.3 0.1
Q      6 12.0 0.0 A 0.3 0.1
R      6 12.0 0.0 A 0.3 0.1
like P 6 12.0 0.0 A 0.3 0.1
[ bondtypes ]
P P 10 0 0 0 1
P P 10 0 0 0 0 ; the last holds
P P  1 0.1 100
Q P 10 0 0 0 0
Q Q 10 0 0 0 1
R P 10 0 0 0 0  0 0 0 1
[ moleculetype ]
one 1
[ atoms ]
1 Q 1 ONE A 1
[ moleculetype ]
M 1
[ atoms ]
1 P    1 M A 1
2 like 1 M B 1
3 Q    1 M C 1
4 Q    1 M D 1
5 R    1 M E 1
6 P    1 M F 1 0 12 Q
[ bonds ]
1 2 10
1 3 10
3 4 10
1 5 10
3 6 10
2 3 10 0 0 0 1
2 6  1 0.1 100
[ system ]
Restraints
[ molecules ]
one 2
M 2
[ intermolecular_interactions ]
[ bonds ]
1  9 10
2 11 10
"""

LIBRARY = """
#include "{0}.ff/forcefield.itp"
#include "{0}.ff/{1}.itp"
#include "{0}.ff/ions.itp"
[ system ]
Salt water
[ molecules ]
SOL 3
NA 2
CL 2
SOL 1
"""


def grompp(folder, top, defines=()):
    """Return the Universes of a text topology and of its TPR."""
    text = mda.Universe(folder / top, defines=dict.fromkeys(defines, True))
    n_atoms = len(text.atoms)
    positions = np.random.default_rng(1).uniform(0, 0.4, (n_atoms, 3))
    atoms = [f"    1X        X{1:5}{x:8.3f}{y:8.3f}{z:8.3f}" for x, y, z in positions]
    (folder / "in.gro").write_text("\n".join(["", str(n_atoms), *atoms, "9 9 9\n"]))
    (folder / "in.mdp").write_text(f"{MDP}define = {' '.join('-D' + name for name in defines)}\n")
    files = f"-f in.mdp -c in.gro -r in.gro -p {top} -o out.tpr"
    gmx(folder, "grompp", *files.split(), "-normvsbds", "-maxwarn", 20)
    return text, mda.Universe(str(folder / "out.tpr"), numbering="gromacs")


def terms(universe, kind):
    group = getattr(universe, kind)
    rows = group.indices.tolist() if len(group) else []
    return {min(tuple(row), tuple(row[::-1])) for row in rows}


def assert_agree(text, tpr):
    for name in EXACT.split():
        assert getattr(text.atoms, name).tolist() == getattr(tpr.atoms, name).tolist(), name
    for name in ("charges", "masses"):
        assert getattr(text.atoms, name) == pytest.approx(getattr(tpr.atoms, name), abs=1e-5), name
    assert terms(text, "bonds") == terms(tpr, "bonds")
    for kind in ("angles", "dihedrals", "impropers"):
        assert terms(text, kind) >= terms(tpr, kind), kind


@pytest.fixture
def zoo(tmp_path):
    for path in [ZOO / "zoo.top", *ZOO.glob("*.itp")]:
        shutil.copyfile(path, tmp_path / path.name)
    return tmp_path


@pytest.mark.parametrize("defines", [(), ("FLEXIBLE", "POSRES")])
def test_zoo(zoo, defines):
    assert_agree(*grompp(zoo, "zoo.top", defines))
    for option in ("virtual_site_bonds", "chemical_bonds_only"):
        text = mda.Universe(zoo / "zoo.top", defines=dict.fromkeys(defines, True), **{option: True})
        tpr = mda.Universe(str(zoo / "out.tpr"), **{option: True})
        assert terms(text, "bonds") == terms(tpr, "bonds"), option


def test_oddities(tmp_path):
    (tmp_path / "odd.top").write_text(ODDITIES)
    text, tpr = grompp(tmp_path, "odd.top")
    assert_agree(text, tpr)
    assert terms(text, "angles") - terms(tpr, "angles") == {(4, 5, 6), (14, 15, 16)}


def test_restraints_whose_bond_type_is_zero_are_dropped(tmp_path):
    (tmp_path / "a.top").write_text(RESTRAINT_TYPES)
    text, tpr = grompp(tmp_path, "a.top")
    assert_agree(text, tpr)
    assert len(text.bonds) == 2 * 5 + 1


@pytest.mark.parametrize(
    "names", [("charmm27", "tip4p"), ("oplsaa", "tip5p"), ("gromos54a7", "spc")], ids="-".join
)
def test_installed_force_fields(tmp_path, names):
    (tmp_path / "salt.top").write_text(LIBRARY.format(*names))
    assert_agree(*grompp(tmp_path, "salt.top"))


@pytest.mark.parametrize("options", ["-ff gromos54a7", "-ff amber99sb-ildn -vsite hydrogens"])
def test_protein_from_pdb2gmx(tmp_path, options):
    datafiles = pytest.importorskip("MDAnalysisTests.datafiles")
    peptide = mda.Universe(datafiles.PDB_small).select_atoms("resid 1:12 and not name H*")
    peptide = peptide + peptide.universe.select_atoms("resid 13 and name N")
    peptide[-1].residue, peptide[-1].name = peptide[-2].residue, "OXT"
    peptide.write(str(tmp_path / "in.pdb"))
    gmx(tmp_path, "pdb2gmx", "-f", "in.pdb", "-water", "spc", "-ignh", *options.split())
    assert_agree(*grompp(tmp_path, "topol.top", ["POSRES"]))


def test_an_edited_itp_is_accepted_and_carries_the_edit(zoo):
    itp = ITP(zoo / "zoo_chain.itp")
    chain = itp.header.moleculetype
    chain.atoms.data.charge[1] = 0.123456
    chain.atoms.data.mass[2] = 13.5
    chain.atoms.data.atomname[0] = "NTERMINAL"
    bonds = chain.bonds.data
    chain.bonds.set_data([*bonds[bonds.ai != 14], (2, 16, 6, 0.5, 100.0)])
    itp.write(zoo / "zoo_chain.itp")

    _, tpr = grompp(zoo, "zoo.top")
    assert tpr.atoms.charges[1] == pytest.approx(0.123456)
    assert (tpr.atoms.masses[2], tpr.atoms.names[0]) == (13.5, "NTERMINAL")
    assert {(1, 15), (0, 8)} <= terms(tpr, "bonds")
    assert (13, 14) not in terms(tpr, "bonds")


def test_every_installed_itp_is_written_back_byte_for_byte(tmp_path):
    paths = {path for folder in installation_folders() for path in Path(folder).rglob("*.itp")}
    assert len(paths) > 100
    for path in sorted(paths):
        ITP(path).write(tmp_path / "copy.itp")
        assert (tmp_path / "copy.itp").read_bytes() == path.read_bytes(), path
