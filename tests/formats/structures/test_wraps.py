"""Residue numbers of chains that lie behind more solvent than the columns can count."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mda_topoext.formats.structures.gro import read_gro
from mda_topoext.formats.structures.pdb import read_pdb
from mda_topoext.formats.structures.pqr import read_pqr
from mda_topoext.formats.structures.wraps import after_falls, after_wraps

from ...support import gmx, needs_gromacs
from .support import gro_frame, gro_line, stream

LIMIT = 1000
TOP = """[ defaults ]
1 2
[ atomtypes ]
C 6 12 0 A 0 0
[ moleculetype ]
Chain 1
[ atoms ]
{atoms}
[ moleculetype ]
W 1
[ atoms ]
1 C 1 W W 1 0
[ system ]
x
[ molecules ]
{molecules}
"""


@given(st.lists(st.tuples(st.integers(0, 25), st.integers(0, 3)), min_size=1, max_size=6))
def test_chains_keep_their_numbers_and_the_solvent_counts_on(blocks):
    # Solvent that stops at 50, 150, ... cannot be taken for a chain's start or end.
    meant, starts_chain, counted = [], [], 50
    for hundreds, n_chains in blocks:
        solvent = range(counted + 1, counted + 100 * hundreds + 1)
        counted += len(solvent)
        for part in (solvent, *[range(1, 21)] * n_chains):
            meant += part
            starts_chain += [number == part[0] for number in part]
    written = np.array(meant, dtype=int) % LIMIT
    assert after_wraps(written, LIMIT).tolist() == meant
    assert after_falls(written, LIMIT, np.array(starts_chain, dtype=bool)).tolist() == meant


@needs_gromacs
@pytest.mark.parametrize("n_chains", [1, 2], ids=["without a letter", "with letters"])
def test_the_files_of_gmx_editconf(tmp_path, n_chains):
    chain = list(range(1, 21))
    atoms = "\n".join(f"{number} C {number} ALA CA {number} 0" for number in chain)
    molecules = f"W 107000\nChain {n_chains}\nW 3000"
    meant = [*range(21, 107_021), *chain * n_chains, *range(107_021, 110_021)]
    (tmp_path / "topol.top").write_text(TOP.format(atoms=atoms, molecules=molecules))
    (tmp_path / "conf.gro").write_text(gro_frame([gro_line(name="W")] * len(meant), "9 9 9\n"))
    (tmp_path / "grompp.mdp").write_text("integrator = steep\n")
    gmx(tmp_path, "grompp", "-maxwarn", "9")
    gmx(tmp_path, "editconf", "-f", "topol.tpr", "-mead", "a.pqr")
    for name in ("a.gro", "a.pdb"):
        gmx(tmp_path, "editconf", "-f", "topol.tpr", "-o", name)
    for read, name in ((read_gro, "a.gro"), (read_pdb, "a.pdb"), (read_pqr, "a.pqr")):
        assert np.array_equal(read(tmp_path / name).read_atoms().resids, meant), name


def test_stars_do_not_start_the_count_anew():
    text = gro_frame([gro_line(resid) for resid in (99999, 0, "*****", 2)])
    resids = read_gro(stream(text, "a.gro")).read_atoms().resids
    assert resids.tolist() == [99_999, 100_000, 100_001, 100_002]
