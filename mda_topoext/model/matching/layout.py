"""Dividing a structure into molecules."""

from __future__ import annotations

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import breadth_first_order, dijkstra

from ..arrays import starts
from ..system import Ints
from .catalogue import Catalogue, Library
from .fits import Spans, find_spans, first_misfit
from .messages import doubt_monomers, misfit_error, warn_of_joined_chains, warn_of_two_readings
from .residues import chain_read_as_monomers, goes_against_residues, joins_chains

# What speaks against a reading of the structure, for each of its spans.
_AGAINST_RESIDUES, _WITHOUT_TYPE, _UNUSED_TYPE = 1024, 2, 1


def as_listed(catalogue: Catalogue) -> Spans | None:
    """Return the molecules as the files list them, if they are the structure's and agree."""
    listed = list(filter(None, (_listed_by(catalogue, each) for each in catalogue.patterns_of)))
    if listed and all(np.array_equal(each.patterns, listed[0].patterns) for each in listed):
        return listed[0]
    return None


def lay_out(catalogue: Catalogue) -> Spans:
    """Search for spans that follow one another from the first atom to the last.

    Raises
    ------
    FormatError
        If the names allow no such division.
    """
    n_atoms = catalogue.structure.n_atoms
    spans = find_spans(catalogue)
    if has_choice := np.bincount(spans.firsts).max(initial=0) > 1:
        spans = _in_best_readings(catalogue, spans)
    laid = _longest_first(spans, n_atoms)
    if (misfit := first_misfit(catalogue, laid)) is not None:  # two runs had the same hash
        laid = laid.take(np.arange(misfit))
    if not len(laid) or laid.ends[-1] < n_atoms:
        raise misfit_error(catalogue, laid)
    if suspect := chain_read_as_monomers(catalogue, laid):
        doubt_monomers(catalogue, laid.take(np.array(suspect[:1])), suspect[1])
    if has_choice:
        _warn_of_rivals(catalogue, spans, laid)
    if len(joined := laid.take(joins_chains(catalogue, laid))):
        warn_of_joined_chains(catalogue, int(joined.firsts[0]), joined.patterns[0])
    return laid


def _listed_by(catalogue: Catalogue, library: Library) -> Spans | None:
    """Return the molecules that a file lists, if the structure has just those of its kinds."""
    _, block_patterns, counts = catalogue.blocks_of(library)
    present = [n for n in np.unique(block_patterns) if catalogue.may_occur(catalogue.patterns[n])]
    counts = counts * np.isin(block_patterns, present)
    if counts @ catalogue.sizes[block_patterns] != catalogue.structure.n_atoms:
        return None
    patterns = np.repeat(block_patterns, counts)
    sizes = catalogue.sizes[patterns]
    firsts = starts(sizes)
    spans = Spans(firsts, firsts + sizes, patterns)
    if first_misfit(catalogue, spans) is None and not goes_against_residues(catalogue, spans).any():
        return spans
    return None


def _in_best_readings(catalogue: Catalogue, spans: Spans) -> Spans:
    """Keep the spans from which the last atom is reached with the least against it.

    If it cannot be reached, keep all, so that the longest fits lead to the place of the fault.
    """
    is_node = np.zeros(catalogue.structure.n_atoms + 1, dtype=bool)
    is_node[spans.firsts] = is_node[spans.ends] = is_node[[0, -1]] = True
    nodes = np.cumsum(is_node, dtype=np.int32) - 1
    firsts, ends, count = nodes[spans.firsts], nodes[spans.ends], int(nodes[-1]) + 1
    by_pattern = [_UNUSED_TYPE * pattern.is_unused for pattern in catalogue.patterns]
    costs = np.array([*by_pattern, _WITHOUT_TYPE, _WITHOUT_TYPE], dtype=float)[spans.patterns]
    costs += _AGAINST_RESIDUES * goes_against_residues(catalogue, spans)
    costs += ends - firsts  # the same for every reading, and no edge may be free
    to_end = dijkstra(csr_matrix((costs, (ends, firsts)), (count, count)), indices=count - 1)
    if np.isinf(to_end[0]):
        return spans
    return spans.take(np.isfinite(to_end[ends]) & (to_end[firsts] == to_end[ends] + costs))


def _longest_first(spans: Spans, n_atoms: int) -> Spans:
    """Start at the first atom, and take the longest span there, for as long as there is one."""
    at_atom = np.full(n_atoms + 1, -1, dtype=np.int32)
    at_atom[spans.firsts] = np.arange(len(spans))  # the last one stays
    if at_atom[0] < 0:
        return spans.take(spans.firsts[:0])
    following = at_atom[spans.ends]
    goes_on = following >= 0
    bounds: Ints = np.concatenate([[0], np.cumsum(goes_on)])
    steps = csr_matrix((np.ones(bounds[-1]), following[goes_on], bounds), (len(spans),) * 2)
    return spans.take(breadth_first_order(steps, at_atom[0], return_predecessors=False))


def _warn_of_rivals(catalogue: Catalogue, best: Spans, laid: Spans) -> None:
    laid_at = np.full(catalogue.structure.n_atoms, -1)
    laid_at[laid.firsts] = np.arange(len(laid))
    chosen = laid_at[best.firsts]
    rivals = np.flatnonzero((chosen >= 0) & (best.ends != laid.ends[chosen]))
    if len(rivals):
        rival = rivals[best.firsts[rivals].argmin()]
        longer, shorter = laid.patterns[chosen[rival]], best.patterns[rival]
        warn_of_two_readings(catalogue, int(best.firsts[rival]), longer, shorter)
