"""Options come back as an .mdp file gave them, also behind the blocks of special methods."""

import struct
from pathlib import Path

import MDAnalysis as mda
import pytest

from mda_topoext import index_groups
from mda_topoext.formats.tpr import run_settings
from mda_topoext.formats.tpr.cursor import PACKED, XDR, Cursor
from mda_topoext.formats.tpr.run.fields import Fields
from mda_topoext.formats.tpr.run.free_energy import read_free_energy
from mda_topoext.formats.tpr.run.pulling import read_awh, read_pull

from ....support import gmx, needs_gromacs
from .dump import differences, dumped

BASE = """nsteps = 5000000000
dt = 0.0015
tinit = 12.5
rcoulomb = 0.7
rvdw = 0.7
tcoupl = V-rescale
tc-grps = OCT Water_and_ions
ref-t = 298.15 298.15
tau-t = 0.3 1.1
"""
PULL = """pull = yes
pull-ncoords = 2
pull-ngroups = 2
pull-group1-name = NA
pull-group1-weights = 1 2
pull-group2-name = CL
pull-group1-pbcatom = 651
pull-group2-pbcatom = 653
pull-pbc-ref-prev-step-com = yes
pull-coord1-groups = 1 2
pull-coord2-geometry = transformation
pull-coord2-expression = 2*x1
"""
# name -> (the lines that must come back, further lines that grompp needs)
RUNS = {
    "semiisotropic": (
        """pcoupl = Parrinello-Rahman
        pcoupltype = Semiisotropic
        ref-p = 1.01 2.5
        compressibility = 4.5e-5 0
        tau-p = 12
        coulombtype = PME
        vdwtype = Cut-off
        vdw-modifier = Force-switch
        rvdw-switch = 0.5
        DispCorr = EnerPres
        periodic-molecules = yes
        nstxout-compressed = 5000
        compressed-x-grps = OCT
        comm-grps = OCT Water_and_ions
        energygrps = OCT""",
        "",
    ),
    "anisotropic": (
        """pcoupl = Berendsen
        pcoupltype = Anisotropic
        ref-p = 1 2 3 4 5 6
        compressibility = 1e-5 2e-5 3e-5 0 0 0
        deform = 0 0 0 0.01 0.02 0.03
        electric-field-y = 0.2 150 5 1""",
        "",
    ),
    "annealed": (
        """annealing = Single Periodic
        annealing-npoints = 2 3
        annealing-time = 0 20 0 30 40
        annealing-temp = 300 320 280 290 280
        freezegrps = NA CL
        freezedim = Y N N N Y Y
        acc-grps = NA
        mts = yes
        mts-levels = 2
        mts-level2-factor = 4""",
        "coulombtype = PME\nnstlist = 20\nnstdhdl = 100\naccelerate = 0.1 0.2 0.3",
    ),
    "walls": ("pbc = xy\nnwall = 2\nwall-type = 12-6", "wall-atomtype = OW OW"),
    "expanded": (
        """integrator = md-vv
        free-energy = expanded
        init-lambda-state = 2
        coul-lambdas = 0 0.5 1 1
        vdw-lambdas = 0 0 0.1 1
        sc-function = gapsys
        sc-gapsys-sigma-lj = 0.31
        nstexpanded = 100""",
        "couple-moltype = OCT\ncouple-lambda1 = none\nlmc-move = metropolis\nmc-temperature = 300",
    ),
    "tempered": (
        """integrator = md-vv
        simulated-tempering = yes
        sim-temp-low = 290
        sim-temp-high = 350
        init-lambda-state = 0
        temperature-lambdas = 0 0.5 1""",
        "nstexpanded = 100",
    ),
    "grown": ("init-lambda = 0.25\ndelta-lambda = 1e-10\nsc-alpha = 0.5", "free-energy = yes"),
    "awh": (
        "awh = yes\nawh-nbias = 1\npull-ncoords = 2",
        PULL.replace("pull-ncoords = 2\n", "")
        + """pull-coord2-type = external-potential
        pull-coord2-potential-provider = awh
        awh1-ndim = 1
        awh1-dim1-coord-index = 2
        awh1-dim1-end = 3
        awh1-dim1-force-constant = 100
        awh1-dim1-diffusion = 1e-4""",
    ),
    "rotated": (
        "rotation = yes",
        "rot-group0 = NA\nrot-k0 = 10\nIMD-group = CL",
    ),
    "swapped": (
        "swapcoords = Z",
        """split-group0 = NA
        split-group1 = OCT
        solvent-group = SOL
        iontypes = 1
        iontype0-name = CL""",
    ),
    "fitted": (
        "density-guided-simulation-active = yes",
        "density-guided-simulation-group = OCT",
    ),
}


