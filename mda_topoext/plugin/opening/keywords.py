"""Keywords of ``Universe`` that would be ignored in silence, since it accepts any."""

from __future__ import annotations

import inspect
import os
import re
from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from typing import Any

from MDAnalysis import Universe

from ...errors import TopologyWarning, warn
from ...files.sources import is_stream, name_of, split_extension
from ..internals import registry, universe_call

OUR_KEYWORDS = (
    "bonds",
    "chemical_bonds_only",
    "defines",
    "elastic_network",
    "guess_elements",
    "include_dirs",
    "index_file",
    "intermolecular",
    "masses",
    "n_atoms",
    "numbering",
    "sitetypes",
    "skip_missing_includes",
    "split_chains",
    "subset",
    "tpr_resid_from_one",
    "virtual_site_bonds",
)
_OTHER_WORDS = {"bnd": "bonds", "itp": "bonds", "ndx": "index_file", "vsite": "virtual_site_bonds"}
_FILLER = re.compile(r"_|(file(name)?|path)s?$")
_SIMILAR = 0.8
_SHORTEST_START = 5
# MDAnalysis takes these out of **kwargs, so that no signature shows them, or has them only in
# some releases.
_STOCK_KEYWORDS = """
    atom_style atomic_number box context dimensions dt extended force_chainids_to_segids
    force_guess forces format fudge_factor guess_bonds lengthunit lower_bound model_offset
    multiframe positions reindex remarks skip sub time_offset timeunit to_guess vdwradii
    velocities verbose
"""


def is_source(thing: Any) -> bool:
    return isinstance(thing, str | os.PathLike) or is_stream(thing)


def check_keywords(keywords: Mapping[str, Any]) -> None:
    """Check what a parser of ours was given, and leave no stream among the Universe's keywords."""
    bonds = keywords.get("bonds")
    if not (bonds is None or is_source(bonds) or isinstance(bonds, Iterable)):
        raise TypeError(
            f"bonds= takes a file, or a list of files, that has the bonds, not {bonds!r}; "
            "leave it out to get the topology's own"
        )
    for name in ("bonds", "index_file", "subset"):
        universe_call.release_streams(name, keywords.get(name))
    for name in keywords:
        if (meant := _meant_by(name)) and universe_call.is_first_time(name):
            warn(TopologyWarning, f"The keyword {name}= is ignored; did you mean {meant}=?")


def _meant_by(name: str) -> str | None:
    if name in OUR_KEYWORDS or name.isupper():  # a keyword in capitals defines a macro
        return None
    stems = {_stem(ours): ours for ours in OUR_KEYWORDS} | _OTHER_WORDS
    stem = _stem(name)
    near = get_close_matches(stem, stems, 1, _SIMILAR) or [
        ours for ours in stems if len(stem) >= _SHORTEST_START and ours.startswith(stem)
    ]
    return stems[near[0]] if near and not _is_known_elsewhere(name) else None


def _stem(name: str) -> str:
    return _FILLER.sub("", name.lower())


def _is_known_elsewhere(name: str) -> bool:
    """Say whether MDAnalysis, or any parser or reader that is registered with it, takes `name`."""
    functions = [
        vars(base).get(method)
        for kind in (Universe, *registry.registered_classes())
        for base in kind.__mro__
        for method in ("__init__", "parse")
    ]
    return name in _STOCK_KEYWORDS.split() or any(
        name in inspect.signature(function).parameters
        for function in functions
        if inspect.isfunction(function)
    )


def _warn_if_meant_for_us(thing: Any) -> None:
    """Point out ``bonds=`` and ``subset=`` where a parser of MDAnalysis's will get them."""
    if not (is_source(thing) and universe_call.is_topology(thing)):
        return
    parser = registry.parser_by_extension(split_extension(thing)[1])
    if universe_call.argument("topology_format") or not (parser and registry.is_stock(parser)):
        return
    advice = {
        "bonds": 'give bonds= with topology_format="BONDS"',
        "subset": "subset= needs a TPR, GROMACS TOP or CGTOP file as the topology",
    }
    for name, value in universe_call.argument("kwargs", {}).items():
        meant = name if name in advice else _meant_by(name)
        if meant in advice and value is not None and universe_call.is_first_time(name):
            message = f"{name_of(thing)}: MDAnalysis's own parser ignores {name}=; {advice[meant]}"
            warn(TopologyWarning, message)


registry.watch_other_formats(_warn_if_meant_for_us)
