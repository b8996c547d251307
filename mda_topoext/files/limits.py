"""Size checks that run before anything is allocated."""

from __future__ import annotations

import os
from pathlib import Path

MAX_ATOMS = 2**31 - 1

# A Universe's arrays per atom, and per atom index of a bond, angle or dihedral once it is used.
_BYTES_PER_ATOM = 150
_BYTES_PER_TERM_INDEX = 16
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def machine_memory() -> int:
    """Return the bytes of memory that this machine, or the container on it, has."""
    try:
        limits = [os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")]
    except (AttributeError, ValueError, OSError):
        limits = [2**40]  # Windows has no sysconf
    for path in _CONTAINER_LIMITS:
        try:
            limits.append(int(Path(path).read_text()))
        except (OSError, ValueError):
            continue
    return min(limits)


def count_problem(n_atoms: int) -> str | None:
    """Say why no machine can hold this many atoms, or return None."""
    if n_atoms > MAX_ATOMS:
        return f"{n_atoms} atoms are more than the limit of {MAX_ATOMS}; check the counts"
    return None


def size_problem(n_atoms: int, n_term_indices: int = 0) -> str | None:
    """Say why a system cannot be built on this machine, or return None.

    `n_term_indices` counts 2 for each bond, 3 for each angle and 4 for each dihedral.
    """
    if problem := count_problem(n_atoms):
        return problem
    needed = n_atoms * _BYTES_PER_ATOM + n_term_indices * _BYTES_PER_TERM_INDEX
    available = machine_memory()
    if needed > available:
        return (
            f"{n_atoms} atoms with their bonds, angles and dihedrals need about "
            f"{needed / 1e9:.0f} GB of memory, and this machine has {available / 1e9:.0f} GB; "
            "check the counts"
        )
    return None
