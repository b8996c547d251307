"""Size checks that run before anything is allocated."""

from __future__ import annotations

import os
import sys
from pathlib import Path

MAX_ATOMS = 2**31 - 1

# A Universe's arrays per atom, and per atom index of a bond, angle or dihedral once it is used.
_BYTES_PER_ATOM = 150
_BYTES_PER_TERM_INDEX = 16
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")

# Simulations compress 2 to 10 times. Lattices and lists of equal lines can pass any ratio, so a
# fixed amount is free: as much as takes a fraction of a second to expand.
_FREE_EXPANSION = 128_000_000
_GREATEST_RATIO = 200
# Parsing needs several times the size of a file's content.
_MEMORY_PER_BYTE = 8


def machine_memory() -> int:
    """Return the bytes of memory that the machine, its container and ``ulimit`` allow."""
    try:
        limits = [os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")]
    except (AttributeError, ValueError, OSError):
        limits = [2**40]  # Windows has no sysconf
    for path in _CONTAINER_LIMITS:
        try:
            limits.append(int(Path(path).read_text()))
        except (OSError, ValueError):
            continue
    return min(limits + _room_under_ulimit())


def _room_under_ulimit() -> list[int]:
    """Return what ``ulimit -v`` and ``-d`` leave, of which Python's libraries have taken much."""
    if sys.platform == "win32":
        return []
    import resource

    try:
        pages = Path("/proc/self/statm").read_text().split()
        mapped, data = (int(pages[field]) * resource.getpagesize() for field in (0, 5))
    except OSError:
        mapped = data = 0
    return [
        max(limit - used, 0)
        for kind, used in ((resource.RLIMIT_AS, mapped), (resource.RLIMIT_DATA, data))
        if (limit := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY
    ]


def expansion_problem(compressed: int, expanded: int) -> str | None:
    """Say why so many bytes cannot have come from a real compressed file, or return None."""
    if expanded <= _FREE_EXPANSION + _GREATEST_RATIO * compressed:
        return None
    return (
        f"it expands past the limit for compressed files, {_FREE_EXPANSION // 10**6} MB plus "
        f"{_GREATEST_RATIO} times their size; if it is a real file, decompress it first"
    )


def room_for_content() -> int:
    """Return the bytes that a compressed file may expand to in memory."""
    return machine_memory() // _MEMORY_PER_BYTE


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
            f"{needed / 1e9:.1f} GB of memory, and this machine has {available / 1e9:.1f} GB "
            "for this process; check the counts"
        )
    return None
