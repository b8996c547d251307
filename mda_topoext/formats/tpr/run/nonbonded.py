"""Cut-offs, electrostatics and van der Waals forces."""

from __future__ import annotations

from .fields import Fields
from .versions import SIDE_BRANCH, Since


def read_cutoffs(fields: Fields) -> None:
    if fields.has(Since.VERLET_SCHEME):
        fields.keep("r", "verlet-buffer-tolerance")
    if fields.has(Since.BUFFER_PRESSURE_TOLERANCE):
        fields.keep("r", "verlet-buffer-pressure-tolerance")
    fields.keep("r", "rlist")
    if fields.has(Since.TWIN_RANGE, until=Since.NO_TWIN_RANGE):
        fields.keep("r", "rlistlong")
    if fields.has(Since.LONG_RANGE_INTERVAL) and fields.version != SIDE_BRANCH:
        fields.skip("i")
    for kind, force in (("coulombtype", "coulomb"), ("vdwtype", "vdw")):
        fields.choose(kind)
        if fields.has(Since.VERLET_SCHEME):
            fields.choose(f"{force}-modifier")
        fields.keep("r", f"r{force}-switch", f"r{force}")
    fields.choose("DispCorr")
    fields.keep("r", "epsilon-r", "epsilon-rf", "table-extension")


def read_implicit_solvent(fields: Fields) -> None:
    if fields.has(Since.NO_IMPLICIT_SOLVENT):
        return
    fields.skip("iirr")  # how Born radii are found, and the salt
    fields.choose("implicit-solvent")
    fields.skip("rrrrr")  # the solvent's permittivity, three Born parameters, the surface tension
    if fields.has(Since.SURFACE_AREA_ALGORITHM):
        fields.skip("ri")


def read_ewald(fields: Fields) -> None:
    if fields.has(Since.VERLET_SCHEME):
        fields.keep("r", "fourierspacing")
    fields.keep("i", "fourier-nx", "fourier-ny", "fourier-nz", "pme-order")
    fields.keep("r", "ewald-rtol")
    if fields.has(Since.LJ_PME):
        fields.keep("r", "ewald-rtol-lj")
    fields.choose("ewald-geometry")
    fields.keep("r", "epsilon-surface")
    if not fields.has(Since.NO_FFT_OPTIMISATION):
        fields.skip("b")
    if fields.has(Since.LJ_PME):
        fields.choose("lj-pme-comb-rule")
