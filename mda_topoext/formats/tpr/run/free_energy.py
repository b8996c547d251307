"""The free-energy state, and the methods that move between states."""

from __future__ import annotations

from .fields import Fields
from .versions import SIDE_BRANCH, Since

_LAMBDA_VECTORS = tuple(
    f"{kind}-lambdas"
    for kind in ("fep", "mass", "coul", "vdw", "bonded", "restraint", "temperature")
)


def read_free_energy(fields: Fields) -> None:
    fields.choose("free-energy")
    n_states = _read_lambdas(fields)
    _read_soft_core_and_output(fields)
    if not fields.has(Since.LAMBDA_VECTORS):
        return
    if fields.switch("simulated-tempering"):
        fields.skip("i")  # the spacing of the temperatures
        fields.keep("r", "sim-temp-high", "sim-temp-low")
        fields.skip("r", n_states)
    if fields.cursor.flag("an expanded ensemble"):
        _skip_expanded_ensemble(fields, n_states)


def _read_lambdas(fields: Fields) -> int:
    """Return the number of states."""
    has_vectors = fields.has(Since.LAMBDA_VECTORS)
    if has_vectors:
        fields.keep("i", "init-lambda-state")
    code = "d" if fields.has(Since.DOUBLE_TIME_AND_LAMBDA) else "r"
    fields.keep(code, "init-lambda", "delta-lambda")
    n_states = fields.cursor.count("lambda states", 8) if fields.has(Since.FOREIGN_LAMBDAS) else 0
    for name in _LAMBDA_VECTORS:
        is_stored = has_vectors or name == "fep-lambdas"
        fields.values[name] = fields.numbers("d", n_states * is_stored, name)
        if has_vectors and n_states:
            fields.skip("b", len(_LAMBDA_VECTORS))  # which derivatives are written apart
    return n_states


def _read_soft_core_and_output(fields: Fields) -> None:
    fields.keep("r", "sc-alpha")
    fields.keep("i", "sc-power")
    if fields.has(Since.LAMBDA_VECTORS):
        fields.keep("r", "sc-r-power")
    fields.keep("r", "sc-sigma")
    if fields.has(Since.LAMBDA_VECTORS):
        fields.switch("sc-coul")
    if fields.has(Since.FOREIGN_LAMBDAS):
        fields.keep("i", "nstdhdl")
    if fields.has(Since.DHDL_FILE):
        fields.skip("ii")
    if fields.has(Since.DHDL_HISTOGRAMS):
        fields.skip("id")
    if fields.has(Since.LAMBDA_VECTORS):
        fields.skip("i")  # which energy goes into the dH/dl file
    if fields.has(Since.GAPSYS_SOFT_CORE):
        fields.choose("sc-function")
        fields.keep("r", "sc-gapsys-scale-linpoint-lj", "sc-gapsys-scale-linpoint-q")
        fields.keep("r", "sc-gapsys-sigma-lj")
    before_branch = fields.has(Since.LAMBDA_NEIGHBOURS) and fields.version < SIDE_BRANCH
    if before_branch or fields.has(Since.LAMBDA_NEIGHBOURS_AFTER_BRANCH):
        fields.keep("i", "calc-lambda-neighbors")


def _skip_expanded_ensemble(fields: Fields, n_states: int) -> None:
    has_counts = fields.has(Since.LAMBDA_HISTOGRAM_COUNTS)
    fields.skip("r", n_states)  # weights
    if n_states and not has_counts:
        fields.skip("b")  # whether they were given
    fields.keep("i", "nstexpanded")
    fields.skip("iiiiiirbiii")  # the Monte Carlo moves and their statistics
    fields.skip("rrrb")  # Wang-Landau
    fields.skip("iiiirr")  # when the weights count as settled
    if has_counts:
        fields.skip("rr", n_states)