def parsed(lines):
    for line in lines.splitlines():
        name, _, words = (part.strip() for part in line.partition("="))
        yield (
            name,
            [
                word if word[0].isalpha() or word == "12-6" else float(word)
                for word in words.split()
            ],
        )


@needs_gromacs
@pytest.mark.parametrize("name", RUNS)
def test_options_come_back(example, name):
    wanted, more = RUNS[name]
    Path("a.mdp").write_text(f"{BASE}{wanted}\n{more}\n")
    gmx(example, "grompp", "-f", "a.mdp", "-c", "system.gro", "-o", "a.tpr", "-maxwarn", 99)
    found = run_settings("a.tpr")
    for option, values in parsed(BASE + wanted):
        assert found[option] in (tuple(values), values[0] if len(values) == 1 else None), option
    assert not differences(found, dumped("a.tpr"))[0]


@needs_gromacs
@pytest.mark.parametrize("named", ["", "OCT", "System"])
def test_walls_are_no_energy_groups(example, named):
    walls = "\n".join(RUNS["walls"])
    Path("a.mdp").write_text(f"{BASE}{walls}\nenergygrps = {named}\n")
    gmx(example, "grompp", "-f", "a.mdp", "-c", "system.gro", "-o", "a.tpr", "-maxwarn", 99)
    assert run_settings("a.tpr")["energygrps"] == tuple(named.split())
    assert not {"wall0", "wall1"} & set(index_groups(mda.Universe("a.tpr")))


def fields_of(version, codes, *values):
    """Lay out a block of which no file is at hand, as GROMACS's tpxio.cpp writes it."""
    encoding = PACKED if version >= 119 else XDR
    data = struct.pack(">" + codes.replace("?", "i" if encoding.padded else "?"), *values)
    return Fields(Cursor(data, encoding), version, {})


@pytest.mark.parametrize("version", [129, 130, 132, 138])
def test_awh_of_later_versions(version):
    before = "iddi" + "d" * (version >= 130) + "i" + "?d" * (version >= 132) + "d"
    after = "i?" + "d" * (version >= 138) + "iiddddddd" * 2
    values = [1, 1, 5, 5, 5, 5, 1, 0, *[1] * len(before), 2, *[1] * len(after)]
    fields = fields_of(version, "?iiqiii?" + before + "i" + after, *values)
    read_awh(fields)
    assert fields.cursor.remaining == 0


@pytest.mark.parametrize(("version", "weights", "counts"), [(135, "f?", ""), (136, "f", "ff")])
def test_expanded_ensemble_of_later_versions(version, weights, counts):
    rest = ("d" + "?" * 7) * 7 + "fiff?iiiidiifffi"
    expanded = weights + "iiiiiiif?iiifff?iiiiff" + counts
    values = [4, 0, -1, 0, 1, *[1] * len(rest), 0, 1, *[1] * len(expanded)]
    fields = fields_of(version, "iiddi" + rest + "??" + expanded, *values)
    read_free_energy(fields)
    assert (fields.cursor.remaining, fields.values["free-energy"]) == (0, "expanded")


@pytest.mark.parametrize(
    ("version", "codes", "values"),
    [
        (
            73,
            "ii" + "iiiifffii" + ("iiii" + "f" * 9) * 2,
            [1, 1, *[0] * 9, *[1, 5, 0, *[1] * 10] * 2],
        ),
        (
            100,
            "iii" + "iiiifff?ii" + "iiii" + "ii" + "f" * 10,
            [1, 1, 1, *[0] * 10, 1, 5, *[0] * 14],
        ),
        # A direction relative to two more groups
        (103, "?iiff?i??ii" + "iiiiiiiii" + "ffffff?ffff", [1, 0, 1, *[0] * 11, 4, *[1] * 16]),
    ],
)
def test_pulling_of_old_versions(version, codes, values):
    fields = fields_of(version, codes, *values)
    read_pull(fields)
    assert (fields.cursor.remaining, fields.values) == (0, {"pull": "yes", "pull-ncoords": 1})
