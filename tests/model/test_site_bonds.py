"""virtual_site_bonds=True joins fragments, and adds nothing inside one."""

import MDAnalysis as mda
import numpy as np
import pytest
from MDAnalysisTests.datafiles import PDB_small

import mda_topoext  # noqa: F401

from ..support import gmx, needs_gromacs, pairs


@needs_gromacs
def test_no_hydrogen_of_pdb2gmx_gets_a_second_bond(tmp_path):
    peptide = mda.Universe(PDB_small).select_atoms("resid 1:12 and not name H*")
    peptide.write(tmp_path / "in.pdb")
    options = ["-ff", "charmm27", "-water", "none", "-vsite", "h"]
    gmx(tmp_path, "pdb2gmx", "-f", "in.pdb", *options)
    gmx(tmp_path, "editconf", "-f", "conf.gro", "-o", "box.gro", "-d", "2")
    (tmp_path / "grompp.mdp").write_text("constraints = all-bonds\n")
    gmx(tmp_path, "grompp", "-c", "box.gro", "-maxwarn", "9")
    for name in ("topol.tpr", "topol.top"):
        u = mda.Universe(tmp_path / name, virtual_site_bonds=True)
        counts = np.bincount(u.bonds.indices.ravel())
        assert set(counts[u.select_atoms("name H*").ix]) == {1}
        assert len(u.atoms.fragments) == 1


@pytest.mark.parametrize("function", ["1 0.001", "2 0.001 0.02 16e6"])
def test_a_shell_is_bonded_unless_it_is_connected(tmp_path, function):
    atoms = "".join(f"{i} A 1 R A{i} {i} 0 1\n" for i in range(1, 5))
    (tmp_path / "a.itp").write_text(
        f"[ moleculetype ]\nM 1\n[ atoms ]\n{atoms}[ bonds ]\n1 2 1\n2 3 1\n"
        f"[ polarization ]\n1 3 {function}\n2 4 {function}\n"
    )
    for wanted, option in (({(0, 1), (1, 2)}, False), ({(0, 1), (1, 2), (1, 3)}, True)):
        u = mda.Universe(tmp_path / "a.itp", topology_format="GMXTOP", virtual_site_bonds=option)
        assert pairs(u) == wanted
