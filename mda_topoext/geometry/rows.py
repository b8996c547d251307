"""Quick arithmetic on many rows of three, over which NumPy's broadcasting is slow."""

from __future__ import annotations

import numpy as np

from ..model.system import Floats, Ints

#: Rows in one pass. Their arrays stay in the processor's cache, and BLAS starts no threads.
CHUNK = 12_288
_TILE = 256


def add_rows(rows: Floats, shifts: Floats, labels: Ints) -> None:
    """Do ``rows += shifts[labels]`` without an array of that size."""
    for first in range(0, len(rows), CHUNK):
        chunk = slice(first, first + CHUNK)
        rows[chunk] += shifts.take(labels[chunk], axis=0, mode="clip")


def put_rows(rows: Floats, places: Ints, values: Floats) -> None:
    """Do ``rows[places] = values``, for `values` of the same type that lie in C's order."""
    if rows.flags.c_contiguous:
        whole_row = f"V{3 * rows.itemsize}"
        rows.view(whole_row).put(places, values.view(whole_row))
    else:
        rows[places] = values


def translate(rows: Floats, vector: Floats) -> None:
    """Do ``rows += vector``."""
    vector = vector.astype(rows.dtype)
    if rows.flags.f_contiguous:
        rows += vector
        return
    n_tiled = len(rows) - len(rows) % _TILE if rows.flags.c_contiguous else 0
    if n_tiled:
        tiles = rows[:n_tiled].reshape(-1, 3 * _TILE)
        tiles += vector[None].repeat(_TILE, axis=0).ravel()
    rows[n_tiled:] += vector


def turn(rows: Floats, matrix: Floats) -> None:
    """Do ``rows @= matrix``."""
    matrix = np.ascontiguousarray(matrix, dtype=rows.dtype)
    for first in range(0, len(rows), CHUNK):
        chunk = slice(first, first + CHUNK)
        rows[chunk] = rows[chunk].dot(matrix)
