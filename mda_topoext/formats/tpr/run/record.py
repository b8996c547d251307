"""The run parameters, block by block."""

from __future__ import annotations

from collections.abc import Callable

from . import algorithms, coupling, groups, integration, methods, modules, nonbonded, pulling
from .fields import Fields, Value
from .free_energy import read_free_energy

#: Each block's name and reader, in the order of the file.
Blocks = tuple[tuple[str, Callable[[Fields], None]], ...]

_BLOCKS: Blocks = (
    ("boundary", integration.read_boundary),
    ("integrator", integration.read_integrator),
    ("intervals", integration.read_intervals),
    ("cut-offs", nonbonded.read_cutoffs),
    ("implicit solvent", nonbonded.read_implicit_solvent),
    ("Ewald sums", nonbonded.read_ewald),
    ("thermostat", coupling.read_thermostat),
    ("barostat", coupling.read_barostat),
    ("free energy", read_free_energy),
    ("NMR restraints", algorithms.read_nmr_restraints),
    ("algorithms", algorithms.read_algorithms),
    ("AdResS", methods.read_adress),
    ("pulling", pulling.read_pull),
    ("AWH", pulling.read_awh),
    ("rotation", methods.read_rotation),
    ("interactive dynamics", methods.skip_interactive),
    ("groups", groups.read_group_options),
    ("walls", methods.read_walls),
    ("electric field", modules.read_old_electric_field),
    ("ion swaps", methods.read_ion_swaps),
    ("QM/MM", methods.read_qmmm),
    ("modules", modules.read_modules),
)
# How GROMACS ran before it had these options.
_IMPLIED: dict[str, Value] = {
    "nstcalcenergy": 1,
    "cutoff-scheme": "Group",
    "coulomb-modifier": "None",
    "vdw-modifier": "None",
    "init-lambda-state": -1,
}


def read_record(fields: Fields, blocks: Blocks = _BLOCKS) -> None:
    """Read all run parameters. They must end with the file, or some were taken for others."""
    cursor = fields.cursor
    for block, read in blocks:
        cursor.block = f"run parameters: {block}"
        read(fields)
    if left := cursor.remaining:
        cursor.block = "end of the run parameters"
        cursor.advance(0)
        raise cursor.mismatch(f"{left} more bytes follow")
    for name, value in _IMPLIED.items():
        fields.values.setdefault(name, value)
