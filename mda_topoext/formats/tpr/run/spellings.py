"""The choices of each ``.mdp`` option, in the order of their numbers in a TPR file.

GROMACS only ever appends to these lists, and may do so without a new tpx version.
"""

from __future__ import annotations

_MODIFIERS = (
    "Potential-shift-Verlet Potential-shift None Potential-switch Exact-cutoff Force-switch"
)
_CHOICES = {
    "pbc": "xyz no xy screw",
    "integrator": "md steep cg bd sd2 nm l-bfgs tpi tpic sd md-vv md-vv-avek mimic",
    "cutoff-scheme": "Verlet Group",
    "comm-mode": "Linear Angular None Linear-acceleration-correction",
    "coulombtype": (
        "Cut-off Reaction-Field Generalized-Reaction-Field PME Ewald P3M-AD Poisson Switch Shift "
        "User Generalized-Born Reaction-Field-nec Encad-shift PME-User PME-Switch PME-User-Switch "
        "Reaction-Field-zero FMM"
    ),
    "coulomb-modifier": _MODIFIERS,
    "vdwtype": "Cut-off Switch Shift User Encad-shift PME",
    "vdw-modifier": _MODIFIERS,
    "DispCorr": "no EnerPres Ener AllEnerPres AllEner",
    "implicit-solvent": "no GBSA",
    "ewald-geometry": "3d 3dc",
    "lj-pme-comb-rule": "Geometric Lorentz-Berthelot",
    "tcoupl": "no Berendsen Nose-Hoover yes Andersen Andersen-massive V-rescale",
    "pcoupl": "no Berendsen Parrinello-Rahman Isotropic MTTK C-rescale",
    "pcoupltype": "Isotropic Semiisotropic Anisotropic Surface-Tension",
    "refcoord-scaling": "no All COM",
    "free-energy": "no yes static slow-growth expanded",
    "sc-function": "beutler gapsys",
    "disre": "no Simple Ensemble",
    "constraint-algorithm": "Lincs Shake",
    "annealing": "no Single Periodic",
    "wall-type": "9-3 10-4 table 12-6",
    "swapcoords": "no X Y Z",
}
SPELLINGS = {name: tuple(words.split()) for name, words in _CHOICES.items()}
