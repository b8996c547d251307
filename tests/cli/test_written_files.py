"""What convert writes: whole files or none, clean text, chains, and whole molecules."""

import gzip
import os
from contextlib import contextmanager
from pathlib import Path

import MDAnalysis as mda
import numpy as np
import pytest
from MDAnalysis.lib.distances import calc_bonds
from numpy.testing import assert_allclose

from mda_topoext.plugin.writing import pieces

from ..support import gmx, needs_gromacs

resource = pytest.importorskip("resource", reason="needs POSIX limits and signals")
pytestmark = pytest.mark.usefixtures("example")


@contextmanager
def room_for(size):
    """Stand in for a disk that is nearly full."""
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


@pytest.mark.filterwarnings("ignore::pytest.PytestUnraisableExceptionWarning")
@pytest.mark.parametrize(
    "kind",
    "xtc trr dcd data lammps ncdf trz coor gro pdb pqr pdbqt crd xyz fhiaims ndx psf bnd in top "  # noqa: SIM905
    "gro.gz psf.bz2".split(),
)
def test_a_full_disk_leaves_the_old_file(cli, kind):
    output = Path(f"out.{kind}")
    words = ["convert", "run.tpr", output, "--coordinates", "md.xtc", "--force"]
    assert cli(*words)[0] == 0
    size = output.stat().st_size
    output.write_text("old")
    before = sorted(os.listdir())
    for room in (0, size // 2, size * 4 // 5, size - 12, size - 1):
        with room_for(room):
            status, _, err = cli(*words)
        assert (status, output.read_text(), sorted(os.listdir())) == (2, "old", before), room
        assert err.startswith(f"mda-topoext: error: {output}: ")


@pytest.mark.parametrize("name", ["a.bnd", "a.gro", "a.pdb", "a.ndx"])
def test_a_gz_holds_its_own_name(cli, name):
    cli("convert", "run.tpr", f"{name}.gz")
    cli("convert", "run.tpr", name)
    data = Path(f"{name}.gz").read_bytes()
    assert data[10:].split(b"\0")[0] == name.encode()  # the FNAME field of RFC 1952
    assert gzip.decompress(data) == Path(name).read_bytes()


@pytest.mark.parametrize("kind", ["gro", "xtc"])
def test_an_output_needs_no_extension(cli, kind):
    assert cli("convert", "run.tpr", "out", "--to", kind)[0] == 0
    assert len(mda.Universe("run.tpr", "out", format=kind).atoms.positions) == 654


def test_a_dcd_keeps_the_time_step(cli):
    cli("convert", "run.tpr", "a.dcd", "--coordinates", "md.xtc")
    expected = mda.Universe("md.xtc").trajectory.dt
    assert mda.Universe("a.dcd").trajectory.dt == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("kind", ["gro", "pdb", "pqr", "pdbqt", "crd", "psf"])
def test_control_characters_reach_no_file(cli, kind):
    odd = Path("odd\n\x1b.tpr")
    odd.write_bytes(
        Path("run.tpr").read_bytes().replace(b"HW1", b"H\n1").replace(b"OCT", b"O\x1bT")
    )
    status, out, err = cli("convert", odd, f"a.{kind}")
    assert status == 0
    assert r"'H\n1'" in err
    assert (out + err + Path(f"a.{kind}").read_text()).replace("\n", "").isprintable()
    back, original = mda.Universe(f"a.{kind}"), mda.Universe("run.tpr")
    names = [name.replace("HW1", "H1" if kind == "psf" else "H_1") for name in original.atoms.names]
    assert list(back.atoms.names) == names


def test_control_characters_in_a_title_reach_no_file(cli):
    cli("convert", "run.tpr", "a.pdb")
    Path("b.pdb").write_text("HEADER    A\x1b[2JB\n" + Path("a.pdb").read_text())
    cli("convert", "b.pdb", "c.pdb")
    assert "\x1b" not in Path("c.pdb").read_text()


def chain_column(path):
    lines = Path(path).read_text().splitlines()
    return "".join(line[21] for line in lines if line.startswith("ATOM"))


def write_molecules(blocks):
    """Write a.top and a.gro with blocks of (atoms in a molecule, molecules)."""
    top = "[ defaults ]\n1 2\n[ atomtypes ]\nC 6 12 0 A 0.3 0.3\n"
    for size in dict(blocks):
        top += f"[ moleculetype ]\nM{size} 1\n[ atoms ]\n"
        top += "".join(f"{i} C 1 M C {i} 0\n" for i in range(1, size + 1))
    top += "[ system ]\nx\n[ molecules ]\n" + "".join(f"M{size} {n}\n" for size, n in blocks)
    Path("a.top").write_text(top)
    n_atoms = sum(size * n for size, n in blocks)
    rows = (f"    1M        C{1:5}{i / 200:8.3f}{1:8.3f}{1:8.3f}\n" for i in range(n_atoms))
    Path("a.gro").write_text(f"x\n{n_atoms}\n{''.join(rows)}9 9 9\n")


@needs_gromacs
@pytest.mark.parametrize(
    "blocks", [[(14, 2), (15, 2), (3, 1), (20, 1)], [(3, 2), (30, 1)], [(15, 62)], [(15, 65)]]
)
def test_chains_have_the_letters_of_editconf(cli, example, blocks):
    write_molecules(blocks)
    Path("a.mdp").write_text("verlet-buffer-tolerance = -1\n")
    gmx(example, "grompp", "-f", "a.mdp", "-p", "a.top", "-c", "a.gro", "-o", "a.tpr")
    gmx(example, "editconf", "-f", "a.tpr", "-o", "theirs.pdb")
    cli("convert", "a.tpr", "from_tpr.pdb")
    cli("convert", "a.top", "from_top.pdb", "--coordinates", "a.gro")
    assert (
        chain_column("from_tpr.pdb") == chain_column("from_top.pdb") == chain_column("theirs.pdb")
    )


def test_chains_keep_their_letters_in_a_selection_and_from_a_pdb(cli):
    write_molecules([(15, 3), (2, 1)])
    cli("convert", "a.top", "a.pdb", "--coordinates", "a.gro", "--select", "index 30 to 46")
    cli("convert", "a.pdb", "b.pdb")
    assert chain_column("a.pdb") == chain_column("b.pdb") == "C" * 15 + "  "


def test_split_chains_keeps_its_own_letters(cli):
    write_molecules([(2, 2), (1, 1)])
    top = Path("a.top")
    top.write_text(top.read_text().replace("2 C 1 M", "2 C 2 M"))  # two residues
    cli("convert", "a.top", "a.pdb", "--coordinates", "a.gro", "--split-chains")
    assert chain_column("a.pdb") == "AABB "
    assert list(mda.Universe("a.pdb").atoms.segids[:4]) == list("AABB")


def longest_bond(universe):
    return calc_bonds(*(universe.atoms.positions[ends] for ends in universe.bonds.indices.T)).max()


@pytest.mark.parametrize(("output", "n_frames"), [("a.xtc", 5), ("a.dcd", 5), ("a.gro", 1)])
@pytest.mark.parametrize("topology", ["run.tpr", "system.gro"])
def test_whole(cli, topology, output, n_frames):
    assert longest_bond(mda.Universe("run.tpr", "md.xtc")) > 15
    assert cli("convert", topology, output, "--coordinates", "md.xtc", "--whole")[::2] == (0, "")
    u = mda.Universe("run.tpr", output)
    assert [longest_bond(u) < 1.8 for _ in u.trajectory] == [True] * n_frames


def test_the_full_system_is_centred_before_a_selection_is_written(cli):
    flags = ["--coordinates", "md.xtc", "--whole", "--center", "resid 3"]
    cli("convert", "run.tpr", "all.trr", *flags)
    cli("convert", "run.tpr", "oxygens.trr", *flags, "--select", "name OW")
    u, oxygens = mda.Universe("run.tpr", "all.trr"), mda.Universe("oxygens.trr")
    assert len(u.trajectory) == 5
    for frame, part in zip(u.trajectory, oxygens.trajectory, strict=True):
        assert_allclose(u.residues[2].atoms.centroid(), frame.dimensions[:3] / 2, atol=1e-3)
        assert_allclose(part.positions, u.select_atoms("name OW").positions, atol=1e-3)


def test_frames_are_written_as_they_are_read(cli, monkeypatch):
    sizes, read = [], pieces.read_prepared

    def watched(*arguments):
        sizes.append(sum(path.stat().st_size for path in Path().glob(".*/*.trr")))
        return read(*arguments)

    monkeypatch.setattr(pieces, "read_prepared", watched)
    cli("convert", "run.tpr", "a.trr", "--coordinates", "md.xtc", "--whole")
    assert len(sizes) == 5
    assert (np.diff(sizes) > 0).all()


def test_frames_without_positions_are_left_out(cli):
    with mda.lib.formats.libmdaxdr.TRRFile("v.trr", "w") as file:
        values = mda.Universe("run.tpr").atoms.positions / 10
        for step, positions in enumerate([values, None, values]):
            file.write(positions, values, None, np.eye(3) * 2.4, step, step, 0, 654)
    status, _, err = cli("convert", "run.tpr", "a.xtc", "--coordinates", "v.trr", "--whole")
    assert (status, "v.trr: 1 of its frames have no positions" in err) == (0, True)
    assert [frame.time for frame in mda.Universe("a.xtc").trajectory] == [0, 2]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("run.tpr a.bnd --whole", "a.bnd: BND holds no coordinates"),
        ("topol.top a.gro --whole", "add --coordinates"),
        ("run.tpr a.gro --center protein", "--center 'protein' matches no atom"),
        ("run.tpr a.gro --center nonsense", "--center 'nonsense'"),
        ("bare.xyz a.gro --whole", "--bonds"),
        (
            "run.tpr a.xtc --whole --coordinates bare.xyz",
            "bare.xyz, frame 0: --whole needs a periodic box",
        ),
    ],
)
def test_whole_says_what_it_lacks(cli, line, message):
    cli("convert", "run.tpr", "bare.xyz")
    before = os.listdir()
    status, _, err = cli("convert", *line.split())
    assert (status, os.listdir()) == (2, before)
    assert message in err


def test_a_structure_format_says_that_it_takes_only_the_first_frame(example, cli):
    (example / "frames.gro").write_text(3 * (example / "system.gro").read_text())
    status, _, errors = cli("convert", "frames.gro", "a.pdb")
    assert (status, "only the first of its 3 frames" in errors) == (0, True)
